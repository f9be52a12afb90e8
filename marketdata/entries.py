"""The items that market data is made of."""

from enum import StrEnum
from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.model.trades import Trade


class Kind(StrEnum):
    BID = "bid"
    ASK = "ask"
    TRADE = "trade"
    THEORETICAL_OPENING = "theoretical-opening"
    THEORETICAL_CLOSING = "theoretical-closing"
    OPENING = "opening"
    CLOSING = "closing"
    SETTLEMENT = "settlement"
    HIGH = "high"
    LOW = "low"
    VOLUME = "volume"


class Action(StrEnum):
    NEW = "new"
    CHANGE = "change"
    DELETE = "delete"


# Reading a member from its enum is slow in Python 3.11.
NEW: Final = Action.NEW
CHANGE: Final = Action.CHANGE
DELETE: Final = Action.DELETE
TRADE: Final = Kind.TRADE
VOLUME: Final = Kind.VOLUME


@final
@mypyc_attr(acyclic=True)
class Entry:
    __slots__ = ("id", "kind", "orders", "price", "size", "trade")

    def __init__(
        self,
        kind: Kind,
        price: int | None = None,
        size: int | None = None,
        orders: int | None = None,
        trade: Trade | None = None,
        id: int = 0,
    ) -> None:
        self.kind: Final = kind
        self.price: Final = price  # none for the level of MO and MTL orders
        self.size: Final = size
        self.orders: Final = orders
        self.trade: Final = trade
        self.id: Final = id  # in depth by order

    def differs_from(self, other: "Entry") -> bool:
        """Of the same kind."""
        return self.size != other.size or self.price != other.price or self.orders != other.orders


Change = tuple[Action, Entry]
