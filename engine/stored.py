"""How terms, tallies, orders and trades are stored.

The classes that hold them in memory are compiled, and so have no annotations for a decoder to
read. Each struct here has the same fields in the same order. A new one goes last, with a default.
"""

from datetime import date
from operator import attrgetter
from typing import TypeVar

from msgspec import Struct, convert, msgpack
from msgspec.structs import astuple

from engine.order_details import Block, OrderData, Origin, Trigger
from engine.orders import Tally, Terms
from engine.vocabulary import Auction, OrderType, Side, Status, TradeKind, Validity

_Kind = TypeVar("_Kind")


class StoredTerms(Struct, array_like=True, gc=False):
    type: OrderType
    quantity: int
    limit: int | None
    validity: Validity
    stop: int | None
    minimum: int | None
    disclosed: int | None
    expire_date: date | None
    expire_time: int | None
    trigger: Trigger | None
    local: bool
    block: Block | None


class StoredTally(Struct, array_like=True, gc=False):
    number: int
    volume: int


class StoredOrder(Struct):
    id: int
    symbol: str
    side: Side
    terms: Terms
    origin: Origin
    client_id: bytes
    data: OrderData
    submitted: int
    remaining: int
    accepted: int
    priority: int
    price: int
    visible: int
    filled: int
    filled_value: int
    status: Status
    peak_traded: bool
    trades_before: int


class StoredTrade(Struct):
    id: int
    symbol: str
    time: int
    price: int
    quantity: int
    buy_id: int
    sell_id: int
    aggressor: Side | None
    cause: int
    auction: Auction | None
    kind: TradeKind
    settlement_date: date | None
    replaces: int
    replaced_by: int
    revision: int
    cancelled: bool


# These two lie inside other stored data. Orders and trades are stored by column.
_ROWS: dict[type, type[Struct]] = {Terms: StoredTerms, Tally: StoredTally}
_GETTERS = {kind: attrgetter(*row.__struct_fields__) for kind, row in _ROWS.items()}


def _write_row(value: object) -> object:
    return _GETTERS[type(value)](value)


def _read_row(kind: type, stored: object) -> object:
    return kind(*astuple(convert(stored, _ROWS[kind])))


encode = msgpack.Encoder(enc_hook=_write_row).encode


def decoder(kind: type[_Kind]) -> "msgpack.Decoder[_Kind]":
    return msgpack.Decoder(kind, dec_hook=_read_row)
