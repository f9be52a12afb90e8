"""A run: a private venue on this thread, and the cases on another."""

import os
import signal
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from vistula.conformance.capture import Capture, Tap
from vistula.conformance.case_runner import CaseRunner, RunContext
from vistula.conformance.cases import Case
from vistula.conformance.drivers import Adapter, Driver, Person
from vistula.conformance.reports import write_reports
from vistula.conformance.results import Outcome, Progress, Result
from vistula.conformance.routes import suite_routes
from vistula.control.handle import Venue
from vistula.control.http import ApiError
from vistula.errors import VenueError
from vistula.logs import configure_logs
from vistula.server import serving
from vistula.settings import bundled
from vistula.settings.loading import load_config
from vistula.storage.message_log import shown

_PERSON_SECONDS, _ADAPTER_SECONDS, _ADAPTER_CONNECT_SECONDS = 300, 10, 60


@dataclass(frozen=True)
class Plan:
    cases: list[tuple[Case, str]]
    scope: str
    options: serving.Options
    out: Path
    timeout: float | None
    adapter: Sequence[str] | None


def run_suite(plan: Plan) -> bool:
    """Whether every required case passed. The reports are written however the run ends."""
    progress, capture = Progress([Result(*each) for each in plan.cases], plan.scope), Capture()
    config = load_config(bundled.CONFORMANCE / "venue.toml")
    try:
        plan.out.mkdir(parents=True, exist_ok=True)
        log = (plan.out / "venue.log").open("w", encoding="utf-8")
        write_reports(progress, plan.out)  # no earlier run's verdict is left standing
    except OSError as error:
        raise VenueError(f"cannot write in {plan.out}: {error.strerror}") from None
    driver: Driver = Adapter(plan.adapter) if plan.adapter else Person(progress)

    def start(host: str, fix_port: int, http: str, token: str | None) -> None:
        print(f"Console: http://{http}/" + f"#token={token}" * bool(token), flush=True)
        address = {"host": host, "port": fix_port, "target": config.setup.comp_id}
        usual = (
            (_ADAPTER_SECONDS, _ADAPTER_CONNECT_SECONDS) if plan.adapter else (_PERSON_SECONDS,) * 2
        )
        seconds, connect_seconds = (plan.timeout or each for each in usual)
        run = RunContext(
            Venue(http, token), capture, driver, progress, address, seconds, connect_seconds
        )
        Thread(target=_run_all, args=(run,), daemon=True).start()

    conformance = serving.ConformanceRun(
        lambda port: Tap(port, capture), suite_routes(progress, capture), start
    )
    with log, TemporaryDirectory(prefix="vistula-") as data:
        configure_logs(log)
        try:
            serving.serve(config, Path(data), replace(plan.options, conformance=conformance))
        finally:
            driver.close()
            for result in progress.results:
                if result.outcome is Outcome.RUNNING:
                    result.outcome, result.detail = Outcome.NOT_ATTEMPTED, "the run was stopped"
                    print("\nThe run was stopped before its end.")
            write_reports(progress, plan.out)
    print(f"\n{progress.summary()}\nReport: {plan.out / 'report.html'}")
    return progress.certified


def _run_all(run: RunContext) -> None:
    results = run.progress.results
    try:
        for number, result in enumerate(results, 1):
            if run.absent and not any(not each.inbound for each in run.capture.seen):
                result.detail = "no one has logged on"
                continue
            title = f"{number:>3}/{len(results)} {result.case.id}: {result.case.title}"
            if isinstance(run.driver, Person):
                print(title, flush=True)
            CaseRunner(run, result).run()
            line = "   " if isinstance(run.driver, Person) else title
            print(f"{line} [{result.outcome}]", flush=True)
            if result.detail:
                print(f"        {shown(result.detail.encode(errors='replace'))}", flush=True)
    except ApiError as error:
        print(f"vistula: the stage could not be set: {error}", file=sys.stderr)
    except VenueError:
        return  # the venue is stopping, on Ctrl-C
    finally:
        os.kill(os.getpid(), signal.SIGTERM)  # the venue stops as it would on Ctrl-C
