"""Members' messages about one order, turned into commands."""

from typing import Final

from engine.exchange import Exchange
from engine.model.causes import Cause, Reason, Refusal
from engine.model.commands import Cancel, Enter, Modify
from engine.model.events import Event, MadeLocal, OrderEvent, Removed, Replaced
from engine.model.order_details import OrderData
from engine.model.orders import Order
from gateway.codec import message_types, tags
from gateway.codec.leniency import HINT, needless_zeros
from gateway.codec.message import Message
from gateway.codec.securities import Securities, names_instrument
from gateway.codec.values import YES, field, quoted
from gateway.codec.versions import default_version
from gateway.codec.wire.tables import Fields, Tags
from gateway.orders.client_orders import NO_ORDER, ClientOrders
from gateway.orders.order_data import check_short_codes, read_data
from gateway.orders.order_fields import cancels_on_failure, read_side, read_terms
from gateway.orders.reports import (
    CANCELLED,
    PENDING_CANCEL,
    PENDING_REPLACE,
    REPLACED,
    SUSPENDED,
    Reports,
)
from gateway.orders.stipulations import ORDER_TAGS, check_order_stipulations
from gateway.session.session import Session

_OUTCOMES: Final[dict[type, bytes]] = {Removed: CANCELLED, Replaced: REPLACED, MadeLocal: SUSPENDED}
_STIPULATING: Final[Tags] = (*ORDER_TAGS, tags.EXEC_INST)
_CAUSED_BY_ZERO: Final = (
    Reason.CONFLICTING_FIELDS,
    Reason.COMBINATION_NOT_ALLOWED,
    Reason.UNSUPPORTED,
    Reason.INVALID_PRICE,
    Reason.INVALID_STOP_PRICE,
    Reason.INVALID_QUANTITY,
    Reason.INVALID_ICEBERG,
)


class OrderEntry:
    """Each handler takes the throttle's refusal, if the message came too fast. It gives the events
    that are left to publish, or None where the engine carried out no command."""

    def __init__(
        self,
        exchange: Exchange,
        securities: Securities,
        client_orders: ClientOrders,
        reports: Reports,
    ) -> None:
        self._exchange = exchange
        self._securities = securities
        self._client_orders = client_orders
        self._reports = reports
        self.to_reject: dict[str, int] = {}  # a fault: so many of a session's next orders

    def new(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        fields = message.fields
        client_id = fields[tags.CL_ORD_ID]
        used = self._client_orders.used_by(session.comp_id)
        try:
            if not used.claim(client_id, fields, throttled):
                return None
            if self.to_reject and (left := self.to_reject.pop(session.comp_id, 0)):
                if left > 1:
                    self.to_reject[session.comp_id] = left - 1
                raise Refusal(Reason.FORCED_REJECT, "the operator asked for this order's refusal")
            command = Enter(
                session.origin,
                client_id,
                self._securities.find(fields),
                read_side(fields),
                read_terms(fields),
                read_data(message),
                fields.get(tags.CONFIRMED) == YES,
            )
            if fields.has_any(_STIPULATING):
                self._check_stipulations(session, command.symbol, fields)
            if session.settings.require_short_codes:
                check_short_codes(command.data)
            events = self._exchange.enter(command)
        except Refusal as refusal:
            namesake = self._exchange.orders.get(used.get(client_id) or NO_ORDER)
            self._reports.refuse_order(session, message, _explained(refusal, fields), namesake)
            return None
        used.name(client_id, self._exchange.ids.last_order_id)
        return events

    def change(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        """A cancel or a replace."""
        fields = message.fields
        client_id = fields[tags.CL_ORD_ID]
        used = self._client_orders.used_by(session.comp_id)
        order, unknown = None, None
        try:
            order = self._client_orders.find_original(session, fields)
        except Refusal as refusal:
            unknown = refusal
        try:
            if not used.claim(client_id, fields, throttled or unknown) or order is None:
                return None
            self._check_names(order, fields)
            owner, original_id = order.origin.session, order.client_id
            before = order.copy() if session.settings.pending_states else None
            if message.type == message_types.CANCEL:
                events = self._exchange.cancel(Cancel(order.id))
            else:
                data = _replacing_data(session, message, order.data)
                confirmed = fields.get(tags.CONFIRMED) == YES
                terms = read_terms(fields)
                if fields.has_any(_STIPULATING):
                    self._check_stipulations(session, order.symbol, fields)
                command = Modify(session.origin, client_id, order.id, terms, data, confirmed)
                events = self._exchange.modify(command)
        except Refusal as refusal:
            self._reports.refuse_change(session, message, _explained(refusal, fields), order)
            return None
        used.name(client_id, order.id)
        answer = events[0]
        assert isinstance(answer, OrderEvent)
        outcome = _OUTCOMES[type(answer)]
        if before is not None:
            pending = PENDING_CANCEL if message.type == message_types.CANCEL else PENDING_REPLACE
            self._reports.confirm_change(session, before, pending, client_id, original_id)
        self._reports.confirm_change(session, answer.order, outcome, client_id, original_id)
        if owner != session.comp_id:  # another of the member's sessions entered the order
            cause = Cause(Reason.CHANGED_ELSEWHERE, f"by the member's session {session.comp_id}")
            self._reports.tell_former_owner(owner, answer.order, outcome, original_id, cause)
        return events[1:]

    def status(self, session: Session, message: Message) -> None:
        fields = message.fields
        details = field(tags.ORD_STATUS_REQ_ID, fields.get(tags.ORD_STATUS_REQ_ID))
        try:
            order_id = fields.get(tags.ORDER_ID)
            order = self._client_orders.find(session, fields.get(tags.CL_ORD_ID, b""), order_id)
        except Refusal as refusal:
            self._reports.refuse_status(session, message, refusal, details)
        else:
            self._reports.status(session, order, details)

    def _check_stipulations(self, session: Session, symbol: str, fields: Fields) -> None:
        check_order_stipulations(self._exchange.instruments[symbol], fields)
        if cancels_on_failure(fields) and not session.settings.cancel_on_disconnect:
            text = "ExecInst(18) Q is served only on a session with cancel_on_disconnect"
            raise Refusal(Reason.UNSUPPORTED, text)

    def _check_names(self, order: Order, fields: Fields) -> None:
        """The request must describe the order as it now stands (GC §51.2)."""
        if not order.remaining:
            raise Refusal(Reason.TOO_LATE, f"the order is already {order.status}")
        given = fields.get(tags.ORIG_CL_ORD_ID, order.client_id)
        if given != order.client_id and fields.get(tags.ORDER_ID) != b"%d" % order.id:
            text = f"{quoted(given)} has been replaced by {quoted(order.client_id)}"
            raise Refusal(Reason.UNKNOWN_ORDER, text)
        symbol = self._securities.find(fields) if names_instrument(fields) else order.symbol
        if symbol != order.symbol or read_side(fields) is not order.side:
            rule = self._exchange.instruments[order.symbol].listing.market.cite("fixed_fields")
            text = f"the order is a {order.side} of {order.symbol}, and stays so {rule}"
            raise Refusal(Reason.MODIFICATION_NOT_ALLOWED, text)


def _explained(refusal: Refusal, fields: Fields) -> Refusal:
    """Names a zero that may have been meant as no value at all."""
    if refusal.reason not in _CAUSED_BY_ZERO or not (zeros := needless_zeros(fields)):
        return refusal
    names = " and ".join([default_version().dictionary.name(tag) for tag in zeros])
    text = f"{refusal.cause.explanation}; leave out {names} rather than send 0: {HINT}"
    return Refusal(refusal.reason, text)


def _replacing_data(session: Session, message: Message, old: OrderData) -> OrderData:
    data = read_data(message).over(old)
    if session.settings.require_short_codes:
        check_short_codes(data)
    return data
