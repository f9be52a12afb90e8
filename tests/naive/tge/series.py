"""One series: its orders, its prices, and what its day has recorded so far."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from ..orders import BUY, IN_BOOK, SELL
from ..prices import DYNAMIC, STATIC, Widths, collars, if_around
from ..rules import percent_of
from ..schedule import Schedule
from ..supervision.bars import Restriction
from ..timetables import CLOSED, CONTINUOUS
from .rules import (
    CLOSING_PERIOD,
    DYNAMIC_PERCENT,
    MOST_CONTRACTS,
    STATIC_PERCENT,
    Terms,
    around,
    usual_steps,
)

LOCAL = "local"


@dataclass(eq=False)
class Order:
    id: int
    member: str
    account: str
    market_maker: bool
    series: "Series"
    side: str
    terms: Terms
    place: str | None = None
    filled: int = 0
    priority: int = 0
    unchanged_since: datetime | None = None

    client = None

    @property
    def remaining(self):
        return self.terms.quantity - self.filled


@dataclass
class Activity:
    """The spans of continuous trading that an order spent in the book under one priority."""

    side: str
    limit: int
    spans: list = field(default_factory=list)


class Series:
    def __init__(self, expiry, reference, now, source=None):
        self.symbol = f"F-OZE_{expiry:%m-%y}"
        self.expiry = expiry
        self.previous_price = reference  # TGE §51
        self.source = source  # the series whose price it follows until its first day
        self.most_contracts = MOST_CONTRACTS  # TGE §35.2, §41
        self.makers = ()  # TGE §21.2(a)
        self.settlement = None  # of the latest day, once closed, as (price, method)
        self.boards_price = None  # TGE §45.10
        self.decided_reference = None
        self.schedule = Schedule(usual_steps)
        self.schedule.start(now)
        self.phase = self.schedule.phase
        self.phase_since = now
        self.halt = None
        self.last_orders = []  # as (side, limit)
        self.suspension = None  # or whether it allows order entry
        self.restriction = Restriction()
        self.widths = Widths(self.schedule)
        self.static_bounds = None
        self.dynamic_bounds = {}  # by the dynamic reference for which they were set
        self.orders = []
        self.all_trades = []
        self.activities = {}  # by priority

    @property
    def has_ended(self):
        return self.phase == CLOSED and self.schedule.trading_day > self.expiry

    @property
    def trades(self):
        """The latest day's that stand."""
        day = self.schedule.day
        return [each for each in self.all_trades if each.time.date() == day and not each.cancelled]

    @property
    def prices(self):
        """As (time, price), an auction once: TGE §45.2"""
        once = {trade.first_of_run if trade.auction else trade.id: trade for trade in self.trades}
        return [(trade.time, trade.price) for trade in once.values()]

    @property
    def positions(self):
        """By (member, account)."""
        positions = Counter()
        for trade in self.all_trades:
            for order, sign in ((trade.buy, 1), (trade.sell, -1)) if not trade.cancelled else ():
                positions[order.member, order.account] += sign * trade.quantity
        return {holder: contracts for holder, contracts in positions.items() if contracts}

    @property
    def last_price(self):
        """The latest settlement price."""
        if self.settlement:
            return self.settlement[0]
        if self.source is None:
            return self.previous_price
        return self.source.reference if self.source.phase == CLOSED else self.source.last_price

    @property
    def reference(self):
        return self.decided_reference or self.last_price

    @property
    def dynamic_reference(self):
        """TGE §52"""
        trades = self.trades
        if self.phase == CLOSED:
            return self.reference
        return trades[-1].price if trades else self.previous_price

    @property
    def collars(self):
        reference, width = self.reference, self.widths.in_force(STATIC)
        usual, bounds = (
            percent_of(reference, STATIC_PERCENT),
            if_around(reference, self.static_bounds),
        )
        return collars(around, reference, usual, width, bounds, 0)

    @property
    def dynamic_collars(self):
        reference, halt = self.dynamic_reference, self.halt
        bounds = (halt and halt.dynamic_bounds) or self.dynamic_bounds.get(reference)
        widenings = halt.widenings if halt else 0
        usual = percent_of(reference, DYNAMIC_PERCENT)
        return collars(around, reference, usual, self.widths.in_force(DYNAMIC), bounds, widenings)

    def drop_dynamic_bounds_left_behind(self):
        if self.dynamic_bounds and self.dynamic_reference not in self.dynamic_bounds:
            self.dynamic_bounds = {}

    def allows_limit(self, limit):
        return limit is None or self.collars[0] <= limit <= self.collars[1]

    def allows_trade(self, price):
        lower, upper = self.dynamic_collars
        return lower <= price <= upper

    def queue(self, side):
        """TGE §42.1"""
        sign = -1 if side == BUY else 1
        present = [order for order in self.orders if order.side == side and order.place == IN_BOOK]
        return sorted(present, key=lambda order: (sign * order.terms.limit, order.priority))

    def note_last_orders(self, close):
        """TGE §45.9(e)"""
        since = close - CLOSING_PERIOD
        counts = self.phase == CONTINUOUS and self.phase_since <= since
        resting = self.queue(BUY) + self.queue(SELL) if counts else []
        self.last_orders = [
            (order.side, order.terms.limit) for order in resting if order.unchanged_since <= since
        ]

    def record_activity(self, start, end):
        for order in self.orders:
            if order.place == IN_BOOK:
                fresh = Activity(order.side, order.terms.limit)
                activity = self.activities.setdefault(order.priority, fresh)
                spans = activity.spans
                spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
