"""A rulebook as data, and the terms on which one instrument is listed under it.

Snapshots store these structs by field name, so a new field needs a default.
"""

from datetime import date, time

from msgspec import Struct

from engine.rulebook.debt import DebtTerms
from engine.rulebook.prices import HUNDRED_PERCENT
from engine.rulebook.ticks import TickTable
from engine.rulebook.vocabulary import (
    Auction,
    Condition,
    HaltingMethod,
    OrderType,
    Phase,
    TieBreak,
    Validity,
)


class Step(Struct, frozen=True):
    """At this time of day the auction is held, if there is one, and the phase begins."""

    at: time
    phase: Phase
    auction: Auction | None = None
    random_seconds: tuple[int, int] = (0, 0)  # BS §49.2: the least and the most that is added


class Timetable(Struct, frozen=True):
    steps: tuple[Step, ...]
    weekdays: tuple[int, ...] = (0, 1, 2, 3, 4)
    debut_steps: tuple[Step, ...] = ()
    # NC §3.7: `steps` apply once a week, and `other_steps` on the other days.
    auction_weekday: int | None = None
    other_steps: tuple[Step, ...] = ()


class CollarBand(Struct, frozen=True):
    """From this reference price up, collars lie a percentage or a number of points away."""

    start: int
    percent: int = 0
    points: int = 0


class Combination(Struct, frozen=True):
    """A row of a rulebook's appendix: the order types it allows in each kind of phase."""

    validities: tuple[Validity, ...]
    condition: Condition
    call: tuple[OrderType, ...] = ()
    continuous: tuple[OrderType, ...] = ()
    trade_at_last: tuple[OrderType, ...] = ()


class BasicHalts(Struct, frozen=True):
    """The first stage of a halt, which has a fixed length (BS §86, §88, Annex O)."""

    static_seconds: int
    closing_seconds: int
    opening_shift_percent: int
    shift_percent: int
    static_net_changes: int
    dynamic_seconds: int
    opening_widening: int
    widening: int
    dynamic_net_changes: int


class SettlementRules(Struct, frozen=True):
    """TGE §45.9"""

    window_seconds: int
    trades_in_window: int
    trades_before_window: int
    spread_percent: int
    active_seconds: int
    closing_seconds: int


class BlockRules(Struct, frozen=True):
    minimum_value: int
    opens: time
    closes: time
    range_percent: int = 0
    range_points: int = 0
    lapse_minutes: int | None = None
    same_day_until: time | None = None


class NoCancellationRange(Struct, frozen=True):
    """GC §83, BS §103"""

    percent: int = 0
    percent_of_dynamic_collars: int = 0


class SpreadBand(Struct, frozen=True):
    """For a bid from `start` up, with less than so many years to maturity."""

    start: int = 0
    years: int | None = None
    points: int = 0
    percent: int = 0
    or_exactly: bool = False  # that many years


class MaximumBand(Struct, frozen=True):
    """The most that an order may ask for, from this nominal up (NC §71, §74)."""

    from_nominal: int = 0
    value: int | None = None
    volume: int | None = None
    percent_of_issue: int | None = None  # where that is more than `volume`


class MakerTerms(Struct, frozen=True):
    member: str
    presence_percent: int
    minimum_value: int
    minimum_volume: int
    spreads: tuple[SpreadBand, ...]
    until: date | None = None


class Series(Struct, frozen=True):
    prefix: str
    months: tuple[int, ...]
    expiry: date
    standard: "Listing | None" = None  # the terms on which each next series is listed


class Market(Struct, frozen=True):
    id: str
    name: str
    paragraphs: dict[str, str]
    entry: tuple[Combination, ...]
    modification: tuple[Combination, ...]
    type_changes: dict[OrderType, tuple[OrderType, ...]]
    validity_changes: dict[Validity, tuple[Validity, ...]]
    activity_types: tuple[int, ...]
    void_validities: tuple[Validity, ...] = ()  # GC §31.3
    longest_validity_days: int = 365
    minimum_disclosed_units: int = 10
    confirmation_seconds: int = 30
    review_seconds: int = 300
    settlement_days: int = 2
    # The policies below default to GlobalConnect's. docs/rulebook-files.md explains each.
    maximums_can_be_confirmed: bool = True
    call_limit_multiple: int = 1
    expiry_changes: tuple[Validity, ...] = (Validity.GTD, Validity.GTT)
    any_disclosed_change_loses_priority: bool = False
    iceberg_value_counts_filled: bool = False
    publish_hidden_in_calls: bool = False
    mtl_needs_opposite: bool = True
    stop_loss_validity: Validity | None = None
    stops_wait_in: tuple[Phase, ...] = (Phase.TRADE_AT_LAST,)
    trade_at_last_by_time: bool = False
    conditional_orders: bool = False
    local_orders: bool = False
    market_makers_may_self_trade: bool = True
    remove_outside_limits: bool = False
    suspend_without_interest_table: bool = False
    reference_follows_collar: bool = True
    tie_break: TieBreak = TieBreak.REFERENCE
    basic_halts: BasicHalts | None = None
    settlement_price: SettlementRules | None = None
    crosses_trigger_stops: bool = True
    indications: bool = False
    block_corrections: bool = False
    corrections_in_hours_only: bool = False
    no_cancellation: NoCancellationRange | None = None
    invalidation_minutes: int | None = None
    invalidation_voids_orders: bool = True
    extreme_conditions_excuse_makers: bool = False
    order_data_can_change: bool = True
    trade_at_last_needs_close: bool = False
    halt_uncrosses_at_close: bool = False
    suspend_for_instalments: bool = False
    round_each_bond: bool = True
    static_collars_halt: bool = True

    def cite(self, rule: str) -> str:
        """The source of a rule, as it closes a refusal's text."""
        paragraph = self.paragraphs.get(rule)
        if paragraph is None:
            return f"({self.name})"
        return f"({self.name} {'par. ' if paragraph[:1].isdigit() else ''}{paragraph})"


class RightsIssue(Struct, frozen=True):
    price: int
    old_shares: int
    new_shares: int


class Listing(Struct, frozen=True):
    symbol: str
    market: Market
    instrument_class: str
    trading_system: str
    timetables: dict[str, Timetable]  # by trading system
    ticks: TickTable
    reference_price: int
    static_collars: tuple[CollarBand, ...]
    halting_method: HaltingMethod = HaltingMethod.REJECT_REMAINDER
    isin: str = ""
    name: str = ""
    security_type: str = ""
    currency: str = "PLN"
    trading_unit: int = 1
    nominal: int = 0  # where there is one, prices are percentages of it
    issued: int | None = None
    liquid: bool = False
    max_order_value: int | None = None  # these two stand in for what `maximums` gives
    max_order_volume: int | None = None
    minimum_iceberg_value: int = 0
    debut: date | None = None
    debut_collars: tuple[CollarBand, ...] = ()
    capital_bond: bool = False
    mic: str = ""
    dynamic_collars: tuple[CollarBand, ...] = ()
    price_limits: tuple[CollarBand, ...] = ()  # where they are not the static collars
    pre_trade_waiver: bool = True  # BS §117
    debt: DebtTerms = DebtTerms()
    contract_size: int = 1
    series: Series | None = None
    last_day: date | None = None  # set by a delisting or an early redemption
    minimum_cross_value: int | None = None
    blocks: BlockRules | None = None
    takes_offers: bool = False
    makers: tuple[MakerTerms, ...] = ()
    maximums: tuple[MaximumBand, ...] = ()
    rights_of: str = ""  # the symbol of a right's share
    own_terms: tuple[str, ...] = ()  # those that a right does not take from its share
    rights_issue: RightsIssue | None = None  # where a right's first reference follows from it

    @property
    def timetable(self) -> Timetable:
        return self.timetables[self.trading_system]

    def maximums_for(self, nominal: int) -> tuple[int | None, int | None]:
        """An order's greatest value and volume, from the present issue and this nominal."""
        bands = [band for band in self.maximums if band.from_nominal <= nominal]
        band = max(bands, key=lambda each: each.from_nominal, default=MaximumBand())
        of_issue = (self.issued or 0) * (band.percent_of_issue or 0) // HUNDRED_PERCENT
        volume = max(band.volume or 0, of_issue) or None
        return self.max_order_value or band.value, self.max_order_volume or volume

    def is_made_by(self, member: str, day: date) -> bool:
        """Whether that member's agreement as its market maker is in force."""
        return any(each.member == member and day <= (each.until or day) for each in self.makers)

    @property
    def is_linked(self) -> bool:
        """Whether a command on this instrument can bear on another."""
        market = self.market
        return bool(market.conditional_orders or market.settlement_price or self.series)
