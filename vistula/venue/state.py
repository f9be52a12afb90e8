"""The venue's state and what each input does to it. No clock, no sockets, no files."""

from collections.abc import Iterable

from msgspec.structs import replace

from engine.day.listings import coming_listing, with_edits
from engine.exchange import Exchange
from engine.model.causes import Cause, Reason
from engine.model.commands import Cancel, CancelMany
from engine.model.events import Event
from engine.rulebook.rules import Listing
from engine.snapshot import restore, save
from gateway.application import Application
from gateway.pacing import Pacing
from gateway.session.session import Outbox, Session
from gateway.session.state import LastReset, SequenceNumbers, SessionSettings
from vistula.venue.clock import warsaw_calendar
from vistula.venue.inputs import (
    AddInstrument,
    AddSession,
    Amend,
    BotKind,
    CancelSessionOrders,
    ChangePassword,
    ChangeUser,
    Connected,
    ContinueAnswer,
    ContinueWork,
    Disconnected,
    Input,
    Place,
    Received,
    RejectOrders,
    RemoveSession,
    Reset,
    ResetOnSchedule,
    SessionMessage,
    Setup,
    StaleMessage,
    Started,
    SupplyLongCodes,
    SwitchBot,
    ThrottledMessage,
    Withdraw,
)
from vistula.venue.snapshot import SavedVenue

_WITHDRAWN = Cause(Reason.CANCELLED, "for the member, outside FIX")
_SESSION_REMOVED = Cause(Reason.CANCELLED_BY_EXCHANGE, "its session was removed")


class Venue:
    def __init__(self, exchange: Exchange) -> None:
        self.release = ""  # of the program that wrote the latest inputs
        self.outbox = Outbox()
        self.pacing = Pacing()
        self.sessions: dict[str, Session] = {}
        self.password_digests: dict[str, bytes] = {}  # of those set over HTTP
        self.replaced_passwords: dict[str, bytes] = {}  # digests of the file's, where they were
        self.user_changes: dict[str, ChangeUser] = {}
        self._retired: dict[
            str, SequenceNumbers
        ] = {}  # a session that returns carries on from these
        self._begin_with(exchange)

    @classmethod
    def create(cls, now: int) -> "Venue":
        return cls(Exchange(warsaw_calendar(), now))

    @classmethod
    def restore(cls, saved: SavedVenue) -> "Venue":
        venue = cls(restore(saved.exchange, warsaw_calendar()))
        venue.release, venue.setup, venue._retired = saved.release, saved.setup, saved.numbers
        venue.long_codes, venue.bot_switches = saved.long_codes, saved.bot_switches
        venue.password_digests, venue.members = saved.password_digests, saved.members
        venue.replaced_passwords, venue.user_changes = saved.replaced_passwords, saved.user_changes
        venue.removed_sessions = set(saved.removed_sessions)
        venue._added_listings = saved.added_listings or []
        if saved.added_listings is None:
            unlisted = _not_in(saved.setup, (each.listing for each in venue.exchange.listed()))
            venue._added_listings = [each for each in unlisted if each.series is None]
        venue._cut_slices(saved.slice_size)
        for settings in saved.sessions:
            venue._admit(settings).online = settings.comp_id in saved.online
        venue.application.restore(saved.application)
        venue.application.note_configuration()
        return venue

    def save(self) -> SavedVenue:
        """No work may be unfinished."""
        assert not self.has_unfinished_work
        sessions = self.sessions.values()
        return SavedVenue(
            self.release,
            self.setup,
            [session.settings for session in sessions],
            self._retired | {session.comp_id: session.numbers for session in sessions},
            [session.comp_id for session in sessions if session.online],
            save(self.exchange),
            self.application.save(),
            self.members,
            self.long_codes,
            self.password_digests,
            self.bot_switches,
            self.pacing.slice_size,
            self.replaced_passwords,
            sorted(self.removed_sessions),
            self.user_changes,
            self._added_listings,
        )

    @property
    def has_unfinished_work(self) -> bool:
        return bool(self.pacing.unfinished or self.exchange.work.waiting)

    def holds_reports_for(self, comp_id: str) -> bool:
        """Also for a session that has left the venue file."""
        session = self.sessions.get(comp_id)
        return (
            session.numbers if session else self._retired.get(comp_id, SequenceNumbers())
        ).next_out > 1

    def run_next_due(self) -> list[Event]:
        """Gives the public events."""
        events = self.exchange.run_next_due()
        self.application.note_time()
        return self._publish(events)

    def is_due_by(self, now: int) -> bool:
        """Whether `run_next_due` comes next, on the way to that time."""
        return self.exchange.next_due() <= now and not self.exchange.work.waiting

    def advance(self, now: int) -> None:
        """Does, in order, all that is due up to that time. It stops where work is left waiting."""
        while self.is_due_by(now):
            self.run_next_due()
        if now > self.exchange.clock.now and not self.exchange.work.waiting:
            self.exchange.advance(now)
            self.application.note_time()

    def apply(self, entry: Input) -> list[Event]:
        """Gives the public events. Raises `Refusal`, having changed nothing, if it is refused."""
        match entry:
            case Received():
                session = self.sessions[entry.session]
                parser = session.parser
                public = []
                for raw in entry.messages:
                    public += self.application.handle(session, parser.parse(raw))
                return public
            case Place():
                return self.application.place(entry.command)
            case Amend():
                return self._publish(self.exchange.modify(entry.command))
            case Withdraw():
                return self._publish(self.exchange.cancel(Cancel(entry.order_id, _WITHDRAWN)))
            case ThrottledMessage():
                session = self.sessions[entry.session]
                message = session.parser.parse(entry.message)
                self.application.refuse_throttled(session, message)
            case StaleMessage():
                session = self.sessions[entry.session]
                self.application.refuse_stale(session, session.parser.parse(entry.message))
            case ContinueAnswer():
                self.pacing.continue_answer(entry.session)
            case ContinueWork():
                return self._continue_work(entry.symbol)
            case Connected():
                session = self.sessions[entry.session]
                session.online = True
                if entry.reset:
                    self._reset_numbers(session, LastReset(self.outbox.wall_time, True))
                session.numbers.logon_time = self.outbox.wall_time
            case Disconnected():
                session = self.sessions[entry.session]
                session.online = False
                session.numbers.disconnection_time = self.outbox.wall_time
                return self.application.disconnect(session)
            case ResetOnSchedule():
                session = self.sessions[entry.session]
                numbers, before = session.numbers, session.numbers.last_reset
                former = max(numbers.next_in, 0 if before is None else before.former_next_in)
                self._reset_numbers(session, LastReset(entry.wall_time, former_next_in=former))
            case Setup():
                with self.exchange.work.uncut():
                    return self._set_up(entry)
            case AddInstrument():
                events = self.exchange.admit(entry.listing)
                self._added_listings.append(entry.listing)
                return self._publish(events)
            case SupplyLongCodes():
                self.long_codes.setdefault(entry.member, {}).update(entry.codes)
            case AddSession():
                self._admit(entry.settings)
                if entry.password_digest is not None:
                    self.password_digests[entry.settings.comp_id] = entry.password_digest
                self.application.note_configuration()
            case ChangePassword():
                self.password_digests[entry.session] = entry.digest
                self.replaced_passwords[entry.session] = entry.replaces
            case CancelSessionOrders():
                command = CancelMany(_SESSION_REMOVED, session=entry.session)
                return self._publish(self.exchange.cancel_many(command))
            case RemoveSession():
                self._remove(entry.session)
            case ChangeUser():
                self.user_changes[entry.name] = entry
            case RejectOrders():
                self.application.to_reject[entry.session] = entry.count
            case SwitchBot():
                self.bot_switches.setdefault(entry.symbol, {})[entry.kind] = entry.on
            case Reset():
                return self._reset(entry)
            case Started():
                self.release = entry.release
                self._cut_slices(entry.slice_size)
            case SessionMessage():
                pass
            case _:
                return self._publish(self.exchange.decide(entry))
        return []

    def _reset_numbers(self, session: Session, last_reset: LastReset) -> None:
        session.reset(last_reset)
        self.application.reset(session)

    def _cut_slices(self, size: int) -> None:
        self.pacing.slice_size = self.exchange.work.slice_size = size

    def _continue_work(self, symbol: str | None) -> list[Event]:
        public = self._publish(self.exchange.continue_work(symbol))
        while self.is_due_by(self.exchange.clock.now):  # as a replay would, before the next record
            public += self.run_next_due()
        return public

    def _begin_with(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self._cut_slices(self.pacing.slice_size)
        self.setup = Setup("", 0, True, [], [])
        self.members: dict[str, str] = {}  # of every session that there has been
        self.removed_sessions: set[str] = set()  # over HTTP
        self._added_listings: list[Listing] = []  # as they were first listed
        self.long_codes: dict[str, dict[str, str]] = {}  # by member and short code
        self.bot_switches: dict[str, dict[BotKind, bool]] = {}  # by symbol, over the venue file
        self.application = Application(exchange, self.sessions, self.pacing)
        self.application.note_time()

    def _reset(self, reset: Reset) -> list[Event]:
        """No session is connected. No password or token that was changed comes back."""
        setup, removed = self.setup, self.removed_sessions
        sessions = [each.settings for each in self.sessions.values()] if reset.keep_sessions else []
        listings = _not_in(setup, self._added_listings) if reset.keep_instruments else []
        known = self._retired | {name: each.numbers for name, each in self.sessions.items()}
        self._retired = {
            name: SequenceNumbers(
                resets=each.resets + 1, last_reset=LastReset(self.outbox.wall_time)
            )
            for name, each in known.items()
        }
        self.sessions.clear()
        self.pacing.unfinished.clear()
        self._begin_with(Exchange(warsaw_calendar(), reset.time))
        public = self.apply(setup)
        for settings in sessions:
            self._admit(settings)
        for name in sorted(removed & self.sessions.keys()) if reset.keep_sessions else ():
            self._remove(name)
        for name in self.password_digests.keys() - self.sessions.keys():
            self._forget_password(name)
        if listings:
            self._added_listings = listings
            public += self._publish(self.exchange.list_instruments(listings))
        self.application.note_configuration()
        for session in self.sessions.values():
            session.touch()
        return public

    def _publish(self, events: list[Event]) -> list[Event]:
        return self.application.publisher.publish(events)

    def _admit(self, settings: SessionSettings) -> Session:
        session = self.sessions.get(settings.comp_id)
        if session is None:
            session = Session(settings, self.setup.comp_id, self.outbox)
            new = SequenceNumbers(last_reset=LastReset(self.outbox.wall_time))
            session.numbers = self._retired.pop(settings.comp_id, new)
            self.sessions[settings.comp_id] = session
        session.configure(settings)
        self.members[settings.comp_id] = settings.member
        self.removed_sessions.discard(settings.comp_id)
        return session

    def _remove(self, comp_id: str) -> None:
        session = self.sessions.pop(comp_id)
        self._retired[comp_id] = session.numbers
        self.removed_sessions.add(comp_id)
        if all(each.comp_id != comp_id for each in self.setup.sessions):  # or a reset restores it
            self._forget_password(comp_id)
        self.pacing.unfinished.pop(comp_id, None)
        self.application.forget(session)

    def _forget_password(self, comp_id: str) -> None:
        self.password_digests.pop(comp_id, None)
        self.replaced_passwords.pop(comp_id, None)

    def _set_up(self, new: Setup) -> list[Event]:
        """Carries out what differs from the last venue file. No session is connected."""
        old, self.setup = self.setup, new
        exchange = self.exchange
        exchange.settings.seed = new.seed
        exchange.appoint_chairman(automatic=new.auto_chairman)
        kept = {settings.comp_id for settings in new.sessions}
        for settings in old.sessions:
            if settings.comp_id not in kept and settings.comp_id in self.sessions:
                self._retired[settings.comp_id] = self.sessions.pop(settings.comp_id).numbers
        unedited = set(old.sessions)  # these stay as they have been changed over HTTP
        for settings in new.sessions:
            if settings not in unedited:
                self._admit(settings)

        before = {listing.symbol: listing for listing in old.listings}
        changed = []
        for listing in new.listings:
            was = before.pop(listing.symbol, None)
            if was is not None and was != listing:
                present = coming_listing(exchange.instruments[listing.symbol])
                changed.append(with_edits(present, was, listing))
            elif was is None:
                changed.append(listing)
        changed += _on_edited_markets(exchange, old, new)
        public = self._publish(exchange.list_instruments(changed))
        for symbol in sorted(before.keys() & exchange.instruments.keys()):
            public += self._publish(exchange.cancel_many(CancelMany(_WITHDRAWN, symbols=(symbol,))))
            exchange.forget_instrument(symbol)
        self.application.note_configuration()
        return public


def _not_in(setup: Setup, listings: Iterable[Listing]) -> list[Listing]:
    in_file = {each.symbol for each in setup.listings}
    return [each for each in listings if each.symbol not in in_file]


def _on_edited_markets(exchange: Exchange, old: Setup, new: Setup) -> list[Listing]:
    """What was listed while the venue ran follows its market's rules too, as they now stand."""
    in_file = {each.symbol for each in (*old.listings, *new.listings)}
    markets = {each.market.id: each.market for each in new.listings}
    others = [coming_listing(each) for each in exchange.listed() if each.symbol not in in_file]
    return [
        replace(each, market=markets[each.market.id])
        for each in others
        if markets.get(each.market.id, each.market) != each.market
    ]
