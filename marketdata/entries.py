"""The items that market data is made of."""

from enum import StrEnum
from typing import Final

from msgspec import Struct

from engine.events import Trade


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


class Entry(Struct, frozen=True, gc=False):
    kind: Kind
    price: int | None = None  # none for the level of MO and MTL orders
    size: int | None = None
    orders: int | None = None
    trade: Trade | None = None


Change = tuple[Action, Entry]
