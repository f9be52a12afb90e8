"""The reference prices, the debut state and the day's figures, worked out in one place.

Nothing sets a reference price outright. Whatever bears on it is noted in the day's price history,
and `update_prices` goes through that history from the start of the day, looking only at the trades
that stand. So a trade that is undone takes with it all that followed from it, and leaves every
decision in force.
"""

from bisect import bisect_left
from datetime import date
from fractions import Fraction
from typing import Final, NamedTuple

from engine.book.instrument import Instrument
from engine.model.procedures import ActionKind, CorporateAction
from engine.model.state import Bounds, DayStart, PriceChange, PriceStep, Statistics
from engine.model.trades import Trade
from engine.pricing.adjustments import SPLITS, adjusted_price, on_tick
from engine.pricing.collars import update_dynamic_collars, update_static_collars
from engine.rulebook.prices import MINIMUM_PRICE
from engine.rulebook.timetable import is_debut_day
from engine.rulebook.vocabulary import Auction

_FINEST_RATIO: Final = 10**15  # so that a ratio can be stored


class Adjustment(NamedTuple):
    """What a corporate action made of the last close, before any rounding."""

    action: CorporateAction
    before: int
    after: Fraction


def note_price_change(instrument: Instrument, change: PriceChange) -> None:
    change.last_trade = instrument.ids.last_trade_id
    instrument.prices.price_history.append(change)
    update_prices(instrument)


def update_prices(instrument: Instrument) -> None:
    prices, halt, day = instrument.prices, instrument.trading.halt, _Day(instrument)
    prices.reference, prices.bounds = day.reference, day.bounds
    if halt is not None and halt.reference is not None:
        prices.reference, prices.bounds = halt.reference, None
    if halt is not None and halt.bounds is not None:
        prices.bounds = halt.bounds
    if prices.bounds is not None and not prices.bounds[0] <= prices.reference <= prices.bounds[1]:
        prices.bounds = None  # they were set around a price that has been undone
    prices.last_close, prices.statistics.closing = day.last_close, day.closing
    prices.debut = day.debut
    prices.unapplied_split, prices.close_with_rights = day.unapplied_split, day.close_with_rights
    if instrument.schedule.session_record.day != date.min:
        instrument.schedule.session_record.previous_price = day.previous_price
    update_static_collars(instrument)
    update_dynamic_collars(instrument)


def adjustments(instrument: Instrument) -> list[Adjustment]:
    """Those made since the latest trading day began."""
    return _Day(instrument).adjustments


def is_close_fixed(instrument: Instrument) -> bool:
    """Of the latest trading day, whether or not it gave a price."""
    return any(each.step is PriceStep.CLOSE for each in instrument.prices.price_history)


def start_price_history(instrument: Instrument) -> None:
    """A new trading day takes over the prices as they stand. The last day's trades must be gone."""
    prices = instrument.prices
    prices.day_start = DayStart(
        prices.last_close,
        prices.debut,
        prices.bounds,
        prices.unapplied_split,
        prices.close_with_rights,
    )
    prices.price_history, prices.statistics = [], Statistics()
    update_prices(instrument)


def recount(instrument: Instrument) -> None:
    """After a trade has been undone or repriced."""
    before = instrument.prices.statistics
    trades = [each for each in instrument.trades if each.sets_price]
    prices = [trade.price for trade in trades]
    instrument.prices.statistics = Statistics(
        opening=prices[0] if prices else None,
        high=max(prices, default=None),
        low=min(prices, default=None),
        last=prices[-1] if prices else None,
        last_quantity=trades[-1].quantity if trades else 0,
        volume=sum(trade.quantity for trade in trades),
        settlement=before.settlement,
        settlement_method=before.settlement_method,
    )
    update_prices(instrument)


class _Day:
    """One pass through the price history."""

    def __init__(self, instrument: Instrument) -> None:
        start = instrument.prices.day_start
        self.reference: int = start.reference
        self.last_close: int = start.reference
        self.previous_price: int = start.reference  # stands in for the last trade until one is made
        self.closing: int | None = None
        self.debut: bool = start.debut
        self.bounds: Bounds | None = start.bounds
        self.unapplied_split: tuple[int, int] = start.unapplied_split
        self.close_with_rights: int | None = start.close_with_rights
        self.adjustments: list[Adjustment] = []
        self._instrument = instrument
        self._is_closed = False
        self._closed_by_trade = False
        self._close_with_dividend = 0  # where the latest adjustment was for a cash dividend
        self._superseded = 0  # the id of the last trade before a reference was set for the opening
        for change in instrument.prices.price_history:
            self._take(change)
        ticks = instrument.listing.ticks  # GC §67: they may have changed since
        self.reference = ticks.round_nearest(self.reference)
        self.last_close = ticks.round_nearest(self.last_close)

    def _take(self, change: PriceChange) -> None:
        step = change.step
        trade = self._first_standing(change.match) if change.match else None
        if trade is None and 0 < change.match <= self._instrument.ids.last_trade_id:  # GC §76.4
            return
        if step is PriceStep.AUCTION and trade is not None:  # GC §55, NC §64
            self._move(trade.price)
            if trade.auction is Auction.SINGLE_PRICE and self.debut:  # NC §72.2
                self.debut = self._is_debut_day()
        elif step is PriceStep.REFERENCE:
            self._move(change.price)
        elif step is PriceStep.OPENING_REFERENCE:
            self._start_from(change.price)
            self._superseded, self._close_with_dividend = change.last_trade, 0
            first = self._first_standing(0)
            if not self._is_closed and (first is None or first.id > change.last_trade):
                self.previous_price = change.price
        elif step is PriceStep.COLLARS:
            self.bounds = change.bounds
        elif step is PriceStep.CLOSE:
            self._close()
        elif step is PriceStep.ANNOUNCED_CLOSE:
            self.closing = self.last_close
        elif step is PriceStep.AFTER_CLOSE:  # GC §54.1, NC §71.2
            self._move(self.last_close)
            self.debut = self.debut and not self._closed_by_trade
        elif step is PriceStep.SETTLEMENT:
            self._start_from(self._instrument.prices.statistics.settlement or self.last_close)
        elif change.action is not None:
            self._adjust(change.action)

    def _move(self, price: int) -> None:
        self.reference, self.bounds = price, None

    def _start_from(self, price: int) -> None:
        self.last_close = price
        self._move(price)

    def _close(self) -> None:
        """GC §58, NC §57.9"""
        self._is_closed = True
        for trade in reversed(self._instrument.trades):
            if trade.sets_price:
                self.closing, self.close_with_rights = trade.price, None
                self._closed_by_trade = True
                has_own_price = self._instrument.listing.market.settlement_price is not None
                if trade.id > self._superseded and not has_own_price:
                    self.last_close = trade.price
                return

    def _adjust(self, action: CorporateAction) -> None:
        before, price = self.last_close, adjusted_price(action, self.last_close)
        if action.kind in SPLITS:
            price *= Fraction(*self.unapplied_split)  # NC §105.2
        self.adjustments.append(Adjustment(action, before, price))
        if action.kind in SPLITS and price < MINIMUM_PRICE:  # NC §101.2
            ratio = (price / before).limit_denominator(_FINEST_RATIO) or Fraction(1, _FINEST_RATIO)
            self.unapplied_split = ratio.as_integer_ratio()
            return
        if action.kind in SPLITS:
            self.unapplied_split = (1, 1)
        self._start_from(on_tick(self._instrument.listing.ticks, price))
        # NC §73.3 takes the closing price itself, with no dividend off it.
        close, self._close_with_dividend = self._close_with_dividend or before, 0
        if action.kind is ActionKind.CASH_DIVIDEND:
            self._close_with_dividend = close
        else:
            self.close_with_rights = close if action.kind is ActionKind.RIGHTS else None

    def _first_standing(self, match: int) -> Trade | None:
        """Of one auction, or with 0, of the whole day."""
        trades = self._instrument.trades
        for place in range(bisect_left(trades, match, key=_id_of), len(trades)):
            if match and trades[place].match != match:
                break
            if trades[place].sets_price:
                return trades[place]
        return None

    def _is_debut_day(self) -> bool:
        instrument, schedule = self._instrument, self._instrument.schedule
        day = schedule.session_record.day
        return is_debut_day(
            instrument.listing, instrument.clock.calendar, schedule.changed_hours, day
        )


def _id_of(trade: Trade) -> int:
    return trade.id
