"""Everything about an instrument that changes, apart from its orders, grouped by what it is for.

Snapshots store these structs by field name, so a new field needs a default. The groups are stored
as one map, so no two of them may have a field of the same name.
"""

from datetime import date, time
from enum import StrEnum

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


Bounds = tuple[int, int]  # a lower collar and an upper one


class Halt(Struct):
    auction: Auction  # the auction that will end it
    review: int = NEVER
    widenings: int = 0
    # Which collars were breached. It is neither where a tester or an MTL order began the halt.
    dynamic: bool = False
    static: bool = False
    basic: bool = False  # BS §86.4: in its first stage
    shifted_from: Collars | None = None  # BS §86.7
    # These apply during the halt. Its end decides which of them go into the day's price history.
    reference: int | None = None
    bounds: Bounds | None = None
    dynamic_bounds: Bounds | None = None


class GroundKind(StrEnum):
    DECISION = "decision"  # GC §6.2
    MARKET = "market"  # a decision on the whole market
    APPLICATION = "application"  # GC §84
    INTEREST_TABLE = "interest-table"  # NC §75.4
    INSTALMENT = "instalment"  # NC §76.3
    CORPORATE_ACTION = "corporate-action"  # NC §76.2, §104.1, §117j.2
    BONUS_SHARES = "bonus-shares"  # NC §117j.4, where their first day is known
    UNPRICED_SPLIT = "unpriced-split"  # NC §101.2


class Ground(Struct):
    """One reason for which trading is suspended."""

    kind: GroundKind
    order_entry: bool  # GC §21.12
    id: int = 0  # of the application or the corporate action
    until: int = NEVER
    through: date = date.min  # a record date


class Suspension(Struct):
    """It lasts while any of its grounds does."""

    grounds: list[Ground] = []
    owed_auction: Auction = Auction.INTRADAY  # held on resumption
    interrupts_halt: bool = False

    @property
    def order_entry(self) -> bool:
        return all(each.order_entry for each in self.grounds)

    @property
    def until(self) -> int:
        """When the next of its grounds ends by itself."""
        return min((each.until for each in self.grounds), default=NEVER)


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
    last_order_id: int = 0  # at the close
    closed_by_decision: bool = False
    closed_in_suspension: bool = False  # one that a rule had imposed for the whole day
    stood_suspended: bool = False  # on any ground: at its close, and with no trade
    listing: Listing | None = None  # the day's terms, if they have changed since its close
    awaits_price: bool = False


class PriceStep(StrEnum):
    AUCTION = "auction"  # an opening or single price becomes the reference
    REFERENCE = "reference"  # it is moved during trading
    OPENING_REFERENCE = "opening-reference"  # it is set until there is a later trade; GC §54.5
    COLLARS = "collars"  # the static ones are set; with no bounds, they are the usual ones again
    CLOSE = "close"  # the closing price is fixed
    ANNOUNCED_CLOSE = "announced-close"  # likewise, even with no trade; GC §64.4(c)
    AFTER_CLOSE = "after-close"  # the last close becomes the reference
    SETTLEMENT = "settlement"  # the daily settlement price does; TGE §51
    CORPORATE_ACTION = "corporate-action"


class PriceChange(Struct):
    step: PriceStep
    price: int = 0
    bounds: Bounds | None = None
    match: int = 0  # if given, the change counts only while a trade of that auction stands
    last_trade: int = 0  # the id of the latest trade before it
    action: CorporateAction | None = None


class DayStart(Struct):
    """What the latest trading day took over from the one before."""

    reference: int
    debut: bool = False
    bounds: Bounds | None = None
    unapplied_split: tuple[int, int] = (1, 1)
    close_with_rights: int | None = None


class PriceState(Struct):
    day_start: DayStart
    price_history: list[PriceChange] = []  # since then
    collar_decision: CollarDecision | None = None
    dynamic_decision: CollarDecision | None = None
    dynamic_bounds: Collars | None = None  # they hold while that is the dynamic reference
    price_limit_multiple: int = 1  # BS §56.4a
    statistics: Statistics = field(default_factory=Statistics)
    # These follow from the above and the trades that stand. Only `pricing/` writes them.
    reference: int = 0
    last_close: int = 0
    debut: bool = False  # NC §71.2: until the first closing price
    bounds: Bounds | None = None  # the static collars, where they are not the usual ones
    lower_collar: int = 0
    upper_collar: int = 0
    dynamic_lower: int = 0
    dynamic_upper: int = UNBOUNDED
    unapplied_split: tuple[int, int] = (1, 1)  # NC §101.2
    close_with_rights: int | None = None  # NC §73.3: until there is a close without them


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
    delayed_until: int = 0  # the next day's start, where a decision has put it off
    ended: bool = False  # it has had its last trading day
    session_record: SessionRecord = field(default_factory=SessionRecord)


class IssuerState(Struct):
    next_listing: Listing | None = None  # takes effect at the day's end
    actions: list[CorporateAction] = []
    last_action_id: int = 0
    bonus_issues: list[CorporateAction] = []  # those whose new shares do not trade yet
    markers: dict[str, date] = {}  # NC §92a.2: each with the day from which it is due
    designations: list[int] = []  # NC §150
    late_table_through: date = date.min  # NC §75.4
    redemption_record: date = date.max  # of the whole issue's early redemption
    theoretical_price: int = 0  # a right's, once it differs from its listing's; NC §73.3


class ForwardState(Struct):
    positions: dict[str, dict[bytes, int]] = {}  # net contracts, by member and account
    priced_from: str = ""  # until its first day, the series whose price it starts from
    succeeded: bool = False  # the next series has been listed in its place


class OffBookState(Struct):
    indications: list[Indication] = []
    offers: list[Offer] = []
    corrections: list[Correction] = []  # until the next day begins


class PostTradeState(Struct):
    """It lasts until the next day begins."""

    cancellations: list[Cancellation] = []
    objections: list[Objection] = []
    triggers: dict[int, int] = {}  # for each stop order, the trade that triggered it


class SupervisionState(Struct):
    messages: dict[str, Tally] = {}  # by member, until the next day begins
    makers: dict[str, MakerRecord] = {}  # likewise
    conditions: MarketConditions = MarketConditions.NORMAL
    excused_makers: list[str] = []


class MarketState(Struct):
    """The decisions on a whole market, which also bind an instrument that is listed later."""

    suspension: Ground | None = None
    changed_hours: dict[date, tuple[time, ...]] = {}
    collar_decision: CollarDecision | None = None
    dynamic_decision: CollarDecision | None = None
    restriction: Restriction | None = None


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
