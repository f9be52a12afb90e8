"""Telling a member of a block order addressed to it, and an IOI's author of the IOI."""

from typing import Final

from engine.model.orders import Order
from engine.model.procedures import Indication
from engine.rulebook.calendar import date_of
from engine.rulebook.vocabulary import PRICE_SETTING, TradeKind
from gateway.codec import message_types, tags
from gateway.codec.layouts import WRITTEN, constant, number, optional, price, text
from gateway.codec.securities import Securities
from gateway.codec.values import from_text, write_date
from gateway.codec.versions import layout
from gateway.orders.indications import write_indication
from gateway.orders.order_fields import write_side
from gateway.orders.reports import Reports
from gateway.session.session import Session
from gateway.session.state import Role

CONTRA_FIRM = 17  # PartyRole(452)
_REGULAR, _BLOCK, _TRANSFER = 0, 1, 3  # TrdType(828)
_NEW, _CANCEL = 0, 1  # TradeReportTransType(487)

_write_kind: Final = layout(
    message_types.TRADE_REPORT, number(tags.TRD_TYPE), optional(text(tags.TRANSFER_REASON))
)
_write_proposal: Final = layout(
    message_types.TRADE_REPORT,
    text(tags.TRADE_REPORT_ID),
    number(tags.TRADE_REPORT_TRANS_TYPE),
    optional(text(tags.TRADE_REPORT_REF_ID)),
    constant(tags.TRADE_REPORT_TYPE, b"1"),  # alleged
    WRITTEN,  # the kind of trade
    optional(number(tags.TRADE_LINK_ID)),
    constant(tags.PREVIOUSLY_REPORTED, b"N"),
    WRITTEN,  # the instrument
    number(tags.LAST_QTY),
    price(tags.LAST_PX),
    text(tags.TRADE_DATE),
    text(tags.TRANSACT_TIME),
    text(tags.SETTL_DATE),
    constant(tags.NO_SIDES, b"1"),
    text(tags.SIDE),
    constant(tags.ORDER_ID, b"NONE"),
    constant(tags.NO_PARTY_IDS, b"1"),
    text(tags.PARTY_ID),
    constant(tags.PARTY_ID_SOURCE, b"D"),
    constant(tags.PARTY_ROLE, b"%d" % CONTRA_FIRM),
)


def write_trade_kind(kind: TradeKind) -> bytes:
    """TransferReason(830) names what FIX has no type of its own for."""
    if kind in PRICE_SETTING:
        return _write_kind(_REGULAR, None)
    if kind is TradeKind.BLOCK:
        return _write_kind(_BLOCK, None)
    return _write_kind(_TRANSFER, kind.encode())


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
        for session in self._sessions.values():
            settings = session.settings
            is_for_role = settings.role is Role.TRADING or (
                settings.role is Role.CLEARING and block.kind is TradeKind.BISO
            )
            if settings.member == block.counterparty and is_for_role:
                body = _write_proposal(
                    name if order.remaining else name + b"-END",
                    _NEW if order.remaining else _CANCEL,
                    None if order.remaining else name,
                    write_trade_kind(block.kind),
                    block.link,
                    self._securities.fields[order.symbol],
                    order.terms.quantity,
                    order.terms.limit or 0,
                    write_date(date_of(order.submitted)),
                    self._reports.transact_time,
                    write_date(block.settlement_date),
                    write_side(order.side.opposite),
                    from_text(order.origin.member),
                )
                session.send(message_types.TRADE_REPORT, body)

    def tell_author(self, indication: Indication, *, ended: bool) -> None:
        if (session := self._sessions.get(indication.origin.session)) is not None:
            body = write_indication(indication, self._securities, ended=ended, own=True)
            session.send(message_types.IOI, body)
