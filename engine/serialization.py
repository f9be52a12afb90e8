"""How terms, tallies, orders and trades are written to bytes, and read back.

The classes that hold them in memory are compiled, and so have no annotations for a decoder to
read. Each struct here has the same fields in the same order. A new one needs a default, and then
goes last, or else a migration.

Orders and trades are stored field by field, in columns. Equal values are stored once, and share one
object again when they are read. So a million orders come back quickly, and as small as they were.
A field that the stored data lacks takes its default.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import Raw, Struct, convert, msgpack
from msgspec.structs import astuple, fields

from engine.model.order_details import Block, OrderData, Origin, Trigger
from engine.model.orders import Tally, Terms
from engine.rulebook.settlement import SettlementTerms
from engine.rulebook.vocabulary import Auction, OrderType, Side, Status, TradeKind, Validity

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
    first_trade: int = 0


class StoredTrade(Struct):
    id: int
    symbol: str
    time: int
    price: int
    quantity: int
    buy_id: int
    sell_id: int
    aggressor: Side | None
    match: int
    settlement: SettlementTerms
    buy_client_id: bytes
    buy_data: OrderData
    sell_client_id: bytes
    sell_data: OrderData
    auction: Auction | None
    kind: TradeKind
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


_ENCODER = msgpack.Encoder(enc_hook=_write_row)
encode, encode_into = _ENCODER.encode, _ENCODER.encode_into


def decoder(kind: type[_Kind]) -> "msgpack.Decoder[_Kind]":
    return msgpack.Decoder(kind, dec_hook=_read_row)


_Row = TypeVar("_Row")


class Column(Struct, array_like=True):
    values: Raw
    places: list[int] | None  # each row's, among the values; none where each row has its own


Columns = dict[str, Column]


def to_columns(rows: Sequence[object], schema: type[Struct]) -> Columns:
    names = schema.__struct_fields__ if rows else ()
    return {name: write_column(list(map(attrgetter(name), rows))) for name in names}


def write_column(values: list[Any]) -> Column:
    if 2 * len(distinct := dict.fromkeys(values)) > len(values):
        return Column(Raw(encode(values)), None)
    place_of = {value: place for place, value in enumerate(distinct)}
    return Column(Raw(encode(list(distinct))), list(map(place_of.__getitem__, values)))


def from_columns(columns: Columns, schema: type[Struct], kind: Callable[..., _Row]) -> list[_Row]:
    read = [
        read_column(columns[field.name], field.type)
        if field.name in columns
        else repeat(field.default)
        for field in (fields(schema) if columns else ())
    ]
    return list(map(kind, *read)) if read else []


def read_column(column: Column, kind: Any) -> Iterable[Any]:
    values = decoder(list[kind]).decode(column.values)
    return values if column.places is None else map(values.__getitem__, column.places)
