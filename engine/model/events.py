"""What the engine reports. An event's order is a copy, as the order stood at that moment.

Those that every order causes spell out their `__init__`, as a dataclass's is never compiled.
"""

from dataclasses import dataclass
from datetime import date
from typing import final

from engine.model.causes import Cause
from engine.model.orders import Order
from engine.model.procedures import Indication
from engine.model.trades import Trade
from engine.rulebook.vocabulary import Phase


class Event:
    __slots__ = ()


class OrderEvent(Event):
    __slots__ = ("cause", "order")

    def __init__(self, order: Order, cause: Cause | None = None) -> None:
        self.order = order.copy()
        self.cause = cause


@final
class Accepted(OrderEvent):
    pass


@final
class Replaced(OrderEvent):
    pass


@final
class Restated(OrderEvent):
    """The venue changed the order: a peg repriced, an MTL converted, a stop triggered."""


@final
class Removed(OrderEvent):
    """Cancelled or expired, as the order's status says."""


@final
class MadeLocal(OrderEvent):
    """Taken off the market, until its member activates it (TGE §38)."""


@final
class Traded(Event):
    __slots__ = ("buy", "sell", "trade")

    def __init__(self, trade: Trade, buy: Order, sell: Order) -> None:
        self.trade = trade
        self.buy = buy.copy()
        self.sell = sell.copy()


@dataclass
class TradeAmended(Event):
    """Cancelled or repriced, as the trade says."""

    trade: Trade
    buy: Order
    sell: Order
    cause: Cause


@dataclass
class Proposed(Event):
    """An order now waits for the member to whom it is addressed."""

    order: Order


@dataclass
class Indicated(Event):
    indication: Indication


@dataclass
class IndicationEnded(Event):
    indication: Indication


@dataclass
class PhaseChanged(Event):
    symbol: str
    phase: Phase


@dataclass
class Listed(Event):
    """An instrument is new, or its terms may have changed."""

    symbol: str


@dataclass
class Announced(Event):
    symbol: str
    text: str


@dataclass
class DayStarted(Event):
    """Midnight before a business day. Finished orders are forgotten."""

    day: date


@dataclass
class DayEnded(Event):
    """The last instrument has closed."""

    day: date
