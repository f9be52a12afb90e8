"""Stop orders that wait outside the book for their price (GC §29)."""

from collections import deque
from collections.abc import Iterator

from sortedcontainers import SortedDict

from engine.model.orders import Order
from engine.rulebook.prices import UNBOUNDED
from engine.rulebook.vocabulary import BUY, Status


class Stops:
    __slots__ = ("_buys", "_fired", "_sells", "highest_sell", "lowest_buy", "triggered")

    def __init__(self) -> None:
        self._buys: SortedDict[tuple[int, int], Order] = SortedDict()
        self._sells: SortedDict[tuple[int, int], Order] = SortedDict()
        # A trade strictly between these two triggers nothing, however many stops wait.
        self.lowest_buy = UNBOUNDED
        self.highest_sell = 0
        self._fired: list[Order] = []
        self.triggered: deque[Order] = deque()

    def __iter__(self) -> Iterator[Order]:
        yield from self._buys.values()
        yield from self._sells.values()
        yield from self.triggered

    def add(self, order: Order) -> None:
        order.status = Status.AWAITING_TRIGGER
        (self._buys if order.side is BUY else self._sells)[_activation_key(order)] = order
        self._find_thresholds()

    def remove(self, order: Order) -> None:
        if order.status is Status.TRIGGERED:
            self.triggered.remove(order)
        else:
            del (self._buys if order.side is BUY else self._sells)[_activation_key(order)]
            self._find_thresholds()

    def test(self, price: int) -> list[Order]:
        """GC §29.3. Gives those that a trade at this price triggers."""
        before = len(self._fired)
        while price >= self.lowest_buy or price <= self.highest_sell:
            waiting = self._buys if price >= self.lowest_buy else self._sells
            self._fired.append(waiting.popitem(0)[1])
            self._find_thresholds()
        return self._fired[before:]

    def queue_fired(self) -> None:
        """GC §29.8: what one order or auction triggered lines up behind earlier stops."""
        if self._fired:
            self._fired.sort(key=lambda order: (order.side is not BUY, _activation_key(order)))
            for order in self._fired:
                order.status = Status.TRIGGERED
            self.triggered.extend(self._fired)
            self._fired.clear()

    def _find_thresholds(self) -> None:
        self.lowest_buy = self._buys.peekitem(0)[0][0] if self._buys else UNBOUNDED
        self.highest_sell = -self._sells.peekitem(0)[0][0] if self._sells else 0


def _activation_key(order: Order) -> tuple[int, int]:
    stop = order.terms.stop or 0
    return stop if order.side is BUY else -stop, order.accepted
