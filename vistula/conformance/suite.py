"""A run: a private venue on this thread, and the cases on another."""

import os
import signal
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from vistula import server
from vistula.conformance.cases import Case
from vistula.conformance.drivers import Adapter, Driver, Person
from vistula.conformance.play import Hall, Play
from vistula.conformance.reports import write_reports
from vistula.conformance.results import Outcome, Progress, Result
from vistula.conformance.routes import suite_routes
from vistula.conformance.wire import Tap, Wire
from vistula.control.handle import Venue
from vistula.control.http import ApiError
from vistula.errors import VenueError
from vistula.logs import configure_logs
from vistula.settings import bundled
from vistula.settings.loading import load_config
from vistula.traffic import shown

_PERSON_SECONDS, _ADAPTER_SECONDS, _ADAPTER_CONNECT_SECONDS = 300, 10, 60


@dataclass(frozen=True)
class Plan:
    cases: list[tuple[Case, str]]
    scope: str
    options: server.Options
    out: Path
    timeout: float | None
    adapter: Sequence[str] | None


def run_suite(plan: Plan) -> bool:
    """Whether every required case passed. The reports are written however the run ends."""
    progress, wire = Progress([Result(*each) for each in plan.cases], plan.scope), Wire()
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
        hall = Hall(Venue(http, token), wire, driver, progress, address, seconds, connect_seconds)
        Thread(target=_play_all, args=(hall,), daemon=True).start()

    guest = server.Guest(lambda port: Tap(port, wire), suite_routes(progress, wire), start)
    with log, TemporaryDirectory(prefix="vistula-") as data:
        configure_logs(log)
        try:
            server.serve(config, Path(data), replace(plan.options, guest=guest))
        finally:
            driver.close()
            for result in progress.results:
                if result.outcome is Outcome.RUNNING:
                    result.outcome, result.detail = Outcome.NOT_ATTEMPTED, "the run was stopped"
                    print("\nThe run was stopped before its end.")
            write_reports(progress, plan.out)
    print(f"\n{progress.summary()}\nReport: {plan.out / 'report.html'}")
    return progress.certified


def _play_all(hall: Hall) -> None:
    results = hall.progress.results
    try:
        for number, result in enumerate(results, 1):
            if hall.absent and not any(not each.inbound for each in hall.wire.seen):
                result.detail = "no one has logged on"
                continue
            title = f"{number:>3}/{len(results)} {result.case.id}: {result.case.title}"
            if isinstance(hall.driver, Person):
                print(title, flush=True)
            Play(hall, result).run()
            line = "   " if isinstance(hall.driver, Person) else title
            print(f"{line} [{result.outcome}]", flush=True)
            if result.detail:
                print(f"        {shown(result.detail.encode(errors='replace'))}", flush=True)
    except ApiError as error:
        print(f"vistula: the stage could not be set: {error}", file=sys.stderr)
    except VenueError:
        return  # the venue is stopping, on Ctrl-C
    finally:
        os.kill(os.getpid(), signal.SIGTERM)  # the venue stops as it would on Ctrl-C
