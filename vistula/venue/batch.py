"""The inputs that have been applied to the venue, and await their journal record."""

from collections.abc import Callable
from time import monotonic
from typing import Final, Protocol

from engine.model.events import Event, Listed
from gateway.codec.message import Message
from gateway.session.session import Session
from vistula.venue.inputs import ContinueAnswer, ContinueWork, Input, Received
from vistula.venue.state import Venue

TURN_SECONDS: Final = 0.008  # long work gives way to members after about so long


class VenueListener(Protocol):
    def published(self, event: Event) -> None:
        """Of each public event, before anything further happens."""

    def is_ready_for_midnight(self) -> bool:
        """The day's finished orders are about to be forgotten. The clock waits until it is."""


class Batch:
    def __init__(self, venue: Venue, listener: VenueListener) -> None:
        self.venue: Final = venue
        self.inputs: list[Input] = []
        self.time_matters = False  # it needs a record, even with no input
        self.runs_of_messages = 0  # so far in this process
        self.listing_changes = 0  # likewise
        self._listener: Final = listener
        self._sender: Session | None = None  # of the last input, if that is messages
        self._messages: list[bytes] = []

    def advance(self, now: int, commit: Callable[[], None]) -> bool:
        """Whether it got there. It goes on for one turn, and not past unfinished work.

        What a step sends is committed before time moves on, so that its record has the step's time
        wherever a turn happens to end.
        """
        venue, exchange = self.venue, self.venue.exchange
        if venue.is_due_by(now):
            turn_ends = monotonic() + TURN_SECONDS
            while venue.is_due_by(now):
                due = exchange.next_due()
                if due > exchange.clock.now and monotonic() > turn_ends:
                    return False
                if due >= exchange.midnight and not self._listener.is_ready_for_midnight():
                    return False
                self._tell(venue.run_next_due())
                venue.pacing.in_use = True
                if venue.outbox.sessions and not venue.is_due_by(exchange.clock.now):
                    commit()
                self.time_matters = True
        venue.advance(now)
        return not exchange.work.waiting

    def take(self, entry: Input) -> None:
        self._tell(self.venue.apply(entry))
        self.inputs.append(entry)
        self._sender = None
        if self.venue.exchange.work.waiting:
            self.venue.pacing.in_use = True

    def take_message(self, session: Session, message: Message) -> None:
        """As `take` with `Received`, for a message that has been parsed already."""
        if session is not self._sender:
            self._sender, self._messages = session, []
            self.inputs.append(Received(session.comp_id, self._messages))
            self.runs_of_messages += 1
            session.touch()
        self._messages.append(message.raw)
        if public := self.venue.application.handle(session, message):
            self._tell(public)

    def make_way(self, session: Session, message: Message) -> bool:
        """Whether a message can be taken now. Its instrument's unfinished work goes first."""
        application = self.venue.application
        if (symbol := application.unfinished_instrument(session, message)) is not None:
            self.take(ContinueWork(symbol))
        return not application.must_wait(session, message)

    def take_slices(self) -> None:
        """One of the exchange's unfinished work, and one of an answer. The sessions take turns."""
        if self.venue.exchange.work.waiting:
            self.take(ContinueWork())
        if self.venue.pacing.unfinished:
            self.take(ContinueAnswer(next(iter(self.venue.pacing.unfinished))))

    def clear(self) -> None:
        """Once its record has been written."""
        self.inputs, self._sender, self.time_matters = [], None, False
        self.venue.pacing.in_use = self.venue.has_unfinished_work

    def _tell(self, public: list[Event]) -> None:
        for event in public:
            self.listing_changes += isinstance(event, Listed)
            self._listener.published(event)
