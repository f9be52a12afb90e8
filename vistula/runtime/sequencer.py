"""The one place where inputs get their time and their order, and reach the journal.

Work goes in batches: `begin`, any number of inputs, `commit`. A batch is a timer tick, an HTTP
request, or the reads from the sockets that were ready together. Nothing is handed to a socket
until its batch is in the journal.

The venue's time follows the clock as fast as it can. Where it cannot get there in one turn it is
behind: `Simulator.work` then brings it on, and other inputs are taken at the time that it has.
"""

from collections.abc import Callable, Iterator
from time import monotonic
from typing import Final

from engine.rulebook.vocabulary import Phase
from gateway.codec.values import write_instant
from vistula.bots.scheduler import BotScheduler
from vistula.errors import VenueError
from vistula.runtime.operators import Operators
from vistula.runtime.peers import Peers
from vistula.runtime.recorder import Recorder, is_small
from vistula.settings.loading import Config
from vistula.storage.records import Record, Sent
from vistula.storage.retention import prune
from vistula.storage.store import Store
from vistula.venue.batch import TURN_SECONDS, Batch
from vistula.venue.clock import Clock, ClockMode, wall_time
from vistula.venue.inputs import Input, Reset

_SMALL_JOURNAL_BYTES: Final = 1024 * 1024  # a snapshot forces it to disk
_SMALL_LONG_CODES: Final = 20_000
_SNAPSHOT_PATIENCE_SECONDS: Final = 30.0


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
        self.is_behind = False
        self.is_stopping = False
        self.operators = Operators()
        self.task: Iterator[None] | None = None  # the operator's, which takes many turns
        self._closes_stored = 0  # of the recorder's closes, those that a snapshot on disk follows
        self._closes_in_writing = 0
        self._pruning: Iterator[object] | None = None
        self._snapshot_due_since: float | None = None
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
        if catch_up and not self.is_behind:
            self.catch_up()
        else:  # a replay would do what is due at this very time
            self.batch.advance(self.venue.exchange.clock.now, self.commit)

    def catch_up(self) -> None:
        """For one turn, within a batch that has had no input."""
        now = max(self.clock.now(), self.venue.exchange.clock.now)
        self.is_behind = not self.batch.advance(now, self.commit)
        if self.is_behind:
            self.wake()

    @property
    def lag_seconds(self) -> float:
        """Of venue time, by which it is behind the clock."""
        lag = self.clock.now() - self.venue.exchange.clock.now if self.is_behind else 0
        return max(lag, 0) / 1000

    def take(self, entry: Input) -> None:
        self.batch.take(entry)

    def conclude(self) -> None:
        """The last commit of a batch in which a member may have acted."""
        self.is_gathering = False
        if self.task is None:  # which gives the bots their turns, wherever it happens to be cut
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
            self.batch.take_slices()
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
        self.batch.time_matters, self.is_behind = True, False
        self.begin()

    def run_clock(self, speed: float, *, paused: bool) -> None:
        """Any lag is given up."""
        self.clock.run(speed, paused=paused)
        if self.is_behind:
            self.clock.set(self.venue.exchange.clock.now)

    def stop(self) -> None:
        """The clock stands where the venue's time has got to, and a task is broken off."""
        self.is_stopping, self.task = True, None
        self.clock = Clock(ClockMode.MANUAL, 1, self.venue.exchange.clock.now)
        self.clock.paused = True

    def reset(self, reset: Reset) -> None:
        self.commit()
        self.take(reset)
        for name in self.store.sent.latest.keys() - self.venue.sessions.keys():
            del self.store.sent.latest[name]  # it may next be another member's
        self.commit()
        self.start_clock()
        self.is_behind, self._pruning = False, None
        self.recorder.clear()

    def skip_closed_hours(self) -> None:
        instruments = self.venue.exchange.instruments.values()
        if all(each.trading.phase is Phase.CLOSED for each in instruments):
            openings = [each.schedule.steps[0].time for each in instruments if each.schedule.steps]
            if openings:
                self.move_clock(min(openings))

    def look_after_files(self) -> None:
        """Between batches: the records, the snapshots, and the deleting of what is old."""
        store, closes = self.store, self.recorder.closes
        if self.recorder.look_after_records():
            return  # to fork a large process takes a whole turn
        self._check_snapshot_writer()
        if self._pruning is not None:
            self._prune()
        is_close = closes > self._closes_in_writing and self.task is None
        if not (is_close or store.needs_snapshot):
            return
        if is_close and self._closes_in_writing == self._closes_stored:
            store.writer.give_up()  # no one waits for that snapshot, and this one supersedes it
        is_at_once = is_close and self._is_small()
        if not (is_at_once or store.writer.is_free):
            return
        if self.venue.has_unfinished_work:
            self._snapshot_due_since = self._snapshot_due_since or monotonic()
            return
        self.batch.time_matters = True  # so that the journal leads to the snapshot's very time
        self.commit()
        self._closes_in_writing, self._snapshot_due_since = closes, None
        if is_at_once:
            store.snapshot(self.venue)
        else:
            store.snapshot_aside(self.venue, is_awaited=closes > self._closes_stored)
        self._check_snapshot_writer()

    def has_stored(self, closes: int) -> bool:
        """Whether so many closes have their records and their snapshot."""
        stored = min(self._closes_stored, self.recorder.closes_recorded)
        return stored >= closes and self._pruning is None

    @property
    def is_snapshot_overdue(self) -> bool:
        since = self._snapshot_due_since
        return since is not None and monotonic() - since > _SNAPSHOT_PATIENCE_SECONDS

    def finish(self) -> None:
        self.begin()
        self.commit()
        self.complete_work()
        self.batch.time_matters = True
        self.commit()
        self.store.snapshot(self.venue)
        self.recorder.finish()

    def _is_small(self) -> bool:
        return (
            is_small(self.venue.exchange)
            and self.store.bytes_since_snapshot <= _SMALL_JOURNAL_BYTES
            and sum(map(len, self.venue.long_codes.values())) <= _SMALL_LONG_CODES
        )

    def _check_snapshot_writer(self) -> None:
        self.store.writer.check()
        if self.store.writer.is_done and self._closes_stored < self._closes_in_writing:
            self._closes_stored = self._closes_in_writing
            if (keep_days := self.config.file.venue.keep_days) is not None:
                self._pruning = prune(self.store, self.venue.exchange.clock.now, keep_days)
                self._prune()

    def _prune(self) -> None:
        turn_ends = monotonic() + TURN_SECONDS
        for _ in self._pruning or ():
            if monotonic() > turn_ends:
                return
        self._pruning = None

    def fail(self, error: BaseException) -> None:
        """The state in memory can no longer be trusted, so nothing more is stored or sent."""
        if self.failure is None:
            self.failure, self.is_gathering = error, False
            self._peers.abort_all()
