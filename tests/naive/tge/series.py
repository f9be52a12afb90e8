"""One series: its orders, its prices, and what its day has recorded so far."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from ..orders import BUY, IN_BOOK
from .rules import DYNAMIC_PERCENT, STATIC_PERCENT, Terms, collars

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
    modified_at: datetime | None = None

    @property
    def remaining(self):
        return self.terms.quantity - self.filled


@dataclass
class Activity:
    """The spans of continuous trading that an order spent in the book under one priority."""

    side: str
    limit: int
    modified_at: datetime | None = None
    spans: list = field(default_factory=list)


class Series:
    def __init__(self, expiry, reference, phase):
        self.symbol = f"F-OZE_{expiry:%m-%y}"
        self.expiry = expiry
        self.reference = reference  # TGE §51
        self.settlement = None  # the latest, as (price, method)
        self.phase = phase
        self.dynamic_widths = 1
        self.review_at = None
        self.positions = Counter()  # by (member, account)
        self.orders = []
        self.start_day()

    def start_day(self):
        self.trades = []  # as (time, price), an auction once: TGE §45.2
        self.activities = {}  # by priority

    @property
    def collars(self):
        return collars(self.reference, STATIC_PERCENT)

    @property
    def dynamic_collars(self):
        """TGE §52"""
        reference = self.trades[-1][1] if self.trades else self.reference
        return collars(reference, DYNAMIC_PERCENT * self.dynamic_widths)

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

    def record_activity(self, start, end):
        for order in self.orders:
            if order.place == IN_BOOK:
                fresh = Activity(order.side, order.terms.limit)
                activity = self.activities.setdefault(order.priority, fresh)
                activity.modified_at, spans = order.modified_at, activity.spans
                spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
