"""Scenario files, and choosing the scenarios of a run. docs/stress.md describes the format."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from vistula.conformance.choice import matching
from vistula.conformance.table_files import read_tables
from vistula.settings import bundled
from vistula.settings.models import Model
from vistula.settings.values import Flag

_Percent = Annotated[float, Field(ge=-90, le=900)]


class Step(Model):
    """A spell of the market. With only `seconds`, it is a calm one."""

    seconds: Annotated[float, Field(gt=0, le=3600)]
    label: Annotated[str, Field(max_length=40)] = ""
    jump_percent: _Percent = 0
    move_percent: _Percent = 0
    empty_book: Flag = False
    peak_multiple: Annotated[float, Field(gt=0, le=100)] | None = None
    delay_milliseconds: Annotated[int, Field(ge=0, le=600_000)] = 0
    frozen_feed: Flag = False
    reject_orders: Flag = False
    cancel_trades: Flag = False
    switch_off: Flag = False


class Scenario(Model):
    id: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9.-]*$")]
    title: str
    needs_halt: Flag = False
    steps: Annotated[list[Step], Field(min_length=1)]


class ScenarioFile(Model):
    scenario: list[Scenario]


@dataclass(frozen=True)
class ScenarioChoice:
    market: str | None
    patterns: Sequence[str]
    paths: Sequence[Path]
    seed: int
    scale: float


def choose_scenarios(choice: ScenarioChoice) -> tuple[list[Scenario], set[str]]:
    """All of them, and the ids of those that are chosen."""
    paths = [bundled.CONFORMANCE / "scenarios.toml", *choice.paths]
    scenarios: list[Scenario] = read_tables(paths, ScenarioFile, "scenario")
    return scenarios, matching(choice.patterns, [each.id for each in scenarios], "scenario")
