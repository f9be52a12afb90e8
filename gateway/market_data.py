"""MarketDataRequests, and the snapshots and increments that answer them."""

from bisect import insort
from collections import defaultdict
from operator import attrgetter
from typing import Final

from engine.events import Event
from engine.exchange import Exchange
from engine.instrument import Instrument
from engine.refusals import Refusal
from gateway import limits, message_types, tags
from gateway.market_entries import ENTRY_TYPES, write_change, write_entry
from gateway.message import Message
from gateway.requests import SUBSCRIBE, UNSUBSCRIBE
from gateway.saving import Subscription
from gateway.securities import Securities
from gateway.session import Session
from gateway.values import field, quoted
from marketdata.entries import Kind
from marketdata.feed import Feed, snapshot

_FULL_REFRESH: Final = 0  # MDUpdateType(265)

# MDReqRejReason(281)
_UNKNOWN_SYMBOL: Final = b"0"
_DUPLICATE_ID: Final = b"1"
_TOO_MANY: Final = b"2"
_UNSUPPORTED_DEPTH: Final = b"5"
_UNSUPPORTED_AGGREGATION: Final = b"7"
_UNSUPPORTED_ENTRY_TYPE: Final = b"8"


class _Declined(Exception):
    def __init__(self, reason: bytes | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class MarketData:
    def __init__(
        self, exchange: Exchange, sessions: dict[str, Session], securities: Securities
    ) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._securities = securities
        self._feed = Feed()
        self.by_session: defaultdict[str, dict[bytes, Subscription]] = defaultdict(dict)
        self.by_view: dict[tuple[str, int], list[Subscription]] = {}

    def request(self, session: Session, message: Message) -> None:
        fields = message.fields
        request_id, action = fields[tags.MD_REQ_ID], fields[tags.SUBSCRIPTION_REQUEST_TYPE]
        current = self.by_session[session.comp_id]
        try:
            if action == UNSUBSCRIBE:
                if request_id not in current:
                    raise _Declined(None, f"UNKNOWN_ID: no subscription is {quoted(request_id)}")
                self._unsubscribe(current[request_id])
                return
            subscription = self._read(session, message)
            if action == SUBSCRIBE:
                _check_room(current, subscription)
                self.subscribe(subscription)
        except _Declined as declined:
            session.send(
                message_types.MARKET_DATA_REJECT,
                message.reply_route()
                + field(tags.MD_REQ_ID, request_id)
                + field(tags.MD_REQ_REJ_REASON, declined.reason)
                + field(tags.TEXT, str(declined)),
            )
            return
        for symbol in subscription.symbols:
            self._send_snapshot(subscription, symbol)

    def subscribe(self, subscription: Subscription) -> None:
        self.by_session[subscription.session][subscription.request_id] = subscription
        for symbol in subscription.symbols:
            self._feed.watch(self._exchange.instruments[symbol], subscription.depth)
            alike = self.by_view.setdefault((symbol, subscription.depth), [])
            insort(alike, subscription, key=attrgetter("kinds"))

    def drop(self, session: Session) -> None:
        for subscription in list(self.by_session[session.comp_id].values()):
            self._unsubscribe(subscription)

    def publish(self, touched: list[Instrument], events: list[Event]) -> None:
        """One increment message for each subscription whose view the command changed."""
        increments: dict[Subscription, tuple[int, bytes]] = {}
        for view, changes in self._feed.changes(touched, events).items():
            kinds: tuple[Kind, ...] = ()
            count, entries = 0, b""
            for subscription in self.by_view[view]:
                if subscription.kinds != kinds:  # written once for all who want the same
                    kinds = subscription.kinds
                    named = self._securities.fields[view[0]]
                    written = [
                        write_change(action, entry, named)
                        for action, entry in changes
                        if entry.kind in kinds
                    ]
                    count, entries = len(written), b"".join(written)
                if not count:
                    continue
                if subscription.full_refresh:
                    self._send_snapshot(subscription, view[0])
                elif (earlier := increments.get(subscription)) is None:
                    increments[subscription] = count, entries
                else:
                    increments[subscription] = earlier[0] + count, earlier[1] + entries
        for subscription, (count, entries) in increments.items():
            self._send(subscription, message_types.INCREMENT, b"", count, entries)

    def _read(self, session: Session, message: Message) -> Subscription:
        fields = message.fields
        depth = int(fields[tags.MARKET_DEPTH])
        if depth < 0:
            raise _Declined(_UNSUPPORTED_DEPTH, "UNSUPPORTED: MarketDepth(264) is negative")
        if fields.get(tags.AGGREGATED_BOOK) == b"N":
            raise _Declined(_UNSUPPORTED_AGGREGATION, "UNSUPPORTED: depth is by price level only")
        entries = message.group(tags.NO_MD_ENTRY_TYPES)
        types = {entry.fields[tags.MD_ENTRY_TYPE] for entry in entries}
        served = set(ENTRY_TYPES.values())
        if not types or not types <= served:
            codes = b", ".join(sorted(served)).decode()
            text = f"UNSUPPORTED: MDEntryType(269) must be one or more of {codes}"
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
            int(fields.get(tags.MD_UPDATE_TYPE, 1)) == _FULL_REFRESH,
        )

    def _unsubscribe(self, subscription: Subscription) -> None:
        del self.by_session[subscription.session][subscription.request_id]
        for symbol in subscription.symbols:
            view = (symbol, subscription.depth)
            self._feed.unwatch(*view)
            self.by_view[view].remove(subscription)
            if not self.by_view[view]:
                del self.by_view[view]

    def _send_snapshot(self, subscription: Subscription, symbol: str) -> None:
        entries = [
            write_entry(entry)
            for entry in snapshot(self._exchange.instruments[symbol], subscription.depth)
            if entry.kind in subscription.kinds
        ]
        self._send(
            subscription,
            message_types.SNAPSHOT,
            self._securities.fields[symbol],
            len(entries),
            b"".join(entries),
        )

    def _send(
        self,
        subscription: Subscription,
        message_type: bytes,
        named: bytes,
        count: int,
        entries: bytes,
    ) -> None:
        self._sessions[subscription.session].send(
            message_type,
            b"%b262=%b\x01%b268=%d\x01%b"
            % (subscription.route, subscription.request_id, named, count, entries),
        )


def _check_room(current: dict[bytes, Subscription], new: Subscription) -> None:
    if new.request_id in current:
        raise _Declined(_DUPLICATE_ID, f"DUPLICATE_ID: {quoted(new.request_id)} is in use")
    watched = sum(len(each.symbols) for each in (new, *current.values()))
    if len(current) >= limits.SUBSCRIPTIONS or watched > limits.SUBSCRIBED_INSTRUMENTS:
        text = (
            f"TOO_MANY_SUBSCRIPTIONS: a session may have {limits.SUBSCRIPTIONS}, "
            f"over {limits.SUBSCRIBED_INSTRUMENTS} instruments in all"
        )
        raise _Declined(_TOO_MANY, text)
