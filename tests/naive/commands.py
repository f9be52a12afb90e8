"""Commands as plain data, and a seeded source of them.

The source looks at the model, never at the engine, to keep most commands valid and near the
prices, quantities and instants at which a rule changes its answer.
"""

from datetime import datetime, timedelta
from math import ceil
from typing import NamedTuple

from .orders import (
    BUY,
    CANCEL_BOTH,
    CANCEL_INCOMING,
    CANCEL_RESTING,
    IMMEDIATE,
    LIMIT,
    MO,
    MTL,
    PEG,
    SELL,
    STOP_LIMIT,
    STOP_LOSS,
    STOPS,
    Terms,
)
from .prices import LIFTED
from .supervision.actions import FOR_SHARES
from .supervision.blunders import blunder
from .supervision.commands import CLIENT, MEMBERS, DecisionSource, Scene
from .timetables import CLOSED, CONTINUOUS, HALTED, TRADE_AT_LAST

TYPES = {LIMIT: 58, MO: 7, MTL: 6, STOP_LOSS: 6, STOP_LIMIT: 9, PEG: 14}
VALIDITIES = {"Day": 35, "GTC": 22, "GTD": 10, "GTT": 8, "VFA": 6, "VFC": 5, "FaK": 7, "FoK": 12}
PREVENTIONS = (CANCEL_INCOMING, CANCEL_RESTING, CANCEL_BOTH)
CROWDED = 30
ON_SHARES = (*FOR_SHARES, "tick-change", "trading-system")
ON_DEBT = ("early-redemption", "early-redemption", "trading-system")


class Enter(NamedTuple):
    member: str
    side: str
    terms: Terms
    confirmed: bool = False
    prevention: str | None = None
    client: str | None = None


class Cross(NamedTuple):
    member: str
    quantity: int
    price: int


class Modify(NamedTuple):
    order_id: int
    terms: Terms
    confirmed: bool = False
    account: str | None = None  # a new one


class Cancel(NamedTuple):
    order_id: int


class Wait(NamedTuple):
    until: datetime


class SaveAndRestore(NamedTuple):
    pass


class Source:
    def __init__(self, random, days):
        self.random, self.days, self.market = random, days, days.market
        self.decisions = DecisionSource(random)
        self.plan, self.blunder_rate = iter(()), random.choice((0, 0, 0.03))
        self.cross_rate = random.choice((0, 0.01, 0.06))
        self.spread = random.choice((1, 2, 4, 6))
        self.pace = random.choice((0.04, 0.08, 0.2))
        self.prevention_rate = random.choice((0, 0, 0.3, 0.9))
        self.iceberg_rate = random.choice((0.05, 0.15, 0.5))
        # Some episodes trade in sizes near an iceberg's minimum value, so that icebergs run out.
        unit_value = self.rules.value(self.rules.trading_unit, self.market.reference)
        self.iceberg_units = ceil(self.rules.iceberg_minimum_value / unit_value)
        self.lot = random.choice((1, 5, max(1, self.iceberg_units // 8)))

    @property
    def rules(self):
        return self.market.rules

    @property
    def next_step(self):
        return self.days.schedule.next_step[0]

    @property
    def collars(self):
        """The reference stands in for one that is lifted."""
        return [self.market.reference if each in LIFTED else each for each in self.market.collars]

    def has_run_out(self):
        """Nothing more can happen to an instrument a day after it has ended."""
        return self.days.has_ended and self.market.now.date() > self.days.schedule.day

    def scene(self):
        market, rules = self.market, self.rules
        prices = (*self.collars, market.reference, market.last or market.reference)
        if top := market.top_and_tov():
            prices += (top[0],)
        return Scene(
            market.now,
            market.phase,
            self.days.schedule,
            prices,
            lambda price, ticks: self.step(price, BUY, ticks),
            market.orders,
            market.prices.trades,
            rules.market == "bondspot",
            ON_DEBT if rules.is_debt else ON_SHARES,
            self.days.applications.today,
        )

    def cross(self):
        price, unit = self.price(BUY), self.rules.trading_unit
        least = ceil(self.rules.cross_minimum_value / self.rules.value(unit, price))
        quantity = unit * (least + self.random.choice((-1, 0, 0, 0, 1, 5)))
        return Cross(self.random.choice(MEMBERS), quantity, price)

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, weights):
        return self.random.choices(list(weights), list(weights.values()))[0]

    def next(self):
        market = self.market
        if self.chance(0.01):
            return SaveAndRestore()
        if planned := next(self.plan, None):
            return planned
        if market.phase not in (CLOSED, TRADE_AT_LAST) and self.chance(self.blunder_rate):
            self.plan = blunder(self, Enter, Wait)
        if self.decisions.is_due(market.phase):
            return self.decisions.next(self.scene())
        if self.chance(self.cross_rate):
            return self.cross()
        no_price = market.phase == TRADE_AT_LAST and not market.last
        if self.chance(0.7 if market.phase == CLOSED or no_price else self.pace):
            return Wait(self.moment())
        if market.remainders and self.chance(0.25):
            (member, side, terms), deadline = market.remainders[-1]
            if market.now <= deadline + timedelta(seconds=1):
                return Enter(member if self.chance(0.9) else "A", side, terms)
        if self.chance(0.005):
            return Cancel(self.random.randint(1, market.last_id + 1))
        if market.orders and self.chance(0.4 if len(market.orders) > CROWDED else 0.07):
            return Cancel(self.random.choice(market.orders).id)
        if market.orders and self.chance(0.25):
            order = self.random.choice(market.orders)
            return Modify(order.id, self.spoilt(self.changed(order)), self.chance(0.7))
        side = self.random.choice((BUY, SELL))
        prevention = self.random.choice(PREVENTIONS) if self.chance(self.prevention_rate) else None
        terms = self.spoilt(self.terms(side))
        member, client = self.random.choice(MEMBERS), CLIENT if self.chance(0.1) else None
        return Enter(member, side, terms, self.chance(0.8), prevention, client)

    def moment(self):
        now, choice = self.market.now, self.random.choice
        if self.market.phase == HALTED and self.chance(0.6):
            return now + timedelta(seconds=choice((1, 29, 30, 31, 299, 300, 300, 300, 900)))
        if self.decisions.rate and self.chance(0.6 if self.days.applications.next_due() else 0.1):
            return now + timedelta(seconds=choice((599, 600, 900, 901, 1_799, 1_800, 1_801)))
        if self.market.phase == CLOSED or self.chance(0.55):
            early = timedelta(seconds=choice((0, 0, 0, 0, 0, 1, 20, 300)))
            return max(now, self.next_step - early)
        if self.chance(0.006):
            return now + timedelta(days=choice((7, 363, 364, 365)))
        return now + timedelta(seconds=choice((1, 30, 60, 300, 600, 3_600, 86_400)))

    def step(self, price, side, ticks):
        """Towards the more aggressive price for `side`, if `ticks` is positive."""
        for _ in range(abs(ticks)):
            rises = (ticks > 0) == (side == BUY)
            price = self.rules.above(price) if rises else self.rules.below(price)
        return price

    def price(self, side):
        market = self.market
        if market.phase == TRADE_AT_LAST and market.last and self.chance(0.9):
            return market.last
        if self.chance(0.06):
            return self.step(self.random.choice(self.collars), side, self.random.randint(-1, 1))
        centre = market.last if market.last and self.chance(0.7) else market.reference
        return self.step(
            self.rules.nearest(centre), side, self.random.randint(-self.spread - 1, self.spread)
        )

    def quantity(self):
        unit = self.rules.trading_unit
        if self.chance(0.02):
            most = self.rules.maximum_value // self.rules.value(unit, self.market.reference)
            most = self.random.choice((most, self.rules.maximum_volume // unit))
            return unit * (most + self.random.randint(0, 1))
        return unit * self.lot * self.random.randint(1, 12)

    def peak(self):
        return self.rules.trading_unit * max(10, self.lot) * self.random.randint(1, 4)

    def terms(self, side):
        phase, careful = self.market.phase, self.chance(0.95)
        kind = self.pick(TYPES)
        if careful and (phase == TRADE_AT_LAST or (kind == PEG and phase != CONTINUOUS)):
            kind = LIMIT
        terms = self.with_validity(self.with_type(Terms(kind, self.quantity()), side, kind))
        if (kind == LIMIT or not careful) and self.chance(self.iceberg_rate):
            units = self.iceberg_units + self.lot * self.random.randint(0, 40)
            terms = terms._replace(quantity=units * self.rules.trading_unit, disclosed=self.peak())
        trades_now = phase in (CONTINUOUS, TRADE_AT_LAST) and kind in (LIMIT, MTL)
        if (trades_now or not careful) and self.chance(0.18):
            terms = terms._replace(minimum=min(terms.quantity, self.quantity()))
        return terms

    def with_type(self, terms, side, kind):
        limit = stop = None
        if kind in STOPS:
            last = self.market.last or self.market.prices.now.previous_close
            stop = self.step(last, side, self.random.choice((0, 1, 1, 1, 1, 2, 2, 3, 4)))
        if kind == STOP_LIMIT:
            limit = self.step(stop, side, self.random.choice((-1, 0, 0, 0, 1, 1, 2, 3, 5)))
        elif kind == LIMIT or (kind == PEG and self.chance(0.5)):
            limit = self.price(side)
        disclosed = terms.disclosed if kind == LIMIT else None
        return terms._replace(type=kind, limit=limit, stop=stop, disclosed=disclosed)

    def with_validity(self, terms):
        validity, now, choice = self.pick(VALIDITIES), self.market.now, self.random.choice
        if self.chance(0.9):
            in_call = self.market.phase not in (CONTINUOUS, TRADE_AT_LAST)
            if validity in IMMEDIATE and in_call:
                validity = "Day"
            if terms.type in (*STOPS, PEG) and validity in (*IMMEDIATE, "VFA", "VFC"):
                validity = "GTC"
        day = moment = None
        if validity == "GTD":
            day = now.date() + timedelta(days=choice((-1, 0, 0, 1, 1, 2, 3, 4, 7, 365, 366)))
        if validity == "GTT":
            moment = now + timedelta(seconds=choice((0, 1, 30, 300, 300, 600, 3_600, 40_000)))
            moment = self.next_step if self.chance(0.2) else moment
        return terms._replace(validity=validity, expire_date=day, expire_time=moment)

    def changed(self, order):
        terms, side = order.terms, order.side
        if self.market.phase == TRADE_AT_LAST and self.chance(0.8):
            terms = self.with_type(terms, side, LIMIT)
        for _ in range(self.random.choice((1, 1, 2))):
            match self.pick({"size": 4, "price": 3, "type": 2, "validity": 3, "peak": 2}):
                case "size":
                    change = self.random.choice((-2, -1, 1, 2)) * self.lot * self.rules.trading_unit
                    terms = terms._replace(quantity=terms.quantity + change)
                case "price":
                    terms = self.with_type(terms, side, terms.type)
                case "type":
                    terms = self.with_type(terms, side, self.pick(dict.fromkeys(TYPES, 1)))
                case "validity":
                    terms = self.with_validity(terms)
                case "peak" if terms.disclosed or self.chance(0.3):
                    terms = terms._replace(disclosed=self.peak() if self.chance(0.8) else None)
        return terms

    def spoilt(self, terms):
        if self.chance(0.97):
            return terms
        field, value = self.random.choice(
            (
                ("quantity", 0),
                ("quantity", terms.quantity + 1),
                ("limit", None),
                ("limit", (terms.limit or self.market.reference) + 1),
                ("limit", 99),
                ("stop", None),
                ("stop", (terms.stop or self.market.reference) + 1),
                ("disclosed", 9 * self.rules.trading_unit),
                ("disclosed", 10 * self.rules.trading_unit + 1),
                ("minimum", terms.quantity + self.rules.trading_unit),
                ("minimum", 1),
            )
        )
        return terms._replace(**{field: value})
