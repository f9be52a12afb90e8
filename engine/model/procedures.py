"""The state of what takes more than one command: IOIs, offers, applications, corporate actions.

Snapshots store these structs by field name, so a new field needs a default.
"""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from engine.model.order_details import Origin
from engine.rulebook.calendar import NEVER
from engine.rulebook.ticks import TickTable
from engine.rulebook.vocabulary import Side, TradeKind

RATE_SCALE = 10**8


class Indication(Struct):
    """GC §92-94"""

    id: int
    symbol: str
    origin: Origin
    client_id: bytes
    side: Side
    kind: TradeKind
    disclosed: bool
    quantity: int | None
    price: int | None
    settlement_date: date | None
    until: int


class Offer(Struct):
    """A tender offer or a buy-back, with its intermediary's list (NC §139-146j)."""

    kind: TradeKind
    intermediary: Origin
    price: int
    opens: int
    closes: int
    settlement_date: date
    listed: list[tuple[str, int]]  # each order that is still to come: its member and volume
    id: int = 0
    applied: int = 0
    bought: int = 0


class Stage(StrEnum):
    OPEN = "open"  # awaiting consents, or the other party's application
    AGREED = "agreed"  # awaiting the chairman
    APPROVED = "approved"  # a correction awaiting its new orders
    DONE = "done"
    REFUSED = "refused"
    LAPSED = "lapsed"
    WITHDRAWN = "withdrawn"


class Cancellation(Struct):
    """An application to cancel trades (GC §77-82)."""

    id: int
    applicant: str
    order_id: int
    trade_ids: list[int]
    filed: int
    due: int
    answers: dict[str, bool]
    stage: Stage = Stage.OPEN
    suspended: bool = False
    ruled_by_board: bool = False


class Correction(Struct):
    """Applications to correct a block trade (GC §85-89)."""

    trade_id: int
    price: int
    quantity: int
    settlement_date: date
    awaited: list[str]  # the parties that have yet to apply
    due: int = NEVER
    stage: Stage = Stage.OPEN


class Objection(Struct):
    """GC §71.4"""

    trade_id: int
    member: str
    text: str
    time: int


class ActionKind(StrEnum):
    RIGHTS = "rights"
    SPLIT = "split"
    REVERSE_SPLIT = "reverse-split"
    CASH_DIVIDEND = "cash-dividend"
    STOCK_DIVIDEND = "stock-dividend"
    SPIN_OFF = "spin-off"
    BONUS_SHARES = "bonus-shares"
    TICK_CHANGE = "tick-change"
    TRADING_SYSTEM = "trading-system"
    EARLY_REDEMPTION = "early-redemption"
    DELISTING = "delisting"


class CorporateAction(Struct):
    """It takes effect once its last day's trading is over."""

    kind: ActionKind
    last_day: date
    amount: int | None = None  # an issue price or a dividend; none where it is not known
    old_shares: int = 1  # n in the rulebook's formulas; a spin-off's factor is new over old
    new_shares: int = 1  # m
    interim: bool = False
    resumes: date | None = None  # after a suspension; for bonus shares, their first day
    ticks: TickTable | None = None
    trading_system: str | None = None
    redeemed: int | None = None  # none: the whole issue
    exchange_rate: int = RATE_SCALE  # of a dividend in a foreign currency; NC §110.3
    id: int = 0  # counted for each instrument


class MarketConditions(StrEnum):
    NORMAL = "normal"
    EXTREME = "extreme"  # BS §41, TGE §24
    EXCEPTIONAL = "exceptional"  # BS §40, TGE §22


class MakerRecord(Struct):
    """One market maker's day. The sums are over time, in milliseconds."""

    orders: list[int] = []
    since: int = 0
    obliged: bool = False
    complies: bool = False
    spread: int | None = None
    size: int = 0
    obliged_time: int = 0
    complying_time: int = 0
    quoting_time: int = 0
    spread_sum: int = 0
    size_sum: int = 0
    auctions_missed: int = 0  # BS §39.2(1)
    checkpoints: list[int] = []
