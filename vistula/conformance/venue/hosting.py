"""Serving the private venue on the main thread, for a suite that works on another."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable, Coroutine
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import Any, TextIO, TypeVar

from vistula.api.batches import batch
from vistula.conformance.capture import CapturedMessage
from vistula.conformance.member import Member, Profile
from vistula.conformance.progress import Progress, progress_routes
from vistula.conformance.venue.taps import Tap, Taps
from vistula.control.handle import Venue
from vistula.errors import VenueError
from vistula.logs import configure_logs
from vistula.runtime.fix_port import Disconnection
from vistula.runtime.simulator import Simulator
from vistula.server import serving
from vistula.server.accepting import listen
from vistula.settings.loading import Config

_Answer = TypeVar("_Answer")
_WATCH_SECONDS = 0.05


def backup_port_beside(options: serving.Options) -> int:
    """The port after the primary one if it is free, and otherwise 0, which picks a free one."""
    wanted = options.fix_port + 1
    if options.fix_port and wanted != options.http_port:
        with suppress(VenueError, OverflowError), listen(options.host, wanted):
            return wanted
    return 0


class PrivateVenue:
    address: serving.Address
    api: Venue
    _simulator: Simulator
    _loop: asyncio.AbstractEventLoop

    def __init__(
        self,
        member: Member,
        config: Config,
        progress: Progress,
        note: Callable[[CapturedMessage], None],
    ) -> None:
        self.member, self.config = member, config
        self.taps = Taps(note, {each.comp_id for each in config.file.session if each.lenient})
        self._progress = progress
        self._is_restarting = False
        self._is_back = Event()

    def serve(self, options: serving.Options, log: TextIO, suite: Callable[[], None]) -> None:
        """Until the suite has ended, or Ctrl-C."""

        def started(simulator: Simulator, address: serving.Address) -> None:
            self._simulator, self._loop = simulator, asyncio.get_running_loop()
            self.address, self.api = address, Venue(address.http, address.token)
            self._watch_refusals(None)
            if self._is_restarting:
                self._is_restarting = False
                self._is_back.set()
                return
            token = f"#token={address.token}" * bool(address.token)
            print(f"Console: http://{address.http}/{token}", flush=True)
            Thread(target=self._run, args=(suite,), daemon=True).start()

        routes = progress_routes(self._progress)
        run = serving.ConformanceRun(lambda port: Tap(port, self.taps), routes, started)
        configure_logs(log)
        with TemporaryDirectory(prefix="vistula-") as data:
            serving.serve(self.config, Path(data), replace(options, conformance=run))
            while self._is_restarting:
                again = replace(
                    options,
                    conformance=run,
                    fix_port=self.address.fix_port,
                    backup_fix_port=self.address.backup_fix_port,
                    http_port=int(self.address.http.rpartition(":")[2]),
                    token=self.address.token,
                )
                serving.serve(self.config, Path(data), again)

    @property
    def is_stopping(self) -> bool:
        return self._simulator.sequencer.is_stopping

    def restart(self) -> None:
        """It stops as on Ctrl-C, and starts again from its data directory, on the same ports."""
        self._is_back.clear()
        self._is_restarting = True
        os.kill(os.getpid(), signal.SIGTERM)
        self._is_back.wait()

    def call(self, action: Callable[[Simulator], _Answer]) -> _Answer:
        """On the venue's thread, within a batch."""

        async def in_a_batch() -> _Answer:
            async with batch(self._simulator.sequencer):
                return action(self._simulator)

        return self._on_its_thread(in_a_batch)

    def between_batches(self, action: Callable[[], _Answer]) -> _Answer:
        """On the venue's thread, for what only reads, or begins a batch of its own."""

        async def directly() -> _Answer:
            return action()

        return self._on_its_thread(directly)

    def is_online(self, comp_id: str) -> bool:
        return self.between_batches(lambda: comp_id in self._simulator.port.peers.by_session)

    def logon_terms(self, profile: Profile) -> dict[str, Any]:
        """What an adapter needs in order to log on. A key that has no value is left out."""
        comp_id, tls = self.member.file.sessions[profile].comp_id, self.member.file.tls
        terms = {
            "session": comp_id,
            "host": self.address.host,
            "port": self.address.fix_port,
            "backup_port": self.address.backup_fix_port,
            "target": self.config.setup.comp_id,
            "fix_version": self.member.file.sessions[profile].fix_version,
            "password": self.config.passwords().get(comp_id),
            "tls": tls
            and {
                key: str((self.config.path.parent / name).resolve())
                for key in ("certificate", "client_certificate", "client_key")
                if (name := getattr(tls, key))
            },
        }
        return {key: value for key, value in terms.items() if value is not None}

    def _on_its_thread(self, work: Callable[[], Coroutine[None, None, _Answer]]) -> _Answer:
        if self.is_stopping:
            raise VenueError("the venue is stopping")
        return asyncio.run_coroutine_threadsafe(work(), self._loop).result()

    def _run(self, suite: Callable[[], None]) -> None:
        try:
            suite()
        except (VenueError, CancelledError) as error:
            if not self.is_stopping:  # as it is on Ctrl-C
                print(f"vistula: the run cannot go on: {error}", file=sys.stderr)
        finally:
            if not self.is_stopping:
                os.kill(os.getpid(), signal.SIGTERM)  # the venue stops as it would on Ctrl-C

    def _watch_refusals(self, last: Disconnection | None) -> None:
        refusals = list(self._simulator.port.refused_logons)
        known = next((place for place, each in enumerate(refusals) if each is last), -1)
        for each in refusals[known + 1 :]:
            who = f"as {each.session}" if each.session else f"from {each.peer.rpartition(':')[0]}"
            text = f"A Logon {who} was refused: {each.cause}"
            self._progress.warn(self.member.masked(text))
        self._loop.call_later(
            _WATCH_SECONDS, self._watch_refusals, refusals[-1] if refusals else None
        )
