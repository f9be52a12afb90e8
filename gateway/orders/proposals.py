"""Telling a member of a block order addressed to it, and an IOI's author of the IOI."""

from engine.model.orders import Order
from engine.model.procedures import Indication
from engine.rulebook.calendar import date_of
from engine.rulebook.vocabulary import PRICE_SETTING, TradeKind
from gateway.codec import message_types, tags
from gateway.codec.securities import Securities
from gateway.codec.values import field, write_date, write_price
from gateway.orders.indications import write_indication
from gateway.orders.order_fields import write_side
from gateway.orders.reports import Reports
from gateway.session.session import Session
from gateway.session.state import Role

CONTRA_FIRM = 17  # PartyRole(452)


def write_trade_kind(kind: TradeKind) -> bytes:
    """TrdType(828), and TransferReason(830) for what FIX has no type of its own."""
    if kind in PRICE_SETTING:
        return b"828=0\x01"
    return b"828=1\x01" if kind is TradeKind.BLOCK else b"828=3\x01830=%b\x01" % kind.encode()


class Proposals:
    def __init__(
        self, sessions: dict[str, Session], securities: Securities, reports: Reports
    ) -> None:
        self._sessions = sessions
        self._securities = securities
        self._reports = reports

    def tell_addressee(self, order: Order) -> None:
        """The order as the addressee would have to answer it; or that it is gone."""
        block = order.terms.block
        assert block is not None
        name = b"P%d" % order.id
        body = b"".join(
            (
                b"571=%b\x01487=0\x01" % name
                if order.remaining
                else b"571=%b-END\x01487=1\x01572=%b\x01" % (name, name),
                b"856=1\x01",
                write_trade_kind(block.kind),
                field(tags.TRADE_LINK_ID, block.link),
                b"570=N\x01",
                self._securities.fields[order.symbol],
                b"32=%d\x0131=%b\x01" % (order.terms.quantity, write_price(order.terms.limit or 0)),
                field(tags.TRADE_DATE, write_date(date_of(order.submitted))),
                field(tags.TRANSACT_TIME, self._reports.transact_time),
                field(tags.SETTL_DATE, write_date(block.settlement_date)),
                b"552=1\x0154=%b\x0137=NONE\x01" % write_side(order.side.opposite),
                b"453=1\x01448=%b\x01447=D\x01452=%d\x01"
                % (order.origin.member.encode(), CONTRA_FIRM),
            )
        )
        for session in self._sessions.values():
            settings = session.settings
            is_for_role = settings.role is Role.TRADING or (
                settings.role is Role.CLEARING and block.kind is TradeKind.BISO
            )
            if settings.member == block.counterparty and is_for_role:
                session.send(message_types.TRADE_REPORT, body)

    def tell_author(self, indication: Indication, *, ended: bool) -> None:
        if (session := self._sessions.get(indication.origin.session)) is not None:
            body = write_indication(indication, self._securities, ended=ended, own=True)
            session.send(message_types.IOI, body)
