"""Seeded flows of orders."""

import random
from collections import defaultdict, deque

_TIME = "60=20270105-09:00:00.000|"


def simple_mix(count, seed):
    """Day limit orders as (is a buy, price in cents, quantity), on 11 prices a tick apart."""
    chance = random.Random(seed)
    return [
        (chance.random() < 0.5, 10_000 + chance.randint(-5, 5), 100 * chance.randint(1, 5))
        for _ in range(count)
    ]


def apart(count, seed, levels=1000):
    """Orders that never trade: so many levels of bids, and as many of asks above them."""
    chance = random.Random(seed)
    sides = (chance.random() < 0.5 for _ in range(count))
    return [
        (buy, 10_000 + (-1 if buy else 1) * chance.randint(6, levels + 5), 100) for buy in sides
    ]


def crossed(count, seed, levels=2000):
    """A call's orders: both sides spread over the same levels."""
    chance = random.Random(seed)
    return [
        (
            chance.random() < 0.5,
            10_000 - levels // 2 + chance.randrange(levels),
            100 * chance.randint(1, 5),
        )
        for _ in range(count)
    ]


def matched(count):
    """Each buy is filled by the next order, so the book does not grow."""
    return [(number % 2 == 0, 10_000, 100) for number in range(count)]


def order_body(client_id, order, symbol="ACME"):
    is_buy, cents, quantity = order
    return (
        f"11={client_id}|55={symbol}|54={1 if is_buy else 2}|{_TIME}"
        f"38={quantity}|40=2|44={_price(cents)}|59=0|"
    )


def count_trades(orders):
    """By price and time, worked out here so that the venue's reports can be counted against it."""
    queues = {True: defaultdict(deque), False: defaultdict(deque)}
    trades = 0
    for is_buy, cents, quantity in orders:
        other = queues[not is_buy]
        for price in sorted(other, reverse=not is_buy):
            queue = other[price]
            while quantity and queue and (price <= cents if is_buy else price >= cents):
                taken = min(quantity, queue[0])
                quantity, queue[0], trades = quantity - taken, queue[0] - taken, trades + 1
                if not queue[0]:
                    queue.popleft()
        if quantity:
            queues[is_buy][cents].append(quantity)
    return trades


def busy_mix(count, seed, symbols):
    """One session's messages, as MsgType and body: 45% cancels, 10% replaces and 45% new orders,
    of which a tenth are stops, a tenth icebergs, and a tenth priced to trade."""
    chance, live = random.Random(seed), []
    for number in range(count):
        roll = chance.random()
        if roll < 0.55 and len(live) > 20:
            name, about, terms = live.pop(chance.randrange(len(live)))
            request = f"11=O{number}|41={name}|{about}"
            if roll < 0.45:
                yield "F", request
            else:
                live.append((f"O{number}", about, terms))
                yield "G", f"{request}38={chance.choice((600, 700, 800))}|{terms}"
            continue
        sign, kind = chance.choice((1, -1)), chance.random()
        cents, quantity = 10_000 - sign * chance.randint(1, 5), 100 * chance.randint(1, 5)
        terms = f"40=2|44={_price(10_000 + sign * 2 if kind < 0.1 else cents)}|"
        if kind > 0.9:
            terms = f"40=4|44={_price(10_000 + sign * 9)}|99={_price(10_000 + sign * 8)}|"
        elif kind > 0.8:
            terms, quantity = f"{terms}111=100|", 600
        about = f"55={chance.choice(symbols)}|54={1 if sign > 0 else 2}|{_TIME}"
        live.append((f"O{number}", about, terms))
        yield "D", f"11=O{number}|{about}38={quantity}|{terms}"


def _price(cents):
    return f"{cents // 100}.{cents % 100:02}"
