"""Market data entries, as the repeating group of a snapshot or an increment."""

from typing import Final

from engine.rulebook.vocabulary import PRICE_SETTING
from gateway.codec import tags
from gateway.codec.layouts import WRITTEN, number, optional, price, text
from gateway.codec.message_types import INCREMENT, SNAPSHOT
from gateway.codec.values import write_instant
from gateway.codec.versions import layout
from marketdata.entries import DELETE, NEW, Action, Entry, Kind

ENTRY_TYPES: Final = {  # MDEntryType(269)
    Kind.BID: b"0",
    Kind.ASK: b"1",
    Kind.TRADE: b"2",
    Kind.THEORETICAL_OPENING: b"4",
    Kind.THEORETICAL_CLOSING: b"5",
    Kind.OPENING: b"4",
    Kind.CLOSING: b"5",
    Kind.SETTLEMENT: b"6",
    Kind.HIGH: b"7",
    Kind.LOW: b"8",
    Kind.VOLUME: b"B",
}
_FLAGS: Final = {  # OpenCloseSettlFlag(286), where one type has two meanings
    Kind.THEORETICAL_OPENING: b"5",
    Kind.THEORETICAL_CLOSING: b"5",
    Kind.OPENING: b"0",
    Kind.CLOSING: b"0",
}

_write_figure: Final = layout(
    SNAPSHOT,
    text(tags.MD_ENTRY_TYPE),
    optional(price(tags.MD_ENTRY_PX)),
    optional(number(tags.MD_ENTRY_SIZE)),
    optional(text(tags.OPEN_CLOSE_SETTL_FLAG)),
    optional(number(tags.NUMBER_OF_ORDERS)),
)
_write_changed_figure: Final = layout(
    INCREMENT,
    text(tags.MD_UPDATE_ACTION),
    text(tags.MD_ENTRY_TYPE),
    WRITTEN,  # the instrument
    optional(price(tags.MD_ENTRY_PX)),
    optional(number(tags.MD_ENTRY_SIZE)),
    optional(text(tags.OPEN_CLOSE_SETTL_FLAG)),
    optional(number(tags.NUMBER_OF_ORDERS)),
)
_write_trade: Final = layout(
    INCREMENT,
    text(tags.MD_UPDATE_ACTION),
    text(tags.MD_ENTRY_TYPE),
    number(tags.MD_ENTRY_ID),
    WRITTEN,  # the instrument
    price(tags.MD_ENTRY_PX),
    number(tags.MD_ENTRY_SIZE),
    text(tags.MD_ENTRY_DATE),
    text(tags.MD_ENTRY_TIME),
    optional(text(tags.TRADING_SESSION_SUB_ID)),
)
# Before FIX 5.0 a snapshot has no MDEntryID(278), so OrderID(37) always has the same value.
_write_order: Final = layout(
    SNAPSHOT,
    text(tags.MD_ENTRY_TYPE),
    text(tags.MD_ENTRY_ID),
    optional(price(tags.MD_ENTRY_PX)),
    number(tags.MD_ENTRY_SIZE),
    text(tags.ORDER_ID),
)
_write_order_change: Final = layout(
    INCREMENT,
    text(tags.MD_UPDATE_ACTION),
    text(tags.MD_ENTRY_TYPE),
    text(tags.MD_ENTRY_ID),
    WRITTEN,  # the instrument
    optional(price(tags.MD_ENTRY_PX)),
    optional(number(tags.MD_ENTRY_SIZE)),
    text(tags.ORDER_ID),
)


def write_entry(entry: Entry) -> bytes:
    kind = entry.kind
    if entry.id:
        name = _name(entry)
        return _write_order(ENTRY_TYPES[kind], name, entry.price, entry.size, name)
    return _write_figure(ENTRY_TYPES[kind], entry.price, entry.size, _FLAGS.get(kind), entry.orders)


def write_change(action: Action, entry: Entry, instrument: bytes) -> bytes:
    code = b"2" if action is DELETE else b"0" if action is NEW else b"1"
    entry_type, trade = ENTRY_TYPES[entry.kind], entry.trade
    if trade is not None:
        day, _, time = write_instant(trade.time).partition(b"-")
        kind = None if trade.kind in PRICE_SETTING else trade.kind.encode()
        return _write_trade(
            code, entry_type, trade.id, instrument, entry.price, entry.size, day, time, kind
        )
    if entry.id:
        name, shown = _name(entry), None if action is DELETE else entry.size
        return _write_order_change(code, entry_type, name, instrument, entry.price, shown, name)
    flag = _FLAGS.get(entry.kind) if entry.orders is None else None
    size, orders = (None, None) if action is DELETE else (entry.size, entry.orders)
    return _write_changed_figure(code, entry_type, instrument, entry.price, size, flag, orders)


def _name(entry: Entry) -> bytes:
    """The letter keeps it apart from trades' numbers, and from members' OrderIDs."""
    return b"E%d" % entry.id
