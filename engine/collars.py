"""Static and dynamic collars (GC §52-53, BS §85-89, TGE §48-52)."""

from typing import NamedTuple

from engine.instrument import Instrument
from engine.prices import HUNDRED_PERCENT, UNBOUNDED
from engine.rules import CollarBand
from engine.state import CollarDecision, State
from engine.ticks import TickTable
from engine.vocabulary import CALLS, Phase


class Breach(NamedTuple):
    collar: int
    upward: bool
    dynamic: bool


def collars_around(
    reference: int, bands: tuple[CollarBand, ...], ticks: TickTable, multiple: int = 1
) -> tuple[int, int]:
    """Inclusive bounds, rounded inward to the tick that applies at each. No bands, no bounds."""
    if not bands:
        return 0, UNBOUNDED
    band = next(band for band in reversed(bands) if band.start <= reference)
    distance = multiple * (reference * band.percent + band.points * HUNDRED_PERCENT)
    distance //= HUNDRED_PERCENT
    lower = ticks.round_up(max(reference - distance, ticks.lowest()))
    return lower, ticks.round_down(reference + distance)


def breach_at(state: State, price: int) -> Breach | None:
    """The static collars come first (BS §85.3), and alone decide a halt that they began."""
    if not state.lower_collar <= price <= state.upper_collar:
        upward = price > state.upper_collar
        return Breach(state.upper_collar if upward else state.lower_collar, upward, False)
    if state.dynamic_lower <= price <= state.dynamic_upper:
        return None
    if state.halt is not None and not state.halt.dynamic:
        return None
    upward = price > state.dynamic_upper
    return Breach(state.dynamic_upper if upward else state.dynamic_lower, upward, True)


def reset_collars(instrument: Instrument) -> None:
    """Sets the collars that the reference prices, the rulebook and any decision give."""
    state, listing = instrument.state, instrument.listing
    bands = _decided(
        state.collar_decision, (state.debut and listing.debut_collars) or listing.static_collars
    )
    state.lower_collar, state.upper_collar = collars_around(
        state.reference, bands, listing.ticks, _multiple(state, dynamic=False)
    )
    reset_dynamic_collars(instrument)


def reset_dynamic_collars(instrument: Instrument) -> None:
    state, listing = instrument.state, instrument.listing
    state.dynamic_lower, state.dynamic_upper = collars_around(
        dynamic_reference(state),
        _decided(state.dynamic_decision, listing.dynamic_collars),
        listing.ticks,
        _multiple(state, dynamic=True),
    )


def dynamic_reference(state: State) -> int:
    """BS §78, §80; TGE §52"""
    return (None if state.scheduled is Phase.CLOSED else state.statistics.last) or state.last_close


def move_reference(instrument: Instrument, price: int) -> None:
    instrument.state.reference = price
    reset_collars(instrument)


def price_limits(instrument: Instrument) -> tuple[int, int]:
    """What an order's limit must lie within (GC §69, BS §56.4, TGE §48)."""
    state, listing = instrument.state, instrument.listing
    if not listing.price_limits:
        return state.lower_collar, state.upper_collar
    multiple = listing.market.call_limit_multiple if state.phase in CALLS else 1
    multiple = max(multiple, state.price_limit_multiple)
    return collars_around(state.reference, listing.price_limits, listing.ticks, multiple)


def _decided(
    decision: CollarDecision | None, bands: tuple[CollarBand, ...]
) -> tuple[CollarBand, ...]:
    if decision is None:
        return bands
    return () if decision.percent is None else (CollarBand(0, percent=decision.percent),)


def _multiple(state: State, *, dynamic: bool) -> int:
    return 1 + (state.halt.widenings if state.halt and state.halt.dynamic == dynamic else 0)
