"""The orders at one price, in time priority."""

from collections.abc import Iterator
from typing import Final, final

from engine.orders import Order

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
