"""A stress run, from its plan to its reports."""

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Final

from vistula.conformance.capture import CapturedMessage
from vistula.conformance.choice import choose_market
from vistula.conformance.drivers import Driving
from vistula.conformance.member import Member
from vistula.conformance.progress import Progress, printable
from vistula.conformance.reports.folder import ResultsFolder
from vistula.conformance.reports.results import now
from vistula.conformance.reports.results_file import as_json
from vistula.conformance.stress.conduct import Conduct
from vistula.conformance.stress.playing import Play, StressContext
from vistula.conformance.stress.report import RunFacts, stress_document, stress_page
from vistula.conformance.stress.scenarios import ScenarioChoice, choose_scenarios
from vistula.conformance.stress.verdicts import (
    ScenarioResult,
    discount_if_never_traded,
    has_passed,
    summary,
)
from vistula.conformance.venue.hosting import PrivateVenue
from vistula.conformance.venue.setup import RESET_KEYS, keys_set_aside, venue_config
from vistula.errors import ConfigError
from vistula.server import serving

_FILES: Final = ("stress.json", "stress.html", "stress.log")
_DATA, _PAGE, _LOG = _FILES


@dataclass(frozen=True)
class StressPlan:
    member: Member
    choice: ScenarioChoice
    driving: Driving
    options: serving.Options
    out: Path


class StressRun:
    def __init__(self, plan: StressPlan) -> None:
        member, self._plan = plan.member, plan
        if not member.markets:
            raise ConfigError(f"{member.source.path}: says that no market is applicable")
        market = choose_market(plan.choice.market, member) or member.markets[0]
        scenarios, chosen = choose_scenarios(plan.choice)
        session, limits = member.file.sessions["order-entry"].comp_id, member.file.limits
        self._results = [
            ScenarioResult(each, each.id in chosen, Conduct(session, limits.stale_after_seconds))
            for each in scenarios
        ]
        self._facts = RunFacts(member, market, plan.choice, member.masked(plan.driving.name), now())
        self._config = venue_config(member, RESET_KEYS)
        self._folder = ResultsFolder(plan.out, _FILES)
        self._watched: ScenarioResult | None = None

    def run(self) -> bool:
        """Whether every chosen scenario passed. The reports are written however the run ends."""
        plan, progress = self._plan, Progress(self._rows)
        venue = PrivateVenue(plan.member, self._config, progress, self._note)
        driver = plan.driving.start(progress)
        run = StressContext(venue, driver, progress, plan.driving, plan.choice, self._facts.market)
        try:
            earlier = self._folder.set_aside()
            with self._folder.open(_LOG) as log:
                venue.serve(plan.options, log, lambda: self._play_all(run))
        finally:
            driver.close()
            discount_if_never_traded(self._results)
            self._folder.write(_DATA, as_json(stress_document(self._facts, self._results)))
            self._folder.write(_PAGE, stress_page(self._facts, self._results))
        print(f"\n{summary(self._results)}\nReport: {plan.out / _PAGE}")
        if earlier is not None:
            print(f"The run before this one is kept in {earlier}")
        return has_passed(self._results)

    def _play_all(self, run: StressContext) -> None:
        if keys := keys_set_aside(self._plan.member, RESET_KEYS):
            print(f"Set aside, as each scenario has a day of its own: {', '.join(keys)}.")
        chosen = [each for each in self._results if each.is_chosen]
        for number, result in enumerate(chosen, 1):
            if number > 1 and not any(each.conduct.request_count for each in chosen):
                result.detail = "the algorithm has sent no order"
                continue
            scenario = result.scenario
            print(
                f"{number:>3}/{len(chosen)} {scenario.id}: {printable(scenario.title)}", flush=True
            )
            result.detail = "the run was stopped"
            Play(run, result).play(partial(setattr, self, "_watched", result))
            self._watched = None
            print(f"    [{result.outcome}] {printable(result.detail)}".rstrip(), flush=True)

    def _note(self, message: CapturedMessage) -> None:
        if (result := self._watched) is not None:
            result.conduct.note(message, time.monotonic())

    def _rows(self) -> list[dict[str, str]]:
        return [
            {
                "id": each.scenario.id,
                "title": each.scenario.title,
                "outcome": "running" if each is self._watched else each.outcome,
                "detail": "" if each is self._watched else each.detail,
            }
            for each in self._results
            if each.is_chosen
        ]
