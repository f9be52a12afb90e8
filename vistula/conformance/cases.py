"""Case files, and choosing the cases of a run. docs/conformance.md describes the format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import time
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Final, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from vistula.api.operations.faults import FAULTS
from vistula.api.trading.decisions import ACTIONS
from vistula.conformance.instructions import QUESTIONS, TYPES, VALIDITIES, VERBS
from vistula.errors import ConfigError
from vistula.settings import bundled
from vistula.settings.models import Invalid, Model, suggestion
from vistula.settings.orders import OrderFields
from vistula.settings.toml_file import TomlFile

Step = dict[str, Any]
_Market = Literal["globalconnect", "newconnect", "bondspot", "tge-rtpm"]
SYMBOLS: Final = {
    "globalconnect": "ACME",
    "newconnect": "BURSZTYN",
    "bondspot": "WISLA",
    "tge-rtpm": "F-OZE_11-30",
}
SESSIONS: Final = {"order-entry": "BRK1", "drop-copy": "DROP1", "market-data": "MD1"}
_ORDER_KEYS: Final = (("side", "quantity"), ("name", *OrderFields.known_keys()))
# The keys that each stage needs, and those that it may have.
_STAGES: Final[dict[str, tuple[Sequence[str], Sequence[str]]]] = {
    "order": _ORDER_KEYS,
    "own-order": _ORDER_KEYS,
    "cancel": (("name",), ()),
    "clock": ((), ("time", "seconds")),
    "decide": (("action",), ()),
    "fault": (("name",), ()),
    "post": (("path",), ()),
    "session": ((), ("cancel_on_disconnect", "throttle", "require_short_codes")),
    "hold": ((), ()),
    "release": ((), ()),
    "lose": (("message",), ()),
}
_WIRE_STEPS: Final = ("expect", "never", "venue")
_PATTERN: Final = re.compile(r"\d+=[^|]*(\|\d+=[^|]*)*")


def _check_choice(key: str, value: object, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise Invalid(f"{value!r} is not known; {suggestion(str(value), choices)}", key)


def _check_keys(step: Step, needed: Sequence[str], allowed: Sequence[str]) -> None:
    for key in step.keys() - {*needed, *allowed}:
        raise Invalid(f"is not a known key; {suggestion(key, (*needed, *allowed))}", key)
    for key in needed:
        if key not in step:
            raise Invalid("is missing", key)


def _check_stage(step: Step) -> None:
    _check_choice("stage", stage := step["stage"], _STAGES)
    needed, allowed = _STAGES[stage]
    if stage == "decide":
        _check_choice("action", step.get("action"), ACTIONS)
        allowed = ACTIONS[step["action"]][0].known_keys()
    elif stage == "fault":
        _check_choice("name", step.get("name"), FAULTS)
        allowed = FAULTS[step["name"]].known_keys()
    _check_keys(step, ("stage", *needed), list(step) if stage == "post" else allowed)


def _check_step(step: Step) -> Step:
    if "do" in step:
        _check_choice("do", step["do"], VERBS)
        _, needed, allowed = VERBS[step["do"]]
        _check_keys(step, ("do", *needed), allowed)
        for key, choices in (("side", ("buy", "sell")), ("type", TYPES), ("validity", VALIDITIES)):
            if key in step:
                _check_choice(key, step[key], choices)
    elif "ask" in step:
        _check_choice("ask", step["ask"], QUESTIONS)
        needed = ("ask", *(("name",) if "{name}" in QUESTIONS[step["ask"]] else ()))
        _check_keys(
            step, needed if step["ask"] == "live-orders" else (*needed, "answer"), ("answer",)
        )
    elif "stage" in step:
        _check_stage(step)
    elif kind := next((each for each in _WIRE_STEPS if each in step), None):
        _check_keys(step, (kind,), ("heartbeats",))
        if not _PATTERN.fullmatch(str(step[kind])):
            raise Invalid("must be FIX fields, as in 35=0|112=ABC", kind)
    else:
        raise ValueError(f"needs one of: do, ask, stage, {', '.join(_WIRE_STEPS)}")
    return {key: _plain(key, value) for key, value in step.items()}


def _plain(key: str, value: object) -> object:
    """As JSON carries it: prices, dates and times are text."""
    return value if isinstance(value, int | list) and not key.endswith("price") else str(value)


class Case(Model):
    id: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9.-]*$")]
    title: str
    rule: Annotated[str, Field(min_length=1)]
    profile: Literal["order-entry", "drop-copy", "market-data"] = "order-entry"
    markets: Annotated[tuple[_Market, ...], Field(min_length=1)] = get_args(_Market)
    required: bool = True
    start: time = time(10)
    steps: Annotated[list[Annotated[Step, AfterValidator(_check_step)]], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        named = set()
        for index, step in enumerate(self.steps):
            whose = "stage" in step
            if step.get("do", step.get("stage")) in ("order", "own-order", "cross", "block"):
                named.add((whose, step.get("name")))
            elif (
                "name" in step
                and step.get("stage") != "fault"
                and (whose, step["name"]) not in named
            ):
                raise Invalid(
                    f"no earlier step makes an order {step['name']}", "steps", index, "name"
                )
        return self


class CaseFile(Model):
    case: list[Case]


@dataclass(frozen=True)
class Choice:
    market: str | None = None
    profiles: Sequence[str] = ()
    patterns: Sequence[str] = ()
    paths: Sequence[Path] = ()


def choose_cases(choice: Choice) -> list[tuple[Case, str]]:
    """Each with the market on which it runs: the chosen one, or else its first."""
    for option, values, known in (
        ("--market", [choice.market] if choice.market else [], SYMBOLS),
        ("--profile", choice.profiles, SESSIONS),
    ):
        for value in values:
            if value not in known:
                raise ConfigError(f"{option}: {value!r} is not known; {suggestion(value, known)}")
    cases = [
        case
        for case in _read_cases([bundled.CONFORMANCE / "cases", *choice.paths])
        if choice.market in (None, *case.markets)
        and (not choice.profiles or case.profile in choice.profiles)
    ]
    for pattern in choice.patterns:
        if not any(fnmatchcase(case.id, pattern) for case in cases):
            hint = suggestion(pattern, [case.id for case in cases])
            raise ConfigError(f"--case: {pattern!r} matches no case of this choice; {hint}")
    return [
        (case, choice.market or case.markets[0])
        for case in cases
        if any(fnmatchcase(case.id, pattern) for pattern in choice.patterns or ["*"])
    ]


def _read_cases(paths: Iterable[Path]) -> list[Case]:
    cases: dict[str, Case] = {}
    for path in paths:
        files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
        if not files:
            raise ConfigError(f"{path}: holds no .toml file")
        for source in map(TomlFile, files):
            for index, case in enumerate(source.read(CaseFile).case):
                if cases.setdefault(case.id, case) is not case:
                    place = source.locate(("case", index, "id"))
                    raise ConfigError(f"{place}: there is a case {case.id} already")
    return list(cases.values())
