"""Everything about an instrument that changes, apart from its orders, grouped by what it is for.

Snapshots store these structs by field name, so a new field needs a default. The groups are stored
as one map, so no two of them may have a field of the same name.
"""

from datetime import date, time

from msgspec import Struct, field

from engine.model.orders import Tally, Terms
from engine.model.procedures import (
    Cancellation,
    CorporateAction,
    Correction,
    Indication,
    MakerRecord,
    MarketConditions,
    Objection,
    Offer,
)
from engine.rulebook.calendar import NEVER
from engine.rulebook.prices import UNBOUNDED
from engine.rulebook.rules import Listing
from engine.rulebook.vocabulary import Auction, Condition, OrderType, Phase, Side, Validity


class Statistics(Struct):
    opening: int | None = None
    high: int | None = None
    low: int | None = None
    last: int | None = None
    last_quantity: int = 0
    closing: int | None = None
    volume: int = 0
    settlement: int | None = None
    settlement_method: int | None = None  # none where the Board set the price


class PlannedStep(Struct):
    time: int
    phase: Phase
    auction: Auction | None = None


class Collars(Struct):
    reference: int
    lower: int
    upper: int


class Halt(Struct):
    auction: Auction  # the auction that will end it
    review: int = NEVER
    widenings: int = 0
    dynamic: bool = False  # which collars were breached
    basic: bool = False  # BS §86.4: in its first stage
    shifted_from: Collars | None = None  # BS §86.7


class Suspension(Struct):
    order_entry: bool  # GC §21.12
    owed_auction: Auction = Auction.INTRADAY  # held on resumption
    for_interest_table: bool = False  # NC §75.4
    until: int = NEVER
    not_before: int = 0  # GC §84.3


class CollarDecision(Struct):
    """GC §52.3-4"""

    until: date
    percent: int | None  # none while the collars are lifted


class Restriction(Struct):
    """GC §21.10"""

    until: date
    types: tuple[OrderType, ...] = ()
    validities: tuple[Validity, ...] = ()
    conditions: tuple[Condition, ...] = ()


class Remainder(Struct):
    """The part of an order rejected at a collar, which its member may confirm (GC §64.2)."""

    member: str
    side: Side
    terms: Terms
    until: int


class Presence(Struct):
    """A stretch for which an order stood at one price in continuous trading."""

    side: Side
    price: int
    priority: int
    since: int
    modified: int
    until: int = 0


class SessionRecord(Struct):
    """The latest trading day to have begun, and what its settlement price needs (TGE §45)."""

    day: date = date.min
    previous_price: int = 0
    present: dict[int, Presence] = {}
    past: list[Presence] = []
    last_bid: int | None = None
    last_ask: int | None = None
    closed_at: int = 0
    awaits_price: bool = False


class PriceState(Struct):
    reference: int
    last_close: int
    debut: bool = False  # NC §71.2: until the first closing price
    lower_collar: int = 0
    upper_collar: int = 0
    dynamic_lower: int = 0
    dynamic_upper: int = UNBOUNDED
    collar_decision: CollarDecision | None = None
    dynamic_decision: CollarDecision | None = None
    price_limit_multiple: int = 1  # BS §56.4a
    statistics: Statistics = field(default_factory=Statistics)
    nominal: int = 0  # outstanding on the settlement date of today's trades


class TradingState(Struct):
    phase: Phase = Phase.CLOSED
    halt: Halt | None = None
    suspension: Suspension | None = None
    restriction: Restriction | None = None
    remainders: list[Remainder] = []
    static_changes: int = 0  # BS §88.11-13: these three last for a day
    dynamic_changes: int = 0
    basic_halt_failed: bool = False
    highest_on_tie: bool = False


class ScheduleState(Struct):
    day: date  # the trading day under way; while closed, the next one
    steps: list[PlannedStep] = []
    scheduled: Phase = Phase.CLOSED
    changed_hours: dict[date, tuple[time, ...]] = {}  # GC §3.4, §4
    ended: bool = False  # it has had its last trading day
    session_record: SessionRecord = field(default_factory=SessionRecord)


class IssuerState(Struct):
    next_listing: Listing | None = None  # takes effect at the day's end
    actions: list[CorporateAction] = []
    adjustments: list[CorporateAction] = []  # those made to the latest close
    marker: str = ""  # NC §92a.2
    marker_from: date = date.min
    designations: list[int] = []  # NC §150
    unapplied_split: tuple[int, int] = (1, 1)  # NC §101.2
    close_with_rights: int | None = None  # NC §73.3: until there is a close without them


class ForwardState(Struct):
    positions: dict[str, dict[bytes, int]] = {}  # net contracts, by member and account
    succeeded: bool = False  # the next series has been listed in its place


class OffBookState(Struct):
    indications: list[Indication] = []
    offers: list[Offer] = []
    corrections: list[Correction] = []  # until the next day begins


class PostTradeState(Struct):
    """It lasts until the next day begins."""

    cancellations: list[Cancellation] = []
    objections: list[Objection] = []


class SupervisionState(Struct):
    messages: dict[str, Tally] = {}  # by member, until the next day begins
    makers: dict[str, MakerRecord] = {}  # likewise
    conditions: MarketConditions = MarketConditions.NORMAL


class InstrumentState(Struct):
    """For construction and storage only. An instrument has each part under the same name."""

    prices: PriceState
    schedule: ScheduleState
    trading: TradingState = field(default_factory=TradingState)
    issuer: IssuerState = field(default_factory=IssuerState)
    forwards: ForwardState = field(default_factory=ForwardState)
    off_book: OffBookState = field(default_factory=OffBookState)
    post_trade: PostTradeState = field(default_factory=PostTradeState)
    supervision: SupervisionState = field(default_factory=SupervisionState)
