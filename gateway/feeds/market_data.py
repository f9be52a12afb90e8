"""MarketDataRequests, and the snapshots and increments that answer them."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import Final, final

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model.causes import Refusal
from engine.model.events import Event
from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.layouts import WRITTEN, number
from gateway.codec.leniency import HINT
from gateway.codec.message import Message
from gateway.codec.securities import Securities
from gateway.codec.values import field, quoted, write_instant
from gateway.codec.versions import layout
from gateway.feeds.market_entries import ENTRY_TYPES, write_change, write_entry
from gateway.feeds.subscriptions import SUBSCRIBE, UNSUBSCRIBE, Subscription
from gateway.session.session import Session
from marketdata.entries import Kind
from marketdata.feed import Depth, Feed, snapshot, view_key

_FULL_REFRESH: Final = 0  # MDUpdateType(265)

# MDReqRejReason(281)
_UNKNOWN_SYMBOL: Final = b"0"
_DUPLICATE_ID: Final = b"1"
_TOO_MANY: Final = b"2"
_UNSUPPORTED_DEPTH: Final = b"5"
_UNSUPPORTED_ENTRY_TYPE: Final = b"8"

_write_snapshot: Final = layout(
    message_types.SNAPSHOT,
    WRITTEN,  # the route and MDReqID(262)
    WRITTEN,  # the instrument
    number(tags.NO_MD_ENTRIES),
    WRITTEN,
)
_write_increment: Final = layout(
    message_types.INCREMENT,
    number(tags.NO_MD_ENTRIES),
    WRITTEN,
)


class _Declined(Exception):
    def __init__(self, reason: bytes | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason


@final
class _Subscriber:
    """A subscription, and the entries that the present command has for it."""

    def __init__(self, subscription: Subscription, session: Session) -> None:
        self.subscription: Final = subscription
        self.kinds: Final[tuple[Kind, ...]] = subscription.kinds
        self.wanted: Final = frozenset(subscription.kinds)
        self._mask: Final = sum(
            [1 << place for place, kind in enumerate(Kind) if kind in self.wanted]
        )
        self.full_refresh: Final[bool] = subscription.full_refresh
        self.depth: Final[Depth] = (subscription.depth, subscription.by_order)
        self.followed: list[str] = []  # those of its symbols whose snapshots have been sent
        self.count = 0
        self.entries = b""
        self.session: Final = session
        self._head: Final = subscription.route + field(tags.MD_REQ_ID, subscription.request_id)

    def reads_as(self, other: "_Subscriber") -> bool:
        return self._mask == other._mask

    def send_snapshot(self, instrument: bytes, entries: list[bytes], now: int) -> None:
        body = _write_snapshot(self._head, instrument, len(entries), b"".join(entries))
        if self.session.dialect is not None:  # FIX 5.0 asks for it
            body += field(tags.LAST_UPDATE_TIME, write_instant(now))
        self.session.send(message_types.SNAPSHOT, body)

    def send_increment(self, body: bytes) -> None:
        self.session.send_shared(message_types.INCREMENT, self._head, body)
        self.count = 0


class MarketData:
    def __init__(
        self, exchange: Exchange, sessions: dict[str, Session], securities: Securities
    ) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._securities = securities
        self._feed = Feed()
        self._by_session: defaultdict[str, dict[bytes, _Subscriber]] = defaultdict(dict)
        self.by_view: dict[str, list[_Subscriber]] = {}

    def request(self, session: Session, message: Message) -> Iterator[int]:
        """An instrument's increments begin with its snapshot."""
        fields = message.fields
        request_id, action = fields[tags.MD_REQ_ID], fields[tags.SUBSCRIPTION_REQUEST_TYPE]
        current = self._by_session[session.comp_id]
        try:
            if action == UNSUBSCRIBE:
                if request_id not in current:
                    raise _Declined(None, f"UNKNOWN_ID: no subscription is {quoted(request_id)}")
                self._unsubscribe(current[request_id])
                return
            subscription = self._read(session, message)
            if action == SUBSCRIBE:
                _check_room(current, subscription)
        except _Declined as declined:
            session.send(
                message_types.MARKET_DATA_REJECT,
                message.reply_route()
                + field(tags.MD_REQ_ID, request_id)
                + field(tags.MD_REQ_REJ_REASON, declined.reason)
                + field(tags.TEXT, str(declined)),
            )
            return
        subscriber = _Subscriber(subscription, session)
        if action == SUBSCRIBE:
            current[request_id] = subscriber
        for symbol in subscription.symbols:
            if action == SUBSCRIBE:
                if current.get(request_id) is not subscriber:  # the connection has ended
                    return
                self._follow(subscriber, symbol)
            yield 3 + self._send_snapshot(subscriber, symbol) // 2

    def subscribe(self, subscription: Subscription) -> None:
        subscriber = _Subscriber(subscription, self._sessions[subscription.session])
        self._by_session[subscription.session][subscription.request_id] = subscriber
        for symbol in subscription.symbols:
            self._follow(subscriber, symbol)

    def subscriptions(self) -> list[Subscription]:
        sessions = (self._by_session[comp_id] for comp_id in sorted(self._by_session))
        return [each.subscription for own in sessions for each in own.values()]

    def drop(self, session: Session) -> None:
        for subscriber in list(self._by_session[session.comp_id].values()):
            self._unsubscribe(subscriber)

    def publish(self, touched: list[Instrument], events: list[Event]) -> None:
        """One increment message for each subscription whose view the command changed."""
        due: list[_Subscriber] = []
        for symbol, view, changes in self._feed.changes(touched, events):
            named = self._securities.fields[symbol]
            last: _Subscriber | None = None
            count, entries = 0, b""
            for subscriber in self.by_view[view]:
                if last is None or not subscriber.reads_as(last):  # once for all such
                    last = subscriber
                    written = [
                        write_change(action, entry, named)
                        for action, entry in changes
                        if entry.kind in subscriber.wanted
                    ]
                    count, entries = len(written), b"".join(written)
                if count and subscriber.full_refresh:
                    self._send_snapshot(subscriber, symbol)
                elif count and subscriber.count:
                    subscriber.count += count
                    subscriber.entries += entries
                elif count:
                    subscriber.count, subscriber.entries = count, entries
                    due.append(subscriber)
        entries = body = b""
        for subscriber in due:
            if subscriber.entries is not entries:
                entries = subscriber.entries
                body = _write_increment(subscriber.count, entries)
            subscriber.send_increment(body)

    def _read(self, session: Session, message: Message) -> Subscription:
        fields = message.fields
        depth = int(fields[tags.MARKET_DEPTH])
        if depth < 0:
            raise _Declined(_UNSUPPORTED_DEPTH, "UNSUPPORTED: MarketDepth(264) is negative")
        entries = message.group(tags.NO_MD_ENTRY_TYPES)
        types = {entry.fields[tags.MD_ENTRY_TYPE] for entry in entries}
        served = set(ENTRY_TYPES.values())
        if types.isdisjoint(served) or not (types <= served or session.settings.lenient):
            codes = b", ".join(sorted(served)).decode()
            text = f"UNSUPPORTED: MDEntryType(269) must be one or more of {codes}"
            if not types.isdisjoint(served):
                text += f", not {', '.join(map(quoted, sorted(types - served)))}; {HINT}"
            raise _Declined(_UNSUPPORTED_ENTRY_TYPE, text)
        try:
            named = message.group(tags.NO_RELATED_SYM)
            symbols = [self._securities.find(entry.fields) for entry in named]
        except Refusal as refusal:
            raise _Declined(_UNKNOWN_SYMBOL, str(refusal)) from None
        return Subscription(
            session.comp_id,
            fields[tags.MD_REQ_ID],
            message.reply_route(),
            tuple(dict.fromkeys(symbols or (each.symbol for each in self._exchange.listed()))),
            depth,
            tuple(kind for kind, code in ENTRY_TYPES.items() if code in types),
            int(fields.get(tags.MD_UPDATE_TYPE, b"1")) == _FULL_REFRESH,
            fields.get(tags.AGGREGATED_BOOK) == b"N",
        )

    def _follow(self, subscriber: _Subscriber, symbol: str) -> None:
        depth = subscriber.depth
        self._feed.watch(self._exchange.instruments[symbol], depth)
        insort(
            self.by_view.setdefault(view_key(symbol, depth), []),
            subscriber,
            key=attrgetter("kinds"),
        )
        subscriber.followed.append(symbol)

    def _unsubscribe(self, subscriber: _Subscriber) -> None:
        subscription = subscriber.subscription
        del self._by_session[subscription.session][subscription.request_id]
        for symbol in subscriber.followed:
            view = view_key(symbol, subscriber.depth)
            self._feed.unwatch(symbol, subscriber.depth)
            self.by_view[view].remove(subscriber)
            if not self.by_view[view]:
                del self.by_view[view]

    def _send_snapshot(self, subscriber: _Subscriber, symbol: str) -> int:
        """Gives the number of its entries."""
        entries = [
            write_entry(entry)
            for entry in snapshot(self._exchange.instruments[symbol], subscriber.depth)
            if entry.kind in subscriber.wanted
        ]
        subscriber.send_snapshot(self._securities.fields[symbol], entries, self._exchange.clock.now)
        return len(entries)


def _check_room(current: dict[bytes, _Subscriber], new: Subscription) -> None:
    if new.request_id in current:
        raise _Declined(_DUPLICATE_ID, f"DUPLICATE_ID: {quoted(new.request_id)} is in use")
    watched = len(new.symbols) + sum(len(each.subscription.symbols) for each in current.values())
    if len(current) >= limits.SUBSCRIPTIONS or watched > limits.SUBSCRIBED_INSTRUMENTS:
        text = (
            f"TOO_MANY_SUBSCRIPTIONS: a session may have {limits.SUBSCRIPTIONS}, "
            f"over {limits.SUBSCRIBED_INSTRUMENTS} instruments in all"
        )
        raise _Declined(_TOO_MANY, text)
