"""An instrument's day: its beginning, its steps, its close, and the way to the next."""

from datetime import date, timedelta

from engine.book.instrument import Instrument
from engine.day.corporate_actions import take_effect
from engine.day.listings import note_nominal, take_listing
from engine.day.market_making import is_making, open_records
from engine.forwards.settlement_price import close_record
from engine.model.causes import Reason
from engine.model.orders import Order
from engine.model.state import PlannedStep, ScheduleState, SessionRecord, Statistics, Suspension
from engine.pricing.collars import move_reference, price_limits
from engine.pricing.money import bond_on, settlement_date
from engine.random_draws import draw
from engine.rulebook.calendar import ONE_DAY, SECOND, Calendar, date_of, instant_on
from engine.rulebook.rules import Listing, Market
from engine.rulebook.timetable import last_trading_day, steps_on
from engine.rulebook.vocabulary import Auction, Phase, Status, Validity
from engine.trading.auctions import fix_closing_price, hold_auction
from engine.trading.halts import drop_halt
from engine.trading.phases import update_phase
from engine.trading.placing import run_stops_and_pegs


def end_day(instrument: Instrument) -> None:
    """A halt that is still open closes with no auction."""
    schedule, trading = instrument.schedule, instrument.trading
    schedule.session_record.closed_at = instrument.clock.now
    if instrument.listing.market.settlement_price is not None:
        close_record(instrument)
    schedule.scheduled = Phase.CLOSED
    trading.halt = None
    trading.remainders = []
    instrument.prices.price_limit_multiple = 1
    trading.static_changes, trading.dynamic_changes, trading.basic_halt_failed = 0, 0, False
    if trading.suspension is not None:
        trading.suspension.owed_auction = Auction.INTRADAY
    fix_closing_price(instrument)
    update_phase(instrument)
    instrument.timed.clear()
    if cancelled := [str(each.id) for each in instrument.trades if each.cancelled]:  # GC §82.4
        instrument.announce(f"these trades were cancelled today: {', '.join(cancelled)}")
    plan_day(instrument, schedule.day + ONE_DAY)


def plan_day(instrument: Instrument, earliest: date) -> None:
    """Prepares a closed instrument for its next day, and lets lapse what will not last."""
    schedule, issuer = instrument.schedule, instrument.issuer
    prices, trading = instrument.prices, instrument.trading
    schedule.changed_hours = {
        day: at for day, at in schedule.changed_hours.items() if day >= earliest
    }
    _plan_steps(instrument, earliest)
    for order in instrument.live_orders():
        if schedule.ended or last_valid_day(order, instrument.listing.market) < schedule.day:
            instrument.expire(order)
    while due := [action for action in issuer.actions if action.last_day < schedule.day]:
        action = min(due, key=lambda action: action.last_day)
        issuer.actions.remove(action)
        take_effect(instrument, action)
        _plan_steps(instrument, earliest)
    if issuer.next_listing is not None:
        take_listing(instrument, issuer.next_listing)
    makers = [each for each in instrument.listing.makers if (each.until or date.max) < schedule.day]
    for order in instrument.live_orders() if makers else ():
        if any(is_making(order, terms) for terms in makers):  # BS §43
            instrument.cancel(
                order,
                Reason.AGREEMENT_ENDED,
                "the member makes this market no more",
                "maker_orders",
            )
    if prices.collar_decision is not None and prices.collar_decision.until < schedule.day:
        prices.collar_decision = None
    if prices.dynamic_decision is not None and prices.dynamic_decision.until < schedule.day:
        prices.dynamic_decision = None
    if trading.restriction is not None and trading.restriction.until < schedule.day:
        trading.restriction = None
    move_reference(instrument, prices.last_close)  # GC §54.1
    note_nominal(instrument)
    run_stops_and_pegs(instrument)
    instrument.clock.wake(instrument.next_due(), instrument.symbol)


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
    schedule, issuer, market = instrument.schedule, instrument.issuer, instrument.listing.market
    instrument.prices.statistics = Statistics()
    if issuer.marker_from <= schedule.session_record.day:
        issuer.marker = ""
    schedule.session_record = SessionRecord(schedule.day, instrument.prices.last_close)
    (
        instrument.post_trade.cancellations,
        instrument.off_book.corrections,
        instrument.post_trade.objections,
        instrument.supervision.messages,
    ) = [], [], [], {}
    instrument.trades, issuer.adjustments = [], []
    open_records(instrument)
    if market.remove_outside_limits:  # TGE §48.6
        lower, upper = price_limits(instrument)
        for order in instrument.live_orders():
            if order.status is Status.RESTING and not lower <= order.price <= upper:
                explanation = "its limit is outside today's static collars"
                instrument.cancel(
                    order, Reason.PRICE_OUTSIDE_COLLARS, explanation, "outside_limits"
                )
    if market.suspend_without_interest_table and instrument.listing.nominal:
        _look_for_interest_table(instrument)


def _look_for_interest_table(instrument: Instrument) -> None:
    """NC §75.4"""
    trading, listing, clock = instrument.trading, instrument.listing, instrument.clock
    day = settlement_date(listing, clock.calendar, instrument.schedule.day)
    if bond_on(listing, clock.calendar, day).accrued_interest is not None:
        if trading.suspension is not None and trading.suspension.for_interest_table:
            trading.suspension = None
    elif trading.suspension is None:
        trading.suspension = Suspension(order_entry=True, for_interest_table=True)
        instrument.announce(f"trading is suspended, as the interest table does not cover {day}")


def _plan_steps(instrument: Instrument, earliest: date) -> None:
    listing = instrument.issuer.next_listing or instrument.listing
    plan_from(
        listing, instrument.schedule, instrument.clock.calendar, instrument.settings.seed, earliest
    )


def plan_from(
    listing: Listing, schedule: ScheduleState, calendar: Calendar, seed: int, day: date
) -> None:
    """Lays out the first trading day that is not before `day`, if there is one."""
    day = max(day, listing.debut or day)
    while not (steps := steps_on(listing, calendar, day)) or schedule.changed_hours.get(day) == ():
        day += ONE_DAY
    times = schedule.changed_hours.get(day, ())
    if len(times) != len(steps):
        times = tuple(step.at for step in steps)
    schedule.day, schedule.steps = day, []
    schedule.ended = day > last_trading_day(listing, calendar)
    for at, step in zip(times, steps, strict=True) if not schedule.ended else ():
        seconds = draw(*step.random_seconds, seed, listing.symbol, day, step.at)
        time = instant_on(day, at) + seconds * SECOND
        schedule.steps.append(PlannedStep(time, step.phase, step.auction))
