"""Static and dynamic collars (GC §52-53, BS §85-89, TGE §48-52)."""

from typing import NamedTuple

from engine.book.instrument import Instrument
from engine.model.state import CollarDecision, Halt
from engine.rulebook.prices import HUNDRED_PERCENT, UNBOUNDED
from engine.rulebook.rules import CollarBand
from engine.rulebook.ticks import TickTable
from engine.rulebook.vocabulary import CALLS, Phase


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


def breach_at(instrument: Instrument, price: int) -> Breach | None:
    """The static collars come first (BS §85.3), and alone decide a halt that they began."""
    prices = instrument.prices
    if not prices.lower_collar <= price <= prices.upper_collar:
        upward = price > prices.upper_collar
        return Breach(prices.upper_collar if upward else prices.lower_collar, upward, False)
    if prices.dynamic_lower <= price <= prices.dynamic_upper:
        return None
    if (halt := instrument.trading.halt) is not None and not halt.dynamic:
        return None
    upward = price > prices.dynamic_upper
    return Breach(prices.dynamic_upper if upward else prices.dynamic_lower, upward, True)


def reset_collars(instrument: Instrument) -> None:
    """Sets the collars that the reference prices, the rulebook and any decision give."""
    prices, listing = instrument.prices, instrument.listing
    bands = _decided(
        prices.collar_decision, (prices.debut and listing.debut_collars) or listing.static_collars
    )
    prices.lower_collar, prices.upper_collar = collars_around(
        prices.reference, bands, listing.ticks, _multiple(instrument.trading.halt, dynamic=False)
    )
    reset_dynamic_collars(instrument)


def reset_dynamic_collars(instrument: Instrument) -> None:
    prices, listing = instrument.prices, instrument.listing
    prices.dynamic_lower, prices.dynamic_upper = collars_around(
        dynamic_reference(instrument),
        _decided(prices.dynamic_decision, listing.dynamic_collars),
        listing.ticks,
        _multiple(instrument.trading.halt, dynamic=True),
    )


def dynamic_reference(instrument: Instrument) -> int:
    """BS §78, §80; TGE §52"""
    prices, is_closed = instrument.prices, instrument.schedule.scheduled is Phase.CLOSED
    return (None if is_closed else prices.statistics.last) or prices.last_close


def move_reference(instrument: Instrument, price: int) -> None:
    instrument.prices.reference = price
    reset_collars(instrument)


def price_limits(instrument: Instrument) -> tuple[int, int]:
    """What an order's limit must lie within (GC §69, BS §56.4, TGE §48)."""
    prices, listing = instrument.prices, instrument.listing
    if not listing.price_limits:
        return prices.lower_collar, prices.upper_collar
    multiple = listing.market.call_limit_multiple if instrument.trading.phase in CALLS else 1
    multiple = max(multiple, prices.price_limit_multiple)
    return collars_around(prices.reference, listing.price_limits, listing.ticks, multiple)


def _decided(
    decision: CollarDecision | None, bands: tuple[CollarBand, ...]
) -> tuple[CollarBand, ...]:
    if decision is None:
        return bands
    return () if decision.percent is None else (CollarBand(0, percent=decision.percent),)


def _multiple(halt: Halt | None, *, dynamic: bool) -> int:
    return 1 + (halt.widenings if halt and halt.dynamic == dynamic else 0)
