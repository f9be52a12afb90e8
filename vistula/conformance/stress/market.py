"""The other traders of a scenario: a maker who quotes around a fair price, and a taker."""

from collections.abc import Callable
from contextlib import suppress
from math import ceil
from random import Random
from typing import Final

from engine.book.instrument import Instrument
from engine.model.causes import Refusal
from engine.model.commands import Enter
from engine.model.order_details import Origin
from engine.model.orders import Order, Terms
from engine.pricing.collars import price_limits
from engine.rulebook.vocabulary import BUY, CONTINUOUS, LIMIT, SELL, Side
from gateway import limits
from vistula.venue.inputs import Input, Place, Withdraw

_EVENTS_TO_A_TRADE: Final = 4  # each of the others renews a quote
_QUOTE_SIZES: Final = (10, 40)  # in the volume of one change
_WANDERING_CHANCE: Final = 0.05
_MAKER, _TAKER = Origin("STRESS-MAKER", ""), Origin("STRESS-TAKER", "")
_LEVELS: Final = 5
_TICKS_APART: Final = 2
_WANDERING: Final = 3  # the quotes' middle keeps within so many levels of the fair price


class OtherTraders:
    """It is called on the venue's thread, within a batch."""

    def __init__(self, take: Callable[[Input], None], instrument: Instrument) -> None:
        self.instrument = instrument
        self.changes = 0  # of the book, so far
        self._take = take
        self._quotes: dict[tuple[Side, int], Order] = {}
        self._waiting: list[Order] = []  # the taker's, until trading is continuous again
        self._offset = self._events = 0
        self._volume_due = 0.0
        self._may_confirm = instrument.listing.market.maximums_can_be_confirmed
        self._largest = (None if self._may_confirm else instrument.max_volume) or limits.QUANTITY

    def withdraw_all(self) -> None:
        for key in list(self._quotes):
            self._withdraw(key)

    def act(self, fair: float, volume_rate: float, random: Random) -> None:
        """One event. In all, about `volume_rate` units trade for each change to the book."""
        self._events += 1
        side, level = random.choice((BUY, SELL)), random.randrange(_LEVELS)
        size = ceil(volume_rate * random.uniform(*_QUOTE_SIZES))
        if random.random() < _WANDERING_CHANCE:
            self._offset = max(min(self._offset + random.choice((-1, 1)), _WANDERING), -_WANDERING)
        ladder, before = self._ladder(fair), self.changes
        wanted = [(each, price) for each, prices in ladder.items() for price in prices]
        for key, order in list(self._quotes.items()):
            if key not in wanted or not order.remaining:
                self._withdraw(key)
        due = min(int(self._volume_due), self._largest)
        is_trade = self._events % _EVENTS_TO_A_TRADE == 0 or due == self._largest
        key = side, ladder[side][0 if is_trade else level]
        if not is_trade or (key in self._quotes and self._quotes[key].remaining < due):
            self._withdraw(key)
        for each in wanted:
            if each not in self._quotes and (quote := self._place(_MAKER, *each, max(size, due))):
                self._quotes[each] = quote
        if is_trade and due:
            self._volume_due -= due
            self._take_quote(SELL if side is BUY else BUY, key[1], due)
        self._volume_due += volume_rate * (self.changes - before)

    def _take_quote(self, side: Side, price: int, quantity: int) -> None:
        """Beyond a collar it starts a halt, and in a halt it makes a price for the auction."""
        if order := self._place(_TAKER, side, price, quantity):
            self._waiting.append(order)
        while self._waiting and self.instrument.trading.phase is CONTINUOUS:
            self._cancel(self._waiting.pop())

    def _ladder(self, fair: float) -> dict[Side, list[int]]:
        """Where an order cannot be confirmed beyond the price limits, the quotes stay inside."""
        listing = self.instrument.listing
        step = _TICKS_APART * listing.ticks.tick_at(int(fair))
        middle = fair + self._offset * step
        if not self._may_confirm:
            lower, upper = price_limits(self.instrument)
            middle = max(min(middle, upper - (_LEVELS + 1) * step), lower + (_LEVELS + 1) * step)
        level = max(round(middle / step), _LEVELS + 1)
        return {
            side: [(level + away * rung) * step for rung in range(1, _LEVELS + 1)]
            for side, away in ((BUY, -1), (SELL, 1))
        }

    def _place(self, who: Origin, side: Side, price: int, quantity: int) -> Order | None:
        instrument = self.instrument
        name = b"STRESS-%d" % (instrument.ids.last_order_id + 1)
        terms = Terms(LIMIT, min(quantity, self._largest), price)
        with suppress(Refusal):
            self._take(Place(Enter(who, name, instrument.symbol, side, terms, confirmed=True)))
            self.changes += 1
            return instrument.orders[instrument.ids.last_order_id]
        return None

    def _withdraw(self, key: tuple[Side, int]) -> None:
        if key in self._quotes:
            self._cancel(self._quotes.pop(key))

    def _cancel(self, order: Order) -> None:
        if order.remaining:
            with suppress(Refusal):
                self._take(Withdraw(order.id))
                self.changes += 1
