"""Carrying out a decision on one instrument. Each answers with what to announce."""

from datetime import date
from itertools import pairwise

from engine.book.instrument import Instrument
from engine.day.schedule import end_day, plan_day_in_slices
from engine.forwards.follow_up import set_settlement_price
from engine.model import decisions
from engine.model.causes import Reason
from engine.model.state import (
    CollarDecision,
    Collars,
    Ground,
    GroundKind,
    Halt,
    PriceChange,
    PriceStep,
    Restriction,
)
from engine.pricing.collars import dynamic_reference
from engine.pricing.references import is_close_fixed, note_price_change, update_prices
from engine.rulebook.calendar import NEVER, SECOND, date_of, format_instant, instant_on
from engine.rulebook.prices import UNBOUNDED, format_price
from engine.rulebook.vocabulary import Auction, Phase
from engine.trading import suspensions
from engine.trading.auctions import auction_obstacle, conclude
from engine.trading.checks import check_price
from engine.trading.halts import begin_halt
from engine.trading.phases import coming_auction
from engine.trading.placing import run_stops_and_pegs

# The grounds that the rulebook ends, and no decision: GC §84.3; NC §75.4, §76.3, §101.4,
# §117j.4.
_SUSPENDED_BY_RULE = {
    GroundKind.APPLICATION: "resumes 30 minutes after the decision on cancelling trades",
    GroundKind.INTEREST_TABLE: "resumes only on a day after its interest table has been supplied",
    GroundKind.INSTALMENT: "resumes only after its instalment's record date",
    GroundKind.BONUS_SHARES: "resumes only on its bonus shares' first day",
    GroundKind.UNPRICED_SPLIT: "resumes only after a reverse split that gives it a price",
}


def halt_trading(decision: decisions.BeginHalt, instrument: Instrument) -> str:
    if instrument.trading.phase is not Phase.CONTINUOUS:
        raise instrument.cannot(f"is not in continuous trading but {instrument.trading.phase}")
    begin_halt(instrument, Auction.INTRADAY, None)
    run_stops_and_pegs(instrument)
    return "trading is halted"


def end_halt(decision: decisions.EndHalt, instrument: Instrument) -> str:
    halt = _halt_of(instrument)
    if obstacle := auction_obstacle(instrument):
        raise instrument.cannot(f"cannot leave its halt: {obstacle}")
    conclude(instrument, halt.auction)
    return "the halt has ended"


def extend_halt(decision: decisions.ExtendHalt, instrument: Instrument) -> str:
    halt = _halt_of(instrument)
    if decision.seconds is None:
        halt.review = NEVER
        return "the halt lasts until a further decision"
    start = instrument.clock.now if halt.review == NEVER else halt.review
    halt.review = start + decision.seconds * SECOND
    return f"the halt will be reviewed at {format_instant(halt.review)}"


def change_reference(decision: decisions.MoveReference, instrument: Instrument) -> str:
    check_price(instrument, decision.price)
    if (halt := instrument.trading.halt) is not None:
        halt.reference = halt.bounds = halt.shifted_from = None
    is_closed = instrument.trading.phase is Phase.CLOSED
    if is_closed or coming_auction(instrument) in (Auction.OPENING, Auction.SINGLE_PRICE):
        is_day_over = is_closed or is_close_fixed(instrument)
        instrument.cancel_all(  # GC §54.6
            Reason.TERMS_CHANGED,
            "a new reference price was set",
            "terms_changed",
            lambda order: is_day_over or date_of(order.submitted) < instrument.schedule.day,
        )
        note_price_change(instrument, PriceChange(PriceStep.OPENING_REFERENCE, decision.price))
    else:
        note_price_change(instrument, PriceChange(PriceStep.REFERENCE, decision.price))
    return f"the reference price is {format_price(decision.price)}; {_collars(instrument)}"


def set_collars(decision: decisions.SetCollars, instrument: Instrument) -> str:
    prices, halt = instrument.prices, instrument.trading.halt
    for bound in (decision.lower, decision.upper):
        if bound is not None:
            check_price(instrument, bound)
    if decision.dynamic:
        _need_dynamic_collars(instrument)
        now = Collars(dynamic_reference(instrument), prices.dynamic_lower, prices.dynamic_upper)
    else:
        now = Collars(prices.reference, prices.lower_collar, prices.upper_collar)
    lower, upper = decision.lower or now.lower, decision.upper or now.upper
    if not lower <= now.reference <= upper:
        explanation = f"needs collars that take in its reference {format_price(now.reference)}"
        raise instrument.cannot(explanation)
    if halt is not None and halt.dynamic == decision.dynamic:
        halt.widenings = 0
    if halt is not None and decision.dynamic:  # TGE §53.2
        halt.dynamic_bounds = lower, upper
    elif halt is not None:
        halt.bounds = lower, upper
    elif decision.dynamic:
        prices.dynamic_bounds = Collars(now.reference, lower, upper)
    else:
        note_price_change(instrument, PriceChange(PriceStep.COLLARS, bounds=(lower, upper)))
    update_prices(instrument)
    return _collars(instrument)


def set_collar_width(decision: decisions.SetCollarWidth, instrument: Instrument) -> str:
    decided = CollarDecision(_last_day(instrument, decision.until), decision.percent)
    if decision.dynamic:
        _need_dynamic_collars(instrument)
        instrument.prices.dynamic_decision = decided
    else:
        instrument.prices.collar_decision = decided
    _forget_bounds(instrument, dynamic=decision.dynamic)
    return f"{_collars(instrument)}; the decision holds through {decided.until}"


def restore_collars(decision: decisions.RestoreCollars, instrument: Instrument) -> str:
    instrument.prices.collar_decision = instrument.prices.dynamic_decision = None
    _forget_bounds(instrument, dynamic=False)
    _forget_bounds(instrument, dynamic=True)
    return _collars(instrument)


def widen_price_limits(decision: decisions.WidenPriceLimits, instrument: Instrument) -> str:
    if not instrument.listing.price_limits:
        raise instrument.cannot("has no price limits other than its collars")
    instrument.prices.price_limit_multiple = decision.multiple
    return f"the limits on order prices are {decision.multiple} times their usual width"


def change_settlement_price(decision: decisions.SetSettlementPrice, instrument: Instrument) -> str:
    if instrument.prices.statistics.settlement is None:
        raise instrument.cannot("has no daily settlement price to change")
    schedule = instrument.schedule
    if schedule.ended and schedule.session_record.day != date_of(instrument.clock.now):  # TGE §55
        raise instrument.cannot("has expired, and its last settlement price is final")
    check_price(instrument, decision.price)
    set_settlement_price(instrument, decision.price, None)
    return f"the daily settlement price is changed to {format_price(decision.price)}"


def close_trading(decision: decisions.CloseTrading, instrument: Instrument) -> str:
    trading = instrument.trading
    if trading.phase is Phase.CLOSED:
        raise instrument.cannot("is closed already")
    is_halted = trading.halt is not None and trading.halt.auction is not Auction.OPENING
    if is_halted and instrument.listing.market.settlement_price is None:
        note_price_change(instrument, PriceChange(PriceStep.ANNOUNCED_CLOSE))
    instrument.schedule.session_record.closed_by_decision = True
    end_day(instrument)
    return "trading is closed for the day"


def suspend(decision: decisions.Suspend, instrument: Instrument) -> str:
    kind = GroundKind.MARKET if decision.market_wide else GroundKind.DECISION
    suspensions.suspend(instrument, Ground(kind, decision.order_entry))
    suspension = instrument.trading.suspension
    order_entry = suspension is not None and suspension.order_entry
    return f"trading is suspended; orders {'may' if order_entry else 'may not'} be entered"


def resume(decision: decisions.Resume, instrument: Instrument) -> str:
    suspension = instrument.trading.suspension
    if suspension is None:
        raise instrument.cannot("is not suspended")
    if decision.market_wide:
        return _resume_with_market(instrument)
    for ground in suspension.grounds:
        if ground.kind in _SUSPENDED_BY_RULE:
            raise instrument.cannot(_SUSPENDED_BY_RULE[ground.kind])
        if instrument.schedule.day <= ground.through:  # NC §76.2
            raise instrument.cannot(f"resumes only after the record date {ground.through}")
    suspensions.lift_where(instrument, lambda ground: True)
    return "the suspension has ended"


def delay_phase(decision: decisions.DelayPhase, instrument: Instrument) -> str:
    schedule = instrument.schedule
    if not schedule.steps:
        raise instrument.cannot("has no further phase")
    time = schedule.steps[0].time + decision.seconds * SECOND
    if date_of(time) != schedule.day:
        raise instrument.cannot(f"must close on {schedule.day}, before midnight")
    for step in schedule.steps:
        step.time = max(step.time, time)
    if schedule.scheduled is Phase.CLOSED:
        schedule.delayed_until = time
    return f"the {schedule.steps[0].phase} phase begins at {format_instant(time)}"


def change_hours(decision: decisions.ChangeHours, instrument: Instrument) -> str:
    schedule, clock = instrument.schedule, instrument.clock
    day, times = decision.day, decision.times
    steps = instrument.steps_on(day)
    if not steps:
        raise instrument.cannot(f"does not trade on {day}")
    today = date_of(clock.now)
    is_closed = schedule.scheduled is Phase.CLOSED
    if day < schedule.day or (day == schedule.day and not is_closed):
        raise instrument.cannot(f"is past the start of {day}, or that day is cancelled")
    if times and (len(times) != len(steps) or any(a >= b for a, b in pairwise(times))):
        phases = ", ".join(step.phase for step in steps)
        raise instrument.cannot(f"needs a rising time for each of: {phases}")
    if times and day == today and instant_on(day, times[0]) <= clock.now:
        raise instrument.cannot(f"cannot open at {times[0]}, which is past")
    schedule.changed_hours[day] = times
    if day == schedule.day:
        schedule.delayed_until = 0
        plan_day_in_slices(instrument, day)
    if not times:
        return f"there is no trading on {day}"
    hours = ", ".join(f"{step.phase} {at}" for step, at in zip(steps, times, strict=True))
    return f"the hours on {day} are: {hours}"


def restrict_orders(decision: decisions.RestrictOrders, instrument: Instrument) -> str:
    barred = (*decision.types, *decision.validities, *decision.conditions)
    if not barred:
        instrument.trading.restriction = None
        return "all kinds of order are taken again"
    until = _last_day(instrument, decision.until)
    instrument.trading.restriction = Restriction(
        until, decision.types, decision.validities, decision.conditions
    )
    return f"these orders are not taken through {until}: {', '.join(barred)}"


def _resume_with_market(instrument: Instrument) -> str:
    """It ends the market's suspension; where there is none, one that a decision began."""
    for kind in (GroundKind.MARKET, GroundKind.DECISION):
        if suspensions.find_ground(instrument, kind) is not None:
            suspensions.lift(instrument, kind)
            is_over = instrument.trading.suspension is None
            return "the suspension has ended" if is_over else "it stays suspended on other grounds"
    raise instrument.cannot("is suspended by a rule, and not by a decision")


def _forget_bounds(instrument: Instrument, *, dynamic: bool) -> None:
    """A decision on the collars' width takes the place of one that set them outright."""
    halt = instrument.trading.halt
    if dynamic:
        instrument.prices.dynamic_bounds = None
        if halt is not None:
            halt.dynamic_bounds = None
        update_prices(instrument)
    else:
        if halt is not None:
            halt.bounds = None
        note_price_change(instrument, PriceChange(PriceStep.COLLARS))


def _halt_of(instrument: Instrument) -> Halt:
    if instrument.trading.halt is None:
        raise instrument.cannot(f"is not halted but in the {instrument.trading.phase} phase")
    return instrument.trading.halt


def _last_day(instrument: Instrument, until: date | None) -> date:
    if until is not None and until < instrument.schedule.day:
        raise instrument.cannot(f"has no trading day left by {until}")
    return until or instrument.schedule.day


def _need_dynamic_collars(instrument: Instrument) -> None:
    if not instrument.listing.dynamic_collars:
        raise instrument.cannot("has no dynamic collars")


def _collars(instrument: Instrument) -> str:
    def describe(lower: int, upper: int) -> str:
        return (
            "lifted" if upper == UNBOUNDED else f"{format_price(lower)} and {format_price(upper)}"
        )

    prices = instrument.prices
    text = f"the collars are {describe(prices.lower_collar, prices.upper_collar)}"
    if instrument.listing.dynamic_collars:
        text += f", the dynamic ones {describe(prices.dynamic_lower, prices.dynamic_upper)}"
    return text
