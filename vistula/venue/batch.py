"""The inputs that have been applied to the venue, and await their journal record."""

from typing import Final, Protocol

from engine.model.events import Event, Listed
from gateway.codec.message import Message
from gateway.session.session import Session
from vistula.venue.inputs import ContinueAnswer, Input, Received
from vistula.venue.state import Venue


class VenueListener(Protocol):
    def published(self, event: Event) -> None:
        """Of each public event, before anything further happens."""

    def before_midnight(self) -> None:
        """The day's finished orders are about to be forgotten."""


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

    def advance(self, now: int) -> None:
        exchange = self.venue.exchange
        while (due := exchange.next_due()) <= now:
            self.time_matters = True
            if due >= exchange.midnight:
                self._listener.before_midnight()
            self._tell(self.venue.run_next_due())
        self.venue.advance(now)

    def take(self, entry: Input) -> None:
        self._tell(self.venue.apply(entry))
        self.inputs.append(entry)
        self._sender = None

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

    def take_slice(self) -> None:
        """Of the unfinished work. The sessions take turns."""
        for comp_id in list(self.venue.pacing.unfinished)[:1]:
            self.take(ContinueAnswer(comp_id))

    def clear(self) -> None:
        """Once its record has been written."""
        self.inputs, self._sender, self.time_matters = [], None, False
        self.venue.pacing.in_use = self.venue.has_unfinished_work

    def _tell(self, public: list[Event]) -> None:
        for event in public:
            self.listing_changes += isinstance(event, Listed)
            self._listener.published(event)
