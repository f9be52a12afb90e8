"""Members' crosses, block trades and indications of interest, turned into commands."""

from typing import Final

from engine.exchange import Exchange
from engine.model.causes import Cause, Reason, Refusal
from engine.model.commands import Cancel, Cross, Leg, Propose, Retract
from engine.model.events import Accepted, Event
from engine.rulebook.vocabulary import AUCTION_ONLY
from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities, echo_instrument
from gateway.codec.values import (
    field,
    quoted,
    read_date,
    read_integer,
    read_price,
    read_quantity,
    to_text,
)
from gateway.codec.wire.plain import FieldMap
from gateway.codec.wire.tables import Fields
from gateway.orders.client_orders import NO_ORDER, ClientOrders, UsedIds
from gateway.orders.indications import read_indication
from gateway.orders.order_data import check_short_codes, read_data
from gateway.orders.order_fields import read_side, read_terms
from gateway.orders.proposals import CONTRA_FIRM
from gateway.orders.reports import CANCELLED, NEW, REJECTED, Reports
from gateway.orders.stipulations import (
    check_block_stipulations,
    check_order_stipulations,
    settlement_by_type,
)
from gateway.session import business_rejects
from gateway.session.business_rejects import business_reject
from gateway.session.session import Session

_NEW, _CANCEL = 0, 1  # TradeReportTransType(487)
_REPORT_ACCEPTED, _REPORT_REJECTED = 0, 1  # TrdRptStatus(939)
_REJECT_REASONS: Final = {  # TradeReportRejectReason(751)
    Reason.UNKNOWN_MEMBER: 1,
    Reason.UNKNOWN_INSTRUMENT: 2,
    Reason.MEMBER_SUSPENDED: 3,
    Reason.UNSUPPORTED: 4,
}
_OTHER: Final = 99


class OffBook:
    def __init__(
        self,
        exchange: Exchange,
        sessions: dict[str, Session],
        securities: Securities,
        client_orders: ClientOrders,
        reports: Reports,
    ) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._securities = securities
        self._client_orders = client_orders
        self._reports = reports

    def cross(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        """Each side gets the reports of an order, also when the cross is refused."""
        of_sides = _side_tags(message)
        shared = FieldMap([each for each in message.fields.items() if each[0] not in of_sides])
        sides = [each.sharing(shared) for each in message.group(tags.NO_SIDES)]
        used = self._client_orders.used_by(session.comp_id)
        try:
            if not _claim_all(used, [each.fields[tags.CL_ORD_ID] for each in sides], shared):
                return None
            if throttled is not None:
                raise throttled
            legs = [self._read_leg(session, each, each.fields[tags.CL_ORD_ID]) for each in sides]
            terms = {read_terms(each.fields) for each in sides}
            if len({leg.side for leg in legs}) != 2 or len(terms) != 1:
                raise Refusal(
                    Reason.CONFLICTING_FIELDS, "a cross is a buy and a sell of one quantity"
                )
            symbol = self._securities.find(shared)
            for part in (message, *message.group(tags.NO_SIDES)):
                check_order_stipulations(self._exchange.instruments[symbol], part.fields)
            if (common := terms.pop()).validity in AUCTION_ONLY:
                raise Refusal(Reason.UNSUPPORTED, "a cross trades at once, and in no auction")
            events = self._exchange.cross(Cross(session.origin, symbol, legs, common))
        except Refusal as refusal:
            for each in sides:
                namesake = self._exchange.orders.get(
                    used.get(each.fields[tags.CL_ORD_ID]) or NO_ORDER
                )
                self._reports.refuse_order(session, each, refusal, namesake)
            return None
        self._name_orders(session, events)
        return events

    def block(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        fields = message.fields
        report_id, action = (
            fields[tags.TRADE_REPORT_ID],
            read_integer(fields.get(tags.TRADE_REPORT_TRANS_TYPE)),
        )
        answer = (
            message.reply_route() + field(tags.TRADE_REPORT_ID, report_id) + echo_instrument(fields)
        )
        try:
            if not self._client_orders.used_by(session.comp_id).claim(report_id, fields, throttled):
                return None
            if action == _NEW:
                events = self._exchange.propose(self._read_proposal(session, message))
            elif action == _CANCEL and tags.TRADE_REPORT_REF_ID in fields:
                order = self._client_orders.find(session, fields[tags.TRADE_REPORT_REF_ID], None)
                if order.terms.block is None:
                    raise Refusal(Reason.UNKNOWN_ORDER, f"order {order.id} is not a block order")
                events = self._exchange.cancel(
                    Cancel(order.id, Cause(Reason.CANCELLED, "at the member's request"))
                )
            else:
                text = "send a new report (487=0), or a cancel (487=1) with TradeReportRefID(572)"
                raise Refusal(Reason.UNSUPPORTED, text)
        except Refusal as refusal:
            reason = _REJECT_REASONS.get(refusal.reason, _OTHER)
            session.send(
                message_types.TRADE_REPORT_ACK,
                answer
                + field(tags.EXEC_TYPE, REJECTED)
                + field(tags.TRD_RPT_STATUS, _REPORT_REJECTED)
                + field(tags.TRADE_REPORT_REJECT_REASON, reason)
                + field(tags.TEXT, str(refusal)),
            )
            return None
        session.send(
            message_types.TRADE_REPORT_ACK,
            answer
            + field(tags.TRADE_REPORT_TRANS_TYPE, action)
            + field(tags.EXEC_TYPE, NEW if action == _NEW else CANCELLED)
            + field(tags.TRD_RPT_STATUS, _REPORT_ACCEPTED),
        )
        self._name_orders(session, events)
        return events

    def indication(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        fields = message.fields
        try:
            if throttled is not None:
                raise throttled
            if fields[tags.IOI_TRANS_TYPE] == b"N":
                events = self._exchange.indicate(
                    read_indication(session, message, self._securities)
                )
            elif fields[tags.IOI_TRANS_TYPE] == b"C":
                symbol, name = self._securities.find(fields), fields.get(tags.IOI_REF_ID, b"")
                events = self._exchange.retract(Retract(session.origin, symbol, name))
            else:  # GC §93.6
                raise Refusal(Reason.MODIFICATION_NOT_ALLOWED, "cancel the IOI, and send a new one")
        except Refusal as refusal:
            business_reject(session, message, business_rejects.OTHER, str(refusal))
            return None
        return events

    def _read_proposal(self, session: Session, message: Message) -> Propose:
        fields, sides = message.fields, message.group(tags.NO_SIDES)
        legs = [self._read_leg(session, each, fields[tags.TRADE_REPORT_ID]) for each in sides]
        if len({leg.side for leg in legs}) != len(legs):
            raise Refusal(Reason.CONFLICTING_FIELDS, "the two sides are a buy and a sell")
        link = fields.get(tags.TRADE_LINK_ID)
        if link is not None and not (link.isdigit() and len(link) <= limits.COUNTER_DIGITS):
            text = (
                f"TradeLinkID(820) {quoted(link)} is not the venue's number of an IOI or an offer"
            )
            raise Refusal(Reason.CONFLICTING_FIELDS, text)
        instrument = self._exchange.instruments[self._securities.find(fields)]
        check_block_stipulations(instrument, fields)
        settles = fields.get(tags.SETTL_DATE)
        return Propose(
            session.origin,
            instrument.symbol,
            legs,
            read_price(fields[tags.LAST_PX], "LastPx(31)"),
            read_quantity(fields[tags.LAST_QTY], "LastQty(32)"),
            settlement_by_type(instrument, fields) if settles is None else read_date(settles),
            self._read_counterparty(sides[0]) if len(sides) == 1 else None,
            None if link is None else int(link),
        )

    def _read_leg(self, session: Session, side: Message, client_id: bytes) -> Leg:
        data = read_data(side)
        if session.settings.require_short_codes:
            check_short_codes(data)
        return Leg(read_side(side.fields), client_id, data)

    def _read_counterparty(self, side: Message) -> str | None:
        traders = (each.settings for each in self._sessions.values())
        members = {settings.member for settings in traders if settings.role.can_trade}
        for party in side.group(tags.NO_PARTY_IDS):
            if read_integer(party.fields.get(tags.PARTY_ROLE)) == CONTRA_FIRM:
                name = party.fields.get(tags.PARTY_ID, b"")
                if to_text(name) not in members:
                    raise Refusal(Reason.UNKNOWN_MEMBER, f"{quoted(name)} is not a member here")
                return to_text(name)
        return None

    def _name_orders(self, session: Session, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Accepted) and event.order.origin.session == session.comp_id:
                self._client_orders.used_by(session.comp_id).name(
                    event.order.client_id, event.order.id
                )


def _claim_all(used: UsedIds, names: list[bytes], fields: Fields) -> bool:
    """One side's refusal uses up the other's ClOrdID too."""
    try:
        return all(used.claim(name, fields, None) for name in names)
    finally:
        for name in names:
            used.name(name, used.get(name) or NO_ORDER)


def _side_tags(message: Message) -> set[int]:
    """The tags that the sides hold, in nested groups too."""
    found, entries = {tags.NO_SIDES}, list(message.fields.entries(tags.NO_SIDES))
    for entry in entries:
        for tag, _ in entry.items():
            found.add(tag)
            entries += entry.entries(tag)
    return found
