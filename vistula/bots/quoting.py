"""One turn of a market maker, and one of the random flow that trades with it."""

from random import Random

from engine.rulebook.vocabulary import BUY, CALLS, CONTINUOUS, DAY, SELL, TRADE_AT_LAST, Validity
from vistula.bots.trader import Trader
from vistula.settings.venue_file import BotTable

_MOST_RESTING = 6
_PULL_STEPS = 60  # so far from its reference, the flow only trades back towards it


def make_market(trader: Trader, settings: BotTable, random: Random) -> None:
    """Keeps a ladder on each side of the last price, moving only the rungs that must move."""
    if trader.instrument.trading.phase not in (CONTINUOUS, *CALLS):
        return
    step, last, size = trader.step(), trader.last_price(), settings.size or trader.usual_size()
    below, above = (last - 1) // step * step, last // step * step + step
    moves = []
    for side, first, away in ((BUY, below, -step), (SELL, above, step)):
        ladder = (first + away * rung for rung in range(settings.levels))
        wanted = [price for price in ladder if trader.allows(price)]
        spare = []
        for order in trader.orders():
            if order.side is side and order.price in wanted:
                wanted.remove(order.price)
            elif order.side is side:
                spare.append(order)
        for order in spare[len(wanted) :]:
            trader.withdraw(order)
        moves += [(side, price, spare.pop(0) if spare else None) for price in wanted]

    # Those that stand in the way of its own new quotes move first.
    moves.sort(key=lambda move: not (move[2] and (move[2].price >= last) == (move[0] is BUY)))
    for side, price, moved in moves:
        quantity = trader.fitted(size * random.uniform(0.5, 2), price)
        if moved is not None and moved.remaining:
            trader.amend(moved, quantity, price)
        elif not _meets_own_order(trader, side is BUY, price):
            trader.place(side, quantity, price, DAY)
    if not moves and (orders := trader.orders()):
        order = random.choice(orders)
        trader.amend(order, trader.fitted(size * random.uniform(0.5, 2), order.price), order.price)


def trade_at_random(trader: Trader, settings: BotTable, random: Random) -> None:
    """Mostly takes the best price; sometimes rests an order. It never starts a halt."""
    instrument, step, last = trader.instrument, trader.step(), trader.last_price()
    phase = instrument.trading.phase
    for order in trader.orders()[: 1 - _MOST_RESTING]:
        trader.withdraw(order)
    lean = (instrument.prices.reference - last) / (2 * step * _PULL_STEPS)
    side, towards = (BUY, step) if random.random() < 0.5 + lean else (SELL, -step)
    best = instrument.opposite(side).best_limit()
    if phase is TRADE_AT_LAST:
        price, validity = last, DAY
    elif phase is CONTINUOUS and best and random.random() < 0.75:
        price, validity = best, Validity.FAK
    else:
        reach = random.randint(-2, 2) if phase in CALLS else random.randint(-3, 0)
        price, validity = instrument.listing.ticks.round_nearest(last + towards * reach), DAY
    near = abs(price - last) <= step * _PULL_STEPS
    if (
        near
        and trader.allows(price)
        and (not best or trader.allows(best) or phase is not CONTINUOUS)
    ):
        size = (settings.size or trader.usual_size()) * random.uniform(0.1, 1.2)
        trader.place(side, trader.fitted(size, price), price, validity)


def _meets_own_order(trader: Trader, buying: bool, price: int) -> bool:
    return any(
        order.price <= price if buying else order.price >= price
        for order in trader.orders()
        if (order.side is BUY) != buying
    )
