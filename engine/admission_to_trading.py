"""Admitting an instrument to trading, and changing the terms of one that is listed."""

from engine.book.instrument import Instrument
from engine.day.listings import needs_safe_point, take_listing, with_terms_of_share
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
from engine.pricing.references import note_price_change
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
        if schedule.scheduled is not Phase.CLOSED:  # its day begins again
            schedule.scheduled, instrument.trading.halt = Phase.CLOSED, None
            note_price_change(instrument, PriceChange(PriceStep.AFTER_CLOSE))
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
        share, present = (
            instruments.get(right.listing.rights_of),
            right.issuer.next_listing or right.listing,
        )
        if share is None or right.schedule.ended:
            continue
        if (listing := with_terms_of_share(present, share.listing)) != present:
            right.issuer.next_listing = listing
            if right.schedule.scheduled is Phase.CLOSED:
                plan_day(right, right.schedule.day)
                touched += [right] * (right not in touched)


def _add(instruments: dict[str, Instrument], shared: Shared, listing: Listing) -> Instrument:
    today, price = date_of(shared.clock.now), listing.reference_price
    debut = listing.debut is not None and listing.debut >= today
    state = InstrumentState(PriceState(DayStart(price, debut)), ScheduleState(today))
    instrument = Instrument(listing, state, shared)
    instruments[listing.symbol] = instrument
    return instrument
