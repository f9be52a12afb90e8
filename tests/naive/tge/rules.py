"""The forward market's figures, calendar and order terms."""

from datetime import date, datetime, time, timedelta
from fractions import Fraction
from math import floor
from typing import NamedTuple

from ..orders import LIMIT, MO, STOP_LIMIT, STOP_LOSS
from ..schedule import is_business_day
from ..timetables import CLOSED, CONTINUOUS

TICK = 100  # TGE §54
MOST_CONTRACTS = 100  # TGE §35.2
OPENS, CLOSES = time(8), time(14)  # TGE §28.2
TUESDAY, THURSDAY = 1, 3
REVIEW_INTERVAL = timedelta(seconds=120)  # TGE §43.2
VALIDITIES = ("GTC", "GTD", "Day", "GTT", "Phase", "FaK", "FoK")  # TGE §36.1

# Assumed: the text leaves them to the Board.
STATIC_PERCENT, DYNAMIC_PERCENT = 10, 5
WINDOW = timedelta(seconds=1_800)
TRADES_AVERAGED = 5
ALLOWED_SPREAD = Fraction(2, 100)
PAIR_ACTIVE = CLOSING_PERIOD = timedelta(seconds=300)


class Condition(NamedTuple):
    """TGE §37.2"""

    symbol: str
    side: str | None  # of the order that must appear, or None for a trade
    or_higher: bool
    price: int


class Terms(NamedTuple):
    quantity: int
    limit: int | None
    validity: str = "Day"
    expire_date: date | None = None
    expire_time: datetime | None = None
    local: bool = False
    condition: Condition | None = None

    minimum = disclosed = None

    @property
    def type(self):
        if self.condition:
            return STOP_LOSS if self.limit is None else STOP_LIMIT
        return MO if self.limit is None else LIMIT

    def __repr__(self):
        given = (f"{name}={value!r}" for name, value in self._asdict().items() if value)
        return f"Terms({', '.join(given)})"


def around(reference, distance):
    """TGE §48.5, §49.3"""
    lower, upper = -((distance - reference) // TICK), (reference + distance) // TICK
    return max(lower, 1) * TICK, upper * TICK


def to_tick(price):
    return floor(Fraction(price) / TICK + Fraction(1, 2)) * TICK


def usual_steps(day):
    """TGE §28.2"""
    if day.weekday() not in (TUESDAY, THURSDAY) or not is_business_day(day):
        return []
    times = (OPENS, CONTINUOUS), (CLOSES, CLOSED)
    return [(datetime.combine(day, at), None, phase) for at, phase in times]


def third_thursday(year, month):
    days = [date(year, month, day) for day in range(1, 29)]
    return [day for day in days if day.weekday() == THURSDAY][2]


def next_expiry(after):
    days = [third_thursday(after.year + n, month) for n in (0, 1) for month in (5, 11)]
    return min(day for day in days if day > after)
