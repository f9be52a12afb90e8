"""What a user waits for, and what a sandbox costs when it is left up."""

import time
from pathlib import Path
from statistics import median

from bench import servers
from vistula import Venue, VenueProcess
from vistula.settings import bundled

_DAYS = 6


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def sandbox(options):
    for name, config in (("the fixture's venue", None), ("the sandbox", bundled.SANDBOX)):
        starts, resets = [], []
        for _ in range(options.runs):
            started = time.perf_counter()
            with VenueProcess(config) as venue:
                starts.append(time.perf_counter() - started)
                for _ in range(100):
                    venue.buy("ACME", 10, "99.00")
                resets.append(seconds(venue.reset))
        print(
            f"  {name} starts in {median(starts):.2f} s, "
            f"and resets in {median(resets) * 1e3:.0f} ms"
        )

    text = bundled.SANDBOX.read_text().replace("keep_days = 7", "keep_days = 1")
    with servers.venue(servers.forms()["Python"], text, pinned=False) as server:
        venue = Venue(f"127.0.0.1:{server.http_port}")
        venue.clock.pause()
        for _ in range(_DAYS):
            while any(each.phase != "closed" for each in venue.instruments()):
                venue.clock.advance(60)  # the longest step in which no bot misses a turn
            data = Path(f"/proc/{server.process.pid}/cwd").resolve() / "vistula-data"
            stored = sum(path.stat().st_size for path in data.rglob("*") if path.is_file())
            print(
                f"  at the close of {venue.clock.now():%a}: {server.resident_bytes() / 1e6:.0f} MB "
                f"of memory, {stored / 1e6:.0f} MB on disk with keep_days = 1",
                flush=True,
            )
            venue.clock.next_phase()
