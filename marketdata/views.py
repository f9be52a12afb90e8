"""What the public sees of an instrument: never a waiting order, never a hidden quantity."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import TypeVar

from engine.auction_price import disclosed_volume, theoretical
from engine.book import BookSide, Level
from engine.instrument import Instrument
from engine.rules import CALLS, Auction, Phase
from marketdata.entries import Action, Change, Entry, Kind

_Key = TypeVar("_Key")


def levels(side: BookSide, kind: Kind, depth: int = 0) -> dict[int, Entry]:
    """Best first. A depth of 0 is the whole side."""
    return {level.key: _level_entry(kind, level) for level in islice(side, depth or None)}


def top_and_tov(instrument: Instrument) -> Entry | None:
    """GC §11.3, §11.5"""
    state = instrument.state
    takes_orders = state.suspension is not None and state.suspension.order_entry
    if state.phase not in CALLS and not (state.phase is Phase.SUSPENDED and takes_orders):
        return None
    top = theoretical(instrument)
    if top is None:
        return None
    auction = state.halt.auction if state.halt else None
    closing = state.phase is Phase.CLOSING_CALL or auction is Auction.CLOSING
    kind = Kind.THEORETICAL_CLOSING if closing else Kind.THEORETICAL_OPENING
    return Entry(kind, top.price, disclosed_volume(instrument, top.price))


def figures(instrument: Instrument) -> dict[Kind, Entry]:
    """TOP and TOV, and the day's statistics: those that there are."""
    statistics = instrument.state.statistics
    top = top_and_tov(instrument)
    entries = {top.kind: top} if top else {}
    for kind, price in (
        (Kind.OPENING, statistics.opening),
        (Kind.HIGH, statistics.high),
        (Kind.LOW, statistics.low),
        (Kind.CLOSING, statistics.closing),
    ):
        if price is not None:
            entries[kind] = Entry(kind, price)
    if statistics.volume:
        entries[Kind.VOLUME] = Entry(Kind.VOLUME, size=statistics.volume)
    return entries


def differences(before: Mapping[_Key, Entry], after: Mapping[_Key, Entry]) -> list[Change]:
    """Deletions first, so that a subscriber never holds more levels than it asked for."""
    changes = [(Action.DELETE, entry) for key, entry in before.items() if key not in after]
    for key, entry in after.items():
        if (known := before.get(key)) != entry:
            changes.append((Action.NEW if known is None else Action.CHANGE, entry))
    return changes


class SideView:
    """One side of a book to some depth, as it was last published."""

    def __init__(self, side: BookSide, kind: Kind, depth: int) -> None:
        self._side, self._kind, self._depth = side, kind, depth
        self._published = levels(side, kind, depth)

    def update(self, changed_keys: Iterable[int]) -> list[Change]:
        published, book = self._published, self._side.levels
        if self._depth:
            self._published = levels(self._side, self._kind, self._depth)
            return differences(published, self._published)
        keys = sorted(changed_keys)
        before = {key: published.pop(key) for key in keys if key in published}
        after = {key: _level_entry(self._kind, book[key]) for key in keys if key in book}
        published.update(after)
        return differences(before, after)


def _level_entry(kind: Kind, level: Level) -> Entry:
    return Entry(kind, level.price or None, level.visible, len(level.queue))
