"""A halt's price and the daily settlement price. Nothing here changes a series."""

from datetime import timedelta
from fractions import Fraction

from ..orders import BUY, SELL
from .rules import (
    ALLOWED_SPREAD,
    PAIR_ACTIVE,
    TICK,
    TRADES_AVERAGED,
    WINDOW,
    to_tick,
)


def halting_prices(series):
    """As (lower, higher, volume): a draw chooses if the two differ. TGE §43.4, §43.8"""
    bids = [(order.terms.limit, order.remaining) for order in series.queue(BUY)]
    asks = [(order.terms.limit, order.remaining) for order in series.queue(SELL)]
    if not bids or not asks or bids[0][0] < asks[0][0]:  # TGE §53.3
        return None
    rows = []
    for price in range(asks[0][0], bids[0][0] + TICK, TICK):
        demand = sum([size for limit, size in bids if limit >= price])
        supply = sum([size for limit, size in asks if limit <= price])
        better_bids = sum([size for limit, size in bids if limit > price])
        better_asks = sum([size for limit, size in asks if limit < price])
        if max(better_bids, better_asks) <= min(demand, supply):  # TGE §43.5
            rows.append(((min(demand, supply), -abs(demand - supply)), price, demand - supply))
    best = max(rank for rank, _, _ in rows)
    prices = [price for rank, price, _ in rows if rank == best]
    surpluses = [surplus for rank, _, surplus in rows if rank == best]
    if min(surpluses) > 0:
        return prices[-1], prices[-1], best[0]
    if max(surpluses) < 0:
        return prices[0], prices[0], best[0]
    return prices[0], prices[-1], best[0]


def settlement_prices(closed):
    """As {series: (price, method, whether corrected)}. TGE §45"""
    settled = {}
    for series in closed:
        if found := by_own_market(series, series.schedule.closed_at):
            settled[series] = corrected(series, *found)
    moves = [Fraction(found[0], series.previous_price) for series, found in settled.items()]
    for series in closed:
        if series not in settled:  # TGE §45.7
            settled[series] = corrected(series, series.previous_price * mean(moves or [1]), "3")
    return settled


def mean(numbers):
    return Fraction(sum(numbers), len(numbers))


def by_own_market(series, close):
    inside = [price for moment, price in series.prices if moment >= close - WINDOW]
    if inside:  # TGE §45.5
        return mean(inside[-TRADES_AVERAGED:]), "1"
    before = [price for _, price in series.prices][-TRADES_AVERAGED:]
    pair = best_pair(series, close)
    if pair is None:  # TGE §45.6c
        return (mean(before), "2c") if before else None
    spread, middle = pair
    if not before:  # TGE §45.6a
        return middle, "2a"
    weight = spread / ALLOWED_SPREAD  # TGE §45.6b
    return weight * mean(before) + (1 - weight) * middle, "2b"


def best_pair(series, close):
    """As (spread, middle). TGE §45.9d"""
    lasting = [
        activity
        for activity in series.activities.values()
        if sum((end - start for start, end in activity.spans), timedelta()) >= PAIR_ACTIVE
    ]
    pairs = []
    for buy in (activity for activity in lasting if activity.side == BUY):
        for sell in (activity for activity in lasting if activity.side == SELL):
            middle = mean([buy.limit, sell.limit])
            spread = (sell.limit - buy.limit) / middle
            for one in buy.spans:
                for other in sell.spans:
                    start, end = max(one[0], other[0], close - WINDOW), min(one[1], other[1])
                    if start < end and spread <= ALLOWED_SPREAD:
                        pairs.append((spread, close - end, middle))
    return min(pairs)[::2] if pairs else None


def corrected(series, exact, method):
    """TGE §45.8"""
    price = initial = to_tick(exact)
    for side, bound in ((BUY, max), (SELL, min)):
        price = bound([price, *(limit for each, limit in series.last_orders if each == side)])
    return price, method, price != initial
