"""What a member asks for, and what has become of it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

BUY, SELL = "buy", "sell"
OPPOSITE = {BUY: SELL, SELL: BUY}

LIMIT, MO, MTL, PEG = "limit", "MO", "MTL", "peg"
STOP_LOSS, STOP_LIMIT = "stop-loss", "stop-limit"
STOPS = (STOP_LOSS, STOP_LIMIT)

IMMEDIATE = ("FaK", "FoK")
AUCTION_ONLY = ("VFA", "VFC")

CANCEL_INCOMING, CANCEL_RESTING, CANCEL_BOTH = "cancel-incoming", "cancel-resting", "cancel-both"

# Where a live order is.
IN_BOOK, AWAITING_CALL, AWAITING_TRIGGER, TRIGGERED = "book", "call", "trigger", "triggered"


class Terms(NamedTuple):
    type: str
    quantity: int
    limit: int | None = None  # of a peg, the additional limit
    validity: str = "Day"
    stop: int | None = None
    disclosed: int | None = None
    minimum: int | None = None
    expire_date: date | None = None
    expire_time: datetime | None = None

    def __repr__(self):
        given = (f"{name}={value!r}" for name, value in self._asdict().items() if value is not None)
        return f"Terms({', '.join(given)})"


@dataclass(eq=False)
class Order:
    id: int
    member: str
    side: str
    terms: Terms
    submitted: date
    prevention: str | None = None
    client: str | None = None  # with direct access
    place: str | None = None
    filled: int = 0
    accepted: int = 0  # ranks hidden parts and stops
    priority: int = 0  # ranks what is shown
    shown: int = 0
    peak_touched: bool = False
    pegged_at: int | None = None
    stands_at: int | None = None  # BS §53.5
    trades_before: int = 0  # the last trade's number when it entered the book; GC §76.1
    first_trade: "Trade | None" = None  # on the latest terms that traded; GC §78.1
    triggered_by: "Trade | None" = None

    @property
    def remaining(self):
        return self.terms.quantity - self.filled

    @property
    def price(self):
        return self.stands_at or (self.pegged_at if self.terms.type == PEG else self.terms.limit)

    def show_peak(self):
        self.shown = min(self.remaining, self.terms.disclosed or self.remaining)
        self.peak_touched = False


@dataclass(eq=False)
class Trade:
    id: int
    time: datetime
    price: int
    quantity: int
    buy: Order
    sell: Order
    auction: str | None
    first_of_run: int  # the first trade of the same auction, or of the same incoming order
    is_cross: bool = False
    cancelled: bool = False

    @property
    def orders(self):
        return self.buy, self.sell


def better(side, price, than):
    """Whether `price` ranks ahead of `than` among the orders of `side`."""
    return price > than if side == BUY else price < than
