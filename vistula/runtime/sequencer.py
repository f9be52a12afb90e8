"""The one place where inputs get their time and their order, and reach the journal.

Work goes in batches: `begin`, any number of inputs, `commit`. A batch is a timer tick, an HTTP
request, or the reads from the sockets that were ready together. Nothing is handed to a socket
until its batch is in the journal.
"""

from collections.abc import Callable, Iterator
from typing import Final

from engine.rulebook.vocabulary import Phase
from gateway.codec.values import write_instant
from vistula.bots.scheduler import BotScheduler
from vistula.errors import VenueError
from vistula.runtime.peers import Peers
from vistula.runtime.recorder import Recorder
from vistula.settings.loading import Config
from vistula.storage.records import Record, Sent
from vistula.storage.retention import prune
from vistula.storage.store import Store
from vistula.venue.batch import Batch
from vistula.venue.clock import Clock, ClockMode, wall_time
from vistula.venue.inputs import Input, Reset

TURN_SECONDS: Final = 0.01  # long work gives way after about so long


class Sequencer:
    def __init__(
        self,
        config: Config,
        store: Store,
        batch: Batch,
        recorder: Recorder,
        peers: Peers,
        bots: BotScheduler,
        wake: Callable[[], None],
    ) -> None:
        self.config = config
        self.store = store
        self.batch = batch
        self.venue = batch.venue
        self.recorder = recorder
        # It stands still until the venue has started.
        self.clock = Clock(ClockMode.MANUAL, 1, self.venue.exchange.clock.now)
        self.wall_time = wall_time()
        self.failure: BaseException | None = None
        self.is_gathering = False  # a batch of reads is open; any other batch ends it first
        self.wake = wake  # asks for `Simulator.work` to be called soon
        self._peers = peers
        self._bots = bots

    def begin(self, *, catch_up: bool = True) -> None:
        if self.failure is not None:
            raise VenueError("the venue is stopping")
        if self.is_gathering:
            self.conclude()
        self.wall_time = wall_time()
        self.venue.outbox.sending_time = write_instant(self.wall_time)
        if catch_up:
            self.batch.advance(self.clock.now())

    def take(self, entry: Input) -> None:
        self.batch.take(entry)

    def conclude(self) -> None:
        """The last commit of a batch in which a member may have acted."""
        self.is_gathering = False
        self._bots.fill_orders()
        self.commit()

    def commit(self) -> None:
        changed = self.venue.outbox.sessions
        if not (self.batch.inputs or changed or self.batch.time_matters):
            return
        sent = []
        for session in changed.values():
            first, data = session.drain()
            sent.append(Sent(session.comp_id, first, data, session.numbers))
        is_paced = self.venue.pacing.in_use
        position = self.store.append(
            Record(self.venue.exchange.clock.now, self.wall_time, self.batch.inputs, sent)
        )
        changed.clear()
        self.batch.clear()
        for each in sent:
            if each.data:
                self._peers.deliver(each, self._stored(each, position) if is_paced else None)
        if self.venue.pacing.in_use:
            self.wake()

    def complete_work(self) -> None:
        """All that is unfinished, while no member is there to be kept waiting."""
        while self.venue.has_unfinished_work:
            self.begin(catch_up=False)
            self.batch.take_slice()
            self.commit()

    def guarded(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        """Output that a link will read from the journal, outside any batch."""
        try:
            yield from pieces
        except Exception as error:
            self.fail(error)

    def _stored(self, sent: Sent, position: int) -> Iterator[bytes]:
        return self.guarded(self.store.sent.read_record(sent.session, position))

    def start_clock(self) -> None:
        """From the venue's time, as the venue file has it run."""
        table = self.config.file.clock
        self.clock = Clock(table.mode, table.speed, self.venue.exchange.clock.now)

    def move_clock(self, instant: int) -> None:
        """Within a batch that has had no input."""
        self.clock.set(instant)
        self.batch.time_matters = True
        self.begin()

    def reset(self, instant: int) -> None:
        self.commit()
        self.take(Reset(instant))
        self.commit()
        self.start_clock()
        self.recorder.clear()

    def skip_closed_hours(self) -> None:
        instruments = self.venue.exchange.instruments.values()
        if all(each.trading.phase is Phase.CLOSED for each in instruments):
            openings = [each.schedule.steps[0].time for each in instruments if each.schedule.steps]
            if openings:
                self.move_clock(min(openings))

    def look_after_snapshots(self) -> None:
        """Between batches."""
        self.store.check_writer()
        is_due = self.recorder.day_ended or self.store.needs_snapshot
        if not is_due or self.venue.has_unfinished_work:
            return
        self.batch.time_matters = True  # so that the journal leads to the snapshot's very time
        self.commit()
        if self.recorder.day_ended:
            self.recorder.day_ended = False
            self.store.snapshot(self.venue)
            if (keep_days := self.config.file.venue.keep_days) is not None:
                prune(self.store, self.venue.exchange.clock.now, keep_days)
        else:
            self.store.snapshot_aside(self.venue)

    def finish(self) -> None:
        self.begin()
        self.complete_work()
        self.batch.time_matters = True
        self.commit()
        self.store.snapshot(self.venue)

    def fail(self, error: BaseException) -> None:
        """The state in memory can no longer be trusted, so nothing more is stored or sent."""
        if self.failure is None:
            self.failure, self.is_gathering = error, False
            self._peers.abort_all()
