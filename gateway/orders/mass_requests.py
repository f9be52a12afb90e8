"""Requests that concern many of a member's orders at once: to cancel them, or for their status."""

from collections.abc import Iterator
from itertools import islice
from typing import Final

from engine.exchange import Exchange
from engine.model.causes import Cause, Reason, Refusal
from engine.model.commands import CancelMany
from engine.model.events import Event
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities
from gateway.codec.values import YES, field, quoted, to_text
from gateway.codec.wire.tables import Fields
from gateway.orders.client_orders import ClientOrders
from gateway.orders.order_fields import read_side
from gateway.orders.reports import Reports
from gateway.session.session import Session

# MassCancelRequestType(530) and MassStatusReqType(585)
_FOR_SECURITY, _FOR_MARKET, _FOR_ALL = 1, 6, 7
_FOR_SEGMENT: Final = b"9"  # in 530, how FIX 5.0 asks for a market
_MASS_CANCEL_REJECT_REASONS: Final = {Reason.UNSUPPORTED: 0, Reason.UNKNOWN_INSTRUMENT: 1}
_OTHER: Final = 99
_LOOKED_AT_IN_A_STEP: Final = 50


class MassRequests:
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
        self.last_cancel_id = 0

    def cancel(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        fields = message.fields
        client_id, scope = fields[tags.CL_ORD_ID], fields[tags.MASS_CANCEL_REQUEST_TYPE]
        self.last_cancel_id += 1
        answer = (
            message.reply_route()
            + field(tags.CL_ORD_ID, client_id)
            + field(tags.ORDER_ID, f"M{self.last_cancel_id}")
            + field(tags.MASS_CANCEL_REQUEST_TYPE, scope)
            + field(tags.TRANSACT_TIME, self._reports.transact_time)
        )

        def confirm(count: int) -> None:
            session.send(
                message_types.MASS_CANCEL_REPORT,
                answer
                + field(tags.MASS_CANCEL_RESPONSE, scope)
                + field(tags.TOTAL_AFFECTED_ORDERS, count),
            )

        try:
            if not self._client_orders.used_by(session.comp_id).claim(client_id, fields, throttled):
                return None
            kill = fields.get(tags.MAKE_LOCAL) == YES
            explanation = f"by request {to_text(client_id)} of {session.comp_id}"
            cause = Cause(Reason.KILLED if kill else Reason.MASS_CANCEL, explanation)
            side = read_side(fields) if tags.SIDE in fields else None
            symbols = self._symbols_in_scope(
                _FOR_MARKET if scope == _FOR_SEGMENT else int(scope), fields
            )
            command = CancelMany(
                cause, session.settings.member, None, symbols, side, kill, not kill
            )
            return self._exchange.cancel_many(command, confirm)
        except Refusal as refusal:
            reason = _MASS_CANCEL_REJECT_REASONS.get(refusal.reason, _OTHER)
            session.send(
                message_types.MASS_CANCEL_REPORT,
                answer
                + field(tags.MASS_CANCEL_RESPONSE, 0)
                + field(tags.MASS_CANCEL_REJECT_REASON, reason)
                + field(tags.TEXT, str(refusal)),
            )
            return None

    def status(self, session: Session, message: Message) -> Iterator[int]:
        """Each report shows its order as it stands when that report is sent."""
        fields, orders = message.fields, []
        request_id = field(tags.MASS_STATUS_REQ_ID, fields[tags.MASS_STATUS_REQ_ID])
        try:
            symbols = self._symbols_in_scope(int(fields[tags.MASS_STATUS_REQ_TYPE]), fields)
            side = read_side(fields) if tags.SIDE in fields else None
        except Refusal as refusal:
            self._reports.refuse_status(session, message, refusal, request_id + _place(0, True))
            return
        member, scope = session.settings.member, frozenset(symbols or ())
        table = iter(self._exchange.orders)
        while some := list(islice(table, _LOOKED_AT_IN_A_STEP)):
            orders += [
                order
                for order in some
                if order.remaining
                and order.origin.member == member
                and (side is None or order.side is side)
                and (symbols is None or order.symbol in scope)
            ]
            yield 1
        if not orders:
            none = Refusal(Reason.UNKNOWN_ORDER, "no live order meets the request")
            self._reports.refuse_status(session, message, none, request_id + _place(0, True))
        for order in orders:
            details = request_id + _place(len(orders), order is orders[-1])
            self._reports.status(session, order, details)
            yield 1

    def _symbols_in_scope(self, scope: int, fields: Fields) -> tuple[str, ...] | None:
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


def _place(total: int, is_last: bool) -> bytes:
    last = "Y" if is_last else "N"
    return field(tags.TOT_NUM_REPORTS, total) + field(tags.LAST_RPT_REQUESTED, last)
