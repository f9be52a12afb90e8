"""The quantity in a side's best levels, kept up at a cost that does not grow with the book."""

from bisect import bisect_right
from collections.abc import Iterable

from engine.level import Level


class RunningTotal:
    """Of the levels up to some key. Only a level that has changed, or is passed, is looked at."""

    def __init__(self, levels: dict[int, Level], keys: list[int], key: int) -> None:
        self.key = key
        self.quantity = self.visible = 0
        self.changed: set[int] = set(keys[: bisect_right(keys, key)])
        self._levels, self._keys = levels, keys
        self._counted: dict[int, tuple[int, int]] = {}

    def move_to(self, key: int) -> None:
        before, self.key = self.key, key
        if self.changed:
            self._count(self.changed)
            self.changed.clear()
        if key != before:
            start, end = bisect_right(self._keys, before), bisect_right(self._keys, key)
            self._count(self._keys[min(start, end) : max(start, end)])

    def _count(self, keys: Iterable[int]) -> None:
        for key in keys:
            quantity, visible = self._counted.pop(key, (0, 0))
            self.quantity -= quantity
            self.visible -= visible
            if key <= self.key and (level := self._levels.get(key)) is not None:
                self._counted[key] = level.quantity, level.visible
                self.quantity += level.quantity
                self.visible += level.visible
