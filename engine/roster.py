"""Bringing instruments onto the exchange."""

from engine.calendar import date_of
from engine.events import Listed
from engine.instrument import Instrument
from engine.listings import needs_safe_point, take_listing
from engine.rules import Listing
from engine.schedule import plan_day
from engine.series import next_series
from engine.state import State
from engine.tape import Tape
from engine.timers import run_due
from engine.vocabulary import Phase


def list_instrument(instruments: dict[str, Instrument], tape: Tape, listing: Listing) -> Instrument:
    """Lists it in the phase that its timetable gives, or changes its terms.

    A change that cannot be made under live orders or the day's trades waits for the close.
    """
    instrument = instruments.get(listing.symbol) or _add(instruments, tape, listing)
    state = instrument.state
    tape.events.append(Listed(listing.symbol))
    if state.steps and not needs_safe_point(instrument.listing, listing):
        take_listing(instrument, listing)
        return instrument
    state.next_listing = listing
    if not instrument.trades and not instrument.live_orders():
        state.scheduled, state.halt = Phase.CLOSED, None
        plan_day(instrument, date_of(tape.now))
    elif state.scheduled is Phase.CLOSED:
        plan_day(instrument, state.day)
    run_due(instrument)
    return instrument


def list_successors(instruments: dict[str, Instrument], touched: list[Instrument]) -> None:
    """TGE §1.3. `touched` grows as it is read, should a successor have expired too."""
    for expired in touched:
        state, tape = expired.state, expired.tape
        if expired.listing.series is not None and state.ended and not state.succeeded:
            state.succeeded = True
            successor = _add(instruments, tape, next_series(instruments.values(), expired.listing))
            tape.events.append(Listed(successor.symbol))
            plan_day(successor, max(state.day, date_of(tape.now)))
            run_due(successor)
            touched.append(successor)
            expired.announce(
                f"it has expired; {successor.symbol} trades from {successor.state.day}"
            )


def _add(instruments: dict[str, Instrument], tape: Tape, listing: Listing) -> Instrument:
    today, price = date_of(tape.now), listing.reference_price
    debut = listing.debut is not None and listing.debut >= today
    instrument = Instrument(listing, State(today, price, price, debut), tape)
    instruments[listing.symbol] = instrument
    return instrument
