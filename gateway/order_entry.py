"""Members' order messages, turned into commands."""

from collections.abc import Iterator, Mapping
from typing import Final

from msgspec.structs import replace

from engine.commands import Cancel, CancelMany, Enter, Modify
from engine.events import MadeLocal, OrderEvent, Removed, Replaced
from engine.exchange import Exchange
from engine.orders import NO_DATA, Order, OrderData
from engine.refusals import Reason, Refusal
from gateway import message_types, tags
from gateway.client_orders import ClientOrders, claim
from gateway.message import Message
from gateway.order_data import check_short_codes, read_data
from gateway.order_fields import read_side, read_terms
from gateway.publisher import Publisher
from gateway.reports import CANCELLED, REPLACED, STATUS, SUSPENDED, Reports
from gateway.securities import Securities, names_instrument
from gateway.session import Session
from gateway.values import field, quoted, to_text

_YES: Final = b"Y"
# MassCancelRequestType(530) and MassStatusReqType(585)
_FOR_SECURITY, _FOR_MARKET, _FOR_ALL = 1, 6, 7
_MASS_CANCEL_REJECT_REASONS: Final = {Reason.UNSUPPORTED: 0, Reason.UNKNOWN_INSTRUMENT: 1}
_OTHER: Final = 99
_OUTCOMES: Final[dict[type, bytes]] = {Removed: CANCELLED, Replaced: REPLACED, MadeLocal: SUSPENDED}


class OrderEntry:
    """Each handler takes the throttle's refusal, if the message came too fast."""

    def __init__(
        self,
        exchange: Exchange,
        securities: Securities,
        client_orders: ClientOrders,
        reports: Reports,
        publisher: Publisher,
    ) -> None:
        self._exchange = exchange
        self._securities = securities
        self._client_orders = client_orders
        self._reports = reports
        self._publisher = publisher
        self.to_reject: dict[str, int] = {}  # a fault: so many of a session's next orders

    def new(self, session: Session, message: Message, throttled: Refusal | None = None) -> None:
        fields = message.fields
        client_id = fields[tags.CL_ORD_ID]
        used = self._client_orders.used[session.comp_id]
        try:
            if not claim(used, client_id, fields, throttled):
                return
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
                fields.get(tags.CONFIRMED) == _YES,
            )
            if session.settings.require_short_codes:
                check_short_codes(command.data)
            events = self._exchange.enter(command)
        except Refusal as refusal:
            self._reports.refuse_order(session, message, refusal)
            return
        used[client_id] = self._exchange.tape.last_order_id
        self._publisher.publish(events)

    def change(self, session: Session, message: Message, throttled: Refusal | None = None) -> None:
        """A cancel or a replace."""
        fields = message.fields
        client_id = fields[tags.CL_ORD_ID]
        used = self._client_orders.used[session.comp_id]
        order, unknown = None, None
        try:
            order = self._client_orders.find_original(session, fields)
        except Refusal as refusal:
            unknown = refusal
        try:
            if not claim(used, client_id, fields, throttled or unknown) or order is None:
                return
            self._check_names(order, fields)
            owner, original_id = order.origin.session, order.client_id
            if message.type == message_types.CANCEL:
                events = self._exchange.cancel(Cancel(order.id, ""))
            else:
                data = _replacing_data(session, message, order.data)
                confirmed = fields.get(tags.CONFIRMED) == _YES
                terms = read_terms(fields)
                command = Modify(session.origin, client_id, order.id, terms, data, confirmed)
                events = self._exchange.modify(command)
        except Refusal as refusal:
            self._reports.refuse_change(session, message, refusal, order)
            return
        used[client_id] = order.id
        answer = events[0]
        assert isinstance(answer, OrderEvent)
        outcome = _OUTCOMES[type(answer)]
        original = field(tags.ORIG_CL_ORD_ID, original_id)
        self._reports.report(answer.order, outcome, original, client_id, to=session)
        if owner != session.comp_id:  # another of the member's sessions entered the order
            text = field(tags.TEXT, f"CHANGED_ELSEWHERE: by the member's session {session.comp_id}")
            as_owned = replace(answer.order, origin=replace(session.origin, session=owner))
            self._reports.report(as_owned, outcome, text, original_id)
        self._publisher.publish(events[1:])

    def mass_cancel(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> None:
        fields = message.fields
        client_id, scope = fields[tags.CL_ORD_ID], fields[tags.MASS_CANCEL_REQUEST_TYPE]
        answer = (
            message.reply_route()
            + field(tags.CL_ORD_ID, client_id)
            + field(tags.ORDER_ID, "NONE")
            + field(tags.MASS_CANCEL_REQUEST_TYPE, scope)
            + field(tags.TRANSACT_TIME, self._reports.transact_time)
        )
        try:
            if not claim(self._client_orders.used[session.comp_id], client_id, fields, throttled):
                return
            kill = fields.get(tags.MAKE_LOCAL) == _YES
            code = "KILLED" if kill else "MASS_CANCEL"
            cause = f"{code}: by request {to_text(client_id)} of {session.comp_id}"
            side = read_side(fields) if tags.SIDE in fields else None
            symbols = self._symbols_in_scope(int(scope), fields)
            command = CancelMany(
                cause, session.settings.member, None, symbols, side, kill, not kill
            )
            events = self._exchange.cancel_many(command)
        except Refusal as refusal:
            reason = _MASS_CANCEL_REJECT_REASONS.get(refusal.reason, _OTHER)
            session.send(
                message_types.MASS_CANCEL_REPORT,
                answer
                + field(tags.MASS_CANCEL_RESPONSE, 0)
                + field(tags.MASS_CANCEL_REJECT_REASON, reason)
                + field(tags.TEXT, str(refusal)),
            )
            return
        count = sum(
            isinstance(event, Removed | MadeLocal) and event.cause == cause for event in events
        )
        session.send(
            message_types.MASS_CANCEL_REPORT,
            answer
            + field(tags.MASS_CANCEL_RESPONSE, scope)
            + field(tags.TOTAL_AFFECTED_ORDERS, count),
        )
        self._publisher.publish(events)

    def status(self, session: Session, message: Message) -> None:
        fields = message.fields
        details = field(tags.ORD_STATUS_REQ_ID, fields.get(tags.ORD_STATUS_REQ_ID))
        try:
            order_id = fields.get(tags.ORDER_ID)
            order = self._client_orders.find(session, fields[tags.CL_ORD_ID], order_id)
        except Refusal as refusal:
            self._reports.refuse_status(session, message, refusal, details)
        else:
            self._reports.report(order, STATUS, details, to=session)

    def mass_status(self, session: Session, message: Message) -> None:
        def place(total: int, is_last: bool) -> bytes:
            return (
                field(tags.MASS_STATUS_REQ_ID, message.fields[tags.MASS_STATUS_REQ_ID])
                + field(tags.TOT_NUM_REPORTS, total)
                + field(tags.LAST_RPT_REQUESTED, "Y" if is_last else "N")
            )

        try:
            orders = list(self._live_orders(session.settings.member, message.fields))
            if not orders:
                raise Refusal(Reason.UNKNOWN_ORDER, "no live order meets the request")
        except Refusal as refusal:
            self._reports.refuse_status(session, message, refusal, place(0, True))
            return
        for order in orders:
            self._reports.report(order, STATUS, place(len(orders), order is orders[-1]), to=session)

    def _live_orders(self, member: str, fields: Mapping[int, bytes]) -> Iterator[Order]:
        symbols = self._symbols_in_scope(int(fields[tags.MASS_STATUS_REQ_TYPE]), fields)
        side = read_side(fields) if tags.SIDE in fields else None
        for order in self._exchange.orders.values():
            in_scope = side in (None, order.side) and (symbols is None or order.symbol in symbols)
            if order.remaining and order.origin.member == member and in_scope:
                yield order

    def _symbols_in_scope(self, scope: int, fields: Mapping[int, bytes]) -> tuple[str, ...] | None:
        if scope == _FOR_ALL:
            return None
        if scope == _FOR_SECURITY:
            return (self._securities.find(fields),)
        if scope != _FOR_MARKET:
            text = "ask for one instrument (1), one market (6) or all orders (7)"
            raise Refusal(Reason.UNSUPPORTED, text)
        market = fields.get(tags.TRADING_SESSION_ID, b"")
        instruments = self._exchange.instruments.values()
        symbols = [each.symbol for each in instruments if each.listing.market.id == to_text(market)]
        if not symbols:
            text = f"TradingSessionID(336) {quoted(market)} is not a market of this venue"
            raise Refusal(Reason.MISSING_FIELD, text)
        return tuple(symbols)

    def _check_names(self, order: Order, fields: Mapping[int, bytes]) -> None:
        """The request must describe the order as it now stands (GC §51.2)."""
        if not order.remaining:
            raise Refusal(Reason.TOO_LATE, f"the order is already {order.status}")
        given = fields[tags.ORIG_CL_ORD_ID]
        if given != order.client_id and fields.get(tags.ORDER_ID) != b"%d" % order.id:
            text = f"{quoted(given)} has been replaced by {quoted(order.client_id)}"
            raise Refusal(Reason.UNKNOWN_ORDER, text)
        symbol = self._securities.find(fields) if names_instrument(fields) else order.symbol
        if symbol != order.symbol or read_side(fields) is not order.side:
            rule = self._exchange.instruments[order.symbol].listing.market.cite("fixed_fields")
            text = f"the order is a {order.side} of {order.symbol}, and stays so {rule}"
            raise Refusal(Reason.MODIFICATION_NOT_ALLOWED, text)


def _replacing_data(session: Session, message: Message, old: OrderData) -> OrderData:
    """What a replace leaves out stays as it was."""
    new = read_data(message)
    if new is not NO_DATA:
        given = {name: value for name in new.__struct_fields__ if (value := getattr(new, name))}
        old = replace(old, **given)
    if session.settings.require_short_codes:
        check_short_codes(old)
    return old
