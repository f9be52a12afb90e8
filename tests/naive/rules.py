"""What differs between markets and instruments. Prices and cash are in ten-thousandths."""

from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import lru_cache
from math import floor

from . import timetables

ONE = 10_000
LOWEST_PRICE, HIGHEST_PRICE = 100, 1_000_000 * ONE

# Regulation 2017/588: each liquidity band is the first band's column, moved down by one row.
ROWS_FROM = (0, *(digit * 10**power for power in range(3, 9) for digit in (1, 2, 5)))
TICKS = (1, 1, 1, 1, 1, 2, *(digit * 10**power for power in range(7) for digit in (5, 10, 20)))

# Collar widths as (reference from, width).
SHARE_COLLARS = ((0, 30), (1_000, 20))  # GC §69, NC §71.1
RIGHT_COLLARS = ((0, 30), (1_000, 15), (2_000, 10), (3_000, 100))  # NC §73
DEBT_COLLARS = ((0, 15), (75 * ONE, 10), (90 * ONE, 5))  # NC §74
DEBUT_COLLARS = ((0, 50),)  # NC §71.2

# NC §74, as (nominal from, (maximum value, maximum volume)).
DEBT_MAXIMUMS = (
    (0, (100_000, 1_000)),
    (100, (250_000, 500)),
    (10_000, (500_000, 250)),
    (100_000, (1_000_000, 50)),
)


def row_for(value, table):
    return [entry for start, entry in table if start <= value][-1]


@dataclass(frozen=True)
class Rules:
    market: str
    timetables: dict
    system: str = "continuous"
    issued: int | None = None
    iceberg_minimum_value: int = 50_000 * ONE  # GC §40.10
    cross_minimum_value: int = 10_000 * ONE  # GC §47.2, NC §49a
    flat_tick: int | None = 100
    liquidity_band: int | None = None
    trading_unit: int = 1
    least_disclosed_units: int = 10  # GC §40.6
    nominal: int | None = None  # of debt, whose prices are a percentage of it
    instalments: tuple = ()  # as (record date, amount)
    collar_widths: tuple = SHARE_COLLARS
    collars_in_points: bool = False
    keeps_remainder_at_collar: bool = False  # NC §60.1
    debut: date | None = None
    debut_collar_widths: tuple | None = None
    # What corporate actions have left in force.
    markers: dict = field(default_factory=dict)  # each with the first day on which it may show
    suspended_before: date = date.min
    waits: tuple = ()  # of each suspension, its end and the first day that a decision can give it
    unapplied_split: Fraction | None = None  # NC §101.2
    weekly_through: date = date.min  # NC §117la
    bonus_shares: tuple = ()  # as (their first day, how many for each share)
    last_day: date = date.max

    @property
    def is_debt(self):
        return self.nominal is not None

    @property
    def maximum_value(self):
        return (row_for(self.nominal, DEBT_MAXIMUMS)[0] if self.is_debt else 100_000) * ONE

    @property
    def maximum_volume(self):
        if self.is_debt:
            return row_for(self.nominal, DEBT_MAXIMUMS)[1]
        if self.market == "globalconnect":  # GC §69
            return 100_000
        return max(self.issued * 2 // 100, 1_000_000)  # NC §71.1

    def system_on(self, day):
        return "single-price-weekly" if day <= self.weekly_through else self.system

    def tick(self, price):
        if self.liquidity_band is None:
            return self.flat_tick
        row = bisect_right(ROWS_FROM, price) - 1
        return TICKS[row + 7 - self.liquidity_band]

    def is_price(self, price):
        return price >= LOWEST_PRICE and price % self.tick(price) == 0

    def above(self, price):
        return price + self.tick(price)

    def below(self, price):
        return max(LOWEST_PRICE, self.tick(LOWEST_PRICE), price - self.tick(price - 1))

    def nearest(self, exact):
        """On the tick, half up, from 0.01 to 1,000,000."""
        tick = self.tick(exact)
        price = floor(Fraction(exact) / tick + Fraction(1, 2)) * tick
        return min(max(price, LOWEST_PRICE, self.tick(LOWEST_PRICE)), HIGHEST_PRICE)

    def value(self, quantity, price):
        """NC §27.5"""
        if self.nominal is None:
            return quantity * price
        return Fraction(quantity * price * self.nominal, 100)

    def collar_distance(self, reference, debuting):
        width = row_for(reference, (debuting and self.debut_collar_widths) or self.collar_widths)
        return width * ONE if self.collars_in_points else percent_of(reference, width)

    def around(self, reference, distance):
        """GC §53"""
        low, high = max(reference - distance, LOWEST_PRICE), reference + distance
        below, above = self.tick(floor(low)), self.tick(floor(high))
        return -(-low // below) * below, high // above * above


@lru_cache(maxsize=1_000)
def percent_of(price, percent):
    exact = price * Fraction(percent) / 100
    return exact.numerator if exact.denominator == 1 else exact


def globalconnect():
    return Rules("globalconnect", {"continuous": (timetables.GLOBALCONNECT, None)})


def newconnect(system, issued, rights):
    """NC §71-73"""
    return Rules(
        "newconnect",
        timetables.FOR_RIGHTS if rights else timetables.FOR_SHARES,
        system,
        issued,
        collar_widths=RIGHT_COLLARS if rights else SHARE_COLLARS,
        debut_collar_widths=None if rights else DEBUT_COLLARS,
    )


def catalyst(system, issued, nominal):
    """NC §74"""
    return Rules(
        "newconnect",
        timetables.FOR_DEBT,
        system,
        issued,
        nominal=nominal,
        collar_widths=DEBT_COLLARS,
        collars_in_points=True,
    )
