"""Carrying out a decision on one instrument. Each answers with what to announce."""

from datetime import date
from itertools import pairwise

from engine import decisions, suspensions
from engine.auctions import conclude, hindrance
from engine.calendar import NEVER, SECOND, date_of, format_instant, instant_on
from engine.checks import check_price
from engine.collars import dynamic_reference, move_reference, reset_collars
from engine.forwards import set_settlement_price
from engine.halts import begin_halt
from engine.instrument import Instrument
from engine.placing import settle
from engine.prices import UNBOUNDED, format_price
from engine.schedule import end_day, plan_day
from engine.state import CollarDecision, Halt, Restriction
from engine.timetable import steps_on
from engine.vocabulary import Auction, Phase


def halt_trading(decision: decisions.BeginHalt, instrument: Instrument) -> str:
    if instrument.state.phase is not Phase.CONTINUOUS:
        raise instrument.cannot(f"is not in continuous trading but {instrument.state.phase}")
    begin_halt(instrument, Auction.INTRADAY, None)
    settle(instrument)
    return "trading is halted"


def end_halt(decision: decisions.EndHalt, instrument: Instrument) -> str:
    halt = _halt_of(instrument)
    if obstacle := hindrance(instrument):
        raise instrument.cannot(f"cannot leave its halt: {obstacle}")
    conclude(instrument, halt.auction)
    return "the halt has ended"


def extend_halt(decision: decisions.ExtendHalt, instrument: Instrument) -> str:
    halt = _halt_of(instrument)
    if decision.seconds is None:
        halt.review = NEVER
        return "the halt lasts until a further decision"
    start = instrument.tape.now if halt.review == NEVER else halt.review
    halt.review = start + decision.seconds * SECOND
    return f"the halt will be reviewed at {format_instant(halt.review)}"


def change_reference(decision: decisions.MoveReference, instrument: Instrument) -> str:
    state = instrument.state
    check_price(instrument, decision.price)
    if state.phase is Phase.CLOSED:  # GC §54.6
        for order in instrument.live_orders():
            explanation = "TERMS_CHANGED: a new reference price was set"
            instrument.cancel(order, explanation, "terms_changed")
    before_opening = state.scheduled is Phase.OPENING_CALL and state.statistics.last is None
    if state.phase is Phase.CLOSED or before_opening:  # GC §54.5
        state.last_close = decision.price
    move_reference(instrument, decision.price)
    return f"the reference price is {format_price(decision.price)}; {_collars(instrument)}"


def set_collars(decision: decisions.SetCollars, instrument: Instrument) -> str:
    state = instrument.state
    for bound in (decision.lower, decision.upper):
        if bound is not None:
            check_price(instrument, bound)
    if decision.dynamic:
        _need_dynamic_collars(instrument)
        reference, lower, upper = dynamic_reference(state), state.dynamic_lower, state.dynamic_upper
    else:
        reference, lower, upper = state.reference, state.lower_collar, state.upper_collar
    lower, upper = decision.lower or lower, decision.upper or upper
    if not lower <= reference <= upper:
        explanation = f"needs collars that take in its reference {format_price(reference)}"
        raise instrument.cannot(explanation)
    if decision.dynamic:
        state.dynamic_lower, state.dynamic_upper = lower, upper
    else:
        state.lower_collar, state.upper_collar = lower, upper
    return _collars(instrument)


def set_collar_width(decision: decisions.SetCollarWidth, instrument: Instrument) -> str:
    decided = CollarDecision(_last_day(instrument, decision.until), decision.percent)
    if decision.dynamic:
        _need_dynamic_collars(instrument)
        instrument.state.dynamic_decision = decided
    else:
        instrument.state.collar_decision = decided
    reset_collars(instrument)
    return f"{_collars(instrument)}; the decision holds through {decided.until}"


def restore_collars(decision: decisions.RestoreCollars, instrument: Instrument) -> str:
    instrument.state.collar_decision = instrument.state.dynamic_decision = None
    reset_collars(instrument)
    return _collars(instrument)


def widen_price_limits(decision: decisions.WidenPriceLimits, instrument: Instrument) -> str:
    if not instrument.listing.price_limits:
        raise instrument.cannot("has no price limits other than its collars")
    instrument.state.price_limit_multiple = decision.multiple
    return f"the limits on order prices are {decision.multiple} times their usual width"


def change_settlement_price(decision: decisions.SetSettlementPrice, instrument: Instrument) -> str:
    if instrument.state.statistics.settlement is None:
        raise instrument.cannot("has no daily settlement price to change")
    check_price(instrument, decision.price)
    set_settlement_price(instrument, decision.price, None)
    return f"the daily settlement price is changed to {format_price(decision.price)}"


def close_trading(decision: decisions.CloseTrading, instrument: Instrument) -> str:
    state = instrument.state
    if state.phase is Phase.CLOSED:
        raise instrument.cannot("is closed already")
    if state.halt is not None and state.halt.auction is not Auction.OPENING:
        state.statistics.closing = state.last_close  # GC §64.4(c), unless there was a trade
    end_day(instrument)
    return "trading is closed for the day"


def suspend(decision: decisions.Suspend, instrument: Instrument) -> str:
    suspensions.suspend(instrument, order_entry=decision.order_entry)
    return f"trading is suspended; orders {'may' if decision.order_entry else 'may not'} be entered"


def resume(decision: decisions.Resume, instrument: Instrument) -> str:
    suspension = instrument.state.suspension
    if suspension is None:
        raise instrument.cannot("is not suspended")
    if instrument.tape.now < suspension.not_before:  # GC §84.3
        raise instrument.cannot("resumes 30 minutes after the decision on cancelling trades")
    suspensions.resume(instrument)
    return "the suspension has ended"


def delay_phase(decision: decisions.DelayPhase, instrument: Instrument) -> str:
    state = instrument.state
    if not state.steps:
        raise instrument.cannot("has no further phase")
    time = state.steps[0].time + decision.seconds * SECOND
    if date_of(time) != state.day:
        raise instrument.cannot(f"must close on {state.day}, before midnight")
    for step in state.steps:
        step.time = max(step.time, time)
    return f"the {state.steps[0].phase} phase begins at {format_instant(time)}"


def change_hours(decision: decisions.ChangeHours, instrument: Instrument) -> str:
    state, tape, day, times = instrument.state, instrument.tape, decision.day, decision.times
    steps = steps_on(instrument.listing, tape.calendar, day)
    if not steps:
        raise instrument.cannot(f"does not trade on {day}")
    today = date_of(tape.now)
    is_closed = state.scheduled is Phase.CLOSED
    if day < state.day or (day == state.day and not is_closed):
        raise instrument.cannot(f"is past the start of {day}, or that day is cancelled")
    if times and (len(times) != len(steps) or any(a >= b for a, b in pairwise(times))):
        phases = ", ".join(step.phase for step in steps)
        raise instrument.cannot(f"needs a rising time for each of: {phases}")
    if times and day == today and instant_on(day, times[0]) <= tape.now:
        raise instrument.cannot(f"cannot open at {times[0]}, which is past")
    state.changed_hours[day] = times
    if day == state.day:
        plan_day(instrument, day)
    if not times:
        return f"there is no trading on {day}"
    hours = ", ".join(f"{step.phase} {at}" for step, at in zip(steps, times, strict=True))
    return f"the hours on {day} are: {hours}"


def restrict_orders(decision: decisions.RestrictOrders, instrument: Instrument) -> str:
    barred = (*decision.types, *decision.validities, *decision.conditions)
    if not barred:
        instrument.state.restriction = None
        return "all kinds of order are taken again"
    until = _last_day(instrument, decision.until)
    instrument.state.restriction = Restriction(
        until, decision.types, decision.validities, decision.conditions
    )
    return f"these orders are not taken through {until}: {', '.join(barred)}"


def _halt_of(instrument: Instrument) -> Halt:
    if instrument.state.halt is None:
        raise instrument.cannot(f"is not halted but in the {instrument.state.phase} phase")
    return instrument.state.halt


def _last_day(instrument: Instrument, until: date | None) -> date:
    if until is not None and until < instrument.state.day:
        raise instrument.cannot(f"has no trading day left by {until}")
    return until or instrument.state.day


def _need_dynamic_collars(instrument: Instrument) -> None:
    if not instrument.listing.dynamic_collars:
        raise instrument.cannot("has no dynamic collars")


def _collars(instrument: Instrument) -> str:
    def describe(lower: int, upper: int) -> str:
        return (
            "lifted" if upper == UNBOUNDED else f"{format_price(lower)} and {format_price(upper)}"
        )

    state = instrument.state
    text = f"the collars are {describe(state.lower_collar, state.upper_collar)}"
    if instrument.listing.dynamic_collars:
        text += f", the dynamic ones {describe(state.dynamic_lower, state.dynamic_upper)}"
    return text
