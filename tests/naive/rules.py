"""What differs between markets and instruments. Prices and cash are in ten-thousandths."""

from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from math import ceil, floor

from . import timetables

ONE = 10_000
LOWEST_PRICE = 100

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
    timetable: tuple
    maximum_volume: int
    maximum_value: int = 100_000 * ONE
    iceberg_minimum_value: int = 50_000 * ONE  # GC §40.10
    flat_tick: int | None = 100
    liquidity_band: int | None = None
    trading_unit: int = 1
    least_disclosed_units: int = 10  # GC §40.6
    nominal: int | None = None  # of debt, whose prices are a percentage of it
    collar_widths: tuple = SHARE_COLLARS
    collars_in_points: bool = False
    keeps_remainder_at_collar: bool = False  # NC §60.1
    has_valid_for_closing: bool = True
    closing_auction_sets_reference: bool = False
    weekly: bool = False
    debut: date | None = None
    debut_timetable: tuple | None = None
    debut_collar_widths: tuple | None = None

    def tick(self, price):
        if self.liquidity_band is None:
            return self.flat_tick
        row = sum(start <= price for start in ROWS_FROM) - 1
        return TICKS[row + 7 - self.liquidity_band]

    def is_price(self, price):
        return price >= LOWEST_PRICE and price % self.tick(price) == 0

    def above(self, price):
        return price + self.tick(price)

    def below(self, price):
        return max(LOWEST_PRICE, self.tick(LOWEST_PRICE), price - self.tick(price - 1))

    def value(self, quantity, price):
        """NC §27.5"""
        if self.nominal is None:
            return quantity * price
        return Fraction(quantity * price * self.nominal, 100)

    def collars(self, reference, debuting, widths=1):
        """GC §53"""
        table = (debuting and self.debut_collar_widths) or self.collar_widths
        width = Fraction(row_for(reference, table)) * widths
        distance = width * ONE if self.collars_in_points else reference * width / 100
        low, high = max(reference - distance, LOWEST_PRICE), reference + distance
        return (
            ceil(Fraction(low) / self.tick(low)) * self.tick(low),
            floor(high / self.tick(high)) * self.tick(high),
        )


def globalconnect():
    """GC §31.3, §69"""
    return Rules(timetables.GLOBALCONNECT, maximum_volume=100_000, has_valid_for_closing=False)


def newconnect(system="continuous", issued=0, rights=False):
    """NC §71-73"""
    timetable, debut_timetable = {
        "continuous": (timetables.SHARES, timetables.SHARES_DEBUT),
        "twice_daily": (timetables.TWICE_DAILY, timetables.TWICE_DAILY_DEBUT),
        "weekly": (timetables.WEEKLY, None),
    }[system]
    return Rules(
        timetable,
        maximum_volume=max(issued * 2 // 100, 1_000_000),
        collar_widths=RIGHT_COLLARS if rights else SHARE_COLLARS,
        weekly=system == "weekly",
        debut_timetable=debut_timetable,
        debut_collar_widths=None if rights else DEBUT_COLLARS,
    )


def catalyst(nominal, system="continuous"):
    """NC §74"""
    value, volume = row_for(nominal, DEBT_MAXIMUMS)
    shares = newconnect(system)
    return replace(
        shares,
        timetable=timetables.DEBT if system == "continuous" else shares.timetable,
        maximum_value=value * ONE,
        maximum_volume=volume,
        nominal=nominal,
        collar_widths=DEBT_COLLARS,
        collars_in_points=True,
        closing_auction_sets_reference=True,
        debut_timetable=None,
        debut_collar_widths=None,
    )
