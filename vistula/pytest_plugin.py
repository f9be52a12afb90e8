"""Fixtures for brokers' test suites. pytest loads this in every run, so it imports late."""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from vistula import VenueProcess

    _Processes = dict[Path | None, VenueProcess]

_MOST_PROCESSES = 4
_LINES_SHOWN, _MESSAGES_SHOWN = 50, 20
# The test's venue, and where its log and its messages stood when the test began.
_IN_USE: "pytest.StashKey[tuple[VenueProcess, int, int]]" = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("vistula_config", "The venue file that the vistula_venue fixture serves.")


@pytest.fixture
def vistula_config(pytestconfig: pytest.Config) -> Path | None:
    """The venue file to serve; None for the bundled test venue. Override it to choose another."""
    named = pytestconfig.getini("vistula_config")
    return pytestconfig.rootpath / named if named else None


@pytest.fixture
def vistula_venue(
    vistula_config: Path | str | None,
    _vistula_processes: "_Processes",
    request: pytest.FixtureRequest,
) -> "VenueProcess":
    """A venue in a clean state. Its process is started once, and reset between tests."""
    from vistula import VenueProcess

    config = None if vistula_config is None else Path(vistula_config).resolve()
    venue = _vistula_processes.get(config)
    if venue is not None and venue.running:
        venue.reset()
        latest = venue.get("/api/messages", limit=1)
        start = len(venue.log()), int(latest[0]["id"]) if latest else 0
    else:
        while len(_vistula_processes) >= _MOST_PROCESSES:
            _vistula_processes.pop(next(iter(_vistula_processes))).stop()
        venue = _vistula_processes[config] = VenueProcess(config)
        start = 0, 0
    request.node.stash[_IN_USE] = venue, *start
    return venue


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    """A failed test shows what the venue logged in it, and the last FIX messages."""
    report = (yield).get_result()
    if report.failed and _IN_USE in item.stash:
        venue, log_start, last_message = item.stash[_IN_USE]
        report.sections.append(("Vistula's log", _log_of(venue, log_start)))
        report.sections.append(("Vistula's last FIX messages", _messages_of(venue, last_message)))


def _log_of(venue: "VenueProcess", start: int) -> str:
    try:
        return "\n".join(venue.log()[start:].splitlines()[-_LINES_SHOWN:])
    except OSError:
        return "The venue has been stopped."


def _messages_of(venue: "VenueProcess", after: int) -> str:
    from vistula import VenueError

    try:
        messages = venue.get("/api/messages", after=after, limit=_MESSAGES_SHOWN)
    except VenueError as error:
        return str(error)
    lines = [
        f"{each['session']} {each['direction']:<3} {each['name']} "
        + "|".join(f"{field['tag']}={field['value']}" for field in each["fields"][2:-1])
        for each in messages
    ]
    return "\n".join(lines) or "There were none."


@pytest.fixture(scope="session")
def _vistula_processes() -> Iterator["_Processes"]:
    processes: _Processes = {}
    yield processes
    for venue in processes.values():
        venue.stop()
