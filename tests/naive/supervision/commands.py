"""Decisions as plain data, and a seeded source of them for any market."""

from datetime import datetime, time, timedelta
from typing import NamedTuple

from ..orders import LIMIT, MO, PEG, STOP_LIMIT
from ..schedule import DAY, business_day
from ..timetables import CLOSED, HALTED, SUSPENDED, TRADE_AT_LAST
from .actions import Action

MEMBERS = "ABC"
CLIENT = "77"
WEIGHTS = {
    "halt": 4,
    "end_halt": 2,
    "extend_halt": 1,
    "reference": 5,
    "collars": 6,
    "collar_width": 3,
    "lift_collars": 1,
    "restore_collars": 2,
    "price_limits": 1,
    "settlement_price": 1,
    "close": 1,
    "suspend": 5,
    "resume": 2,
    "delay": 2,
    "hours": 1,
    "cancel_day": 1,
    "restrict": 1,
    "suspend_member": 1,
    "reinstate_member": 1,
    "cancel_orders": 1,
    "interest_table": 1,
    "action": 4,
    "cancel_trade": 7,
    "reprice_trade": 3,
    "invalidate": 2,
    "apply": 4,
    "answer": 1,
    "extend_application": 0.3,
    "withdraw": 0.3,
    "rule": 0.5,
}
WEIGHTS_BY_PHASE = {
    HALTED: {"end_halt": 12, "extend_halt": 4, "collars": 10},
    SUSPENDED: {"resume": 25},
    TRADE_AT_LAST: {"suspend": 12},
    CLOSED: {"settlement_price": 3, "invalidate": 5, "action": 8},
}
WHILE_AN_APPLICATION_IS_PENDING = {"answer": 50, "extend_application": 8, "withdraw": 6, "rule": 25}
RATIOS = ((1, 1), (1, 2), (4, 1), (2, 3), (1, 10), (10, 1), (1, 1_500))
SYSTEMS = ("continuous", "single-price-twice", "single-price-weekly")
REDEEMED = (1_000, 1_000, 1_000, 15_000, 15_000, 600_000, None)
TICKS = ((None, 100), (None, 500), (1, None), (3, None), (6, None))


class Decide(NamedTuple):
    name: str
    terms: dict
    symbols: tuple = ("ACME",)


class Scene(NamedTuple):
    """What the source may see of one instrument."""

    now: datetime
    phase: str
    schedule: object
    prices: tuple  # those near which a decided price is of interest
    step: object  # gives the price so many ticks from another
    orders: list
    trades: list
    has_dynamic_collars: bool
    action_kinds: tuple
    applications: tuple = ()


class DecisionSource:
    """Each method gives the terms of the decision that has its name."""

    def __init__(self, random):
        self.random, self.choice, self.scene = random, random.choice, None
        self.rate = random.choice((0, 0.04, 0.1, 0.2, 0.3))
        # An episode that leaves some decisions out goes deeper into the others.
        self.emphasis = {name: random.choice((0, 1, 1, 3)) for name in WEIGHTS}
        self.emphasis |= dict.fromkeys(("resume", *WHILE_AN_APPLICATION_IS_PENDING), 1)

    def chance(self, probability):
        return self.random.random() < probability

    def is_due(self, phase):
        return self.chance(self.rate * (1.5 if phase in WEIGHTS_BY_PHASE else 1))

    def next(self, scene):
        self.scene = scene
        weights = WEIGHTS | WEIGHTS_BY_PHASE.get(scene.phase, {})
        if any(application.is_pending for application in scene.applications):
            weights |= WHILE_AN_APPLICATION_IS_PENDING
        shares = [weight * self.emphasis[name] for name, weight in weights.items()]
        (name,) = self.random.choices(list(weights), shares)
        return Decide(name, getattr(self, name, dict)())

    def price(self, ticks=3):
        price = self.scene.step(self.choice(self.scene.prices), self.random.randint(-ticks, ticks))
        return price + self.chance(0.02)

    def day(self):
        return self.scene.now.date() + DAY * self.choice((-1, 0, 1, 1, 2, 2, 3, 5, 7))

    def until(self):
        return self.day() if self.chance(0.5) else None

    def dynamic(self):
        return self.chance(0.5 if self.scene.has_dynamic_collars else 0.02)

    def trade(self):
        trades = self.scene.trades
        return self.choice(trades if self.chance(0.4) else trades[-2:]) if trades else None

    def application(self):
        return self.scene.applications[-self.chance(0.8)].id if self.scene.applications else 1

    def extend_halt(self):
        return {"seconds": self.choice((None, 1, 60, 600))}

    def reference(self):
        return {"price": self.price()}

    settlement_price = reference

    def collars(self):
        lower, *_, upper = sorted(self.price(5) for _ in range(4))
        lower, upper = self.choice(((lower, upper), (lower, upper), (lower, None), (None, upper)))
        return {"lower": lower, "upper": upper, "dynamic": self.dynamic()}

    def collar_width(self):
        return {"percent": self.choice((1, 2, 5, 15, 40)), **self.lift_collars()}

    def lift_collars(self):
        return {"until": self.until(), "dynamic": self.dynamic()}

    def price_limits(self):
        return {"multiple": self.choice((1, 2, 3))}

    def suspend(self):
        return {"order_entry": self.chance(0.8)}

    def delay(self):
        return {"seconds": self.choice((1, 60, 299, 300, 600, 3_600, 30_000))}

    def hours(self):
        day = self.day()
        count = len(self.scene.schedule.usual_steps(day)) or 2
        hours = sorted(self.random.sample(range(7, 20), count + self.chance(0.1)))
        return {"day": day, "times": tuple(time(hour, 10) for hour in hours)}

    def cancel_day(self):
        return {"day": self.day()}

    def restrict(self):
        def some(*names):
            return (self.choice(names),) if self.chance(0.4) else ()

        return {
            "types": some(MO, MO, PEG, STOP_LIMIT, STOP_LIMIT, LIMIT),
            "validities": some("GTC", "GTD", "FaK", "VFA", "VFC"),
            "conditions": some("MinQty", "iceberg"),
            "until": self.until(),
        }

    def suspend_member(self):
        until = self.scene.now + timedelta(seconds=self.choice((1, 300, 3_600)))
        until = until if self.chance(0.7) else None
        return {**self.reinstate_member(), "until": until, "cancel_orders": self.chance(0.6)}

    def reinstate_member(self):
        return {"member": self.choice("BCC"), "client": CLIENT if self.chance(0.3) else None}

    def cancel_orders(self):
        if self.scene.orders and self.chance(0.5):
            return {"order_ids": (self.choice(self.scene.orders).id + self.chance(0.1),)}
        return {"member": self.choice((*MEMBERS, None))}

    def interest_table(self):
        first = business_day(self.scene.now.date(), self.choice((1, 1, 2, 3)))
        return {"days": tuple(first + n * DAY for n in range(self.choice((3, 6, 9, 30))))}

    def action(self):
        kinds = self.scene.action_kinds
        if self.chance(0.03):
            kinds = ("early-redemption", "split", "delisting")
        last_day = business_day(self.scene.now.date() - DAY, self.choice((0, 1, 1, 1, 1, 2, 3)))
        action = Action(self.choice(kinds), last_day)
        resumes = business_day(last_day, self.choice((1, 2, 3))) if self.chance(0.8) else None
        few, many = sorted(self.choice(RATIOS))
        amount = self.price() * self.choice((1, 1, 3, 11)) // 10 if self.chance(0.8) else None
        old, new = self.choice(RATIOS)
        terms = {
            "rights": {"amount": amount, "old_shares": old, "new_shares": new},
            "split": {"old_shares": few, "new_shares": many + (few == many)},
            "reverse-split": {"old_shares": many + (few == many), "resumes": resumes},
            "cash-dividend": {"amount": amount, "interim": self.chance(0.3)},
            "stock-dividend": {"old_shares": many, "new_shares": few, "interim": self.chance(0.3)},
            "spin-off": {"old_shares": 100, "new_shares": self.choice((35, 90))},
            "bonus-shares": {"old_shares": old, "new_shares": new, "resumes": resumes},
            "tick-change": {"ticks": self.choice(TICKS)},
            "trading-system": {"trading_system": self.choice(SYSTEMS)},
            "early-redemption": {"redeemed": self.choice(REDEEMED), "resumes": resumes},
            "delisting": {},
        }
        return {"action": action._replace(**terms[action.kind])}

    def cancel_trade(self):
        trade = self.trade()
        return {"trade_id": trade.id if trade else 1}

    def reprice_trade(self):
        return {**self.cancel_trade(), "price": self.price()}

    def invalidate(self):
        trade, start, end = self.trade(), None, None
        if trade and self.chance(0.5):
            start, end = trade.time, self.choice((trade.time, self.scene.now))
        return {"start": start, "end": end, "cancel_orders": self.chance(0.2)}

    def apply(self):
        trade = self.trade()
        order = trade and self.choice(trade.orders)
        member = order.member if order and self.chance(0.95) else self.choice(MEMBERS)
        return {"member": member, "order_id": order.id if order else 1, "suspend": self.chance(0.4)}

    def answer(self):
        members = MEMBERS
        if self.scene.applications and self.chance(0.8):
            latest = self.scene.applications[-1]
            members = sorted(latest.parties - latest.answers.keys()) or MEMBERS
        return {**self.withdraw(), "member": self.choice(members), "consent": self.chance(0.85)}

    def extend_application(self):
        return {**self.withdraw(), "seconds": self.choice((1, 600, 3_600))}

    def withdraw(self):
        return {"id": self.application()}

    def rule(self):
        return {**self.withdraw(), "cancel": self.chance(0.7), "by_board": self.chance(0.5)}
