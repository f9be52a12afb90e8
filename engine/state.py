"""Everything about an instrument that changes, apart from its orders.

Snapshots store these structs by field name, so a new field needs a default.
"""

from datetime import date, time

from msgspec import Struct, field

from engine.calendar import NEVER
from engine.orders import OrderType, Side, Terms, Validity
from engine.rules import Auction, Condition, Listing, Phase


class Statistics(Struct):
    opening: int | None = None
    high: int | None = None
    low: int | None = None
    last: int | None = None
    last_quantity: int = 0
    closing: int | None = None
    volume: int = 0


class PlannedStep(Struct):
    time: int
    phase: Phase
    auction: Auction | None = None


class Halt(Struct):
    auction: Auction  # the auction that will end it
    review: int = NEVER
    widenings: int = 0


class Suspension(Struct):
    order_entry: bool  # GC §21.12
    owed_auction: Auction = Auction.INTRADAY  # held on resumption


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


class State(Struct):
    day: date  # the trading day under way; while closed, the next one
    reference: int
    last_close: int
    debut: bool = False  # NC §71.2: until the first closing price
    lower_collar: int = 0
    upper_collar: int = 0
    steps: list[PlannedStep] = []
    scheduled: Phase = Phase.CLOSED
    phase: Phase = Phase.CLOSED
    statistics: Statistics = field(default_factory=Statistics)
    halt: Halt | None = None
    suspension: Suspension | None = None
    collar_decision: CollarDecision | None = None
    restriction: Restriction | None = None
    remainders: list[Remainder] = []
    changed_hours: dict[date, tuple[time, ...]] = {}  # GC §3.4, §4
    next_listing: Listing | None = None  # takes effect at the day's end
