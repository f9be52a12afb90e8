"""The one place where inputs get their time and their order, and reach the journal.

Work goes in batches: `begin`, any number of inputs, `commit`. A batch is a timer tick, an HTTP
request, or the reads from the sockets that were ready together. Nothing is handed to a socket
until its batch is in the journal.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import structlog

from engine.calendar import format_instant
from engine.events import Announced, DayEnded, Event, PhaseChanged
from engine.vocabulary import Phase
from gateway.message import Message
from gateway.session import Session
from gateway.values import write_instant
from vistula.clock import Clock, wall_time
from vistula.errors import VenueError
from vistula.inputs import Input, Received, Reset
from vistula.records.archive import Archive
from vistula.settings.loading import Config
from vistula.storage.records import Record, Sent
from vistula.storage.retention import prune
from vistula.storage.store import Store
from vistula.venue import Venue

_NEWS_KEPT = 500
_log = structlog.get_logger()


@dataclass(frozen=True)
class News:
    id: int
    time: str
    symbol: str
    text: str


class Sequencer:
    def __init__(self, config: Config, venue: Venue, store: Store, clock: Clock) -> None:
        self.config = config
        self.archive = Archive(store.directory.records, config.file.venue)
        self.venue = venue
        self.store = store
        self.clock = clock
        self.wall_time = wall_time()
        self.deliver: Callable[[Sent], None] = lambda sent: None
        self.on_failure: Callable[[], None] = lambda: None
        self.after_inputs: Callable[[], None] | None = None  # may take further ones
        self.news: deque[News] = deque(maxlen=_NEWS_KEPT)
        self.failure: BaseException | None = None
        self.batches_of_messages = 0
        self.is_gathering = False  # a batch of reads is open; any other batch ends it first
        self._inputs: list[Input] = []
        self._sender: Session | None = None  # of the last input, if that is messages
        self._messages: list[bytes] = []
        self._time_matters = False
        self._day_ended = False
        self._news_ids = count(1)
        venue.observers.append(self._observe)
        self.archive.follow(venue)

    def begin(self, *, catch_up: bool = True) -> None:
        if self.failure is not None:
            raise VenueError("the venue is stopping")
        if self.is_gathering:
            self.conclude()
        self.wall_time = wall_time()
        self.venue.outbox.sending_time = write_instant(self.wall_time)
        if catch_up:
            self._time_matters |= self.venue.advance(self.clock.now())

    def take(self, entry: Input) -> None:
        self.venue.apply(entry)
        self._inputs.append(entry)
        self._sender = None

    def take_message(self, session: Session, message: Message) -> None:
        """As `take` with `Received`, for a message that has been parsed already."""
        if session is not self._sender:
            self._sender, self._messages = session, []
            self._inputs.append(Received(session.comp_id, self._messages))
            self.batches_of_messages += 1
            session.touch()
        self._messages.append(message.raw)
        self.venue.application.handle(session, message)

    def conclude(self) -> None:
        """The last commit of a batch in which a member may have acted."""
        self.is_gathering = False
        if self.after_inputs is not None:
            self.after_inputs()
        self.commit()

    def commit(self) -> None:
        changed = self.venue.outbox.sessions
        if not (self._inputs or changed or self._time_matters):
            return
        sent = []
        for session in changed.values():
            first, data = session.drain()
            sent.append(Sent(session.comp_id, first, data, session.numbers))
        self.store.append(Record(self.venue.exchange.tape.now, self.wall_time, self._inputs, sent))
        changed.clear()
        self._inputs, self._sender, self._time_matters = [], None, False
        for each in sent:
            if each.data:
                self.deliver(each)

    def move_clock(self, instant: int) -> None:
        """Within a batch that has had no input."""
        self.clock.set(instant)
        self._time_matters = True
        self.begin()

    def reset(self, instant: int) -> None:
        self.commit()
        self.after_inputs = None
        self.take(Reset(instant))
        self.commit()
        table = self.config.file.clock
        self.clock = Clock(table.mode, table.speed, instant)
        self.news.clear()
        self.archive.clear()

    def skip_closed_hours(self) -> None:
        states = [each.state for each in self.venue.exchange.instruments.values()]
        if all(state.phase is Phase.CLOSED for state in states):
            openings = [state.steps[0].time for state in states if state.steps]
            if openings:
                self.move_clock(min(openings))

    def look_after_snapshots(self) -> None:
        """Between batches."""
        self.store.check_writer()
        if not (self._day_ended or self.store.needs_snapshot):
            return
        self._time_matters = True  # so that the journal leads to the snapshot's very time
        self.commit()
        if self._day_ended:
            self._day_ended = False
            self.store.snapshot(self.venue)
            if (keep_days := self.config.file.venue.keep_days) is not None:
                prune(self.store, self.venue.exchange.tape.now, keep_days)
        else:
            self.store.snapshot_aside(self.venue)

    def finish(self) -> None:
        self.begin()
        self._time_matters = True
        self.commit()
        self.store.snapshot(self.venue)

    def fail(self, error: BaseException) -> None:
        """The state in memory can no longer be trusted, so nothing more is stored or sent."""
        if self.failure is None:
            self.failure, self.is_gathering = error, False
            self.on_failure()

    def _observe(self, event: Event) -> None:
        at = format_instant(self.venue.exchange.tape.now)
        if isinstance(event, PhaseChanged):
            _log.info("phase", symbol=event.symbol, phase=str(event.phase), venue_time=at)
        elif isinstance(event, Announced):
            _log.info("announcement", symbol=event.symbol, text=event.text, venue_time=at)
            self.news.append(News(next(self._news_ids), at, event.symbol, event.text))
        elif isinstance(event, DayEnded):
            self._day_ended = True
