"""Subscriptions to phases and collars, to the state of each market, and to announcements."""

from collections.abc import Iterable, Iterator
from typing import Final

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model.causes import Refusal
from engine.model.events import Announced, Event, Indicated, IndicationEnded
from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities, echo_instrument
from gateway.codec.values import field, quoted, to_text
from gateway.feeds.status_messages import write_market_state, write_news, write_status
from gateway.feeds.subscriptions import SUBSCRIBE, UNSUBSCRIBE, StatusSubscription
from gateway.orders.indications import routed, write_indication
from gateway.session import business_rejects
from gateway.session.business_rejects import business_reject
from gateway.session.session import Session
from marketdata.status import MarketState, Status, market_states, session_state, status_of

_UNKNOWN_INSTRUMENT: Final = 20
_REQUEST_REJECTED: Final = 6
_UNKNOWN_MARKET: Final = 1  # TradSesStatusRejReason(567)


class MarketStatus:
    def __init__(
        self, exchange: Exchange, sessions: dict[str, Session], securities: Securities
    ) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._securities = securities
        self.subscriptions: dict[str | None, list[StatusSubscription]] = {}  # by symbol
        self._statuses: dict[str, Status] = {}
        self._states: dict[str, MarketState] = {}
        self._scheduled: dict[str, MarketState] = {}
        self._timetable_moved = False

    def request_instrument(self, session: Session, message: Message) -> None:
        fields = message.fields
        request_id = fields[tags.SECURITY_STATUS_REQ_ID]
        try:
            symbol = self._securities.find(fields)
        except Refusal as refusal:
            session.send(
                message_types.SECURITY_STATUS,
                message.reply_route()
                + field(tags.SECURITY_STATUS_REQ_ID, request_id)
                + echo_instrument(fields)
                + field(tags.SECURITY_TRADING_STATUS, _UNKNOWN_INSTRUMENT)
                + field(tags.TEXT, str(refusal)),
            )
            return
        wanted = StatusSubscription(session.comp_id, request_id, message.reply_route(), symbol)
        if self._take(session, message, wanted):
            self._send_status(wanted, self._exchange.instruments[symbol], unsolicited=False)

    def request_market(self, session: Session, message: Message) -> Iterator[int]:
        fields = message.fields
        request_id, named = fields[tags.TRAD_SES_REQ_ID], fields.get(tags.TRADING_SESSION_ID)
        states = market_states(self._exchange.instruments.values())
        market = None if named is None else to_text(named)
        if named is not None and market not in states:
            text = f"UNKNOWN_MARKET: {quoted(named)} is not one of {', '.join(states)}"
            session.send(
                message_types.SESSION_STATUS,
                message.reply_route()
                + field(tags.TRAD_SES_REQ_ID, request_id)
                + field(tags.TRADING_SESSION_ID, named)
                + field(tags.TRAD_SES_STATUS, _REQUEST_REJECTED)
                + field(tags.TRAD_SES_STATUS_REJ_REASON, _UNKNOWN_MARKET)
                + field(tags.TEXT, text),
            )
            return
        wanted = StatusSubscription(
            session.comp_id, request_id, message.reply_route(), None, market
        )
        if self._take(session, message, wanted):
            self._send_states(wanted, states, unsolicited=False)
            standing = [
                (instrument, list(instrument.off_book.indications))
                for instrument in self._exchange.instruments.values()
                if instrument.off_book.indications
                and market in (None, instrument.listing.market.id)
            ]
            for instrument, indications in standing:
                for each in indications:
                    if any(other is each for other in instrument.off_book.indications):
                        body = write_indication(each, self._securities)
                        session.send(message_types.IOI, routed(wanted.route, body))
                    yield 1 + len(indications) // 500

    def subscribe(self, subscription: StatusSubscription) -> None:
        instruments = self._exchange.instruments
        self.subscriptions.setdefault(subscription.symbol, []).append(subscription)
        if subscription.symbol is None:
            if self._exchange.work.waiting and len(self.subscriptions[None]) > 1:
                return  # the others have yet to hear of the step that is under way
            self._states, self._timetable_moved = market_states(instruments.values()), False
            self._scheduled = {symbol: session_state(each) for symbol, each in instruments.items()}
        else:
            self._statuses[subscription.symbol] = status_of(instruments[subscription.symbol])

    def drop(self, session: Session) -> None:
        for subscription in self._of(session):
            self._unsubscribe(subscription)

    def publish(self, touched: Iterable[Instrument], events: list[Event]) -> None:
        for instrument in touched:
            symbol = instrument.symbol
            if (
                symbol in self.subscriptions
                and (now := status_of(instrument)) != self._statuses[symbol]
            ):
                self._statuses[symbol] = now
                for subscription in self.subscriptions[symbol]:
                    self._send_status(subscription, instrument, unsolicited=True)
            if self._scheduled.get(symbol) is not (state := session_state(instrument)):
                self._scheduled[symbol] = state
                self._timetable_moved = True
        if None not in self.subscriptions:
            return
        if self._timetable_moved and not self._exchange.work.waiting:  # every instrument has moved
            self._timetable_moved = False
            before, self._states = self._states, market_states(self._exchange.instruments.values())
            changed = {
                key: state for key, state in self._states.items() if before.get(key) != state
            }
            for subscription in self.subscriptions[None]:
                self._send_states(subscription, changed, unsolicited=True)
        for event in events:
            if isinstance(event, Announced):
                body = write_news(event, self._securities, self._exchange.clock.now)
                self._broadcast(message_types.NEWS, body, event.symbol)
            elif isinstance(event, Indicated | IndicationEnded):
                indication = event.indication
                body = write_indication(
                    indication, self._securities, ended=isinstance(event, IndicationEnded)
                )
                self._broadcast(
                    message_types.IOI, body, indication.symbol, indication.origin.session
                )

    def _broadcast(self, message_type: bytes, body: bytes, symbol: str, but: str = "") -> None:
        """Once to each session that follows this instrument's market."""
        market = self._exchange.instruments[symbol].listing.market.id
        followers = (each for each in self.subscriptions[None] if each.market in (None, market))
        for comp_id, route in {each.session: each.route for each in followers}.items():
            if comp_id != but:
                self._sessions[comp_id].send(message_type, routed(route, body))

    def _of(self, session: Session) -> list[StatusSubscription]:
        groups = self.subscriptions.values()
        return [each for group in groups for each in group if each.session == session.comp_id]

    def _take(self, session: Session, message: Message, wanted: StatusSubscription) -> bool:
        """Subscribes or unsubscribes as asked. Whether the present status is to be sent."""
        action = message.fields[tags.SUBSCRIPTION_REQUEST_TYPE]
        current = self._of(session)
        key = (wanted.request_id, wanted.symbol)
        same = [each for each in current if (each.request_id, each.symbol) == key]
        if action == UNSUBSCRIBE:
            if same:
                self._unsubscribe(same[0])
            else:
                text = f"UNKNOWN_ID: no subscription is {quoted(wanted.request_id)}"
                business_reject(session, message, business_rejects.UNKNOWN_ID, text)
            return False
        if action == SUBSCRIBE and not same:
            if len(current) >= limits.SUBSCRIPTIONS:
                text = f"TOO_MANY_SUBSCRIPTIONS: a session may have {limits.SUBSCRIPTIONS}"
                business_reject(session, message, business_rejects.OTHER, text)
                return False
            self.subscribe(wanted)
        return True

    def _unsubscribe(self, subscription: StatusSubscription) -> None:
        self.subscriptions[subscription.symbol].remove(subscription)
        if not self.subscriptions[subscription.symbol]:
            del self.subscriptions[subscription.symbol]

    def _send_status(
        self, subscription: StatusSubscription, instrument: Instrument, *, unsolicited: bool
    ) -> None:
        self._sessions[subscription.session].send(
            message_types.SECURITY_STATUS,
            subscription.route
            + field(tags.SECURITY_STATUS_REQ_ID, subscription.request_id)
            + write_status(instrument, self._securities, unsolicited=unsolicited),
        )

    def _send_states(
        self, subscription: StatusSubscription, states: dict[str, MarketState], *, unsolicited: bool
    ) -> None:
        for market, state in states.items():
            if subscription.market in (None, market):
                self._sessions[subscription.session].send(
                    message_types.SESSION_STATUS,
                    subscription.route
                    + field(tags.TRAD_SES_REQ_ID, subscription.request_id)
                    + write_market_state(market, state, unsolicited=unsolicited),
                )
