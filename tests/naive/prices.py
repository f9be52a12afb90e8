"""Reference prices, collars and the day's figures.

None is kept. Each is read off the day's record of trades and decisions, from its start.
"""

from copy import copy
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from .admission import require
from .orders import Trade
from .rules import percent_of
from .timetables import OPENING, SINGLE_PRICE

STATIC, DYNAMIC = "static", "dynamic"
LIFTED = 0, float("inf")


@dataclass(eq=False)
class Halt:
    auction: str  # the one that will end it
    review_at: datetime | None
    kind: str | None = STATIC  # of the collars breached
    basic: bool = False  # BS §86.4
    widenings: int = 0  # of those collars, while it lasts
    extended: bool = False  # so that even a manual chairman looks at it then
    shifted_from: tuple | None = None  # as (reference, collars); BS §86.7
    dynamic_bounds: tuple | None = None
    trades: list = field(default_factory=list)

    @property
    def is_undone(self):
        return self.trades and all(trade.cancelled for trade in self.trades)


class NewReference(NamedTuple):
    price: int
    for_the_opening: bool = False  # GC §54.2
    halt: Halt | None = None  # if it follows from one


class NewBounds(NamedTuple):
    """Of the static collars."""

    bounds: tuple | None
    halt: Halt | None = None  # if they follow from one
    set_in: Halt | None = None  # they go for good with its shift, or its move to a collar


class Closing(NamedTuple):
    """The closing price is fixed."""

    moves_reference: bool = True
    announced: bool = False  # even with no trade; GC §64.4(c)


class Width(NamedTuple):
    """GC §52.3-4"""

    percent: int | None  # none while the collars are lifted
    until: date


class Widths(dict):
    """By kind of collar."""

    def __init__(self, schedule):
        self.schedule = schedule

    def decide(self, kind, percent, until):
        day = self.schedule.trading_day
        require((until or day) >= day, "a day to come")
        self[kind] = Width(percent, until or day)

    def in_force(self, kind):
        width = self.get(kind)
        return width if width and width.until >= self.schedule.trading_day else None


@dataclass
class Reading:
    reference: int
    previous_close: int  # or what stands in for it
    next_reference: int  # if the day closed now
    dynamic_reference: int
    debuting: bool
    last: int | None = None
    closing: int | None = None
    bounds: tuple | None = None
    is_fixed: bool = False  # the closing price
    follows_close: bool = False  # the reference

    def move(self, reference):
        self.reference, self.bounds, self.follows_close = reference, None, False


class Prices:
    def __init__(self, market, reference, widths):
        self.market = market
        self.previous_close = reference
        self.debuting = market.rules.debut is not None
        self.widths = widths
        self.dynamic_bounds = {}  # by the dynamic reference for which they were set
        self.entries = []
        self.overnight = None  # the next day's reference, while closed
        self._reading = None

    def copy_for(self, market):
        twin = copy(self)
        twin.market, twin.entries = market, self.entries.copy()
        return twin

    def record(self, entry):
        self.entries.append(entry)
        self.read_again()

    def forget_shift(self, halt):
        self.entries = [each for each in self.entries if getattr(each, "halt", None) is not halt]
        self.forget_bounds_set_in(halt)

    def forget_bounds_set_in(self, halt):
        self.entries = [each for each in self.entries if getattr(each, "set_in", None) is not halt]
        self.read_again()

    def read_again(self):
        self._reading = None

    @property
    def now(self):
        self._reading = self._reading or self.read()
        return self._reading

    @property
    def trades(self):
        """Those that stand."""
        return [each for each in self.entries if type(each) is Trade and not each.cancelled]

    def read(self):
        now, run = Reading(*4 * [self.previous_close], self.debuting), None
        for entry in self.entries:
            if type(entry) is Trade:
                if not entry.cancelled:
                    self.read_trade(now, entry, is_first=entry.first_of_run != run)
                    run = entry.first_of_run
            elif not (getattr(entry, "halt", None) and entry.halt.is_undone):
                self.read_decision(now, entry)
        if self.overnight:
            now.reference = now.dynamic_reference = self.overnight
        return now

    def read_trade(self, now, trade, is_first):
        now.last = now.next_reference = now.dynamic_reference = trade.price  # BS §80
        if now.is_fixed:  # in trade at last
            now.closing = trade.price
        if now.follows_close:
            now.reference = trade.price
        if is_first and trade.auction in (OPENING, SINGLE_PRICE):  # GC §55, NC §64
            now.move(trade.price)
        if trade.auction == SINGLE_PRICE:  # NC §72.2
            now.debuting &= trade.time.date() == self.market.rules.debut

    def read_decision(self, now, entry):
        match entry:
            case NewReference(price, for_the_opening):
                now.move(price)
                if for_the_opening:  # GC §54.5
                    now.next_reference = price
                if for_the_opening and not now.last:
                    now.previous_close = now.dynamic_reference = price
            case NewBounds(bounds):
                now.bounds = bounds
            case Closing(moves_reference, announced):  # GC §54.1, §58; NC §71.2
                now.closing = now.last or (now.previous_close if announced else None)
                now.is_fixed = True
                if moves_reference:
                    now.move(now.next_reference)
                    now.follows_close = True
                    now.debuting &= not now.last

    def begin_day(self):
        now = self.now
        self.previous_close, self.debuting, self.overnight = now.reference, now.debuting, None
        self.entries = [NewBounds(now.bounds)]
        self.read_again()

    def drop_dynamic_bounds_left_behind(self):
        if self.now.dynamic_reference not in self.dynamic_bounds:
            self.dynamic_bounds = {}

    def figures(self):
        return figures(self.trades, self.now.closing)

    def static_collars(self, halt):
        now, rules = self.now, self.market.rules
        widenings = halt.widenings if halt and halt.kind == STATIC else 0
        usual = rules.collar_distance(now.reference, now.debuting)
        width, bounds = self.widths.in_force(STATIC), if_around(now.reference, now.bounds)
        return collars(rules.around, now.reference, usual, width, bounds, widenings)

    def dynamic_collars(self, halt):
        now, rules = self.now, self.market.rules
        widenings = halt.widenings if halt and halt.kind == DYNAMIC else 0
        usual, width = rules.dynamic_distance(now.dynamic_reference), self.widths.in_force(DYNAMIC)
        bounds = (halt and halt.dynamic_bounds) or self.dynamic_bounds.get(now.dynamic_reference)
        return collars(rules.around, now.dynamic_reference, usual, width, bounds, widenings)


def figures(trades, closing):
    """As (opening, high, low, last, closing, volume)."""
    prices = [trade.price for trade in trades] or [None]
    volume = sum(trade.quantity for trade in trades)
    return prices[0], max(prices), min(prices), prices[-1], closing, volume


def if_around(reference, bounds):
    return bounds if bounds and bounds[0] <= reference <= bounds[1] else None


def collars(around, reference, usual, width, bounds, widenings):
    """`around(reference, distance)` gives the two prices on the tick."""
    distance = usual
    if width:
        distance = width.percent and percent_of(reference, width.percent)
    if not bounds:
        return around(reference, distance * (1 + widenings)) if distance else LIFTED
    widened = list(bounds)
    for side, bound in enumerate(bounds):
        if widenings and bound != LIFTED[side]:
            away = abs(bound - reference)
            step = away or distance
            widened[side] = (around(reference, away + widenings * step) if step else LIFTED)[side]
    return tuple(widened)
