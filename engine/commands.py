"""What members ask of the engine."""

from msgspec import Struct

from engine.orders import NO_DATA, OrderData, Origin, Side, Terms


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
    data: OrderData = NO_DATA
    confirmed: bool = False


class Cancel(Struct, gc=False):
    order_id: int
    cause: str


class CancelMany(Struct):
    """Cancels the live orders that meet every criterion given."""

    cause: str
    member: str | None = None
    session: str | None = None
    symbols: tuple[str, ...] | None = None
    side: Side | None = None
    make_local: bool = False  # TGE §61: the kill function
