"""A market's rulebook file."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from engine.rulebook import rules
from engine.rulebook.debt import BondType
from engine.rulebook.prices import HUNDRED_PERCENT
from engine.rulebook.vocabulary import (
    CALLS,
    STOP_TYPES,
    Auction,
    Condition,
    HaltingMethod,
    OrderType,
    Phase,
    TieBreak,
    Validity,
)
from vistula.settings.models import Invalid, Model, suggestion
from vistula.settings.values import (
    Amount,
    Count,
    Flag,
    LiquidityBand,
    LocalTime,
    Multiple,
    Percent,
    Points,
    Price,
    Seconds,
    Threshold,
    Whole,
)

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
_WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
_AS_USUAL: Any = None  # a key that is left out has the default that `rules.Market` gives it
Mic = Annotated[str, Field(pattern="^([A-Z0-9]{4})?$")]


class Step(Model):
    at: LocalTime
    phase: Phase
    auction: Auction | None = None
    random_seconds: tuple[
        Annotated[int, Field(ge=-60, le=0)], Annotated[int, Field(ge=0, le=60)]
    ] = (0, 0)


def _check_steps(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    phases = [step.phase for step in steps]
    if len(steps) < 2 or phases[-1] is not Phase.CLOSED or Phase.CLOSED in phases[:-1]:
        raise Invalid("a day needs a phase to trade in, and must end with the closed phase")
    if Phase.HALTED in phases or Phase.SUSPENDED in phases:
        raise Invalid("halted and suspended are not phases of a timetable")
    for before, step in pairwise(steps):
        if step.at <= before.at:
            raise Invalid(f"{step.at} is not later than the step before it")
        trades = step.phase in (Phase.CONTINUOUS, Phase.TRADE_AT_LAST)
        if before.phase is not Phase.CONTINUOUS and trades and step.auction is None:
            raise Invalid(f"the step at {step.at} needs an auction to uncross the book")
    if phases[0] is Phase.CONTINUOUS and set(phases[1:-1]) & CALLS and not steps[0].auction:
        raise Invalid(f"the step at {steps[0].at} needs an auction to uncross the book")
    return steps


Steps = Annotated[tuple[Step, ...], AfterValidator(_check_steps)]


class Timetable(Model):
    steps: Steps
    days: Annotated[tuple[Weekday, ...], Field(min_length=1)] = _WEEKDAYS
    debut_steps: Steps = ()
    auction_day: Weekday | None = None
    other_steps: Steps = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        auction = _WEEKDAYS.index(self.auction_day or "monday")
        if not self.other_steps and all(_WEEKDAYS.index(day) < auction for day in self.days):
            raise Invalid("is after the last of the days, so nothing would trade", "auction_day")
        return self

    def build(self, *, with_debut: bool) -> rules.Timetable:
        def build(steps: tuple[Step, ...]) -> tuple[rules.Step, ...]:
            return tuple(rules.Step(**dict(step)) for step in steps)

        return rules.Timetable(
            build(self.steps),
            tuple(map(_WEEKDAYS.index, self.days)),
            build(self.debut_steps) if with_debut else (),
            None if self.auction_day is None else _WEEKDAYS.index(self.auction_day),
            build(self.other_steps),
        )


class CollarBand(Model):
    start: Threshold = Field(0, alias="from")
    percent: Percent = 0
    points: Points = 0


def _check_bands(bands: tuple[CollarBand, ...]) -> tuple[CollarBand, ...]:
    if not bands or bands[0].start or any(a.start >= b.start for a, b in pairwise(bands)):
        raise Invalid("the first band has no 'from', and each later one starts higher")
    if any(bool(band.percent) == bool(band.points) for band in bands):
        raise Invalid("each band needs either 'percent' or 'points'")
    return bands


Bands = Annotated[tuple[CollarBand, ...], AfterValidator(_check_bands)]


def build_bands(bands: tuple[CollarBand, ...]) -> tuple[rules.CollarBand, ...]:
    return tuple(rules.CollarBand(**dict(band)) for band in bands)


class Maximums(Model):
    from_nominal: Threshold = 0
    value: Amount | None = None
    volume: Count | None = None
    percent_of_issue: Percent | None = None


class Blocks(Model):
    minimum_value: dict[str, Amount]  # by currency
    liquid_minimum_value: dict[str, Amount] = {}
    liquid_minimum_value_by_type: dict[BondType, dict[str, Amount]] = {}
    opens: LocalTime
    closes: LocalTime
    range_percent: Percent = 0
    range_points: Points = 0
    lapse_minutes: Count | None = None
    same_day_until: LocalTime | None = None


class InstrumentClass(Model):
    timetables: dict[str, str]
    static_collars: Bands
    debut_collars: Bands = ()
    subscription_right: Flag = False
    dynamic_collars: Bands = ()
    price_limits: Bands = ()
    halting_method: HaltingMethod = HaltingMethod.REJECT_REMAINDER
    maximums: tuple[Maximums, ...] = ()
    tick: Amount | None = None
    liquidity_band: LiquidityBand | None = None
    priced_in_percent: Flag = False
    capital_bond: Flag = False
    contract_size: Count = 1
    blocks: Blocks | None = None
    takes_offers: Flag = False
    series_prefix: str | None = None
    expiry_months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = ()
    mic: Mic = ""
    security_type: Literal["", "CS", "PS", "MF", "WAR", "CORP", "TBOND", "EUSOV", "FUT"] = ""


class Currency(Model):
    minimum_iceberg_value: Threshold = 0
    minimum_cross_value: Amount | None = None
    per_euro: Price | None = None


class Combination(Model):
    validities: tuple[Validity, ...]
    condition: Condition
    call: tuple[OrderType, ...] = ()
    continuous: tuple[OrderType, ...] = ()
    trade_at_last: tuple[OrderType, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        immediate = {Validity.FAK, Validity.FOK} & set(self.validities)
        if set(self.call) - STOP_TYPES and (immediate or self.condition is Condition.MINIMUM):
            raise Invalid("nothing trades at once in a call, so it takes no FaK, FoK or MinQty")
        if OrderType.PEG in (*self.call, *self.trade_at_last):
            raise Invalid("pegs exist in continuous trading only")
        types = {*self.call, *self.continuous, *self.trade_at_last}
        if self.condition is Condition.ICEBERG and types - {OrderType.LIMIT}:
            raise Invalid("only a limit order can be an iceberg")
        return self


class Orders(Model):
    entry: tuple[Combination, ...]
    modification: tuple[Combination, ...]
    type_changes: dict[OrderType, tuple[OrderType, ...]] = {}
    validity_changes: dict[Validity, tuple[Validity, ...]] = {}
    activity_types: tuple[Annotated[int, Field(ge=1, le=9)], ...]
    void_validities: tuple[Validity, ...] = _AS_USUAL
    longest_validity_days: Annotated[Count, Field(le=3660)] = _AS_USUAL
    minimum_disclosed_units: Count = _AS_USUAL
    confirmation_seconds: Seconds = _AS_USUAL
    review_seconds: Seconds = _AS_USUAL
    settlement_days: Annotated[Whole, Field(ge=0, le=30)] = _AS_USUAL
    maximums_can_be_confirmed: Flag = _AS_USUAL
    call_limit_multiple: Count = _AS_USUAL
    expiry_changes: tuple[Validity, ...] = _AS_USUAL
    any_disclosed_change_loses_priority: Flag = _AS_USUAL
    iceberg_value_counts_filled: Flag = _AS_USUAL
    publish_hidden_in_calls: Flag = _AS_USUAL
    mtl_needs_opposite: Flag = _AS_USUAL
    stop_loss_validity: Validity | None = _AS_USUAL
    stops_wait_in: tuple[Phase, ...] = _AS_USUAL
    trade_at_last_by_time: Flag = _AS_USUAL
    conditional_orders: Flag = _AS_USUAL
    local_orders: Flag = _AS_USUAL
    market_makers_may_self_trade: Flag = _AS_USUAL
    remove_outside_limits: Flag = _AS_USUAL
    suspend_without_interest_table: Flag = _AS_USUAL
    reference_follows_collar: Flag = _AS_USUAL
    tie_break: TieBreak = _AS_USUAL
    crosses_trigger_stops: Flag = _AS_USUAL
    indications: Flag = _AS_USUAL
    block_corrections: Flag = _AS_USUAL
    corrections_in_hours_only: Flag = _AS_USUAL
    invalidation_minutes: Count | None = _AS_USUAL
    invalidation_voids_orders: Flag = _AS_USUAL
    extreme_conditions_excuse_makers: Flag = _AS_USUAL
    order_data_can_change: Flag = _AS_USUAL
    trade_at_last_needs_close: Flag = _AS_USUAL
    halt_uncrosses_at_close: Flag = _AS_USUAL
    suspend_for_instalments: Flag = _AS_USUAL
    round_each_bond: Flag = _AS_USUAL
    static_collars_halt: Flag = _AS_USUAL


class NoCancellation(Model):
    percent: Percent = 0
    percent_of_dynamic_collars: Percent = 0


class SpreadBand(Model):
    start: Threshold = Field(0, alias="from")
    years: Count | None = None
    or_exactly: Flag = False
    points: Points = 0
    percent: Percent = 0


class MakerProgramme(Model):
    presence_percent: Percent
    minimum_value: dict[str, Amount]
    spreads: tuple[SpreadBand, ...]


class BasicHalts(Model):
    static_seconds: Seconds
    closing_seconds: Seconds
    opening_shift_percent: Annotated[Percent, Field(le=HUNDRED_PERCENT)]
    shift_percent: Annotated[Percent, Field(le=HUNDRED_PERCENT)]
    static_net_changes: Whole
    dynamic_seconds: Seconds
    opening_widening: Multiple
    widening: Multiple
    dynamic_net_changes: Whole


class SettlementPrice(Model):
    window_seconds: Seconds
    trades_in_window: Count
    trades_before_window: Count
    spread_percent: Percent
    active_seconds: Seconds
    closing_seconds: Seconds


class RulebookFile(Model):
    name: str
    mic: Mic = ""
    timetables: dict[str, Timetable]
    classes: dict[str, InstrumentClass]
    currencies: Annotated[dict[str, Currency], Field(min_length=1)]
    orders: Orders
    basic_halts: BasicHalts | None = None
    settlement_price: SettlementPrice | None = None
    no_cancellation: NoCancellation | None = None
    market_making: dict[str, MakerProgramme] = {}
    paragraphs: dict[str, str] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, instrument_class in self.classes.items():
            for timetable in instrument_class.timetables.values():
                if timetable not in self.timetables:
                    cause = f"there is no timetable {timetable!r}; "
                    cause += suggestion(timetable, self.timetables)
                    raise Invalid(cause, "classes", name, "timetables")
        return self

    def build(self, market_id: str) -> rules.Market:
        orders = {key: value for key, value in self.orders if value is not _AS_USUAL}
        for table in ("entry", "modification"):
            orders[table] = tuple(rules.Combination(**dict(row)) for row in orders[table])
        if self.basic_halts is not None:
            orders["basic_halts"] = rules.BasicHalts(**dict(self.basic_halts))
        if self.settlement_price is not None:
            orders["settlement_price"] = rules.SettlementRules(**dict(self.settlement_price))
        if self.no_cancellation is not None:
            orders["no_cancellation"] = rules.NoCancellationRange(**dict(self.no_cancellation))
        return rules.Market(market_id, self.name, self.paragraphs, **orders)
