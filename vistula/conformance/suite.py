"""A run of the cases, from the earlier results to the reports."""

from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock
from typing import Final

from vistula import __version__
from vistula.conformance.capture import Capture
from vistula.conformance.case_runner import CaseRunner, RunContext
from vistula.conformance.choice import Choice, choose_cases
from vistula.conformance.drivers import Driving
from vistula.conformance.member import Member
from vistula.conformance.progress import Progress, printable
from vistula.conformance.reports.folder import ResultsFolder
from vistula.conformance.reports.junit import as_junit
from vistula.conformance.reports.report import as_page
from vistula.conformance.reports.results import Attempt, Outcome, Result, Results, now
from vistula.conformance.reports.results_file import as_json, results_document, take_up
from vistula.conformance.venue.hosting import PrivateVenue, backup_port_beside
from vistula.conformance.venue.setup import RESET_KEYS, keys_set_aside, venue_config
from vistula.server import serving

_FILES: Final = ("results.json", "junit.xml", "report.html", "venue.log")
_DATA, _JUNIT, _PAGE, _LOG = _FILES
# The cases that test these turn them on, and the other cases could not pass with them.
_SET_ASIDE: Final = ("cancel_on_disconnect", "throttle", "require_short_codes", *RESET_KEYS)


@dataclass(frozen=True)
class Plan:
    member: Member
    choice: Choice
    driving: Driving
    options: serving.Options
    out: Path
    resume: bool


class Suite:
    def __init__(self, plan: Plan) -> None:
        """Raises `VenueError` if the run cannot be as planned. No result has been touched then."""
        choice, self._plan = plan.choice, plan
        chosen = ", ".join(filter(None, (choice.market, *choice.profiles, *choice.patterns)))
        scope = f"Chosen: {chosen or 'every case'}. Driven by: {plan.driving.name}."
        cases = choose_cases(choice, plan.member)
        self._results = Results(plan.member, cases, plan.member.masked(scope))
        self._config = venue_config(plan.member, _SET_ASIDE)
        self._folder = ResultsFolder(plan.out, _FILES)
        if plan.resume:
            take_up(self._results, self._folder.versions(_DATA))
            for result in cases if choice.market is None else ():
                result.market = result.deciding_market
        self._due = [
            each
            for each in self._results.chosen
            if each.outcome_on(each.market) in (Outcome.FAILED, Outcome.NOT_ATTEMPTED)
        ]
        self._running: tuple[Result, Attempt] | None = None
        self._saving = Lock()

    def run(self) -> bool:
        """Whether every required case passed. The reports are written however the run ends."""
        plan, options, results = self._plan, self._plan.options, self._results
        if options.backup_fix_port is None and any(
            each.case.needs_backup_port for each in self._due
        ):
            options = replace(options, backup_fix_port=backup_port_beside(options))
        capture, progress = Capture(), Progress(self._rows)
        venue = PrivateVenue(plan.member, self._config, progress, capture.note)
        driver = plan.driving.start(progress)
        run = RunContext(venue, capture, driver, progress, plan.driving)
        try:
            earlier = self._folder.set_aside()
            self._write_reports()  # in case the process is killed
            with self._folder.open(_LOG) as log:
                venue.serve(options, log, lambda: self._take_cases(run))
        finally:
            driver.close()
            self._saving.acquire()  # for good, as a case may still be under way
            if self._running is not None:
                result, attempt = self._running
                attempt.detail = "the run was stopped"
                result.attempts.append(attempt)
                print("\nThe run was stopped before its end. --resume carries on from here.")
            self._write_reports()
        print(f"\n{results.summary()}\nReport: {plan.out / _PAGE}")
        if earlier is not None:
            print(f"The run before this one is kept in {earlier}")
        return results.passed

    def _take_cases(self, run: RunContext) -> None:
        self._introduce()
        for number, result in enumerate(self._due, 1):
            attempt = self._begin(result)
            title = f"{number:>3}/{len(self._due)} {result.case.id}: {result.case.title}"
            if is_empty := run.absent and all(each.inbound for each in run.capture.seen):
                attempt.detail = "no one has logged on"
            else:
                if not self._plan.driving.command:
                    print(title, flush=True)
                    title = "   "
                attempt = CaseRunner(run, result.case, result.market).run(attempt)
            if run.venue.is_stopping:  # what the member did then says nothing about it
                return
            with self._saving:
                self._running = None
                result.attempts.append(attempt)
                if is_empty:
                    continue
                self._folder.write(_DATA, as_json(results_document(self._results)))
            print(f"{title} [{attempt.outcome}]", flush=True)
            if attempt.detail:
                print(f"        {printable(attempt.detail)}", flush=True)

    def _introduce(self) -> None:
        member, chosen = self._plan.member, self._results.chosen
        if keys := keys_set_aside(member, _SET_ASIDE):
            print(f"Set aside, except where a case tests them: {', '.join(keys)}.")
        if waived := sum(bool(each.waiver) for each in chosen):
            print(f"{waived} of the chosen cases are not applicable.")
        if self._plan.resume:
            passed = len(chosen) - waived - len(self._due)
            print(f"Resuming: {passed} have passed already, and {len(self._due)} are left.")

    def _begin(self, result: Result) -> Attempt:
        member = self._plan.member
        attempt = Attempt(
            started=now(),
            release=__version__,
            driver=member.masked(self._plan.driving.name),
            tester=(member.identity or {}).get("tester", ""),
            fix_version=result.fix_version,
            market=result.market,
        )
        self._running = result, attempt
        return attempt

    def _rows(self) -> list[dict[str, str]]:
        running = self._running and self._running[0]
        return [
            {
                "id": each.case.id,
                "title": each.case.title,
                "outcome": "running" if each is running else each.outcome_on(each.market),
                "detail": "" if each is running else each.detail,
            }
            for each in self._results.chosen
        ]

    def _write_reports(self) -> None:
        self._folder.write(_DATA, as_json(results_document(self._results)))
        self._folder.write(_JUNIT, as_junit(self._results))
        self._folder.write(_PAGE, as_page(self._results))
