"""The live orders and those finished today, by id."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Final

from engine.model.orders import Order
from engine.model.work import Steps

_IN_A_STEP: Final = 100


class OrderTable:
    """Ids count up, so new orders go in a list. A dictionary would stop trading to grow."""

    __slots__ = ("_earlier", "_first_new", "_new")

    def __init__(self) -> None:
        self._earlier: dict[int, Order] = {}
        self._new: list[Order] = []
        self._first_new = 0

    def __len__(self) -> int:
        return len(self._earlier) + len(self._new)

    def __iter__(self) -> Iterator[Order]:
        """Oldest first."""
        return chain(self._earlier.values(), self._new)

    def __getitem__(self, order_id: int) -> Order:
        if (order := self.get(order_id)) is None:
            raise KeyError(order_id)
        return order

    def newest_first(self) -> Iterator[Order]:
        return chain(reversed(self._new), reversed(self._earlier.values()))

    def get(self, order_id: int) -> Order | None:
        place = order_id - self._first_new
        return self._new[place] if 0 <= place < len(self._new) else self._earlier.get(order_id)

    def add(self, order: Order) -> None:
        """Its id is the next."""
        if not self._new:
            self._first_new = order.id
        self._new.append(order)

    def forget_finished(self) -> Steps:
        """The orders are also let go of in steps, as freeing a million takes its time."""
        live: dict[int, Order] = {}
        seen, orders = [], iter(self)
        while True:
            some = list(islice(orders, _IN_A_STEP))
            live.update({order.id: order for order in some if order.remaining})
            seen.append(some)
            if len(some) < _IN_A_STEP:  # no step may follow, or a new order could be missed
                break
            yield 2
        self._earlier, self._new = live, []
        while seen:
            seen.pop()
            yield 3

    def keep_only(self, orders: Iterable[Order]) -> None:
        self._earlier = {order.id: order for order in orders}
        self._new = []
