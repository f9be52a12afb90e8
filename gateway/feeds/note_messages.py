"""What the TradeCaptureReport of a contract note holds (GC §71)."""

from typing import Final

from engine.model.orders import Order
from engine.model.trades import Trade
from engine.post_trade.contract_notes import ContractNote, note_number
from engine.rulebook.prices import HUNDREDTH
from gateway.codec import message_types, tags
from gateway.codec.layouts import WRITTEN, constant, number, optional, price, text
from gateway.codec.securities import write_instrument
from gateway.codec.values import write_date, write_instant
from gateway.codec.versions import layout
from gateway.orders.order_data import write_note_data
from gateway.orders.order_fields import write_side
from gateway.orders.proposals import write_trade_kind
from gateway.orders.reports import TRADE, TRADE_CANCELLED, TRADE_CORRECTED

_NEW, _CANCEL, _REPLACE = 0, 1, 2  # TradeReportTransType(487)
_IN_PERCENT: Final = 1  # PriceType(423)

_write_note: Final = layout(
    message_types.TRADE_REPORT,
    text(tags.TRADE_REPORT_ID),
    number(tags.TRADE_REPORT_TRANS_TYPE),
    text(tags.EXEC_TYPE),
    optional(text(tags.TRADE_REPORT_REF_ID)),
    WRITTEN,  # the kind of trade
    number(tags.TRD_MATCH_ID),
    text(tags.EXEC_ID),
    number(tags.SECONDARY_EXEC_ID),
    text(tags.PREVIOUSLY_REPORTED),
    optional(number(tags.PRICE_TYPE)),
    WRITTEN,  # the instrument
    number(tags.LAST_QTY),
    price(tags.LAST_PX),
    optional(text(tags.LAST_MKT)),
    text(tags.TRADE_DATE),
    text(tags.TRANSACT_TIME),
    constant(tags.NO_TRD_REG_TIMESTAMPS, b"1"),
    text(tags.TRD_REG_TIMESTAMP),
    constant(tags.TRD_REG_TIMESTAMP_TYPE, b"2"),  # time in
    text(tags.SETTL_DATE),
    constant(tags.NO_SIDES, b"1"),
    text(tags.SIDE),
    number(tags.ORDER_ID),
    text(tags.CL_ORD_ID),
    WRITTEN,  # whom the order is for
    price(tags.GROSS_TRADE_AMT),
    optional(price(tags.ACCRUED_INTEREST_AMT)),
    optional(price(tags.NET_MONEY)),
)


def write_note(trade: Trade, order: Order, *, again: bool) -> bytes:
    note, terms = ContractNote(trade, order.side), trade.settlement
    amount, interest = note.cash.amount, note.cash.accrued_interest
    action, execution_type, replaced = _standing(trade, order)
    member = order.origin.member
    return _write_note(
        note.number,
        action,
        execution_type,
        replaced,
        write_trade_kind(trade.kind),
        trade.id,
        note.number,
        trade.id,
        b"Y" if again else b"N",
        None if terms.bond is None else _IN_PERCENT,
        write_instrument(trade.symbol, terms.isin),
        trade.quantity,
        trade.price,
        terms.mic.encode(),
        write_date(note.trade_date),
        write_instant(trade.time),
        write_instant(order.submitted),
        write_date(terms.day),
        write_side(order.side),
        order.id,
        note.client_id,
        write_note_data(note.data, member, note.activity_type, terms.currency),
        amount * HUNDREDTH,
        None if interest is None else interest * HUNDREDTH,
        None if interest is None else (amount + interest) * HUNDREDTH,
    )


def _standing(trade: Trade, order: Order) -> tuple[int, bytes, bytes | None]:
    """TradeReportTransType(487), ExecType(150), and the note that this one replaces."""
    if trade.amendments:
        before = note_number(trade.id, order.side, trade.amendments - 1)
    elif trade.replaces:
        before = note_number(trade.replaces, order.side)
    else:
        return _NEW, TRADE, None
    if trade.cancelled:
        return _CANCEL, TRADE_CANCELLED, before
    return _REPLACE, TRADE_CORRECTED, before
