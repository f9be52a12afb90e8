"""BS §49 and Annex O."""

from dataclasses import dataclass
from datetime import time
from fractions import Fraction

from ..prices import DYNAMIC, STATIC
from ..rules import DEBT_COLLARS, ONE, Rules, percent_of, row_for
from ..timetables import CLOSING, OPENING, TRADE_AT_LAST, continuous_day

DYNAMIC_COLLARS = ((0, 6), (75 * ONE, 4), (90 * ONE, 2))
PRICE_LIMIT = 30 * ONE
PRICE_LIMIT_IN_CALLS = 2 * PRICE_LIMIT
MOST_NET_CHANGES = {STATIC: 2, DYNAMIC: 10}
RANDOM_SECONDS = {OPENING: range(31), CLOSING: range(-30, 31)}


@dataclass(frozen=True)
class BondRules(Rules):
    dynamic_percent: Fraction | None = None  # in place of Annex O's points

    @property
    def maximum_value(self):
        return 50_000_000 * ONE

    @property
    def maximum_volume(self):
        return self.issued // 10

    def dynamic_distance(self, reference):
        if self.dynamic_percent:
            return percent_of(reference, self.dynamic_percent)
        return row_for(reference, DYNAMIC_COLLARS) * ONE

    def shifted(self, reference, collar, auction):
        """BS §82, §86.7"""
        share = Fraction(1, 1 if auction == OPENING else 2)
        return self.nearest(reference + (collar - reference) * share)


def basic_halt_seconds(kind, auction):
    return 60 if kind == DYNAMIC or auction == CLOSING else 300


def dynamic_widening(auction):
    return 3 if auction == OPENING else 2


def bondspot(nominal, issued, tick=100, trading_unit=1):
    return BondRules(
        "bondspot",
        {"continuous": (continuous_day(time(9), TRADE_AT_LAST), None)},
        issued=issued,
        cross_minimum_value=30_000 * ONE,  # BS §95.2
        flat_tick=tick,
        trading_unit=trading_unit,
        least_disclosed_units=1,  # BS §71.6
        nominal=nominal,
        collar_widths=DEBT_COLLARS,
        collars_in_points=True,
    )
