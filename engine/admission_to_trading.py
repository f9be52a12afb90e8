"""Admitting an instrument to trading, and changing the terms of one that is listed."""

from engine.book.instrument import Instrument
from engine.day.listings import coming_listing, needs_safe_point, take_listing, with_terms_of_share
from engine.day.market_making import open_records
from engine.day.schedule import plan_day
from engine.forwards.series import latest_series, next_series
from engine.model.events import Listed
from engine.model.shared import Shared
from engine.model.state import (
    DayStart,
    InstrumentState,
    PriceChange,
    PriceState,
    PriceStep,
    ScheduleState,
)
from engine.pricing.adjustments import on_tick, subscription_right_price
from engine.pricing.references import adjustments, note_price_change, update_prices
from engine.rulebook.calendar import date_of, instant_on
from engine.rulebook.rules import Listing, Step
from engine.rulebook.timetable import last_trading_day, steps_on
from engine.rulebook.vocabulary import Phase
from engine.supervision.market_wide import inherit
from engine.timers import run_due


def list_instrument(
    instruments: dict[str, Instrument], shared: Shared, listing: Listing
) -> Instrument:
    """Lists it in the phase that its timetable gives, or changes its terms.

    A change that cannot be made under live orders or the day's trades waits for the close.
    """
    instrument = instruments.get(listing.symbol) or _add(instruments, shared, listing)
    schedule, today = instrument.schedule, date_of(shared.clock.now)
    shared.events.append(Listed(listing.symbol))
    if schedule.steps and not needs_safe_point(instrument.listing, listing):
        take_listing(instrument, listing)
        return instrument
    instrument.issuer.next_listing = listing
    is_idle = not instrument.trades and not instrument.live_orders()
    if is_idle and (schedule.session_record.day != today or _begins_again(instrument, listing)):
        if schedule.scheduled is not Phase.CLOSED:
            schedule.scheduled, instrument.trading.halt = Phase.CLOSED, None
            note_price_change(instrument, PriceChange(PriceStep.AFTER_CLOSE))
        plan_day(instrument, today)
    elif schedule.scheduled is Phase.CLOSED:
        plan_day(instrument, schedule.day)
    elif is_idle:
        take_listing(instrument, listing)
        open_records(instrument)
    run_due(instrument)
    return instrument


def list_successors(
    instruments: dict[str, Instrument], shared: Shared, touched: list[Instrument]
) -> None:
    """TGE §1.3. `touched` grows as it is read, should a successor have expired too."""
    for expired in touched:
        series = expired.listing.series
        if series is not None and expired.schedule.ended and not expired.forwards.succeeded:
            expired.forwards.succeeded = True
            latest = latest_series(instruments.values(), series)
            successor = _add(instruments, shared, next_series(expired.listing, latest))
            successor.forwards.priced_from = latest.symbol
            shared.events.append(Listed(successor.symbol))
            plan_day(successor, max(expired.schedule.day, date_of(shared.clock.now)))
            run_due(successor)
            touched.append(successor)
            expired.announce(
                f"it has expired; {successor.symbol} trades from {successor.schedule.day}"
            )


def follow_shares(
    rights: list[Instrument], instruments: dict[str, Instrument], touched: list[Instrument]
) -> None:
    """A right takes up its share's new terms at its own close. Adds to `touched`."""
    for right in rights:
        share, present = instruments.get(right.listing.rights_of), coming_listing(right)
        if share is None or right.schedule.ended:
            continue
        listing = with_terms_of_share(present, share.listing)
        if has_new_terms := listing != present:
            right.issuer.next_listing = listing
        if right.schedule.scheduled is not Phase.CLOSED:
            continue
        if has_new_terms:
            plan_day(right, right.schedule.day)
        has_moved = _follow_price(right, share)
        if (has_new_terms or has_moved) and right not in touched:
            touched.append(right)


def _begins_again(instrument: Instrument, listing: Listing) -> bool:
    """Whether these terms give today, which has begun, other hours or another market."""
    clock, schedule, old = instrument.clock, instrument.schedule, instrument.listing
    today = date_of(clock.now)

    def steps_of(each: Listing) -> tuple[Step, ...]:
        is_listed = today <= last_trading_day(each, clock.calendar)
        return steps_on(each, clock.calendar, schedule.changed_hours, today) if is_listed else ()

    steps = steps_of(listing)
    if steps == steps_of(old) and listing.market.id == old.market.id:
        return False
    if schedule.scheduled is not Phase.CLOSED:
        return True
    is_over = schedule.session_record.closed_by_decision or bool(adjustments(instrument))
    return not is_over and any(clock.now < instant_on(today, step.at) for step in steps)


def _follow_price(right: Instrument, share: Instrument) -> bool:
    """NC §73.3: until it has a close of its own, or a decision sets it. Whether it has moved."""
    prices, issue = right.prices, right.listing.rights_issue
    before = right.issuer.theoretical_price or right.listing.reference_price
    if issue is None or not prices.debut or prices.last_close != before:
        return False
    price = on_tick(right.listing.ticks, subscription_right_price(share, issue))
    if price == before or prices.day_start.reference != before:
        return False
    prices.day_start.reference = right.issuer.theoretical_price = price
    update_prices(right)
    return True


def _add(instruments: dict[str, Instrument], shared: Shared, listing: Listing) -> Instrument:
    today, price = date_of(shared.clock.now), listing.reference_price
    debut = listing.debut is not None and listing.debut >= today
    state = InstrumentState(PriceState(DayStart(price, debut)), ScheduleState(today))
    instrument = Instrument(listing, state, shared)
    if (market := shared.markets.get(listing.market.id)) is not None:
        inherit(instrument, market)
    instruments[listing.symbol] = instrument
    return instrument
