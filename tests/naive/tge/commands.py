"""Seeded pairs of series, and commands that suit the forward market."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ..commands import CROWDED, Cancel, Modify, SaveAndRestore, Wait
from ..orders import BUY, IMMEDIATE, OPPOSITE, SELL
from ..prices import LIFTED
from ..supervision.commands import MEMBERS, DecisionSource, Scene
from ..timetables import CLOSED, CONTINUOUS, HALTED
from .rules import MOST_CONTRACTS, TICK, Condition, Terms

VALIDITIES = {"Day": 25, "GTC": 25, "GTD": 10, "GTT": 10, "Phase": 10, "FaK": 8, "FoK": 8, "VFA": 1}
REFERENCES = ("0.60", "1.00", "1.37", "2.00", "3.33", "12.50")
FIRST_DAYS = (*(date(2027, 1, day) for day in (4, 5, 7, 12)), date(2027, 5, 18), date(2027, 11, 18))
FIRST_TIMES = (time(7), time(8), time(10), time(13, 20))
BEFORE_THE_CLOSE = (0, 0, 1, 120, 299, 300, 301, 600, 1_799, 1_800, 1_801, 2_100)


class Forwards(NamedTuple):
    keys: tuple  # the two reference prices
    start: datetime
    automatic_chairman: bool
    venue_seed: int
    cap: int  # of these two series, and not of their successors
    makers: tuple  # likewise

    @property
    def description(self):
        return repr(self)


class Enter(NamedTuple):
    member: str
    account: str
    market_maker: bool
    symbol: str
    side: str
    terms: Terms


class Kill(NamedTuple):
    member: str


def random_forwards(random):
    references = random.choice(REFERENCES), random.choice(REFERENCES)
    start = datetime.combine(random.choice(FIRST_DAYS), random.choice(FIRST_TIMES))
    cap, makers = random.choice((5, *3 * [MOST_CONTRACTS])), random.choice(((), (), ("C",)))
    return Forwards(references, start, random.random() < 0.9, random.randrange(1_000), cap, makers)


class ForwardSource:
    def __init__(self, random, days):
        self.random, self.days, self.market = random, days, days.market
        self.decisions = DecisionSource(random)
        self.pace = random.choice((0.06, 0.15, 0.3))
        self.wildness = random.choice((0.02, 0.1, 0.3))
        self.maker_rate = random.choice((0, 0.1, 0.5))
        self.largest = random.choice((2, 4, 12))
        # A series that seldom trades is settled by its orders, or by the other series.
        self.first_share = random.choice((0.5, 0.5, 0.9))
        self.passive_rate = random.choice((0, 0.5, 0.95))

    def has_run_out(self):
        return False

    def chance(self, probability):
        return self.random.random() < probability

    def next(self):
        market, choice = self.market, self.random.choice
        orders = market.orders
        if self.chance(0.01):
            return SaveAndRestore()
        if self.decisions.is_due(market.listed[0].phase):
            return self.decision()
        if self.chance(0.7 if all(each.phase == CLOSED for each in market.listed) else self.pace):
            return Wait(self.moment())
        if self.chance(0.01):
            return Kill(choice(MEMBERS))
        if self.chance(0.005):
            return Cancel(self.random.randint(1, market.last_id + 1))
        if orders and self.chance(0.4 if len(orders) > CROWDED else 0.06):
            return Cancel(choice(orders).id)
        if orders and self.chance(0.25):
            order = choice(orders)
            account = "Y" if self.chance(0.03) else None
            return Modify(order.id, self.spoilt(self.changed(order)), account=account)
        series, side = market.listed[not self.chance(self.first_share)], choice((BUY, SELL))
        who = choice(MEMBERS), choice(("", "", "X")), self.chance(self.maker_rate)
        return Enter(*who, series.symbol, side, self.spoilt(self.terms(series, side)))

    def decision(self):
        known = self.market.expired[-1:] + self.market.listed
        series = self.random.choice(known)
        scene = Scene(
            self.market.now,
            series.phase,
            series.schedule,
            (*self.edges(series), series.reference, series.dynamic_reference),
            lambda price, ticks: max(TICK, price + ticks * TICK),
            self.market.orders,
            series.trades,
            has_dynamic_collars=True,
            action_kinds=("split", "delisting"),
        )
        named = known if self.chance(0.3) else [series]
        return self.decisions.next(scene)._replace(symbols=tuple(each.symbol for each in named))

    def edges(self, series):
        edges = (*series.collars, *2 * series.dynamic_collars)
        return [series.reference if edge in LIFTED else edge for edge in edges]

    def moment(self):
        now, choice = self.market.now, self.random.choice
        phases = [series.phase for series in self.market.listed]
        if CLOSED in phases and self.decisions.rate and self.chance(0.3):
            return now + timedelta(seconds=choice((600, 1_800, 1_801)))
        if CLOSED in phases:
            return self.days.next_step
        if HALTED in phases and self.chance(0.6):
            return now + timedelta(seconds=choice((1, 119, 120, 120, 240)))
        if self.chance(0.5):
            moment = self.days.next_step - timedelta(seconds=choice(BEFORE_THE_CLOSE))
            return moment if moment > now else self.days.next_step
        if self.chance(0.02):
            return now + timedelta(days=choice((2, 7, 140)))
        return now + timedelta(seconds=choice((1, 60, 180, 299, 300, 600)))

    def price(self, series, side):
        choice, sign = self.random.choice, 1 if side == BUY else -1
        if series.phase == HALTED and series.queue(side) and self.chance(0.6):
            return max(TICK, series.queue(side)[0].terms.limit + TICK * self.random.randint(-2, 2))
        if self.chance(self.wildness):
            edge = choice(self.edges(series))
            return max(TICK, edge + TICK * self.random.randint(-2, 2))
        centre = series.dynamic_reference
        ticks = self.random.randint(-3, -1 if self.chance(self.passive_rate) else 3)
        return max(TICK, centre + sign * ticks * TICK)

    def quantity(self):
        if self.chance(0.01):
            return MOST_CONTRACTS + self.random.randint(0, 1)
        return self.random.randint(1, self.largest)

    def terms(self, series, side):
        terms = self.with_validity(Terms(self.quantity(), self.price(series, side)))
        opposite = series.queue(OPPOSITE[side])
        if opposite and self.chance(self.wildness):  # through the whole side, and so to a collar
            quantity = min(MOST_CONTRACTS, sum(order.remaining for order in opposite))
            terms = terms._replace(quantity=quantity, limit=opposite[-1].terms.limit)
        if self.chance(0.3 if terms.validity in IMMEDIATE else 0.01):
            terms = terms._replace(limit=None)
        if self.chance(0.15 if series.phase == CONTINUOUS else 0.02):
            watched, choice = self.random.choice(self.market.listed), self.random.choice
            price = self.price(watched, side)
            kind = choice((None, None, BUY, SELL)), self.chance(0.5)
            return terms._replace(condition=Condition(watched.symbol, *kind, price))
        return terms._replace(local=self.chance(0.08))

    def with_validity(self, terms):
        now, choice = self.market.now, self.random.choice
        validity = self.random.choices(list(VALIDITIES), list(VALIDITIES.values()))[0]
        day = moment = None
        if validity == "GTD":
            day = now.date() + timedelta(days=choice((-1, 0, 1, 2, 2, 5, 7, 400)))
        if validity == "GTT":
            moment = now + timedelta(seconds=choice((0, 1, 120, 300, 600, 3_600, 60_000)))
        return terms._replace(validity=validity, expire_date=day, expire_time=moment)

    def changed(self, order):
        terms = order.terms
        for _ in range(self.random.choice((1, 1, 2))):
            change = self.random.choices(("size", "price", "local", "fixed"), (4, 3, 3, 0.5))[0]
            if change == "size":
                terms = terms._replace(quantity=terms.quantity + self.random.choice((-1, -1, 1, 2)))
            elif change == "price":
                terms = terms._replace(limit=self.price(order.series, order.side))
            elif change == "local" and not terms.condition:
                terms = terms._replace(local=not terms.local)
            elif change == "fixed" and terms.condition:
                condition = terms.condition._replace(price=terms.condition.price + TICK)
                terms = terms._replace(condition=condition)
            elif change == "fixed":
                terms = self.with_validity(terms)
        return terms

    def spoilt(self, terms):
        if self.chance(0.98):
            return terms
        field, value = self.random.choice((("quantity", 0), ("limit", None), ("limit", 10_001)))
        return terms._replace(**{field: value})
