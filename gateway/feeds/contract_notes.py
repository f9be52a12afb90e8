"""Contract notes as TradeCaptureReports, and who gets them (GC §71)."""

from collections.abc import Iterator
from heapq import merge
from typing import Final

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model.causes import Reason, Refusal
from engine.model.orders import Order
from engine.model.trades import Trade
from engine.post_trade.todays_trades import parties, todays_trades
from engine.rulebook.calendar import date_of
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities, echo_instrument, names_instrument
from gateway.codec.values import field, write_date
from gateway.feeds.note_messages import write_note
from gateway.feeds.subscriptions import SUBSCRIBE, UNSUBSCRIBE
from gateway.session.session import Session
from gateway.session.state import Role

_SUCCESSFUL, _UNKNOWN_INSTRUMENT, _NOT_SUPPORTED = 0, 1, 8  # TradeRequestResult(749)
_ACCEPTED, _COMPLETED, _REJECTED = 0, 1, 2  # TradeRequestStatus(750)
_EVERYONE: Final = ""  # in place of a member, for the clearing house
_TRADES_IN_A_STEP: Final = 10
_Note = tuple[Trade, Order]


class ContractNotes:
    def __init__(
        self, exchange: Exchange, sessions: dict[str, Session], securities: Securities
    ) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._securities = securities
        # Each subscribed session's TradeRequestID. It outlasts a connection, but not a reset.
        self.subscriptions: dict[str, bytes] = {}
        self.recipients: dict[str, list[Session]] = {}  # by member

    def find_recipients(self) -> None:
        self.recipients = {}
        for session in self._sessions.values():
            if message_types.TRADE_REPORT not in session.version.dictionary.message_names:
                continue
            if session.settings.role is Role.CLEARING:
                self.recipients.setdefault(_EVERYONE, []).append(session)
            elif session.settings.role is Role.DROP_COPY or session.comp_id in self.subscriptions:
                self.recipients.setdefault(session.settings.member, []).append(session)
        for member, sessions in self.recipients.items():
            sessions += self.recipients.get(_EVERYONE, []) if member != _EVERYONE else []

    def unsubscribe(self, session: Session) -> None:
        if self.subscriptions.pop(session.comp_id, None):
            self.find_recipients()

    def issue(self, trade: Trade, order: Order) -> None:
        recipients = self.recipients.get(order.origin.member) or self.recipients.get(_EVERYONE)
        if recipients is not None:
            body = write_note(trade, order, again=False)
            for session in recipients:
                request_id = self.subscriptions.get(session.comp_id)
                named = field(tags.TRADE_REQUEST_ID, request_id) + body if request_id else body
                session.send(message_types.TRADE_REPORT, named)

    def request(self, session: Session, message: Message) -> Iterator[int]:
        fields = message.fields
        action = fields.get(tags.SUBSCRIPTION_REQUEST_TYPE)
        request_id = field(tags.TRADE_REQUEST_ID, fields[tags.TRADE_REQUEST_ID])
        result, status, text, instruments = _SUCCESSFUL, _ACCEPTED, None, None
        try:
            if action == UNSUBSCRIBE:
                self.unsubscribe(session)
                status = _COMPLETED
            elif action != SUBSCRIBE:
                instruments = self._asked_about(message)
            elif names_instrument(fields):
                raise Refusal(Reason.UNSUPPORTED, "a subscription is to all of the member's trades")
            else:  # 263=1 is a snapshot and updates
                instruments = self._asked_about(message)
                self.subscriptions[session.comp_id] = fields[tags.TRADE_REQUEST_ID]
                self.find_recipients()
        except Refusal as refusal:
            unknown = refusal.reason is Reason.UNKNOWN_INSTRUMENT
            result, status, text = (
                _UNKNOWN_INSTRUMENT if unknown else _NOT_SUPPORTED,
                _REJECTED,
                str(refusal),
            )
        found: list[list[_Note]] = []
        yield from self._find_notes(session, instruments or [], found)
        number = sum(map(len, found))
        total = field(tags.TOT_NUM_TRADE_REPORTS, None if instruments is None else number)
        session.send(
            message_types.TRADE_REPORT_REQUEST_ACK,
            message.reply_route()
            + request_id
            + field(tags.TRADE_REQUEST_TYPE, fields[tags.TRADE_REQUEST_TYPE])
            + field(tags.SUBSCRIPTION_REQUEST_TYPE, action)
            + total
            + field(tags.TRADE_REQUEST_RESULT, result)
            + field(tags.TRADE_REQUEST_STATUS, status)
            + echo_instrument(fields)
            + field(tags.TEXT, text),
        )
        head = message.reply_route() + request_id + total
        for count, (trade, order) in enumerate(merge(*found, key=lambda note: note[0].id), 1):
            last = field(tags.LAST_RPT_REQUESTED, "Y" if count == number else "N")
            body = head + last + write_note(trade, order, again=True)
            session.send(message_types.TRADE_REPORT, body)
            yield 2

    def _asked_about(self, message: Message) -> list[Instrument]:
        today = write_date(date_of(self._exchange.clock.now))
        if any(
            each.fields.get(tags.TRADE_DATE, today) != today
            for each in message.group(tags.NO_DATES)
        ):
            raise Refusal(Reason.UNSUPPORTED, "an earlier day's notes are fetched over HTTP")
        if names_instrument(message.fields):
            return [self._exchange.instrument(self._securities.find(message.fields))]
        return list(self._exchange.instruments.values())

    def _find_notes(
        self, session: Session, instruments: list[Instrument], found: list[list[_Note]]
    ) -> Iterator[int]:
        """GC §71.9: the notes of today's trades that stand, in one list for each instrument."""
        settings, day, last_id = (
            session.settings,
            self._exchange.day,
            self._exchange.ids.last_trade_id,
        )
        for instrument in instruments:
            trades, notes = todays_trades(instrument), []
            for start in range(0, len(trades), _TRADES_IN_A_STEP):
                if self._exchange.day != day:  # the trades' orders have been forgotten
                    break
                notes += [
                    (trade, order)
                    for trade in trades[start : start + _TRADES_IN_A_STEP]
                    if not trade.cancelled and trade.id <= last_id
                    for order in parties(instrument, trade)
                    if settings.role is Role.CLEARING or order.origin.member == settings.member
                ]
                yield 1
            if notes:
                found.append(notes)
