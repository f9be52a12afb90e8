"""Case files. docs/adapters.md describes the format."""

import re
from collections.abc import Iterable, Sequence
from datetime import time
from pathlib import Path
from typing import Annotated, Any, Final, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from vistula.api.operations.faults import FAULTS
from vistula.api.trading.decisions import ACTIONS
from vistula.conformance.instructions import TYPES, VALIDITIES, VERBS
from vistula.conformance.member import MARKETS, Market, Profile
from vistula.conformance.questions import QUESTIONS
from vistula.conformance.regulation import TOPICS
from vistula.conformance.table_files import read_tables
from vistula.settings import bundled
from vistula.settings.models import Invalid, Model, suggestion
from vistula.settings.orders import OrderFields
from vistula.settings.values import Count

Step = dict[str, Any]
_FixVersion = Literal["4.2", "4.4", "5.0SP2"]
FIX_VERSIONS: Final[tuple[_FixVersion, ...]] = get_args(_FixVersion)


class SessionChange(Model):
    """The settings that a case may give its session."""

    cancel_on_disconnect: bool = False
    throttle: Count | None = None
    require_short_codes: bool = False
    pending_states: bool = False
    execution_reports: bool = False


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
    "session": ((), SessionChange.known_keys()),
    "hold": ((), ()),
    "release": ((), ()),
    "lose": (("message",), ()),
    "freeze": (("heartbeats",), ()),
    "port-down": ((), ()),
    "restart": ((), ()),
}
_NAMING: Final = ("order", "own-order", "cross", "block", "ioi")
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


def _check_step(given: Step) -> Step:
    step = dict(given)
    versions = step.pop("fix_versions", [])
    for version in versions if isinstance(versions, list) else [None]:
        _check_choice("fix_versions", version, FIX_VERSIONS)
    if "do" in step:
        _check_choice("do", step["do"], VERBS)
        _, needed, allowed = VERBS[step["do"]]
        _check_keys(step, ("do", *needed), allowed)
        for key, choices in (("side", ("buy", "sell")), ("type", TYPES), ("validity", VALIDITIES)):
            if key in step:
                _check_choice(key, step[key], choices)
    elif "ask" in step:
        _check_choice("ask", step["ask"], QUESTIONS)
        needed = ("ask", *(("name",) if "{name}" in QUESTIONS[step["ask"]].text else ()))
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
    return {key: _plain(key, value) for key, value in given.items()}


def _plain(key: str, value: object) -> object:
    """As JSON carries it: prices, dates and times are text."""
    return value if isinstance(value, int | list) and not key.endswith("price") else str(value)


class Case(Model):
    id: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9.-]*$")]
    title: str
    rule: Annotated[str, Field(min_length=1)]
    covers: tuple[str, ...] = ()
    profile: Profile = "order-entry"
    markets: Annotated[tuple[Market, ...], Field(min_length=1)] = MARKETS
    fix_versions: Annotated[tuple[_FixVersion, ...], Field(min_length=1)] = FIX_VERSIONS
    required: bool = True
    extended: bool = False
    start: time = time(10)
    steps: Annotated[list[Annotated[Step, AfterValidator(_check_step)]], Field(min_length=1)]

    @property
    def may_be_waived(self) -> bool:
        return all(TOPICS[each].may_be_waived for each in self.covers)

    @property
    def needs_backup_port(self) -> bool:
        return any(step.get("stage") == "port-down" for step in self.steps)

    @model_validator(mode="after")
    def _check_topics(self) -> Self:
        for topic in self.covers:
            _check_choice("covers", topic, TOPICS)
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        named = set()
        for index, step in enumerate(self.steps):
            whose = "stage" in step
            if step.get("do", step.get("stage")) in _NAMING:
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


def read_cases(own: Sequence[Path] = ()) -> list[Case]:
    """The whole suite: the bundled cases, and then the user's own."""
    return read_tables([bundled.CONFORMANCE / "cases", *own], CaseFile, "case")
