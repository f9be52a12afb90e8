"""The rulebooks' names for kinds of order, trade and phase. Their values are stored and shown."""

from enum import StrEnum
from typing import Final


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY


class OrderType(StrEnum):
    LIMIT = "limit"
    MO = "MO"
    MTL = "MTL"
    STOP_LOSS = "stop-loss"
    STOP_LIMIT = "stop-limit"
    PEG = "peg"


class Validity(StrEnum):
    DAY = "Day"
    GTD = "GTD"
    GTC = "GTC"
    GTT = "GTT"
    VFA = "VFA"
    VFC = "VFC"
    FAK = "FaK"
    FOK = "FoK"
    PHASE = "Phase"  # TGE §36.1(e)


class Status(StrEnum):
    INCOMING = "incoming"  # only while a command is being carried out
    RESTING = "resting"
    AWAITING_TRIGGER = "awaiting-trigger"
    TRIGGERED = "triggered"
    AWAITING_AUCTION = "awaiting-auction"
    AWAITING_CONDITION = "awaiting-condition"
    CONDITION_MET = "condition-met"
    LOCAL = "local"  # TGE §38
    PROPOSED = "proposed"  # one side of a block trade
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class SelfTradePrevention(StrEnum):
    CANCEL_INCOMING = "cancel-incoming"
    CANCEL_RESTING = "cancel-resting"
    CANCEL_BOTH = "cancel-both"


class TriggerKind(StrEnum):
    """TGE §37.2(c)"""

    TRADE_AT_MOST = "trade-at-most"
    TRADE_AT_LEAST = "trade-at-least"
    ORDER_AT_MOST = "order-at-most"
    ORDER_AT_LEAST = "order-at-least"


class TradeKind(StrEnum):
    BOOK = "book"
    CROSS = "cross"
    BLOCK = "block"
    BISO = "BISO"
    TENDER = "tender-offer"
    BUY_BACK = "buy-back"


class Phase(StrEnum):
    CLOSED = "closed"
    OPENING_CALL = "opening-call"
    CONTINUOUS = "continuous"
    HALTED = "halted"
    CLOSING_CALL = "closing-call"
    TRADE_AT_LAST = "trade-at-last"
    SUSPENDED = "suspended"


class Auction(StrEnum):
    OPENING = "opening"
    CLOSING = "closing"
    SINGLE_PRICE = "single-price"
    INTRADAY = "intraday"  # ends a halt or a suspension of continuous trading


class Condition(StrEnum):
    STANDARD = "standard"
    MINIMUM = "MinQty"
    ICEBERG = "iceberg"


class HaltingMethod(StrEnum):
    """What becomes of the part of an order that would trade beyond a collar (NC §60.1)."""

    REJECT_REMAINDER = "reject-remainder"
    ACCEPT_REMAINDER = "accept-remainder"
    HOLD_ORDER = "hold-order"  # TGE §49.6: none of it trades, and all of it joins the halt


class TieBreak(StrEnum):
    """Among auction prices of equal volume and imbalance."""

    REFERENCE = "reference"  # GC §60.1(3)
    PRESSURE = "pressure"  # TGE §43.8


# Reading a member from its enum is slow in Python 3.11, so the order path uses these.
BUY: Final = Side.BUY
SELL: Final = Side.SELL
LIMIT: Final = OrderType.LIMIT
MTL: Final = OrderType.MTL
PEG: Final = OrderType.PEG
DAY: Final = Validity.DAY
INCOMING: Final = Status.INCOMING
RESTING: Final = Status.RESTING
FILLED: Final = Status.FILLED
CONTINUOUS: Final = Phase.CONTINUOUS
TRADE_AT_LAST: Final = Phase.TRADE_AT_LAST

STOP_TYPES: Final = frozenset({OrderType.STOP_LOSS, OrderType.STOP_LIMIT})
IMMEDIATE: Final = frozenset({Validity.FAK, Validity.FOK})
AUCTION_ONLY: Final = frozenset({Validity.VFA, Validity.VFC})
CALLS: Final = frozenset({Phase.OPENING_CALL, Phase.CLOSING_CALL, Phase.HALTED})
PRICE_SETTING: Final = frozenset({TradeKind.BOOK, TradeKind.CROSS})


UNPRICED_SPLIT: Final = 23  # a special designation; NC §101.3, §150.1(23)
