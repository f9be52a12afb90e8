"""A venue put together for serving: its sequencer, its FIX port and its bots."""

import time
from collections.abc import Callable
from pathlib import Path

import structlog

from vistula.bots.scheduler import BotScheduler
from vistula.records.archive import Archive
from vistula.runtime.fix_port import FixPort
from vistula.runtime.peers import Peers
from vistula.runtime.recorder import Recorder
from vistula.runtime.sequencer import Sequencer
from vistula.runtime.startup import first_instant, recover, start
from vistula.settings.loading import Config
from vistula.storage.directory import DataDirectory
from vistula.storage.store import Store
from vistula.venue.batch import Batch

_log = structlog.get_logger()


class Simulator:
    def __init__(
        self,
        config: Config,
        data: Path,
        steady_clock: Callable[[], float] = time.monotonic,
        wake: Callable[[], None] = lambda: None,
    ) -> None:
        """It calls `wake` when there may be something for `work` to do."""
        store = Store(DataDirectory(data), fsync=config.file.venue.fsync)
        venue = recover(config, store)
        recorder = Recorder(venue, Archive(store.directory.records, config.file.venue))
        batch, peers = Batch(venue, recorder), Peers(steady_clock)
        self.bots = BotScheduler(config, batch)
        self.sequencer = Sequencer(config, store, batch, recorder, peers, self.bots, wake)
        start(self.sequencer)
        self.port = FixPort(self.sequencer, peers)
        self.bots.start()

    def tick(self) -> None:
        """To be called several times a second."""
        sequencer = self.sequencer
        try:
            sequencer.begin()
            if sequencer.config.file.clock.skip_closed and not sequencer.clock.paused:
                sequencer.skip_closed_hours()
            self.bots.take_turns()
            self.port.tick()
            sequencer.commit()
            sequencer.look_after_snapshots()
        except Exception as error:
            sequencer.fail(error)

    @property
    def has_work(self) -> bool:
        sequencer = self.sequencer
        return sequencer.failure is None and (
            sequencer.venue.has_unfinished_work or bool(self.port.peers.held)
        )

    def work(self) -> None:
        """One short turn. To be called between all else, for as long as there is work."""
        sequencer = self.sequencer
        try:
            sequencer.begin()
            sequencer.batch.take_slice()
            sequencer.commit()
            sequencer.look_after_snapshots()
            self.port.take_held_input()
        except Exception as error:
            sequencer.fail(error)

    def move_clock(self, target: int) -> None:
        """Within a batch that has had no input. Stops on the way wherever a bot is due."""
        sequencer, bots = self.sequencer, self.bots
        while (due := bots.next_due_before(target)) < target:
            sequencer.move_clock(max(due, sequencer.venue.exchange.clock.now))
            bots.take_turns()
            sequencer.commit()
        sequencer.move_clock(target)
        bots.take_turns()

    def reset(self) -> None:
        """Within a batch. The venue becomes what a fresh data directory would give."""
        self.port.reset("the venue is being reset")
        self.sequencer.reset(first_instant(self.sequencer.config))
        self.bots.start()
        self.bots.take_turns()
        _log.info("reset")
