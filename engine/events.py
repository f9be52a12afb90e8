"""What the engine reports. An event's order is a copy, as the order stood at that moment."""

from datetime import date

from msgspec import Struct

from engine.orders import Order, Side, TradeKind
from engine.procedures import Indication
from engine.rules import Auction, Phase


class Trade(Struct, array_like=True, gc=False):
    id: int
    symbol: str
    time: int
    price: int
    quantity: int
    buy_id: int
    sell_id: int
    aggressor: Side | None  # none in an auction and outside the book
    cause: int = 0  # the order whose entry set it off, directly or through stops
    auction: Auction | None = None
    kind: TradeKind = TradeKind.BOOK
    settlement_date: date | None = None  # where the parties chose it
    replaces: int = 0
    replaced_by: int = 0
    revision: int = 0
    cancelled: bool = False

    @property
    def sets_price(self) -> bool:
        return not self.cancelled and self.kind in (TradeKind.BOOK, TradeKind.CROSS)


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


class TradeAmended(Struct):
    """Cancelled or repriced, as the trade says."""

    trade: Trade
    buy: Order
    sell: Order
    cause: str


class Proposed(Struct):
    """An order now waits for the member to whom it is addressed."""

    order: Order


class Indicated(Struct):
    indication: Indication


class IndicationEnded(Struct):
    indication: Indication


class PhaseChanged(Struct):
    symbol: str
    phase: Phase


class Listed(Struct):
    """An instrument is new, or its terms may have changed."""

    symbol: str


class Announced(Struct):
    symbol: str
    text: str


class DayStarted(Struct):
    """Midnight before a business day. Finished orders are forgotten."""

    day: date


class DayEnded(Struct):
    """The last instrument has closed."""

    day: date


OrderEvent = Accepted | Replaced | Restated | Removed | MadeLocal
Event = (
    OrderEvent
    | Traded
    | TradeAmended
    | Proposed
    | Indicated
    | IndicationEnded
    | PhaseChanged
    | Listed
    | Announced
    | DayStarted
    | DayEnded
)
