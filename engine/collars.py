"""Static collars around the reference price (GC §52-53, §69)."""

from engine.instrument import Instrument
from engine.prices import HUNDRED_PERCENT, UNBOUNDED, TickTable
from engine.rules import CollarBand


def collars_around(
    reference: int, bands: tuple[CollarBand, ...], ticks: TickTable, multiple: int = 1
) -> tuple[int, int]:
    """Inclusive bounds, rounded inward to the tick that applies at each."""
    band = next(band for band in reversed(bands) if band.start <= reference)
    distance = multiple * (reference * band.percent + band.points * HUNDRED_PERCENT)
    distance //= HUNDRED_PERCENT
    lower = ticks.round_up(max(reference - distance, ticks.lowest()))
    return lower, ticks.round_down(reference + distance)


def reset_collars(instrument: Instrument) -> None:
    """Sets the collars that the reference price, the rulebook and any decision give."""
    state, listing = instrument.state, instrument.listing
    bands = (state.debut and listing.debut_collars) or listing.static_collars
    if state.collar_decision is not None:
        percent = state.collar_decision.percent
        if percent is None:
            state.lower_collar, state.upper_collar = 0, UNBOUNDED
            return
        bands = (CollarBand(0, percent=percent),)
    multiple = 1 + (state.halt.widenings if state.halt else 0)
    state.lower_collar, state.upper_collar = collars_around(
        state.reference, bands, listing.ticks, multiple
    )


def move_reference(instrument: Instrument, price: int) -> None:
    instrument.state.reference = price
    reset_collars(instrument)
