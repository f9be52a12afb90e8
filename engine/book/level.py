"""The orders at one price, in time priority, and the running total of a side's best levels."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import Final, final

from engine.model.orders import Order

_GAPS_TOLERATED: Final = 16


@final
class Level:
    """An order that leaves the queue leaves a gap, so that it costs the same wherever it stood.
    The gaps are closed once they outnumber the orders."""

    __slots__ = ("_head", "_queue", "count", "key", "pegs", "price", "quantity", "visible")

    def __init__(self, key: int, price: int) -> None:
        self.key = key
        self.price = price  # 0 for the level of MO and MTL orders
        self.count = 0  # of the orders in its queue
        self.pegs = 0
        self.quantity = 0
        self.visible = 0
        self._queue: list[Order | None] = []
        self._head = 0  # there are only gaps before it

    def orders(self) -> Iterator[Order]:
        """One by one, as most who look stop at the first. The level must not change meanwhile."""
        for place in range(self.first().place if self.count else 0, len(self._queue)):
            if (order := self._queue[place]) is not None:
                yield order

    def places(self) -> list[Order | None]:
        """The queue itself, with its gaps."""
        return self._queue

    def first(self) -> Order:
        while (order := self._queue[self._head]) is None:
            self._head += 1
        return order

    def append(self, order: Order) -> None:
        if len(self._queue) > 2 * self.count + _GAPS_TOLERATED:
            self._line_up(list(self.orders()))
        order.place = len(self._queue)
        self._queue.append(order)
        self.count += 1

    def remove(self, order: Order) -> None:
        self._queue[order.place] = None
        self.count -= 1

    def sort(self) -> None:
        self._line_up(sorted(self.orders(), key=lambda order: order.priority))

    def _line_up(self, orders: list[Order]) -> None:
        self._queue, self._head = [], 0
        for order in orders:
            order.place = len(self._queue)
            self._queue.append(order)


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
