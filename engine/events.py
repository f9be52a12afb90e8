"""What the engine reports. An event's order is a copy, as the order stood at that moment."""

from datetime import date

from msgspec import Struct

from engine.orders import Order, Side
from engine.rules import Phase


class Trade(Struct, array_like=True, gc=False):
    id: int
    symbol: str
    time: int
    price: int
    quantity: int
    buy_id: int
    sell_id: int
    aggressor: Side | None  # none in an auction

    @property
    def sets_price(self) -> bool:
        return True


class Accepted(Struct, gc=False):
    order: Order


class Replaced(Struct, gc=False):
    order: Order


class Restated(Struct, gc=False):
    """The venue changed the order: a peg repriced, an MTL converted, a stop triggered."""

    order: Order
    cause: str


class Removed(Struct, gc=False):
    """Cancelled or expired, as the order's status says."""

    order: Order
    cause: str


class MadeLocal(Struct, gc=False):
    """Taken off the market, until its member activates it (TGE §38)."""

    order: Order
    cause: str


class Traded(Struct, gc=False):
    trade: Trade
    buy: Order
    sell: Order


class PhaseChanged(Struct):
    symbol: str
    phase: Phase


class Listed(Struct):
    """An instrument is new, or its terms may have changed."""

    symbol: str


class Announced(Struct):
    headline: str
    text: str
    symbols: tuple[str, ...] = ()


class DayStarted(Struct):
    """Midnight before a business day. Finished orders are forgotten."""

    day: date


class DayEnded(Struct):
    """The last instrument has closed."""

    day: date


OrderEvent = Accepted | Replaced | Restated | Removed | MadeLocal
Event = OrderEvent | Traded | PhaseChanged | Listed | Announced | DayStarted | DayEnded
