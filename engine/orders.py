"""Orders: what a member asks for, and what has become of it.

Snapshots store these structs by position, so a new field goes last and has a default.
"""

from datetime import date
from enum import StrEnum
from typing import Final

from msgspec import Struct
from msgspec.structs import replace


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

STOP_TYPES: Final = frozenset({OrderType.STOP_LOSS, OrderType.STOP_LIMIT})
IMMEDIATE: Final = frozenset({Validity.FAK, Validity.FOK})
MARKET_MAKERS: Final = frozenset({4, 5, 6, 7})  # activity types; GC §22.5
OWN_ACCOUNT: Final = frozenset({2, 6, 8})
AUCTION_ONLY: Final = frozenset({Validity.VFA, Validity.VFC})


class TriggerKind(StrEnum):
    """TGE §37.2(c)"""

    TRADE_AT_MOST = "trade-at-most"
    TRADE_AT_LEAST = "trade-at-least"
    ORDER_AT_MOST = "order-at-most"
    ORDER_AT_LEAST = "order-at-least"


class Trigger(Struct, frozen=True, array_like=True, gc=False):
    """What a conditional order watches. Its stop price is the condition's limit."""

    kind: TriggerKind | None = None  # none: as a stop order of its side would
    symbol: str | None = None  # none: its own
    side: Side | None = None  # of the order that must appear


class TradeKind(StrEnum):
    BOOK = "book"
    CROSS = "cross"
    BLOCK = "block"
    BISO = "BISO"
    TENDER = "tender-offer"
    BUY_BACK = "buy-back"


class Block(Struct, frozen=True, array_like=True, gc=False):
    """The terms of an order for a trade outside the book."""

    kind: TradeKind
    counterparty: str
    settlement_date: date
    link: int | None = None  # the IOI or the offer that it answers
    firm: bool = False  # GC §96.2


class Terms(Struct, frozen=True, array_like=True, gc=False, cache_hash=True):
    """What a member may set on an order and modify later."""

    type: OrderType
    quantity: int
    limit: int | None = None  # a peg's additional limit
    validity: Validity = Validity.DAY
    stop: int | None = None
    minimum: int | None = None
    disclosed: int | None = None
    expire_date: date | None = None
    expire_time: int | None = None
    trigger: Trigger | None = None
    local: bool = False
    block: Block | None = None


class OrderData(Struct, frozen=True, array_like=True, gc=False, cache_hash=True):
    """Whom an order is for (GC §22). A member's own text is kept as the bytes it sent."""

    activity_type: int | None = None  # absent means 1; GC §22.5
    account: bytes = b""
    client: bytes = b""
    execution_decision: bytes = b""
    investment_decision: bytes = b""
    non_executing_member: bytes = b""
    direct_access: bool = False
    reply_route: bytes = b""  # opaque: the gateway addresses the order's reports with it


NO_DATA: Final = OrderData()


class Origin(Struct, frozen=True, array_like=True, gc=False):
    """Who entered an order, and on what footing."""

    member: str
    session: str
    self_trade_prevention: SelfTradePrevention | None = None
    capital_bonds: bool = False  # NC §74.1c


class Order(Struct, array_like=True, gc=False):
    id: int
    symbol: str
    side: Side
    terms: Terms
    origin: Origin
    client_id: bytes  # GC §22.1(9)
    data: OrderData
    submitted: int
    remaining: int
    # Both count up per instrument. They differ once an iceberg refills or a peg reprices.
    accepted: int
    priority: int
    price: int = 0  # where it stands in the book; 0 without a limit
    visible: int = 0
    filled: int = 0
    filled_value: int = 0  # the sum of price times quantity over its fills
    status: Status = Status.INCOMING
    peak_traded: bool = False  # an iceberg's present peak is partly filled
    trades_before: int = 0  # the last trade's id when it entered the book; GC §76.1


copy_of: Final = replace  # with no changes, the quickest way to copy a struct
