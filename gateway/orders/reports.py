"""ExecutionReports and OrderCancelRejects."""

from collections import Counter
from typing import Final

from engine.model.causes import Cause, Reason, Refusal
from engine.model.events import Removed, Restated
from engine.model.orders import Order
from engine.model.trades import Trade
from engine.post_trade.contract_notes import note_number
from engine.rulebook.vocabulary import PEG, Status
from gateway.codec import message_types, tags
from gateway.codec.layouts import WRITTEN, number, price, text
from gateway.codec.message import Message
from gateway.codec.message_types import EXECUTION_REPORT
from gateway.codec.securities import Securities, echo_instrument
from gateway.codec.values import YES, field, write_average, write_number
from gateway.codec.versions import DEFAULT_VERSION, layout
from gateway.dialects.dialect import dialect
from gateway.orders.descriptions import Descriptions
from gateway.session.session import Session
from gateway.session.state import Role

# ExecType(150), and OrdStatus(39) where it has the same meaning.
NEW: Final = b"0"
_PARTLY_FILLED: Final = b"1"
_FILLED: Final = b"2"
CANCELLED: Final = b"4"
REPLACED: Final = b"5"
PENDING_CANCEL: Final = b"6"
REJECTED: Final = b"8"
SUSPENDED: Final = b"9"
_PENDING_NEW: Final = b"A"
_EXPIRED: Final = b"C"
_RESTATED: Final = b"D"
PENDING_REPLACE: Final = b"E"
TRADE: Final = b"F"
TRADE_CORRECTED: Final = b"G"
TRADE_CANCELLED: Final = b"H"
STATUS: Final = b"I"
_FINAL: Final = {Status.FILLED: _FILLED, Status.CANCELLED: CANCELLED, Status.EXPIRED: _EXPIRED}
_PENDING: Final = frozenset({_PENDING_NEW, PENDING_CANCEL, PENDING_REPLACE})
_COPY: Final = field(tags.COPY_MSG_INDICATOR, YES)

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
_ECHOED: Final = (tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE, tags.ACCOUNT)

_write_report: Final = layout(
    EXECUTION_REPORT,
    WRITTEN,  # the route
    number(tags.ORDER_ID),
    text(tags.CL_ORD_ID),
    text(tags.EXEC_ID),
    text(tags.EXEC_TYPE),
    text(tags.ORD_STATUS),
    WRITTEN,  # the instrument
    WRITTEN,  # the side and the terms
    WRITTEN,  # what only this kind of report has
    WRITTEN,  # whom the order is for
    number(tags.LEAVES_QTY),
    number(tags.CUM_QTY),
    text(tags.AVG_PX),
    text(tags.TRANSACT_TIME),
)
_write_fill: Final = layout(
    EXECUTION_REPORT, number(tags.SECONDARY_EXEC_ID), number(tags.LAST_QTY), price(tags.LAST_PX)
)
_write_change: Final = layout(EXECUTION_REPORT, text(tags.ORIG_CL_ORD_ID))
_write_pegged: Final = layout(EXECUTION_REPORT, price(tags.PEGGED_PRICE))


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
        self._descriptions = Descriptions()
        self._drop_copies: dict[str, list[Session]] = {}  # by member
        self.last_execution_id = 0
        self.transact_time = b""
        self.refusals: Counter[Reason] = Counter()

    def find_drop_copies(self) -> None:
        """Those that take ExecutionReports. FIX 4.2 has no other way to tell of a trade."""
        self._drop_copies = {}
        for session in self._sessions.values():
            settings = session.settings
            takes_reports = settings.execution_reports or settings.fix_version == "4.2"
            if settings.role is Role.DROP_COPY and takes_reports:
                self._drop_copies.setdefault(settings.member, []).append(session)

    def acceptance(self, order: Order) -> None:
        session = self._sessions.get(order.origin.session)
        if session is None:
            self.report(order, NEW)
            return
        if session.settings.pending_states:
            self.report(order, _PENDING_NEW)
        self._send(session, order, order.client_id, self._next_id(), NEW, b"")

    def report(self, order: Order, execution_type: bytes, details: bytes = b"") -> None:
        session = self._sessions.get(order.origin.session)
        if session is not None or order.origin.member in self._drop_copies:
            self._send(session, order, order.client_id, self._next_id(), execution_type, details)

    def status(self, session: Session, order: Order, details: bytes) -> None:
        """Its ExecID is 0, as FIX asks."""
        self._write(session, order, order.client_id, b"0", STATUS, details)

    def tell_former_owner(
        self, comp_id: str, order: Order, outcome: bytes, client_id: bytes, cause: Cause
    ) -> None:
        """Of a change that another of the member's sessions made."""
        if (session := self._sessions.get(comp_id)) is not None:
            self._write(session, order, client_id, self._next_id(), outcome, write_cause(cause))

    def confirm_change(
        self, session: Session, order: Order, outcome: bytes, client_id: bytes, original_id: bytes
    ) -> None:
        """To the session that asked for a cancel or a replace."""
        details = _write_change(original_id)
        self._send(session, order, client_id, self._next_id(), outcome, details)

    def fill(self, order: Order, trade: Trade) -> None:
        """Its ExecID is the number of its contract note."""
        session = self._sessions.get(order.origin.session)
        if session is not None or order.origin.member in self._drop_copies:
            note, details = note_number(trade.id, order.side), _describe_fill(trade)
            self._send(session, order, order.client_id, note, TRADE, details)

    def amendment(self, order: Order, trade: Trade, cause: Cause) -> None:
        session = self._sessions.get(order.origin.session)
        self._send(
            session,
            order,
            order.client_id,
            note_number(trade.id, order.side, trade.amendments),
            TRADE_CANCELLED if trade.cancelled else TRADE_CORRECTED,
            field(tags.EXEC_REF_ID, note_number(trade.id, order.side, trade.amendments - 1))
            + _describe_fill(trade)
            + write_cause(cause),
        )

    def removal(self, event: Removed) -> None:
        self.report(event.order, _FINAL[event.order.status], write_cause(event.cause))

    def restatement(self, event: Restated) -> None:
        is_repriced = event.cause is not None and event.cause.reason in _REPRICINGS
        reason = _REPRICED if is_repriced else _MARKET_OPTION
        details = field(tags.EXEC_RESTATEMENT_REASON, reason) + write_cause(event.cause)
        self.report(event.order, _RESTATED, details)

    def refuse_order(
        self, session: Session, request: Message, refusal: Refusal, namesake: Order | None
    ) -> None:
        """Where the ClOrdID is an earlier order's, FIX's order state matrix F.1 has the report give
        that order's state, lest the client take it to be gone."""
        self.refusals[refusal.reason] += 1
        if namesake is not None and refusal.reason is Reason.DUPLICATE_CLORDID:
            details = _write_reject_reason(refusal) + field(tags.TEXT, str(refusal))
            client_id = request.fields[tags.CL_ORD_ID]
            self._send(session, namesake, client_id, self._next_id(), REJECTED, details)
            return
        body = self._no_order(request, refusal, REJECTED, self._next_id(), b"")
        session.send(EXECUTION_REPORT, request.reply_route() + body)
        for drop_copy in self._drop_copies.get(session.settings.member, ()):
            copy = body + _COPY
            if session.dialect is not None and drop_copy.dialect is None:
                # It may echo a value that only the request's version has.
                copy = dialect(DEFAULT_VERSION).write(EXECUTION_REPORT, copy)[0][1]
            drop_copy.send(EXECUTION_REPORT, copy)

    def refuse_status(
        self, session: Session, request: Message, refusal: Refusal, details: bytes
    ) -> None:
        body = self._no_order(request, refusal, STATUS, b"0", details)
        session.send(EXECUTION_REPORT, request.reply_route() + body)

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
            + field(tags.ORIG_CL_ORD_ID, fields.get(tags.ORIG_CL_ORD_ID))
            + field(tags.ORD_STATUS, REJECTED if order is None else order_status(order))
            + field(tags.TRANSACT_TIME, self.transact_time)
            + field(tags.CXL_REJ_RESPONSE_TO, 1 if request.type == message_types.CANCEL else 2)
            + field(tags.CXL_REJ_REASON, _CANCEL_REJECT_REASONS.get(refusal.reason, _OTHER))
            + field(tags.TEXT, str(refusal)),
        )

    def _next_id(self) -> bytes:
        self.last_execution_id += 1
        return write_number(self.last_execution_id)

    def _send(
        self,
        session: Session | None,
        order: Order,
        client_id: bytes,
        execution_id: bytes,
        execution_type: bytes,
        details: bytes,
    ) -> None:
        """To that session, if there is one, and to the member's drop copies."""
        if session is not None:
            self._write(session, order, client_id, execution_id, execution_type, details)
        if self._drop_copies:
            for each in self._drop_copies.get(order.origin.member, ()):
                self._write(each, order, client_id, execution_id, execution_type, details, True)

    def _write(
        self,
        session: Session,
        order: Order,
        client_id: bytes,
        execution_id: bytes,
        execution_type: bytes,
        details: bytes,
        is_copy: bool = False,
    ) -> None:
        described, filled = self._descriptions.of(order), order.filled
        if order.terms.type is PEG and order.price:
            details += _write_pegged(order.price)
        body = _write_report(
            b"" if is_copy else described.route,
            order.id,
            client_id,
            execution_id,
            execution_type,
            execution_type if execution_type in _PENDING else order_status(order),
            self._security_fields[order.symbol],
            described.terms,
            details,
            described.data,
            order.remaining,
            filled,
            write_average(order.filled_value, filled) if filled else b"0",
            self.transact_time,
        )
        session.send(EXECUTION_REPORT, body + _COPY if is_copy else body)

    def _no_order(
        self,
        request: Message,
        refusal: Refusal,
        execution_type: bytes,
        execution_id: bytes,
        details: bytes,
    ) -> bytes:
        fields = request.fields
        return (
            field(tags.ORDER_ID, _NO_ORDER_ID)
            + field(tags.CL_ORD_ID, fields.get(tags.CL_ORD_ID))
            + field(tags.EXEC_ID, execution_id)
            + field(tags.EXEC_TYPE, execution_type)
            + field(tags.ORD_STATUS, REJECTED)
            + _write_reject_reason(refusal)
            + echo_instrument(fields)
            + field(tags.SIDE, fields.get(tags.SIDE, _UNDISCLOSED))
            + b"".join(field(tag, fields.get(tag)) for tag in _ECHOED)
            + details
            + field(tags.LEAVES_QTY, 0)
            + field(tags.CUM_QTY, 0)
            + field(tags.AVG_PX, 0)
            + field(tags.TRANSACT_TIME, self.transact_time)
            + field(tags.TEXT, str(refusal))
        )


def _write_reject_reason(refusal: Refusal) -> bytes:
    return field(tags.ORD_REJ_REASON, _ORDER_REJECT_REASONS.get(refusal.reason, _OTHER))


def _describe_fill(trade: Trade) -> bytes:
    return _write_fill(trade.id, trade.quantity, trade.price)
