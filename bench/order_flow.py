"""The main mix: a seeded flow with the shape of a busy share's real orders.

Of the requests, 54% are new orders, 45.5% cancels and 0.5% replaces. One order in twelve is a FaK
that trades. Prices wander over hundreds of ticks, most orders end young, and each names one of
5,000 accounts and client codes. The flow keeps its own book, so that it cancels only live orders
and knows how many reports each request is due.
"""

import random
from bisect import bisect_left
from operator import attrgetter
from typing import NamedTuple

_ACCOUNTS, _TRADERS = 5000, 40
_SIDES = {1: "1", -1: "2"}  # by the sign that makes a higher price the better one


class Request(NamedTuple):
    type: str
    body: str
    reports: int


class _Order:
    def __init__(self, number, name, party, sign, cents, quantity):
        self.name, self.party, self.sign, self.cents = name, party, sign, cents
        self.number, self.quantity, self.remaining = number, quantity, quantity


def order_flow(count, seed):
    flow = _Flow(seed)
    return [flow.next_request() for _ in range(count)]


class _Flow:
    def __init__(self, seed):
        self._chance = random.Random(seed)
        self._levels = {1: {}, -1: {}}  # by sign and price, each in time priority
        self._live = []  # oldest first
        self._middle, self._count, self._microseconds = 10_000.0, 0, 0

    def next_request(self):
        chance = self._chance
        self._count += 1
        self._microseconds += 1 + int(chance.expovariate(1 / 5000))
        self._middle += chance.gauss(0, 0.3) + (10_000 - self._middle) / 100_000
        roll, sign = chance.random(), chance.choice((1, -1))
        if len(self._live) > 100 and roll < 0.455:
            return self._cancel(self._some_order())
        if len(self._live) > 100 and roll < 0.46:
            return self._replace(self._some_order())
        if roll > 1 - 0.54 / 12 and self._levels[-sign]:
            return self._take(sign)
        return self._rest(sign)

    def _rest(self, sign):
        cents = round(self._middle) - sign * (1 + min(int(self._chance.expovariate(1 / 25)), 200))
        if self._levels[-sign] and sign * (cents - self._best(-sign)) >= 0:
            cents = self._best(-sign) - sign
        order = _Order(self._count, self._name(), self._party(), sign, cents, self._quantity())
        self._levels[sign].setdefault(cents, []).append(order)
        self._live.append(order)
        return Request("D", self._order_body(order, "0"), 1)

    def _take(self, sign):
        """A FaK for the first order at the best price, for part of it, or for more than it."""
        cents = self._best(-sign)
        queue = self._levels[-sign][cents]
        wanted = queue[0].remaining if self._chance.random() < 0.7 else self._quantity()
        wanted = min(wanted, sum(each.remaining for each in queue))
        order, reports = _Order(self._count, self._name(), self._party(), sign, cents, wanted), 1
        while wanted:
            taken = min(wanted, queue[0].remaining)
            wanted, queue[0].remaining, reports = (
                wanted - taken,
                queue[0].remaining - taken,
                reports + 2,
            )
            if not queue[0].remaining:
                self._remove(queue[0])
        return Request("D", self._order_body(order, "3"), reports)

    def _cancel(self, order):
        self._remove(order)
        about = f"55=ACME|54={_SIDES[order.sign]}|60={self._time()}|38={order.quantity}|"
        return Request("F", f"41={order.name}|11={self._name()}|{about}", 1)

    def _replace(self, order):
        """For less, so that it keeps its place."""
        less, original = self._chance.randrange(order.remaining), order.name
        order.name = self._name()
        order.quantity, order.remaining = order.quantity - less, order.remaining - less
        return Request("G", f"41={original}|{self._order_body(order, '0')}", 1)

    def _order_body(self, order, time_in_force):
        return (
            f"11={order.name}|{order.party}55=ACME|54={_SIDES[order.sign]}|60={self._time()}|"
            f"38={order.quantity}|40=2|44={order.cents // 100}.{order.cents % 100:02}|"
            f"59={time_in_force}|528=A|"
        )

    def _remove(self, order):
        del self._live[bisect_left(self._live, order.number, key=attrgetter("number"))]
        levels = self._levels[order.sign]
        levels[order.cents].remove(order)
        if not levels[order.cents]:
            del levels[order.cents]

    def _some_order(self):
        chance, live = self._chance, self._live
        if chance.random() < 0.2:
            return chance.choice(live)
        return live[-1 - min(int(chance.expovariate(1 / 30)), len(live) - 1)]

    def _best(self, sign):
        return (max if sign > 0 else min)(self._levels[sign])

    def _name(self):
        return f"ORD-{self._count:010}"

    def _party(self):
        client, trader = self._chance.randrange(_ACCOUNTS), self._chance.randrange(_TRADERS)
        return (
            f"453=2|448={100_000 + client}|447=D|452=3|448={700 + trader}|447=D|452=12|"
            f"1=ACC{client:06}|"
        )

    def _quantity(self):
        chance = self._chance
        return 100 * chance.randint(1, 9) if chance.random() < 0.6 else chance.randint(1, 600)

    def _time(self):
        seconds, fraction = divmod(self._microseconds, 10**6)
        clock = f"{9 + seconds // 3600 % 8:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"20270105-{clock}.{fraction:06}"
