"""The ticks on which prices may fall."""

from bisect import bisect_right

from msgspec import Struct

from engine.rulebook.prices import MINIMUM_PRICE, UNBOUNDED, divide_half_up


class TickTable(Struct, frozen=True):
    """`ticks[i]` applies from `starts[i]` up to the next start, which lies on both ticks."""

    starts: tuple[int, ...]
    ticks: tuple[int, ...]

    def tick_at(self, price: int) -> int:
        return self.ticks[bisect_right(self.starts, price) - 1]

    def band_at(self, price: int) -> tuple[int, int, int]:
        """The tick, from which price it applies, and below which."""
        place = bisect_right(self.starts, price)
        return self.ticks[place - 1], self.starts[place - 1], (*self.starts, UNBOUNDED)[place]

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
