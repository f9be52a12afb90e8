"""Seeded bonds, and commands that suit BondSpot."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from .. import book
from ..commands import Enter, Source, Wait
from ..orders import (
    AUCTION_ONLY,
    BUY,
    IMMEDIATE,
    LIMIT,
    MO,
    MTL,
    OPPOSITE,
    PEG,
    SELL,
    Terms,
)
from ..prices import DYNAMIC, LIFTED
from ..rules import ONE
from ..setups import FIRST_DAYS, FIRST_TIMES, Setup, with_instalment
from ..timetables import CALLS, CONTINUOUS
from .rules import MOST_NET_CHANGES, PRICE_LIMIT, PRICE_LIMIT_IN_CALLS, bondspot

# As (reference price, tick). Coarse ticks bring Annex O's collars within a few ticks.
PRICES = (
    ("100.00", "0.01"),
    ("74.99", "0.01"),
    ("100.00", "0.50"),
    ("100.00", "1.00"),
    ("90.00", "0.50"),
    ("89.25", "0.75"),
    ("75.00", "1.00"),
    ("74.00", "2.00"),
)
FINE_TICK = 100


def random_bond(random):
    (reference, tick), unit = random.choice(PRICES), random.choice((1, 1, 1, 5))
    nominal, issued = random.choice((100, 1_000, 100_000)), random.choice((20_000, 10**7))
    keys = {"market": "bondspot", "reference": reference, "tick": tick, "trading_unit": unit}
    keys |= {"nominal": str(nominal), "issued": issued}
    rules = bondspot(nominal, issued, int(Decimal(tick) * ONE), unit)
    if rules.flat_tick == FINE_TICK and random.random() < 0.9:
        static, dynamic = random.choice((("0.05", "0.03"), ("0.09", "0.02"), ("0.6", "0.03")))
        keys |= {"static_collar_percent": static, "dynamic_collar_percent": dynamic}
        rules = replace(
            rules,
            collar_widths=((0, Decimal(static)),),
            collars_in_points=False,
            dynamic_percent=Fraction(dynamic),
        )
    keys, rules = with_instalment(random, keys, rules)
    start = datetime.combine(random.choice(FIRST_DAYS), random.choice(FIRST_TIMES))
    return Setup(keys, rules, start, random.random() < 0.8, venue_seed=random.randrange(1_000))


class BondSource(Source):
    def __init__(self, random, days):
        super().__init__(random, days)
        # Only a price that keeps going one way uses up the net changes.
        market = self.market
        steps = (market.collars[1] - market.reference) // (
            market.dynamic_collars[1] - market.reference
        )
        trends = self.chance(0.9 if steps > MOST_NET_CHANGES[DYNAMIC] else 0.2)
        self.blunder_rate *= not trends
        self.trend = random.choice((BUY, SELL)) if trends else None

    def next(self):
        market = self.market
        if self.trend and self.chance(0.9 - self.decisions.rate):
            if self.days.review_time():
                return Wait(self.days.review_time())
            if market.phase == CONTINUOUS and not set(market.dynamic_collars) & set(LIFTED):
                return self.push()
        return super().next()

    def push(self):
        """An order just beyond a dynamic collar, or one that sweeps the book up to there."""
        side, orders = self.trend, self.market.orders
        price = self.step(self.market.dynamic_collars[side == BUY], side, 1)
        if any(order.price == price for order in book.queue(orders, OPPOSITE[side])):
            quantity = self.market.whole_quantity(OPPOSITE[side], price)
            return Enter("A", side, Terms(LIMIT, quantity, price))
        return Enter("B", OPPOSITE[side], Terms(LIMIT, self.rules.trading_unit, price))

    def moment(self):
        market = self.market
        if self.days.review_time() and self.chance(0.6):
            early = timedelta(seconds=self.random.choice((0, 0, 0, 1)))
            return max(market.now, self.days.review_time() - early)
        return super().moment()

    def price(self, side):
        market, choice = self.market, self.random.choice
        coarse = self.rules.flat_tick > FINE_TICK
        if coarse and self.chance(0.015):
            distance = choice((-1, 1)) * choice((PRICE_LIMIT, PRICE_LIMIT_IN_CALLS))
            return self.step(max(market.reference + distance, 6 * ONE), side, choice((0, 1, -1)))
        if (coarse or self.rules.dynamic_percent) and self.chance(0.08):
            collar = choice(market.dynamic_collars)
            collar = market.reference if collar in LIFTED else collar
            return self.step(collar, side, self.random.randint(-1, 2))
        return super().price(side)

    def peak(self):
        return self.rules.trading_unit * self.lot * self.random.randint(1, 4)

    def terms(self, side):
        terms = super().terms(side)
        if self.chance(0.05):
            return terms
        kind = terms.type
        if kind == PEG or self.chance(0.15):
            kind = self.random.choice((LIMIT, LIMIT, MO, MTL))
            terms = self.with_type(terms, side, kind)
        if kind in (MO, MTL):
            allowed = AUCTION_ONLY if self.market.phase in CALLS else AUCTION_ONLY + 2 * IMMEDIATE
            terms = Terms(kind, terms.quantity, validity=self.random.choice(allowed))
        return terms._replace(minimum=None)

    def changed(self, order):
        old, new = order.terms, super().changed(order)
        if new.type != old.type and self.chance(0.85):
            new = self.with_type(new, order.side, old.type)
        if new.validity != old.validity and self.chance(0.85):
            new = new._replace(
                validity=old.validity, expire_date=old.expire_date, expire_time=old.expire_time
            )
        return new
