"""Contract notes as TradeCaptureReports, and who gets them (GC §71)."""

from collections.abc import Mapping
from typing import Final

from engine.contract_notes import ContractNote, contract_note
from engine.events import Trade
from engine.exchange import Exchange
from engine.orders import Order
from engine.prices import format_cash
from engine.rules import Listing
from gateway import message_types, tags
from gateway.message import Message
from gateway.order_data import write_data
from gateway.order_fields import SIDE_CODES
from gateway.requests import SUBSCRIBE, UNSUBSCRIBE
from gateway.securities import Securities, echo_instrument, names_instrument
from gateway.session import Role, Session
from gateway.values import field, write_date, write_instant, write_price

_SUCCESSFUL, _NOT_SUPPORTED = 0, 8  # TradeRequestResult(749)
_ACCEPTED, _COMPLETED, _REJECTED = 0, 1, 2  # TradeRequestStatus(750)
_PERCENTAGE: Final = 1  # PriceType(423)


class ContractNotes:
    def __init__(
        self, exchange: Exchange, sessions: Mapping[str, Session], securities: Securities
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
            if session.settings.role is Role.DROP_COPY or session.comp_id in self.subscriptions:
                self.recipients.setdefault(session.settings.member, []).append(session)

    def unsubscribe(self, session: Session) -> None:
        if self.subscriptions.pop(session.comp_id, None):
            self.find_recipients()

    def issue(self, trade: Trade, order: Order) -> None:
        if recipients := self.recipients.get(order.origin.member):
            instrument = self._exchange.instruments[order.symbol]
            body = self._write(contract_note(instrument, trade, order), instrument.listing)
            for session in recipients:
                request_id = field(tags.TRADE_REQUEST_ID, self.subscriptions.get(session.comp_id))
                session.send(message_types.TRADE_REPORT, request_id + body)

    def request(self, session: Session, message: Message) -> None:
        fields = message.fields
        action = fields.get(tags.SUBSCRIPTION_REQUEST_TYPE)
        result, status, text = _SUCCESSFUL, _ACCEPTED, None
        if action == UNSUBSCRIBE:
            self.unsubscribe(session)
            status = _COMPLETED
        elif action == SUBSCRIBE and not names_instrument(fields):
            self.subscriptions[session.comp_id] = fields[tags.TRADE_REQUEST_ID]
            self.find_recipients()
        else:
            result, status = _NOT_SUPPORTED, _REJECTED
            text = "UNSUPPORTED: subscribe to all of the member's trades, with 263=1"
        session.send(
            message_types.TRADE_REPORT_REQUEST_ACK,
            message.reply_route()
            + field(tags.TRADE_REQUEST_ID, fields[tags.TRADE_REQUEST_ID])
            + field(tags.TRADE_REQUEST_TYPE, fields[tags.TRADE_REQUEST_TYPE])
            + field(tags.SUBSCRIPTION_REQUEST_TYPE, action)
            + field(tags.TRADE_REQUEST_RESULT, result)
            + field(tags.TRADE_REQUEST_STATUS, status)
            + echo_instrument(fields)
            + field(tags.TEXT, text),
        )

    def _write(self, note: ContractNote, listing: Listing) -> bytes:
        trade, order, interest = note.trade, note.order, note.cash.accrued_interest
        return (
            b"571=%b\x01487=0\x01828=0\x01150=F\x01880=%d\x01527=%d\x01570=N\x01%b%b"
            b"32=%d\x0131=%b\x01%b75=%b\x0160=%b\x01768=1\x01769=%b\x01770=2\x0164=%b\x01"
            b"552=1\x0154=%b\x0137=%d\x0111=%b\x01%b381=%b\x01%b"
        ) % (
            note.number.encode(),
            trade.id,
            trade.id,
            field(tags.PRICE_TYPE, _PERCENTAGE if listing.nominal else None),
            self._securities.fields[order.symbol],
            trade.quantity,
            write_price(trade.price),
            field(tags.LAST_MKT, listing.mic),
            write_date(note.trade_date),
            write_instant(trade.time),
            write_instant(order.submitted),
            write_date(note.settlement_date),
            SIDE_CODES[order.side],
            order.id,
            order.client_id,
            write_data(order.data, order.origin.member, note.activity_type, listing.currency),
            format_cash(note.cash.amount).encode(),
            b""
            if interest is None
            else b"159=%b\x01118=%b\x01"
            % (format_cash(interest).encode(), format_cash(note.cash.amount + interest).encode()),
        )
