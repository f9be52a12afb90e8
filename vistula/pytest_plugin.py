"""Fixtures for brokers' test suites. pytest loads this in every run, so it imports late."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from vistula import VenueProcess

    _Processes = dict[Path | None, VenueProcess]

_MOST_PROCESSES = 4


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("vistula_config", "The venue file that the vistula_venue fixture serves.")


@pytest.fixture
def vistula_config(pytestconfig: pytest.Config) -> Path | None:
    """The venue file to serve; None for the bundled test venue. Override it to choose another."""
    named = pytestconfig.getini("vistula_config")
    return pytestconfig.rootpath / named if named else None


@pytest.fixture
def vistula_venue(
    vistula_config: Path | str | None, _vistula_processes: "_Processes"
) -> "VenueProcess":
    """A venue in a clean state. Its process is started once, and reset between tests."""
    from vistula import VenueProcess

    config = None if vistula_config is None else Path(vistula_config).resolve()
    venue = _vistula_processes.get(config)
    if venue is not None and venue.running:
        venue.reset()
    else:
        while len(_vistula_processes) >= _MOST_PROCESSES:
            _vistula_processes.pop(next(iter(_vistula_processes))).stop()
        venue = _vistula_processes[config] = VenueProcess(config)
    return venue


@pytest.fixture(scope="session")
def _vistula_processes() -> Iterator["_Processes"]:
    processes: _Processes = {}
    yield processes
    for venue in processes.values():
        venue.stop()
