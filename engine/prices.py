"""Prices as integers of 0.0001, and the ticks they may fall on."""

from bisect import bisect_right
from typing import Final

from msgspec import Struct

PRICE_SCALE: Final = 10_000
MINIMUM_PRICE: Final = 100  # 0.01; GC §24.7, §53, §57
HUNDRED_PERCENT: Final = 100 * PRICE_SCALE
# Above any price that can be entered, so it can stand for "no upper bound".
UNBOUNDED: Final = 10**18


def format_price(price: int) -> str:
    """Two decimals, or as many more as the price has."""
    whole, fraction = divmod(abs(price), PRICE_SCALE)
    decimals = f"{fraction:04}"
    return f"{'-' if price < 0 else ''}{whole}.{decimals[:2]}{decimals[2:].rstrip('0')}"


def format_cash(hundredths: int) -> str:
    return format_price(hundredths * (PRICE_SCALE // 100))


def divide_half_up(numerator: int, denominator: int) -> int:
    return (2 * numerator + denominator) // (2 * denominator)


class TickTable(Struct, frozen=True):
    """`ticks[i]` applies from `starts[i]` up to the next start, which lies on both ticks."""

    starts: tuple[int, ...]
    ticks: tuple[int, ...]

    def tick_at(self, price: int) -> int:
        return self.ticks[bisect_right(self.starts, price) - 1]

    def round_down(self, price: int) -> int:
        return price - price % self.tick_at(price)

    def round_up(self, price: int) -> int:
        return price + -price % self.tick_at(price)

    def lowest(self) -> int:
        return self.round_up(MINIMUM_PRICE)

    def round_nearest(self, numerator: int, denominator: int = 1) -> int:
        """The valid price nearest to a fraction, half up."""
        tick = self.tick_at(max(numerator // denominator, 0))
        return max(divide_half_up(numerator, denominator * tick) * tick, self.lowest())
