"""An instrument's day: its beginning, its steps, its close, and the way to the next."""

from datetime import date, timedelta

from engine.auctions import fix_closing_price, hold_auction
from engine.calendar import ONE_DAY, date_of
from engine.collars import move_reference, price_limits
from engine.corporate_actions import take_effect
from engine.halts import drop_halt
from engine.instrument import Instrument
from engine.listings import note_nominal, take_listing
from engine.market_making import is_making, open_records
from engine.money import bond_on, settlement_date
from engine.orders import Order
from engine.phases import update_phase
from engine.placing import settle
from engine.rules import Market
from engine.settlement_price import close_record
from engine.state import PlannedStep, SessionRecord, Statistics, Suspension
from engine.timetable import plan_from
from engine.vocabulary import Auction, Phase, Status, Validity


def end_day(instrument: Instrument) -> None:
    """A halt that is still open closes with no auction."""
    state = instrument.state
    state.session_record.closed_at = instrument.tape.now
    if instrument.listing.market.settlement_price is not None:
        close_record(instrument)
    state.scheduled = Phase.CLOSED
    state.halt = None
    state.remainders = []
    state.price_limit_multiple = 1
    state.static_changes, state.dynamic_changes, state.basic_halt_failed = 0, 0, False
    if state.suspension is not None:
        state.suspension.owed_auction = Auction.INTRADAY
    fix_closing_price(instrument)
    update_phase(instrument)
    instrument.timed.clear()
    if cancelled := [str(each.id) for each in instrument.trades if each.cancelled]:  # GC §82.4
        instrument.announce(f"these trades were cancelled today: {', '.join(cancelled)}")
    plan_day(instrument, state.day + ONE_DAY)


def plan_day(instrument: Instrument, earliest: date) -> None:
    """Prepares a closed instrument for its next day, and lets lapse what will not last."""
    state = instrument.state
    state.changed_hours = {day: at for day, at in state.changed_hours.items() if day >= earliest}
    plan_from(state.next_listing or instrument.listing, state, instrument.tape, earliest)
    for order in instrument.live_orders():
        if state.ended or last_valid_day(order, instrument.listing.market) < state.day:
            instrument.expire(order)
    while due := [action for action in state.actions if action.last_day < state.day]:
        action = min(due, key=lambda action: action.last_day)
        state.actions.remove(action)
        take_effect(instrument, action)
        plan_from(state.next_listing or instrument.listing, state, instrument.tape, earliest)
    if state.next_listing is not None:
        take_listing(instrument, state.next_listing)
    makers = [each for each in instrument.listing.makers if (each.until or date.max) < state.day]
    for order in instrument.live_orders() if makers else ():
        if any(is_making(order, terms) for terms in makers):  # BS §43
            instrument.cancel(
                order, "AGREEMENT_ENDED: the member makes this market no more", "maker_orders"
            )
    if state.collar_decision is not None and state.collar_decision.until < state.day:
        state.collar_decision = None
    if state.dynamic_decision is not None and state.dynamic_decision.until < state.day:
        state.dynamic_decision = None
    if state.restriction is not None and state.restriction.until < state.day:
        state.restriction = None
    move_reference(instrument, state.last_close)  # GC §54.1
    note_nominal(instrument)
    settle(instrument)
    instrument.tape.wake(instrument.next_due(), instrument.symbol)


def last_valid_day(order: Order, market: Market) -> date:
    """GC §32-36"""
    terms = order.terms
    if terms.trigger is not None:  # TGE §37.3
        return date.min
    if terms.validity is Validity.GTC:
        return date_of(order.submitted) + timedelta(days=market.longest_validity_days)
    return terms.expire_date or date.min


def take_step(instrument: Instrument, step: PlannedStep) -> None:
    state = instrument.state
    if step.phase is Phase.CLOSED and step.auction is None:
        end_day(instrument)
        return
    if state.scheduled is Phase.CLOSED:
        _begin_day(instrument)
    state.scheduled = step.phase
    if step.auction is not None or step.phase is Phase.CLOSING_CALL:
        drop_halt(instrument)  # it merges into the call or the auction
    if state.suspension is not None:
        state.suspension.owed_auction = step.auction or state.suspension.owed_auction
    elif step.auction is not None:
        hold_auction(instrument, step.auction)
    update_phase(instrument)
    settle(instrument)
    if step.phase is Phase.CLOSED:
        end_day(instrument)


def _begin_day(instrument: Instrument) -> None:
    state, market = instrument.state, instrument.listing.market
    state.statistics = Statistics()
    if state.marker_from <= state.session_record.day:
        state.marker = ""
    state.session_record = SessionRecord(state.day, state.last_close)
    state.cancellations, state.corrections, state.objections, state.messages = [], [], [], {}
    instrument.trades, state.adjustments = [], []
    open_records(instrument)
    if market.remove_outside_limits:  # TGE §48.6
        lower, upper = price_limits(instrument)
        for order in instrument.live_orders():
            if order.status is Status.RESTING and not lower <= order.price <= upper:
                explanation = "PRICE_OUTSIDE_COLLARS: its limit is outside today's static collars"
                instrument.cancel(order, explanation, "outside_limits")
    if market.suspend_without_interest_table and instrument.listing.nominal:
        _look_for_interest_table(instrument)


def _look_for_interest_table(instrument: Instrument) -> None:
    """NC §75.4"""
    state, listing, tape = instrument.state, instrument.listing, instrument.tape
    day = settlement_date(listing, tape.calendar, state.day)
    if bond_on(listing, tape.calendar, day).accrued_interest is not None:
        if state.suspension is not None and state.suspension.for_interest_table:
            state.suspension = None
    elif state.suspension is None:
        state.suspension = Suspension(order_entry=True, for_interest_table=True)
        instrument.announce(f"trading is suspended, as the interest table does not cover {day}")
