"""What members ask of the engine."""

from datetime import date

from msgspec import Struct

from engine.model.causes import Cause
from engine.model.order_details import NO_DATA, OrderData, Origin
from engine.model.orders import Terms
from engine.rulebook.vocabulary import Side, TradeKind


class Enter(Struct, gc=False):
    origin: Origin
    client_id: bytes
    symbol: str
    side: Side
    terms: Terms
    data: OrderData = NO_DATA
    confirmed: bool = False  # GC §24.3


class Modify(Struct, gc=False):
    origin: Origin
    client_id: bytes
    order_id: int
    terms: Terms
    data: OrderData = NO_DATA  # all of it; see `OrderData.over`
    confirmed: bool = False


class Cancel(Struct, gc=False):
    order_id: int
    cause: Cause | None = None  # none where the member's own request says it all


class CancelMany(Struct):
    """Cancels the live orders that meet every criterion given."""

    cause: Cause
    member: str | None = None
    session: str | None = None
    symbols: tuple[str, ...] | None = None
    side: Side | None = None
    make_local: bool = False  # TGE §61: the kill function
    counted: bool = False  # toward the order-to-trade ratio


class Leg(Struct):
    """One side of a cross or a block trade."""

    side: Side
    client_id: bytes
    data: OrderData = NO_DATA


class Cross(Struct):
    origin: Origin
    symbol: str
    legs: list[Leg]  # a buy and a sell
    terms: Terms


class Propose(Struct):
    """A block trade with both its sides, or one side of a trade outside the book."""

    origin: Origin
    symbol: str
    legs: list[Leg]
    price: int
    quantity: int
    settlement_date: date | None = None
    counterparty: str | None = None
    link: int | None = None


class Indicate(Struct):
    origin: Origin
    client_id: bytes
    symbol: str
    side: Side
    kind: TradeKind = TradeKind.BLOCK
    disclosed: bool = False
    quantity: int | None = None
    price: int | None = None
    settlement_date: date | None = None
    until: int | None = None


class Retract(Struct):
    origin: Origin
    symbol: str
    name: bytes  # the member's own id of the IOI, or the venue's
