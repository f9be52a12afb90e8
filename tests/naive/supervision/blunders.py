"""Runs of commands that lead to an application: chance seldom trades so far from the market."""

from fractions import Fraction

from ..orders import BUY, LIMIT, OPPOSITE, SELL, STOP_LIMIT, Terms
from .commands import MEMBERS, Decide


def blunder(source, enter, wait):
    """Yields each command when its turn comes, and None to let an ordinary one in."""
    market, rules, choice = source.market, source.rules, source.random.choice
    has_dynamic_collars = rules.market == "bondspot"
    for dynamic in (False, True)[: 1 + has_dynamic_collars]:
        yield Decide("lift_collars", {"until": None, "dynamic": dynamic})
    side, centre = choice((BUY, SELL)), market.last or market.reference
    distance = Fraction(centre, 10)
    if has_dynamic_collars:
        distance = rules.dynamic_distance(centre) * Fraction(3, 2)
    bound = rules.nearest(max(0, centre + (distance if side == BUY else -distance)))
    far = source.step(bound, side, choice((0, 1, 1, 2, 5)))

    def order(side, terms):
        return enter(choice(MEMBERS), side, terms, confirmed=True)

    for _ in range(choice((1, 2))):
        yield order(OPPOSITE[side], Terms(LIMIT, source.quantity(), far))
    sweep = sum(each.remaining for each in market.orders if each.side != side) or rules.trading_unit
    if source.chance(0.3):  # a stop makes the far trade
        stop = source.step(centre, side, 1)
        yield order(side, Terms(STOP_LIMIT, sweep, far, stop=stop))
        yield order(OPPOSITE[side], Terms(LIMIT, rules.trading_unit, stop))
        yield order(side, Terms(LIMIT, max(rules.trading_unit, sweep // 2), stop))
    else:
        yield order(side, Terms(LIMIT, sweep, far, choice(("Day", "GTC"))))
    erroneous = market.all_orders.get(market.last_id - choice((0, 0, 0, 1)))
    if erroneous and not erroneous.filled:
        yield wait(source.next_step)
    yield from [None] * choice((0, 0, 1, 4))
    if erroneous:
        terms = {"member": erroneous.member, "order_id": erroneous.id}
        yield Decide("apply", terms | {"suspend": source.chance(0.4)})
    for _ in range(choice((0, 2, 5))):
        yield source.decisions.next(source.scene()) if source.chance(0.7) else None
