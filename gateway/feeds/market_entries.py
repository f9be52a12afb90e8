"""Market data entries, as the repeating group of a snapshot or an increment."""

from typing import Final

from engine.memo import remember
from engine.rulebook.vocabulary import PRICE_SETTING, TradeKind
from gateway.codec.values import write_instant, write_price
from marketdata.entries import DELETE, Action, Entry, Kind

# MDEntryType(269), and OpenCloseSettlFlag(286) where one type has two meanings.
_KINDS: Final = {
    Kind.BID: (b"0", b""),
    Kind.ASK: (b"1", b""),
    Kind.TRADE: (b"2", b""),
    Kind.THEORETICAL_OPENING: (b"4", b"286=5\x01"),
    Kind.THEORETICAL_CLOSING: (b"5", b"286=5\x01"),
    Kind.OPENING: (b"4", b"286=0\x01"),
    Kind.CLOSING: (b"5", b"286=0\x01"),
    Kind.SETTLEMENT: (b"6", b""),
    Kind.HIGH: (b"7", b""),
    Kind.LOW: (b"8", b""),
    Kind.VOLUME: (b"B", b""),
}
_ACTIONS: Final = {Action.NEW: b"0", Action.CHANGE: b"1", Action.DELETE: b"2"}
_HEADS: Final = {
    action: {kind: b"279=%b\x01269=%b\x01" % (code, types[0]) for kind, types in _KINDS.items()}
    for action, code in _ACTIONS.items()
}
_CLOCKS: Final[dict[int, bytes]] = {}
ENTRY_TYPES: Final = {kind: types[0] for kind, types in _KINDS.items()}


def write_entry(entry: Entry) -> bytes:
    return b"269=%b\x01%b" % (ENTRY_TYPES[entry.kind], _write_values(entry))


def write_change(action: Action, entry: Entry, instrument_fields: bytes) -> bytes:
    head, trade = _HEADS[action][entry.kind], entry.trade
    if trade is not None:
        return b"%b278=%d\x01%b%b" % (head, trade.id, instrument_fields, _write_values(entry))
    shown = Entry(entry.kind, entry.price) if action is DELETE else entry
    return b"%b%b%b" % (head, instrument_fields, _write_values(shown))


def _write_values(entry: Entry) -> bytes:
    price, size, orders, trade = entry.price, entry.size, entry.orders, entry.trade
    if price is not None and orders is not None:  # a level, as most are
        return b"270=%b\x01271=%d\x01346=%d\x01" % (write_price(price), size or 0, orders)
    values = b"" if price is None else b"270=%b\x01" % write_price(price)
    if size is not None:
        values += b"271=%d\x01" % size
    if trade is not None:
        return values + _write_circumstances(trade.time, trade.kind)
    return values + (_KINDS[entry.kind][1] if orders is None else b"346=%d\x01" % orders)


def _write_circumstances(time: int, kind: TradeKind) -> bytes:
    clock = _CLOCKS.get(time) or remember(
        _CLOCKS, time, b"272=%b\x01" % write_instant(time).replace(b"-", b"\x01273=")
    )
    return clock if kind in PRICE_SETTING else b"%b625=%b\x01277=K\x01" % (clock, kind.encode())
