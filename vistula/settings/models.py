"""What every model of a user's file has in common: strict keys, and errors that name the place."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

Place = tuple[str | int, ...]
_MOST_ENTRIES = 100_000


class Invalid(ValueError):
    """A value that is wrong, at a place below the model being checked."""

    def __init__(self, cause: str, *place: str | int) -> None:
        super().__init__(cause)
        self.place: Place = place


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_max_length=10_000)

    @classmethod
    def known_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = cls.known_keys()
            for key, value in data.items():
                if key not in known:
                    raise Invalid(f"is not a known key; {suggestion(key, known)}", key)
                if isinstance(value, list | dict) and len(value) > _MOST_ENTRIES:
                    raise Invalid(f"has more than {_MOST_ENTRIES} entries", key)
        return data


def suggestion(given: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    by_lower_case = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(given.lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]!r}?"
    return f"use one of: {', '.join(choices)}"


def problems(details: Iterable[Mapping[str, Any]]) -> list[tuple[Place, str]]:
    """Each fault's place and cause. No cause repeats a value that could be a secret."""
    found = []
    for detail in details:
        place: Place = tuple(step for step in detail["loc"] if step != "[key]")
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, Invalid):
            place += cause.place
        if detail["type"] == "json_invalid":
            place, text = place[:1], f"is not valid JSON: {cause}"
        elif cause is not None:
            text = str(cause)
        elif detail["type"] == "missing":
            text = "is missing"
        else:
            text = detail["msg"].removeprefix("Input ").removeprefix("String ")
            if detail["type"] in ("enum", "literal_error"):
                text += f", not {detail['input']!r}"
        found.append((place, text))
    return found


def describe_problems(details: Iterable[Mapping[str, Any]]) -> str:
    """Of an HTTP request, whose places begin with `body`, `query` or `path`."""
    return "; ".join(
        f"{'.'.join(map(str, place[1:] or place))}: {cause}" for place, cause in problems(details)
    )
