"""One side of an order book, in priority order (GC §42).

A level's key sorts the best price first on either side, with MO and MTL orders before all.

An iceberg whose peak is used up leaves its queue for `_spent`, so the other peaks at its price
trade first, then the hidden parts by acceptance (GC §40.3). `refill` shows the new peaks, and
must be called before the command ends.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import Final

from engine.book.level import Level, RunningTotal
from engine.model.orders import Order
from engine.model.shared import Identifiers
from engine.rulebook.vocabulary import AUCTION_ONLY, BUY, DAY, PEG, RESTING, Side

MARKET_KEY: Final = -(2**60)


class BookSide:
    __slots__ = (
        "_keys",
        "_spent",
        "auction_only",
        "best",
        "changed",
        "levels",
        "pegged_to",
        "pegs",
        "sign",
        "total",
    )

    def __init__(self, side: Side) -> None:
        self.sign = -1 if side is BUY else 1
        self.levels: dict[int, Level] = {}
        self.best: Level | None = None
        self.pegs: dict[int, Order] = {}
        # Those that have stood here with such a validity since the last auction.
        self.auction_only: dict[int, Order] = {}
        self.pegged_to = -1  # the best limit when the pegs were last priced
        # The keys of the levels that changed, collected only while someone watches.
        self.changed: set[int] | None = None
        self.total: RunningTotal | None = None  # only from a call's first TOP to its auction
        self._keys: list[int] = []  # in order
        self._spent: list[tuple[int, Order]] = []

    def __iter__(self) -> Iterator[Level]:
        return map(self.levels.__getitem__, self._keys)

    def orders(self) -> Iterator[Order]:
        for level in self:
            yield from level.orders()

    def key_of(self, order: Order) -> int:
        return self.sign * order.price or MARKET_KEY

    def best_limit(self) -> int:
        """The best price among orders that have a limit of their own, or 0."""
        for key in self._keys:
            level = self.levels[key]
            if level.price and level.count > level.pegs:
                return level.price
        return 0

    def total_to(self, price: int) -> RunningTotal:
        """Of the orders that would trade at a price."""
        key = self.sign * price
        if self.total is None:
            self.total = RunningTotal(self.levels, self._keys, key)
        self.total.move_to(key)
        return self.total

    def levels_near(self, price: int, count: int) -> list[Level]:
        """So many limits that would trade at the price and so many that would not, best first."""
        place = bisect_right(self._keys, self.sign * price)
        keys = self._keys[max(place - count, 0) : place + count]
        return [self.levels[key] for key in keys if key != MARKET_KEY]

    def add(self, order: Order) -> None:
        """Puts an order at the back of its level."""
        key = self.key_of(order)
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = Level(key, order.price)
            insort(self._keys, key)
            if self.best is None or key < self.best.key:
                self.best = level
        level.append(order)
        level.quantity += order.remaining
        level.visible += order.visible
        order.status = RESTING
        self.note_validity(order)
        if order.terms.type is PEG:
            level.pegs += 1
            self.pegs[order.id] = order
        self._note_change(key)

    def note_validity(self, order: Order) -> None:
        """To be called when an order's terms have changed. An auction need then search no book."""
        validity = order.terms.validity
        if validity is not DAY and validity in AUCTION_ONLY:
            self.auction_only[order.id] = order

    def merge(self, orders: Iterable[Order]) -> None:
        """Puts orders where their time priority places them."""
        keys = set()
        for order in orders:
            self.add(order)
            keys.add(self.key_of(order))
        for key in keys:
            self.levels[key].sort()

    def remove(self, order: Order) -> None:
        level = self._level_of(order)
        level.quantity -= order.remaining
        level.visible -= order.visible
        self._unqueue(level, order)

    def resize(self, order: Order, remaining: int, visible: int) -> None:
        """Changes an order's quantities and leaves it in its place."""
        level = self._level_of(order)
        level.quantity += remaining - order.remaining
        level.visible += visible - order.visible
        order.remaining = remaining
        order.visible = visible

    def first(self, level: Level) -> Order:
        """The next order to trade at the best level. It offers `visible or remaining`."""
        return level.first() if level.count else self._spent[0][1]

    def take(self, level: Level, order: Order, quantity: int) -> None:
        """Takes a quantity from the order that `first` gave."""
        order.remaining -= quantity
        level.quantity -= quantity
        self._note_change(level.key)
        if order.visible:
            order.visible -= quantity
            level.visible -= quantity
            if not order.visible:
                if order.remaining:
                    heappush(self._spent, (order.accepted, order))
                self._unqueue(level, order)
            elif order.terms.disclosed is not None:
                order.peak_traded = True
        elif not order.remaining:
            heappop(self._spent)
            if not level.quantity:
                self._drop(level)

    def refill(self, ids: Identifiers) -> None:
        """GC §40.2, §40.4: new peaks join the back of their level, in order of acceptance."""
        while self._spent:
            order = heappop(self._spent)[1]
            order.priority, order.peak_traded = ids.next_rank(), False
            self.resize(order, order.remaining, peak_of(order))
            self._level_of(order).append(order)

    def _note_change(self, key: int) -> None:
        if self.changed is not None:
            self.changed.add(key)
        if self.total is not None:
            self.total.changed.add(key)

    def _level_of(self, order: Order) -> Level:
        key = self.key_of(order)
        self._note_change(key)
        return self.levels[key]

    def _unqueue(self, level: Level, order: Order) -> None:
        level.remove(order)
        if level.pegs and order.terms.type is PEG:
            level.pegs -= 1
            del self.pegs[order.id]
        if not level.quantity:
            self._drop(level)

    def _drop(self, level: Level) -> None:
        del self.levels[level.key]
        del self._keys[bisect_left(self._keys, level.key)]
        if level is self.best:
            self.best = self.levels[self._keys[0]] if self.levels else None


def peak_of(order: Order) -> int:
    disclosed = order.terms.disclosed
    return order.remaining if disclosed is None or disclosed > order.remaining else disclosed
