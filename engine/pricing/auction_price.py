"""The theoretical opening price and volume (GC §60).

Every tick is a candidate, but demand and supply only change at the limits in the book. So the
candidates fall into stretches, each limit and each gap between two limits, and one price stands
for a stretch: its nearest to the reference.

The best stretches adjoin the price at which supply overtakes demand. That price is sought from
where it last was, with running totals, and only the few limits around it are examined.
"""

from collections.abc import Iterator
from typing import NamedTuple

from engine.book.instrument import Instrument
from engine.book.side import MARKET_KEY, BookSide
from engine.rulebook.prices import UNBOUNDED
from engine.rulebook.ticks import TickTable
from engine.rulebook.vocabulary import MTL, TieBreak

_LIMITS_EXAMINED = 4  # on each side of the book, each way from the crossing


class Stretch(NamedTuple):
    """The valid prices from `low` to `high`, over which the book looks the same."""

    low: int
    high: int
    volume: int
    surplus: int  # demand less supply


class Theoretical(NamedTuple):
    price: int
    volume: int


def theoretical(instrument: Instrument) -> Theoretical | None:
    if instrument.trading.suspension is not None and instrument.trades_at_last():
        return at_last_price(instrument)
    best = _best_stretches(instrument.bids, instrument.asks, instrument.listing.ticks)
    if not best:
        return None
    low, high = best[0].low, best[-1].high  # equally good stretches adjoin
    if instrument.listing.market.tie_break is TieBreak.REFERENCE:  # GC §60.1(3), §60.5
        price = min(max(instrument.prices.reference, low), high)
    elif best[-1].surplus > 0 or best[0].surplus < 0:  # TGE §43.8(b)
        price = high if best[-1].surplus > 0 else low
    else:  # TGE §43.8(a), (c)
        price = high if instrument.trading.highest_on_tie else low
    return Theoretical(price, best[0].volume)


def at_last_price(instrument: Instrument) -> Theoretical | None:
    """What can trade where there is only that price (NC §17.4)."""
    if (last := instrument.prices.statistics.last) is None:
        return None
    volume = min(instrument.bids.total_to(last).quantity, instrument.asks.total_to(last).quantity)
    return Theoretical(last, volume) if volume else None


def disclosed_volume(instrument: Instrument, price: int) -> int:
    """The volume at a price with each iceberg at its disclosed size (GC §40.8)."""
    return min(instrument.bids.total_to(price).visible, instrument.asks.total_to(price).visible)


def mtl_faces_empty_side(instrument: Instrument) -> bool:
    """GC §60.6, §64.6"""
    if not instrument.listing.market.mtl_needs_opposite:
        return False
    for side, other in ((instrument.bids, instrument.asks), (instrument.asks, instrument.bids)):
        if other.best is None and MARKET_KEY in side.levels:
            return any(order.terms.type is MTL for order in side.levels[MARKET_KEY].orders())
    return False


def _best_stretches(bids: BookSide, asks: BookSide, ticks: TickTable) -> list[Stretch]:
    """GC §60.1(1-2): those with the greatest volume, then the least imbalance."""
    if bids.best is None or asks.best is None:
        return []
    if bids.best.price and bids.best.price < asks.best.price:
        return []
    crossing = _crossing(bids, asks)
    stretches = list(_stretches(_around(bids, crossing), _around(asks, crossing), ticks))
    top = max((stretch.volume, -abs(stretch.surplus)) for stretch in stretches)
    return [stretch for stretch in stretches if (stretch.volume, -abs(stretch.surplus)) == top]


def _crossing(bids: BookSide, asks: BookSide) -> int:
    """A price with no limit between it and the one at which supply overtakes demand."""

    def demand_leads(price: int) -> bool:
        return bids.total_to(price).quantity >= asks.total_to(price).quantity

    price = 1 if asks.total is None else asks.total.key
    upwards = demand_leads(price)
    while True:
        near = [level.price for side in (bids, asks) for level in side.levels_near(price, 2)]
        beyond = [each for each in near if each != price and (each > price) == upwards]
        if not beyond:
            return price
        price = min(beyond) if upwards else max(beyond)
        if demand_leads(price) != upwards:
            return price


def _around(side: BookSide, price: int) -> dict[int, int]:
    """Quantities by limit, with 0 for MO and MTL orders. The best one stands for all better too."""
    levels, total = side.levels_near(price, _LIMITS_EXAMINED), side.total_to(price)
    quantities = {level.price: level.quantity for level in levels}
    quantities[0] = side.levels[MARKET_KEY].quantity if MARKET_KEY in side.levels else 0
    if levels:
        shown = sum(level.quantity for level in levels if level.key <= total.key)
        quantities[levels[0].price] += total.quantity - quantities[0] - shown
    return quantities


def _stretches(buys: dict[int, int], sells: dict[int, int], ticks: TickTable) -> Iterator[Stretch]:
    """From the lowest price up, those where every better limit fills in full (GC §60.2)."""
    market_buys, market_sells = buys.pop(0, 0), sells.pop(0, 0)
    above, below = sum(buys.values()), 0  # the limit orders priced strictly better
    low = ticks.lowest()
    for limit in (*sorted(buys.keys() | sells.keys()), UNBOUNDED):
        demand, supply = market_buys + above, market_sells + below
        volume = min(demand, supply)
        if volume and (not above or volume == demand) and (not below or volume == supply):
            low = ticks.round_up(low)
            if low < limit:
                yield Stretch(low, ticks.round_down(limit - 1), volume, demand - supply)
        if limit == UNBOUNDED:
            return
        above -= buys.get(limit, 0)
        supply += sells.get(limit, 0)
        volume = min(demand, supply)
        buys_fill = not above or market_buys + above <= volume
        sells_fill = not below or market_sells + below <= volume
        if volume and buys_fill and sells_fill:
            yield Stretch(limit, limit, volume, demand - supply)
        below += sells.get(limit, 0)
        low = limit + 1
