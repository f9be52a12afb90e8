"""Case files, and choosing the cases of a run. docs/conformance.md describes the format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import time
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Final, Literal

from pydantic import AfterValidator, Field

from vistula.conformance.instructions import QUESTIONS, TYPES, VALIDITIES, VERBS
from vistula.errors import ConfigError
from vistula.settings import bundled
from vistula.settings.models import Invalid, Model, suggestion
from vistula.settings.toml_file import TomlFile

Step = dict[str, Any]
SYMBOLS: Final = {
    "globalconnect": "ACME",
    "newconnect": "BURSZTYN",
    "bondspot": "WISLA",
    "tge-rtpm": "F-OZE_11-30",
}
SESSIONS: Final = {"order-entry": "BRK1", "drop-copy": "DROP1", "market-data": "MD1"}
STAGES: Final = (
    *("order", "own-order", "cancel", "clock", "decide", "fault", "post", "session"),
    *("hold", "release", "lose"),
)
_WIRE_STEPS: Final = ("expect", "never", "venue")
_PATTERN: Final = re.compile(r"\d+=[^|]*(\|\d+=[^|]*)*")


def _check_choice(key: str, value: object, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise Invalid(f"{value!r} is not known; {suggestion(str(value), choices)}", key)


def _check_keys(step: Step, needed: Sequence[str], allowed: Sequence[str]) -> None:
    for key in needed:
        if key not in step:
            raise Invalid("is missing", key)
    for key in step.keys() - {*needed, *allowed}:
        raise Invalid(f"is not a known key; {suggestion(key, (*needed, *allowed))}", key)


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
        _check_choice("stage", step["stage"], STAGES)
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
    markets: Annotated[
        tuple[Literal["globalconnect", "newconnect", "bondspot", "tge-rtpm"], ...],
        Field(min_length=1),
    ] = ("globalconnect", "newconnect", "bondspot", "tge-rtpm")
    required: bool = True
    start: time = time(10)
    steps: Annotated[list[Annotated[Step, AfterValidator(_check_step)]], Field(min_length=1)]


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
