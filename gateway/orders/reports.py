"""ExecutionReports and OrderCancelRejects."""

from collections import Counter
from typing import Final

from engine.model.causes import Cause, Reason, Refusal
from engine.model.events import Removed, Restated
from engine.model.order_details import NO_DATA
from engine.model.orders import Order
from engine.model.trades import Trade
from engine.post_trade.contract_notes import note_number
from engine.rulebook.vocabulary import PEG, Status
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.message_types import EXECUTION_REPORT
from gateway.codec.securities import Securities, echo_instrument
from gateway.codec.values import field, price_field, write_average, write_price
from gateway.orders.order_data import write_data
from gateway.orders.order_fields import write_side, write_terms
from gateway.session.session import Session

# ExecType(150), and OrdStatus(39) where it has the same meaning.
NEW: Final = b"0"
_PARTLY_FILLED: Final = b"1"
_FILLED: Final = b"2"
CANCELLED: Final = b"4"
REPLACED: Final = b"5"
_REJECTED: Final = b"8"
SUSPENDED: Final = b"9"
_EXPIRED: Final = b"C"
_RESTATED: Final = b"D"
_TRADE: Final = b"F"
_TRADE_CORRECTED: Final = b"G"
_TRADE_CANCELLED: Final = b"H"
STATUS: Final = b"I"
_FINAL: Final = {Status.FILLED: _FILLED, Status.CANCELLED: CANCELLED, Status.EXPIRED: _EXPIRED}

_OTHER: Final = 99
_ORDER_REJECT_REASONS: Final = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.MARKET_CLOSED: 2,
    Reason.PRICE_OUTSIDE_COLLARS: 3,
    Reason.VALUE_OVER_MAXIMUM: 3,
    Reason.VOLUME_OVER_MAXIMUM: 3,
    Reason.UNKNOWN_ORDER: 5,
    Reason.DUPLICATE_CLORDID: 6,
    Reason.UNSUPPORTED: 11,
    Reason.COMBINATION_NOT_ALLOWED: 11,
    Reason.ORDER_RESTRICTED: 11,
    Reason.INVALID_QUANTITY: 13,
}
_CANCEL_REJECT_REASONS: Final = {
    Reason.TOO_LATE: 0,
    Reason.UNKNOWN_ORDER: 1,
    Reason.DUPLICATE_CLORDID: 6,
}
_REPRICED: Final = 3  # ExecRestatementReason(378)
_MARKET_OPTION: Final = 8
_REPRICINGS: Final = (Reason.PEG_REPRICED, Reason.MTL_CONVERTED)
_NO_ORDER_ID: Final = b"NONE"
_UNDISCLOSED: Final = b"7"  # Side(54), which a report must have even where there is no order
_ECHOED: Final = (tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE, tags.ACCOUNT)


def order_status(order: Order) -> bytes:
    if order.remaining:
        return SUSPENDED if order.terms.local else _PARTLY_FILLED if order.filled else NEW
    return _FINAL[order.status]


def write_cause(cause: Cause | None) -> bytes:
    return b"" if cause is None else field(tags.TEXT, str(cause))


class Reports:
    def __init__(self, sessions: dict[str, Session], securities: Securities) -> None:
        self._sessions = sessions
        self._security_fields = securities.fields
        self.last_execution_id = 0
        self.transact_time = b""
        self.refusals: Counter[Reason] = Counter()

    def report(
        self,
        order: Order,
        execution_type: bytes,
        details: bytes = b"",
        client_id: bytes | None = None,
        to: str | None = None,
        execution_id: bytes | None = None,
    ) -> None:
        """Goes to the order's own session, unless another is named."""
        session = self._sessions.get(order.origin.session if to is None else to)
        if session is None:
            return
        if execution_type is STATUS:
            execution_id = b"0"  # as FIX 4.4 asks
        elif execution_id is None:
            self.last_execution_id += 1
            execution_id = b"%d" % self.last_execution_id
        data, terms, filled = order.data, order.terms, order.filled
        if terms.type is PEG and order.price:
            details += price_field(tags.PEGGED_PRICE, order.price)
        if data is not NO_DATA:
            details += write_data(data)
        session.send(
            EXECUTION_REPORT,
            b"%b37=%d\x0111=%b\x0117=%b\x01150=%b\x0139=%b\x01%b54=%b\x01%b%b"
            b"151=%d\x0114=%d\x016=%b\x0160=%b\x01"
            % (
                data.reply_route,
                order.id,
                client_id or order.client_id,
                execution_id,
                execution_type,
                order_status(order),
                self._security_fields[order.symbol],
                write_side(order.side),
                write_terms(terms),
                details,
                order.remaining,
                filled,
                write_average(order.filled_value, filled) if filled else b"0",
                self.transact_time,
            ),
        )

    def fill(self, order: Order, trade: Trade) -> None:
        """Its ExecID is the number of its contract note."""
        number = note_number(trade.id, order.side)
        self.report(order, _TRADE, _write_trade(trade), execution_id=number)

    def amendment(self, order: Order, trade: Trade, cause: Cause) -> None:
        before = field(tags.EXEC_REF_ID, note_number(trade.id, order.side, trade.amendments - 1))
        self.report(
            order,
            _TRADE_CANCELLED if trade.cancelled else _TRADE_CORRECTED,
            before + _write_trade(trade) + write_cause(cause),
            execution_id=note_number(trade.id, order.side, trade.amendments),
        )

    def removal(self, event: Removed) -> None:
        self.report(event.order, _FINAL[event.order.status], write_cause(event.cause))

    def restatement(self, event: Restated) -> None:
        is_repriced = event.cause is not None and event.cause.reason in _REPRICINGS
        reason = _REPRICED if is_repriced else _MARKET_OPTION
        details = field(tags.EXEC_RESTATEMENT_REASON, reason) + write_cause(event.cause)
        self.report(event.order, _RESTATED, details)

    def refuse_order(self, session: Session, request: Message, refusal: Refusal) -> None:
        self.refusals[refusal.reason] += 1
        self.last_execution_id += 1
        self._no_order(session, request, refusal, _REJECTED, self.last_execution_id, b"")

    def refuse_status(
        self, session: Session, request: Message, refusal: Refusal, details: bytes
    ) -> None:
        self._no_order(session, request, refusal, STATUS, 0, details)

    def refuse_change(
        self, session: Session, request: Message, refusal: Refusal, order: Order | None
    ) -> None:
        fields = request.fields
        self.refusals[refusal.reason] += 1
        session.send(
            message_types.ORDER_CANCEL_REJECT,
            request.reply_route()
            + field(tags.ORDER_ID, _NO_ORDER_ID if order is None else order.id)
            + field(tags.CL_ORD_ID, fields[tags.CL_ORD_ID])
            + field(tags.ORIG_CL_ORD_ID, fields[tags.ORIG_CL_ORD_ID])
            + field(tags.ORD_STATUS, _REJECTED if order is None else order_status(order))
            + field(tags.TRANSACT_TIME, self.transact_time)
            + field(tags.CXL_REJ_RESPONSE_TO, 1 if request.type == message_types.CANCEL else 2)
            + field(tags.CXL_REJ_REASON, _CANCEL_REJECT_REASONS.get(refusal.reason, _OTHER))
            + field(tags.TEXT, str(refusal)),
        )

    def _no_order(
        self,
        session: Session,
        request: Message,
        refusal: Refusal,
        execution_type: bytes,
        execution_id: int,
        details: bytes,
    ) -> None:
        fields = {tags.SIDE: _UNDISCLOSED, **request.fields}
        session.send(
            EXECUTION_REPORT,
            request.reply_route()
            + field(tags.ORDER_ID, _NO_ORDER_ID)
            + field(tags.CL_ORD_ID, fields.get(tags.CL_ORD_ID))
            + field(tags.EXEC_ID, execution_id)
            + field(tags.EXEC_TYPE, execution_type)
            + field(tags.ORD_STATUS, _REJECTED)
            + field(tags.ORD_REJ_REASON, _ORDER_REJECT_REASONS.get(refusal.reason, _OTHER))
            + echo_instrument(fields)
            + b"".join(field(tag, fields.get(tag)) for tag in _ECHOED)
            + details
            + b"151=0\x0114=0\x016=0\x01"
            + field(tags.TRANSACT_TIME, self.transact_time)
            + field(tags.TEXT, str(refusal)),
        )


def _write_trade(trade: Trade) -> bytes:
    return b"527=%d\x0132=%d\x0131=%b\x01" % (trade.id, trade.quantity, write_price(trade.price))
