"""How terms, orders and trades are stored.

The classes that hold them in memory are compiled, and so have no annotations for a decoder to
read. Each struct here has the same fields in the same order. A new one goes last, with a default.
"""

from datetime import date
from typing import TypeVar

from msgspec import Struct, convert, msgpack
from msgspec.structs import astuple

from engine.order_details import Block, OrderData, Origin, Trigger
from engine.orders import Terms, values_of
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


def _read_terms(kind: type, stored: object) -> Terms:
    return Terms(*astuple(convert(stored, StoredTerms)))


# For whatever may hold terms.
encode = msgpack.Encoder(enc_hook=values_of).encode


def decoder(kind: type[_Kind]) -> "msgpack.Decoder[_Kind]":
    return msgpack.Decoder(kind, dec_hook=_read_terms)
