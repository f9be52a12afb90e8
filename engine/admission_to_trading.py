"""Admitting an instrument to trading, and changing the terms of one that is listed."""

from engine.book.instrument import Instrument
from engine.day.listings import needs_safe_point, take_listing
from engine.day.schedule import plan_day
from engine.forwards.series import next_series
from engine.model.events import Listed
from engine.model.shared import Shared
from engine.model.state import InstrumentState, PriceState, ScheduleState
from engine.rulebook.calendar import date_of
from engine.rulebook.rules import Listing
from engine.rulebook.vocabulary import Phase
from engine.timers import run_due


def list_instrument(
    instruments: dict[str, Instrument], shared: Shared, listing: Listing
) -> Instrument:
    """Lists it in the phase that its timetable gives, or changes its terms.

    A change that cannot be made under live orders or the day's trades waits for the close.
    """
    instrument = instruments.get(listing.symbol) or _add(instruments, shared, listing)
    schedule = instrument.schedule
    shared.events.append(Listed(listing.symbol))
    if schedule.steps and not needs_safe_point(instrument.listing, listing):
        take_listing(instrument, listing)
        return instrument
    instrument.issuer.next_listing = listing
    if not instrument.trades and not instrument.live_orders():
        schedule.scheduled, instrument.trading.halt = Phase.CLOSED, None
        plan_day(instrument, date_of(shared.clock.now))
    elif schedule.scheduled is Phase.CLOSED:
        plan_day(instrument, schedule.day)
    run_due(instrument)
    return instrument


def list_successors(
    instruments: dict[str, Instrument], shared: Shared, touched: list[Instrument]
) -> None:
    """TGE §1.3. `touched` grows as it is read, should a successor have expired too."""
    for expired in touched:
        if (
            expired.listing.series is not None
            and expired.schedule.ended
            and not expired.forwards.succeeded
        ):
            expired.forwards.succeeded = True
            successor = _add(
                instruments, shared, next_series(instruments.values(), expired.listing)
            )
            expired.events.append(Listed(successor.symbol))
            plan_day(successor, max(expired.schedule.day, date_of(expired.clock.now)))
            run_due(successor)
            touched.append(successor)
            expired.announce(
                f"it has expired; {successor.symbol} trades from {successor.schedule.day}"
            )


def _add(instruments: dict[str, Instrument], shared: Shared, listing: Listing) -> Instrument:
    today, price = date_of(shared.clock.now), listing.reference_price
    debut = listing.debut is not None and listing.debut >= today
    state = InstrumentState(PriceState(price, price, debut), ScheduleState(today))
    instrument = Instrument(listing, state, shared)
    instruments[listing.symbol] = instrument
    return instrument
