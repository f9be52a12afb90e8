"""BS §49 and Annex O."""

from dataclasses import dataclass
from datetime import time
from fractions import Fraction
from math import ceil, floor

from ..rules import DEBT_COLLARS, LOWEST_PRICE, ONE, Rules, row_for
from ..timetables import CLOSING, OPENING, TRADE_AT_LAST, continuous_day

STATIC, DYNAMIC = "static", "dynamic"

DYNAMIC_COLLARS = ((0, 6), (75 * ONE, 4), (90 * ONE, 2))
PRICE_LIMIT = 30 * ONE
PRICE_LIMIT_IN_CALLS = 2 * PRICE_LIMIT
MOST_NET_CHANGES = {STATIC: 2, DYNAMIC: 10}
RANDOM_SECONDS = {OPENING: range(31), CLOSING: range(-30, 31)}


@dataclass(frozen=True)
class BondRules(Rules):
    dynamic_percent: Fraction | None = None  # in place of Annex O's points

    def dynamic_collars(self, reference, widths):
        """BS §89"""
        distance, tick = row_for(reference, DYNAMIC_COLLARS) * widths * ONE, self.flat_tick
        if self.dynamic_percent:
            distance = reference * self.dynamic_percent * widths / 100
        low = max(reference - distance, LOWEST_PRICE)
        return ceil(Fraction(low, tick)) * tick, (reference + distance) // tick * tick

    def shifted(self, reference, collar, auction):
        """BS §82, §86.7"""
        exact = reference + (collar - reference) * Fraction(1, 1 if auction == OPENING else 2)
        return floor(exact / self.flat_tick + Fraction(1, 2)) * self.flat_tick


def basic_halt_seconds(kind, auction):
    return 60 if kind == DYNAMIC or auction == CLOSING else 300


def dynamic_widening(auction):
    return 3 if auction == OPENING else 2


def bondspot(nominal, issued, tick=100, trading_unit=1):
    return BondRules(
        continuous_day(time(9), TRADE_AT_LAST),
        maximum_volume=issued // 10,
        maximum_value=50_000_000 * ONE,
        flat_tick=tick,
        trading_unit=trading_unit,
        least_disclosed_units=1,  # BS §71.6
        nominal=nominal,
        collar_widths=DEBT_COLLARS,
        collars_in_points=True,
        closing_auction_sets_reference=True,
    )
