"""Where each thing goes on a scenario's chart of the price and the algorithm's orders."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import ceil, floor, log10
from typing import Final

from vistula.conformance.stress.conduct import Mark
from vistula.conformance.stress.verdicts import Sample, ScenarioResult

_MOST_SAMPLES: Final = 600


class Chart:
    WIDTH, HEIGHT = 700, 190
    LEFT, RIGHT, TOP, BOTTOM = 46, 694, 18, 170

    def __init__(self, result: ScenarioResult) -> None:
        self._result, samples = result, result.samples
        self._samples = samples[:: ceil(len(samples) / _MOST_SAMPLES)]
        self._start, self._end = samples[0].time, max(samples[-1].time, samples[0].time + 1)
        prices = [each.price for each in samples]
        # An order that is far from the market is drawn at the edge.
        reach = max(max(prices) - min(prices), max(prices) / 100)
        prices += [
            float(each.price)
            for each in result.conduct.orders.kept
            if min(prices) - reach <= each.price <= max(prices) + reach
        ]
        margin = max((max(prices) - min(prices)) / 15, 0.05)
        self._low, self._high = min(prices) - margin, max(prices) + margin

    def x(self, time: float) -> float:
        share = min(max((time - self._start) / (self._end - self._start), 0), 1)
        return round(self.LEFT + share * (self.RIGHT - self.LEFT), 1)

    def y(self, price: float) -> float:
        share = min(max((price - self._low) / (self._high - self._low), 0), 1)
        return round(self.BOTTOM - share * (self.BOTTOM - self.TOP), 1)

    def price_axis(self) -> list[tuple[float, str]]:
        return [(self.y(each), f"{each:.2f}") for each in _round_values(self._low, self._high, 5)]

    def time_axis(self) -> list[tuple[float, str]]:
        seconds = _round_values(0, self._end - self._start, 10)
        return [(self.x(self._start + each), f"{each:g} s") for each in seconds]

    def path(self, key: str) -> str:
        """In steps, and only where that value is within the chart."""
        moves, is_drawing = [], False
        for sample in self._samples:
            x, value = self.x(sample.time), getattr(sample, key)
            is_within = self._low <= value <= self._high
            if is_within:
                moves.append(f"H{x}V{self.y(value)}" if is_drawing else f"M{x} {self.y(value)}")
            is_drawing = is_within
        return "".join(moves)

    def halts(self) -> Iterator[tuple[float, float]]:
        """Each one's left edge and width."""
        for is_halted, run in groupby(self._result.samples, key=lambda each: each.is_halted):
            if is_halted:
                samples: list[Sample] = list(run)
                left = self.x(samples[0].time)
                yield left, max(round(self.x(samples[-1].time) - left, 1), 2)

    def places(self, marks: Iterable[Mark]) -> list[tuple[float, float, bool]]:
        """And whether each is a buy."""
        return [(self.x(each.time), self.y(float(each.price)), each.side == "1") for each in marks]


def _round_values(low: float, high: float, most: int) -> list[float]:
    least = (high - low) / most
    power = 10 ** floor(log10(least))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
    return [round(each * step, 6) for each in range(ceil(low / step), floor(high / step) + 1)]
