"""Questions about a plain list of orders. Nothing here changes it."""

from .orders import BUY, IN_BOOK, MTL, OPPOSITE, PEG, SELL, better


def price_rank(order):
    """GC §42.2-3"""
    if order.price is None:
        return float("-inf")
    return -order.price if order.side == BUY else order.price


def queue(orders, side):
    present = [order for order in orders if order.side == side and order.place == IN_BOOK]
    return sorted(present, key=lambda order: (price_rank(order), order.priority))


def parts(orders, side):
    """A side as (order, quantity), in the sequence in which it trades. GC §40.3-5"""
    ranked = []
    for order in queue(orders, side):
        ranked.append((price_rank(order), 0, order.priority, order, order.shown))
        ranked.append((price_rank(order), 1, order.accepted, order, order.remaining - order.shown))
    ranked.sort(key=lambda part: part[:3])
    return [(order, quantity) for *_, order, quantity in ranked if quantity]


def best_limit(orders, side):
    """Of the orders that are not pegs."""
    for order in queue(orders, side):
        if order.price is not None and order.terms.type != PEG:
            return order.price
    return None


def peg_price(orders, side, additional_limit):
    """GC §30.1-4"""
    best = best_limit(orders, side)
    if best is not None and additional_limit is not None and better(side, best, additional_limit):
        return additional_limit
    return best


def accepts(side, limit, price):
    return limit is None or not better(side, price, limit)


def mtl_faces_empty_side(orders):
    """GC §60.6, §64.6"""
    return any(
        order.place == IN_BOOK
        and order.terms.type == MTL
        and not queue(orders, OPPOSITE[order.side])
        for order in orders
    )


def auction_price(orders, rules, reference):
    """Tries each limit, the ticks beside it, and the reference: between them nothing changes."""
    bids = [(order.price, order.remaining) for order in queue(orders, BUY)]
    asks = [(order.price, order.remaining) for order in queue(orders, SELL)]
    if not bids or not asks:
        return None
    known = [reference, *(limit for limit, _ in bids + asks if limit is not None)]
    candidates = []
    for price in {each for at in known for each in (rules.below(at), at, rules.above(at))}:
        demand = sum([size for limit, size in bids if limit is None or limit >= price])
        supply = sum([size for limit, size in asks if limit is None or limit <= price])
        volume = min(demand, supply)
        if (
            volume
            and fills_better(BUY, bids, price, volume)
            and fills_better(SELL, asks, price, volume)
        ):
            # GC §60.1
            candidates.append((-volume, abs(demand - supply), abs(price - reference), price))
    return min(candidates)[-1] if candidates else None


def fills_better(side, ranked, price, volume):
    """GC §60.2"""
    for limit, size in ranked:
        volume -= size
        if volume < 0 and limit is not None and better(side, limit, price):
            return False
    return True


def published_volume(orders, price):
    """GC §40.8"""
    return min(
        sum(order.shown for order in queue(orders, side) if accepts(side, order.price, price))
        for side in (BUY, SELL)
    )
