"""The venue's state and what each input does to it. No clock, no sockets, no files."""

from collections.abc import Callable

from msgspec import Struct

from engine.events import Event
from engine.exchange import Exchange
from engine.saving import SavedExchange, restore, save
from gateway.application import Application, SavedApplication
from gateway.parser import inbound_parser
from gateway.session import Numbers, Outbox, Session, SessionSettings
from vistula.clock import warsaw_calendar
from vistula.inputs import (
    AddInstrument,
    Connected,
    Disconnected,
    Input,
    Overheard,
    OverLimit,
    Received,
    Setup,
    Started,
    SupplyLongCodes,
)


class SavedVenue(Struct):
    release: str
    setup: Setup
    sessions: list[SessionSettings]
    numbers: dict[str, Numbers]
    online: list[str]
    exchange: SavedExchange
    application: SavedApplication
    long_codes: dict[str, dict[str, str]]


class Venue:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.release = ""  # of the program that wrote the latest inputs
        self.setup = Setup("", 0, True, [], [])
        self.outbox = Outbox()
        self.sessions: dict[str, Session] = {}
        self._retired: dict[str, Numbers] = {}  # a session that returns carries on from these
        self.long_codes: dict[str, dict[str, str]] = {}  # by member and short code
        self.before_midnight: Callable[[], None] = lambda: None  # finished orders are forgotten
        self.application = Application(exchange, self.sessions)
        self.application.note_time()

    @classmethod
    def create(cls, now: int) -> "Venue":
        return cls(Exchange(warsaw_calendar(), now))

    @classmethod
    def restore(cls, saved: SavedVenue) -> "Venue":
        venue = cls(restore(saved.exchange, warsaw_calendar()))
        venue.release, venue.setup, venue._retired = saved.release, saved.setup, saved.numbers
        venue.long_codes = saved.long_codes
        for settings in saved.sessions:
            venue._admit(settings).online = settings.comp_id in saved.online
        venue.application.restore(saved.application)
        venue.application.note_configuration()
        return venue

    def save(self) -> SavedVenue:
        sessions = self.sessions.values()
        return SavedVenue(
            self.release,
            self.setup,
            [session.settings for session in sessions],
            self._retired | {session.comp_id: session.numbers for session in sessions},
            [session.comp_id for session in sessions if session.online],
            save(self.exchange),
            self.application.save(),
            self.long_codes,
        )

    def advance(self, now: int) -> bool:
        """Does, in order, all that is due up to that time. Whether there was anything."""
        exchange, was_due = self.exchange, False
        while exchange.next_due() <= now:
            was_due = True
            if exchange.next_due() >= exchange.midnight:
                self.before_midnight()
            events = exchange.run_next_due()
            self.application.note_time()
            self._publish(events)
        if now > exchange.tape.now:
            exchange.advance(now)
            self.application.note_time()
        return was_due

    def apply(self, entry: Input) -> None:
        """Raises `Refusal` for a decision that cannot be carried out, having changed nothing."""
        match entry:
            case Received():
                session = self.sessions[entry.session]
                parser = inbound_parser(session.settings.tolerate_user_tags)
                for raw in entry.messages:
                    self.application.handle(session, parser.parse(raw))
            case OverLimit():
                session = self.sessions[entry.session]
                message = inbound_parser(session.settings.tolerate_user_tags).parse(entry.message)
                self.application.refuse_throttled(session, message)
            case Connected():
                session = self.sessions[entry.session]
                session.online = True
                if entry.reset:
                    session.reset()
                    self.application.reset(session)
            case Disconnected():
                session = self.sessions[entry.session]
                session.online = False
                self.application.disconnect(session)
            case Setup():
                self._set_up(entry)
            case AddInstrument():
                self._publish(self.exchange.admit(entry.listing))
            case SupplyLongCodes():
                self.long_codes.setdefault(entry.member, {}).update(entry.codes)
            case Started():
                self.release = entry.release
            case Overheard():
                pass
            case _:
                self._publish(self.exchange.decide(entry))

    def _publish(self, events: list[Event]) -> None:
        self.application.publisher.publish(events)

    def _admit(self, settings: SessionSettings) -> Session:
        session = self.sessions.get(settings.comp_id)
        if session is None:
            session = Session(settings, self.setup.comp_id, self.outbox)
            session.numbers = self._retired.pop(settings.comp_id, session.numbers)
            self.sessions[settings.comp_id] = session
        session.configure(settings)
        return session

    def _set_up(self, new: Setup) -> None:
        """Carries out what differs from the last venue file. No session is connected."""
        old, self.setup = self.setup, new
        exchange = self.exchange
        exchange.tape.seed = new.seed
        exchange.appoint_chairman(automatic=new.auto_chairman)
        kept = {settings.comp_id for settings in new.sessions}
        for settings in old.sessions:
            if settings.comp_id not in kept:
                self._retired[settings.comp_id] = self.sessions.pop(settings.comp_id).numbers
        for settings in new.sessions:
            self._admit(settings)

        before = {listing.symbol: listing for listing in old.listings}
        changed = [each for each in new.listings if before.pop(each.symbol, None) != each]
        self._publish(exchange.list_instruments(changed))
        for symbol in sorted(before.keys() & exchange.instruments.keys()):
            exchange.forget_instrument(symbol)
        self.application.note_configuration()
