"""Depth by order: each order's visible part, in priority order.

An entry's id is its order's place in time priority. So an iceberg's next peak, like an order that
has lost its priority, cannot be told from a new order.
"""

from itertools import islice

from engine.book.instrument import Instrument
from engine.book.level import Level
from marketdata.entries import CHANGE, DELETE, NEW, Change, Entry, Kind
from marketdata.views import side_of

_Queue = dict[int, int]  # each entry's size by its id, first in priority first


def orders(instrument: Instrument, kind: Kind, depth: int) -> list[Entry]:
    """Those of one side's best levels. A depth of 0 is all of them."""
    return [
        _entry(kind, level.price, entry_id, size)
        for level in islice(side_of(instrument, kind), depth or None)
        for entry_id, size in _queue(level).items()
    ]


class OrderView:
    """One side of a book to some depth, as it was last published."""

    def __init__(self, instrument: Instrument, kind: Kind, depth: int) -> None:
        self._kind, self._depth, self._side = kind, depth, side_of(instrument, kind)
        self._published = {
            level.key: (level.price, _queue(level)) for level in islice(self._side, depth or None)
        }

    def update(self, changed_keys: set[int], changes: list[Change]) -> None:
        """Adds what has changed to `changes`, its deletions first.

        A new entry always joins the back of its price. So where an order has come to stand before
        others, these are deleted and sent again behind it.
        """
        published, book = self._published, self._side.levels
        if not changed_keys:
            return
        if self._depth:
            book = {level.key: level for level in islice(self._side, self._depth)}
            changed_keys = changed_keys | (book.keys() ^ published.keys())
        additions: list[Change] = []
        for key in sorted(changed_keys):
            price, before = published.pop(key, (0, {}))
            after: _Queue = {}
            if (level := book.get(key)) is not None:
                price, after = published[key] = level.price, _queue(level)
            kept = _kept_in_place(before, after)
            changes += [
                (DELETE, _entry(self._kind, price, entry_id, size))
                for entry_id, size in before.items()
                if entry_id not in kept
            ]
            additions += [
                (CHANGE if entry_id in kept else NEW, _entry(self._kind, price, entry_id, size))
                for entry_id, size in after.items()
                if entry_id not in kept or size != before[entry_id]
            ]
        changes += additions


def _queue(level: Level) -> _Queue:
    return {order.priority: order.visible for order in level.orders()}


def _kept_in_place(before: _Queue, after: _Queue) -> set[int]:
    """Those that stand before the first newcomer."""
    kept = set()
    for entry_id in after:
        if entry_id not in before:
            break
        kept.add(entry_id)
    return kept


def _entry(kind: Kind, price: int, entry_id: int, size: int) -> Entry:
    return Entry(kind, price or None, size, None, None, entry_id)
