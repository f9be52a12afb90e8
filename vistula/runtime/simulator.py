"""A venue put together for serving: its sequencer, its FIX port and its bots."""

import time
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import structlog

from vistula.bots.scheduler import BotScheduler
from vistula.records.archive import Archive
from vistula.runtime.fix_port import FixPort
from vistula.runtime.lag import LagLog
from vistula.runtime.peers import Peers
from vistula.runtime.recorder import Recorder
from vistula.runtime.sequencer import Sequencer
from vistula.runtime.startup import first_instant, recover, start
from vistula.runtime.users import Users
from vistula.settings.loading import Config
from vistula.storage.directory import DataDirectory
from vistula.storage.store import Store
from vistula.venue.batch import TURN_SECONDS, Batch
from vistula.venue.inputs import BotKind, Reset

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
        self.users = Users(config.file.user, venue.user_changes)
        self.bots.start()
        self._round: Iterator[None] | None = None  # of the bots' turns, while it is under way
        self._lag_log = LagLog()

    def tick(self) -> None:
        """To be called several times a second."""
        sequencer = self.sequencer
        try:
            sequencer.begin()
            if sequencer.task is None:
                may_skip = sequencer.config.file.clock.skip_closed and not sequencer.clock.paused
                if may_skip and not sequencer.is_behind:
                    sequencer.skip_closed_hours()
                if self._round is None:
                    self._round = self.bots.turns()
                    self._give_bots_a_turn()
                self._lag_log.note(sequencer.lag_seconds, self.port.peers.steady_clock())
            self.port.tick()
            sequencer.commit()
            sequencer.look_after_files()
        except Exception as error:
            sequencer.fail(error)

    @property
    def has_work(self) -> bool:
        sequencer = self.sequencer
        return sequencer.failure is None and (
            sequencer.venue.has_unfinished_work
            or sequencer.is_behind
            or sequencer.task is not None
            or self._round is not None
            or bool(self.port.peers.held)
        )

    @property
    def only_waits(self) -> bool:
        """There is work, but it cannot go on until the day's records have been written."""
        sequencer, exchange = self.sequencer, self.sequencer.venue.exchange
        return (
            sequencer.is_behind
            and not sequencer.recorder.writer.is_free
            and exchange.next_due() >= exchange.midnight
            and not (sequencer.venue.has_unfinished_work or self.port.peers.held)
        )

    def work(self) -> None:
        """One short turn. To be called between all else, for as long as there is work.

        Whoever waits for the exchange's work gets in before the clock begins another step.
        """
        sequencer = self.sequencer
        try:
            sequencer.begin(catch_up=False)
            if sequencer.venue.exchange.work.waiting:
                sequencer.batch.take_slices()
            else:
                if self._round is not None:
                    self._give_bots_a_turn()
                    sequencer.commit()
                if not sequencer.operators.waiting:
                    sequencer.catch_up()
                if sequencer.task is not None:
                    self._carry_on()
                if not sequencer.venue.exchange.work.waiting:
                    sequencer.batch.take_slices()
            sequencer.conclude()
            sequencer.look_after_files()
            if self.port.peers.held:
                self.port.take_held_input()
        except Exception as error:
            sequencer.fail(error)

    def move_clock(self, target: int) -> None:
        """Within a batch that has had no input. It may leave a task."""
        self._begin_task(self._moving(target))

    def switch_bots(self, symbols: list[str], switches: dict[BotKind, bool]) -> None:
        """Within a batch. It may leave a task."""
        self._begin_task(self.bots.switching(symbols, switches))

    def _begin_task(self, steps: Iterator[None]) -> None:
        self.sequencer.task, self._round = chain(self._round or (), steps), None
        self._carry_on()
        self.sequencer.wake()

    def _carry_on(self) -> None:
        if self._run(self.sequencer.task):
            self.sequencer.task = None

    def _give_bots_a_turn(self) -> None:
        if self._run(self._round):
            self._round = None
        else:
            self.sequencer.wake()

    def _run(self, steps: Iterator[None] | None) -> bool:
        """For one turn. Whether they came to their end."""
        sequencer, turn_ends = self.sequencer, time.monotonic() + TURN_SECONDS
        if sequencer.venue.exchange.work.waiting:
            return False
        for _ in steps or ():
            must_catch_up = sequencer.is_behind and sequencer.clock.is_being_moved
            if must_catch_up or time.monotonic() > turn_ends:
                return False
        return True

    def _moving(self, target: int) -> Iterator[None]:
        """Stops on the way wherever a bot is due."""
        sequencer, due = self.sequencer, -1
        sequencer.clock.is_being_moved = True
        while due < target:
            due = min(self.bots.next_due_before(target), target)
            sequencer.commit()
            sequencer.move_clock(max(due, sequencer.venue.exchange.clock.now))
            yield None
            while sequencer.is_behind:
                yield None
            yield from self.bots.turns()
        sequencer.clock.is_being_moved = False
        sequencer.clock.set(sequencer.venue.exchange.clock.now)

    def reset(self, *, keep_sessions: bool = False, keep_instruments: bool = False) -> None:
        """Within a batch. The venue becomes what a fresh data directory would give."""
        self.port.reset("the venue is being reset")
        instant = first_instant(self.sequencer.config)
        self.sequencer.reset(Reset(instant, keep_sessions, keep_instruments))
        self.bots.start()
        self._round = None
        self._begin_task(self.bots.turns())
        _log.info("reset")
