"""Static and dynamic collars (GC §52-53, BS §85-89, TGE §48-52)."""

from typing import NamedTuple

from engine.book.instrument import Instrument
from engine.model.state import Bounds, CollarDecision
from engine.rulebook.prices import HUNDRED_PERCENT, UNBOUNDED
from engine.rulebook.rules import CollarBand
from engine.rulebook.ticks import TickTable
from engine.rulebook.vocabulary import CALLS, TRADE_AT_LAST, Phase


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
    is_inside = prices.lower_collar <= price <= prices.upper_collar
    if is_inside and prices.dynamic_lower <= price <= prices.dynamic_upper:
        return None
    if instrument.trading.phase is TRADE_AT_LAST:  # its one price has passed them already
        return None
    if not is_inside and instrument.listing.market.static_collars_halt:
        upward = price > prices.upper_collar
        return Breach(prices.upper_collar if upward else prices.lower_collar, upward, False)
    halt = instrument.trading.halt
    if prices.dynamic_lower <= price <= prices.dynamic_upper or (halt is not None and halt.static):
        return None
    upward = price > prices.dynamic_upper
    return Breach(prices.dynamic_upper if upward else prices.dynamic_lower, upward, True)


def update_static_collars(instrument: Instrument) -> None:
    """From the reference, the rulebook, the decisions in force and any halt."""
    prices, listing, halt = instrument.prices, instrument.listing, instrument.trading.halt
    usual = (prices.debut and listing.debut_collars) or listing.static_collars
    widenings = halt.widenings if halt is not None and not halt.dynamic else 0
    prices.lower_collar, prices.upper_collar = _collars(
        prices.reference,
        _decided(prices.collar_decision, usual),
        listing.ticks,
        prices.bounds,
        widenings,
    )


def update_dynamic_collars(instrument: Instrument) -> None:
    prices, listing, halt = instrument.prices, instrument.listing, instrument.trading.halt
    reference, bounds, widenings = dynamic_reference(instrument), None, 0
    if (decided := prices.dynamic_bounds) is not None:
        if decided.reference == reference:
            bounds = decided.lower, decided.upper
        else:
            prices.dynamic_bounds = None
    if halt is not None:
        bounds, widenings = halt.dynamic_bounds or bounds, halt.widenings if halt.dynamic else 0
    bands = _decided(prices.dynamic_decision, listing.dynamic_collars)
    prices.dynamic_lower, prices.dynamic_upper = _collars(
        reference, bands, listing.ticks, bounds, widenings
    )


def dynamic_reference(instrument: Instrument) -> int:
    """BS §78, §80; TGE §52"""
    prices, is_closed = instrument.prices, instrument.schedule.scheduled is Phase.CLOSED
    return (None if is_closed else prices.statistics.last) or prices.last_close


def price_limits(instrument: Instrument) -> tuple[int, int]:
    """What an order's limit must lie within (GC §69, BS §56.4, TGE §48)."""
    prices, listing = instrument.prices, instrument.listing
    if not instrument.routine.has_price_limits:
        return prices.lower_collar, prices.upper_collar
    multiple = listing.market.call_limit_multiple if instrument.trading.phase in CALLS else 1
    multiple = max(multiple, prices.price_limit_multiple)
    return collars_around(prices.reference, listing.price_limits, listing.ticks, multiple)


def _collars(
    reference: int,
    bands: tuple[CollarBand, ...],
    ticks: TickTable,
    bounds: Bounds | None,
    widenings: int,
) -> Bounds:
    """Each widening adds a collar's distance from the reference once more (BS §88.6)."""
    if bounds is None:
        return collars_around(reference, bands, ticks, 1 + widenings)
    if not widenings:
        return bounds
    lower, upper = bounds
    usual = collars_around(reference, bands, ticks, widenings)  # for one that lies at the reference
    if lower == reference:
        lower = usual[0]
    elif lower:
        lower = ticks.round_up(max(lower - widenings * (reference - lower), ticks.lowest()))
    if upper == reference:
        upper = usual[1]
    elif upper != UNBOUNDED:
        upper = ticks.round_down(upper + widenings * (upper - reference))
    return lower, upper


def _decided(
    decision: CollarDecision | None, bands: tuple[CollarBand, ...]
) -> tuple[CollarBand, ...]:
    if decision is None:
        return bands
    return () if decision.percent is None else (CollarBand(0, percent=decision.percent),)
