"""What the public sees of an instrument: never a waiting order, never a hidden quantity."""

from itertools import islice
from operator import attrgetter
from typing import Final, TypeVar

from engine.book.instrument import Instrument
from engine.book.level import Level
from engine.book.side import BookSide
from engine.pricing.auction_price import disclosed_volume, theoretical
from engine.rulebook.vocabulary import CALLS, CONTINUOUS, Auction, Phase
from engine.trading.phases import coming_auction
from marketdata.entries import CHANGE, DELETE, NEW, Change, Entry, Kind

_Key = TypeVar("_Key")
_PRICE_KINDS: Final = (Kind.OPENING, Kind.HIGH, Kind.LOW, Kind.CLOSING, Kind.SETTLEMENT)
day_prices: Final = attrgetter("opening", "high", "low", "closing", "settlement")


def levels(instrument: Instrument, kind: Kind, depth: int = 0) -> dict[int, Entry]:
    """One side, best first. A depth of 0 is all of it."""
    side = side_of(instrument, kind)
    whole = _level_shown_whole(instrument, side)
    return {level.key: _level_entry(kind, level, whole) for level in islice(side, depth or None)}


def top_and_tov(instrument: Instrument) -> Entry | None:
    """GC §11.3, §11.5"""
    trading = instrument.trading
    if trading.phase is CONTINUOUS:
        return None
    takes_orders = trading.suspension is not None and trading.suspension.order_entry
    if trading.phase not in CALLS and not (trading.phase is Phase.SUSPENDED and takes_orders):
        return None
    top = theoretical(instrument)
    if top is None:
        return None
    closing = coming_auction(instrument) is Auction.CLOSING
    kind = Kind.THEORETICAL_CLOSING if closing else Kind.THEORETICAL_OPENING
    if instrument.listing.market.publish_hidden_in_calls:  # BS §71.7
        return Entry(kind, top.price, top.volume)
    return Entry(kind, top.price, disclosed_volume(instrument, top.price))


def figures(instrument: Instrument) -> dict[Kind, Entry]:
    """TOP and TOV, and the day's prices: those that there are."""
    top = top_and_tov(instrument)
    entries = {top.kind: top} if top else {}
    for kind, price in zip(_PRICE_KINDS, day_prices(instrument.prices.statistics), strict=True):
        if price is not None:
            entries[kind] = Entry(kind, price)
    return entries


def differences(before: dict[_Key, Entry], after: dict[_Key, Entry]) -> list[Change]:
    """Deletions first, so that a subscriber never holds more levels than it asked for."""
    changes = [(DELETE, entry) for key, entry in before.items() if key not in after]
    for key, entry in after.items():
        if (known := before.get(key)) is None or entry.differs_from(known):
            changes.append((NEW if known is None else CHANGE, entry))
    return changes


class SideView:
    """One side of a book to some depth, as it was last published."""

    def __init__(self, instrument: Instrument, kind: Kind, depth: int) -> None:
        self._instrument, self._kind, self._depth = instrument, kind, depth
        self._side = side_of(instrument, kind)
        self._published = levels(instrument, kind, depth)
        self._whole = _level_shown_whole(instrument, self._side)

    def update(self, changed_keys: set[int], changes: list[Change]) -> None:
        """Adds what has changed to `changes`, its deletions first."""
        published, book = self._published, self._side.levels
        was_whole, whole = self._whole, _level_shown_whole(self._instrument, self._side)
        if whole != was_whole:
            self._whole, changed_keys = whole, changed_keys | {whole, was_whole}
        if not len(changed_keys):
            return
        if self._depth:
            self._published = levels(self._instrument, self._kind, self._depth)
            changes += differences(published, self._published)
            return
        if len(changed_keys) == 1:
            for key in changed_keys:
                self._update_level(key, changes)
            return
        for _, key in sorted([(each in book, each) for each in changed_keys]):
            self._update_level(key, changes)

    def _update_level(self, key: int, changes: list[Change]) -> None:
        level, known = self._side.levels.get(key), self._published.get(key)
        if level is not None:
            entry = _level_entry(self._kind, level, self._whole)
            if known is None or entry.differs_from(known):
                self._published[key] = entry
                changes.append((NEW if known is None else CHANGE, entry))
        elif known is not None:
            del self._published[key]
            changes.append((DELETE, known))


def side_of(instrument: Instrument, kind: Kind) -> BookSide:
    return instrument.bids if kind is Kind.BID else instrument.asks


def _level_shown_whole(instrument: Instrument, side: BookSide) -> int:
    """BS §50.4, §71.7a: in a call with no TOP, the best limit's key. Otherwise 0."""
    if (phase := instrument.trading.phase) is CONTINUOUS:
        return 0
    in_call = phase in CALLS and instrument.listing.market.publish_hidden_in_calls
    return side.sign * side.best_limit() if in_call and theoretical(instrument) is None else 0


def _level_entry(kind: Kind, level: Level, whole: int) -> Entry:
    size = level.quantity if level.key == whole else level.visible
    return Entry(kind, level.price or None, size, level.count)
