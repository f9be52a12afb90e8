"""A venue served by `vistula serve`, on a core of its own where there is one."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

VENUE = """
[clock]
mode = "manual"
start = 2027-01-05T10:00:00

[[session]]
comp_id = "LOAD"

[[instrument]]
symbol = "ACME"
market = "globalconnect"
class = "share"
reference_price = "100.00"
tick = "0.01"
"""
_CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def separate_cores(server_pid: int) -> None:
    if len(_CORES) > 1:
        os.sched_setaffinity(server_pid, {_CORES[0]})
        os.sched_setaffinity(0, {_CORES[1]})


@contextmanager
def served(venue_file: str = VENUE) -> Iterator[int]:
    """Gives the FIX port."""
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        (directory / "venue.toml").write_text(venue_file)
        command = [sys.executable, "-m", "vistula", "serve", "--config", directory / "venue.toml"]
        command += ["--data", directory / "data", "--fix-port", "0", "--http-port", "0"]
        with (
            (directory / "log").open("w") as log,
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
        ):
            try:
                ready = process.stdout.readline().split()
                if not ready:
                    raise SystemExit((directory / "log").read_text())
                separate_cores(process.pid)
                yield int(ready[1].rpartition(":")[2])
            finally:
                process.kill()
