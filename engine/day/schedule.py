"""An instrument's day: its beginning, its steps, its close, and the way to the next."""

from datetime import date, timedelta

from engine.book.instrument import Instrument
from engine.day.corporate_actions import admit_bonus_shares, drop_old_markers, take_effect
from engine.day.debt_suspensions import suspend_for_instalment, suspend_for_interest_table
from engine.day.listings import coming_listing, take_listing
from engine.day.market_making import is_making, open_records
from engine.forwards.settlement_price import close_record
from engine.model.causes import Reason
from engine.model.orders import Order
from engine.model.state import (
    PlannedStep,
    PriceChange,
    PriceStep,
    ScheduleState,
    SessionRecord,
    Suspension,
)
from engine.model.work import Steps
from engine.pricing.collars import price_limits
from engine.pricing.references import note_price_change, start_price_history
from engine.random_draws import draw
from engine.rulebook.calendar import ONE_DAY, SECOND, Calendar, date_of, instant_on
from engine.rulebook.rules import Listing, Market
from engine.rulebook.timetable import last_trading_day, steps_on, times_of
from engine.rulebook.vocabulary import Phase, Status, Validity
from engine.trading.auctions import auction_obstacle, conclude, hold_auction
from engine.trading.halts import drop_halt
from engine.trading.phases import update_phase
from engine.trading.placing import run_stops_and_pegs
from engine.trading.suspensions import is_suspended_for_day

_WEEK = timedelta(days=7)


def end_day(instrument: Instrument) -> None:
    """A halt that is still open closes with no auction."""
    schedule, trading, prices = instrument.schedule, instrument.trading, instrument.prices
    record = schedule.session_record
    record.closed_at, record.last_order_id = instrument.clock.now, instrument.ids.last_order_id
    record.closed_in_suspension = is_suspended_for_day(instrument)
    record.stood_suspended = trading.suspension is not None and not instrument.trades
    if instrument.listing.market.settlement_price is not None:
        close_record(instrument)
    schedule.scheduled = Phase.CLOSED
    trading.halt, trading.remainders = None, []
    trading.static_changes, trading.dynamic_changes, trading.basic_halt_failed = 0, 0, False
    prices.price_limit_multiple, prices.dynamic_bounds = 1, None
    if trading.suspension is not None:
        trading.suspension = Suspension(trading.suspension.grounds)  # it owes no auction now
    note_price_change(instrument, PriceChange(PriceStep.CLOSE))
    note_price_change(instrument, PriceChange(PriceStep.AFTER_CLOSE))
    update_phase(instrument)
    instrument.timed.clear()
    if cancelled := [str(each.id) for each in instrument.trades if each.cancelled]:  # GC §82.4
        instrument.announce(f"these trades were cancelled today: {', '.join(cancelled)}")
    plan_day_in_slices(instrument, schedule.day + ONE_DAY)


def plan_day(instrument: Instrument, earliest: date) -> None:
    """Prepares a closed instrument for its next day, and lets lapse what will not last."""
    _lay_out(instrument, earliest)
    for _ in _prepare(instrument, earliest):
        pass


def plan_day_in_slices(instrument: Instrument, earliest: date) -> None:
    """As `plan_day`, where nothing that follows needs it to be complete."""
    _lay_out(instrument, earliest)
    instrument.do_in_slices(_prepare(instrument, earliest))


def _lay_out(instrument: Instrument, earliest: date) -> None:
    schedule = instrument.schedule
    # A cancelled day bears on the rest of its week, and on a debut.
    kept_from = date.min if instrument.prices.debut else earliest - _WEEK
    schedule.changed_hours = {
        day: at for day, at in schedule.changed_hours.items() if day >= kept_from
    }
    _plan_steps(instrument, earliest)


def _prepare(instrument: Instrument, earliest: date) -> Steps:
    schedule, issuer = instrument.schedule, instrument.issuer

    def expire_if_over(order: Order) -> bool:
        is_over = _is_over(instrument, order)
        if is_over:
            instrument.expire(order)
        return is_over

    yield from instrument.visit_live_orders(expire_if_over)
    while due := [action for action in issuer.actions if action.last_day < schedule.day]:
        action = min(due, key=lambda action: action.last_day)
        issuer.actions.remove(action)
        take_effect(instrument, action)
        _plan_steps(instrument, earliest)
    admit_bonus_shares(instrument)
    _end_decisions(instrument)
    take_listing(instrument, coming_listing(instrument))
    _end_agreements(instrument)
    _drop_unfit_hours(instrument)
    suspend_for_instalment(instrument)
    run_stops_and_pegs(instrument)
    instrument.clock.wake(instrument.next_due(), instrument.symbol)


def _end_decisions(instrument: Instrument) -> None:
    prices, trading, day = instrument.prices, instrument.trading, instrument.schedule.day
    if prices.collar_decision is not None and prices.collar_decision.until < day:
        prices.collar_decision = None
    if prices.dynamic_decision is not None and prices.dynamic_decision.until < day:
        prices.dynamic_decision = None
    if trading.restriction is not None and trading.restriction.until < day:
        trading.restriction = None


def _drop_unfit_hours(instrument: Instrument) -> None:
    changed, day = instrument.schedule.changed_hours, instrument.schedule.day
    if changed.get(day) and len(changed[day]) != len(instrument.steps_on(day)):
        del changed[day]
        instrument.announce(f"its timetable has changed, so the hours on {day} are the usual ones")


def _end_agreements(instrument: Instrument) -> None:
    """BS §43"""
    day, explanation = instrument.schedule.day, "the member makes this market no more"
    makers = [each for each in instrument.listing.makers if (each.until or date.max) < day]
    for order in instrument.live_orders() if makers else ():
        if any(is_making(order, terms) for terms in makers):
            instrument.cancel(order, Reason.AGREEMENT_ENDED, explanation, "maker_orders")


def _is_over(instrument: Instrument, order: Order) -> bool:
    """Whether it cannot last until the next trading day."""
    schedule = instrument.schedule
    if order.terms.block is not None:  # one that was entered after the close has its own time
        return order.id <= schedule.session_record.last_order_id
    return schedule.ended or last_valid_day(order, instrument.listing.market) < schedule.day


def last_valid_day(order: Order, market: Market) -> date:
    """GC §32-36"""
    terms = order.terms
    if terms.trigger is not None:  # TGE §37.3
        return date.min
    if terms.validity is Validity.GTC:
        return date_of(order.submitted) + timedelta(days=market.longest_validity_days)
    return terms.expire_date or date.min


def take_step(instrument: Instrument, step: PlannedStep) -> None:
    trading = instrument.trading
    if step.phase is Phase.CLOSED and step.auction is None:
        halt = trading.halt
        if (
            halt
            and instrument.listing.market.halt_uncrosses_at_close
            and not auction_obstacle(instrument)
        ):
            instrument.schedule.scheduled = Phase.CLOSED
            conclude(instrument, halt.auction)  # TGE §43.3
        end_day(instrument)
        return
    if instrument.schedule.scheduled is Phase.CLOSED:
        _begin_day(instrument)
    instrument.schedule.scheduled = step.phase
    if step.auction is not None or step.phase is Phase.CLOSING_CALL:
        drop_halt(instrument)  # it merges into the call or the auction
    if trading.suspension is not None:
        trading.suspension.owed_auction = step.auction or trading.suspension.owed_auction
    elif step.auction is not None:
        hold_auction(instrument, step.auction)
    update_phase(instrument)
    run_stops_and_pegs(instrument)
    if step.phase is Phase.CLOSED:
        end_day(instrument)


def _begin_day(instrument: Instrument) -> None:
    schedule, post_trade = instrument.schedule, instrument.post_trade
    last_day = schedule.session_record.day
    if last_day != schedule.day:  # else an edit of its timetable has begun the day again
        drop_old_markers(instrument)
        instrument.supervision.messages, instrument.supervision.makers = {}, {}
    schedule.session_record, schedule.delayed_until = SessionRecord(schedule.day), 0
    post_trade.cancellations, post_trade.objections, post_trade.triggers = [], [], {}
    instrument.off_book.corrections = []
    instrument.trades, instrument.forwards.priced_from = [], ""
    start_price_history(instrument)
    open_records(instrument)
    if instrument.listing.market.remove_outside_limits:  # TGE §48.6
        lower, upper = price_limits(instrument)
        explanation = "its limit is outside today's static collars"
        for order in instrument.live_orders():
            if order.status is Status.RESTING and not lower <= order.price <= upper:
                instrument.cancel(
                    order, Reason.PRICE_OUTSIDE_COLLARS, explanation, "outside_limits"
                )
    suspend_for_interest_table(instrument, last_day)


def _plan_steps(instrument: Instrument, earliest: date) -> None:
    listing = coming_listing(instrument)
    plan_from(
        listing, instrument.schedule, instrument.clock.calendar, instrument.settings.seed, earliest
    )


def plan_from(
    listing: Listing, schedule: ScheduleState, calendar: Calendar, seed: int, day: date
) -> None:
    """Lays out the first trading day that is not before `day`, if there is one."""
    day, changed = max(day, listing.debut or day), schedule.changed_hours
    while not (steps := steps_on(listing, calendar, changed, day)) or changed.get(day) == ():
        day += ONE_DAY
    times = times_of(steps, changed, day)
    schedule.day, schedule.steps = day, []
    schedule.ended = day > last_trading_day(listing, calendar)
    for at, step in zip(times, steps, strict=True) if not schedule.ended else ():
        seconds = draw(*step.random_seconds, seed, listing.symbol, day, step.at)
        time = max(instant_on(day, at) + seconds * SECOND, schedule.delayed_until)
        schedule.steps.append(PlannedStep(time, step.phase, step.auction))
