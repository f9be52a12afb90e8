"""What the clock does to a market: timetable, auctions, the chairman's reviews and expiry."""

from datetime import datetime, timedelta

from . import book
from .admission import LONGEST_VALIDITY
from .orders import AUCTION_ONLY, BUY, IN_BOOK, MTL, SELL
from .timetables import (
    CALL_ONLY,
    CLOSED,
    CLOSING,
    CLOSING_CALL,
    HALTED,
    INTRADAY,
    OPENING,
    SINGLE_PRICE,
)
from .trading import REVIEW_INTERVAL, Market

DAY = timedelta(days=1)
WEDNESDAY, SATURDAY = 2, 5


class Days:
    market_type = Market

    def __init__(self, rules, reference, start, holidays, automatic_chairman=True):
        self.rules = rules
        self.holidays = holidays
        self.automatic_chairman = automatic_chairman
        begun = [phase for moment, _, phase in self.steps(start.date()) if moment <= start]
        self.scheduled_phase = begun[-1] if begun else CLOSED
        self.next_step = self.step_after(start)
        self.market = self.market_type(rules, reference, start, self.scheduled_phase)

    def is_trading_day(self, day):
        return day.weekday() < SATURDAY and day not in self.holidays

    def is_weekly_auction_day(self, day):
        """NC §3.7"""
        wednesday = day + (WEDNESDAY - day.weekday()) * DAY
        days = [wednesday + n * DAY for n in range(3)]
        return [each for each in days if self.is_trading_day(each)][:1] == [day]

    def steps(self, day):
        timetable = self.rules.timetable
        if not self.is_trading_day(day):
            timetable = ()
        elif day == self.rules.debut and self.rules.debut_timetable:
            timetable = self.rules.debut_timetable
        elif self.rules.weekly and not self.is_weekly_auction_day(day):
            timetable = CALL_ONLY
        return [(datetime.combine(day, at), auction, phase) for at, auction, phase in timetable]

    def step_after(self, moment):
        day = moment.date()
        while not (later := [step for step in self.steps(day) if step[0] > moment]):
            day += DAY
        return later[0]

    def review_time(self):
        reviewed = self.automatic_chairman and self.market.halted_auction != SINGLE_PRICE
        return self.market.review_at if reviewed else None  # NC §68.4

    def advance(self, target):
        market = self.market
        while True:
            timed = [order for order in market.orders if order.terms.validity == "GTT"]
            moments = [self.next_step[0], self.review_time()]
            moments += [order.terms.expire_time for order in timed]
            market.now = min(moment for moment in moments if moment)
            if market.now > target:
                market.now = target
                return
            if due := [order for order in timed if order.terms.expire_time == market.now]:
                for order in due:  # GC §35
                    market.remove(order, "expired")
            elif market.now == self.review_time():
                self.review()
            else:
                self.take_step()
            market.settle()

    def take_step(self):
        market = self.market
        _, auction, self.scheduled_phase = self.next_step
        self.next_step = self.step_after(market.now)
        if self.scheduled_phase == CLOSED:
            self.close()
        elif auction:
            if not self.try_auction(auction):  # GC §60.4, §60.6
                market.halt(auction)
        elif market.phase != HALTED or self.scheduled_phase == CLOSING_CALL:
            market.change_phase(self.scheduled_phase)

    def try_auction(self, auction):
        market = self.market
        price = market.auction_price()
        if book.mtl_faces_empty_side(market.orders):
            return False
        if price and not market.inside_collars(price):
            return False
        if price:
            market.uncross(price)
        for order in list(market.orders):  # GC §36.1, NC §39.1
            if order.place == IN_BOOK and order.terms.validity in AUCTION_ONLY:
                market.remove(order, "expired")
        for order in book.queue(market.orders, BUY) + book.queue(market.orders, SELL):
            if order.terms.type == MTL:  # GC §28.9
                market.convert(order, price)
        if price and auction == SINGLE_PRICE and market.now.date() != self.rules.debut:  # NC §72.2
            market.debuting = False
        if price and auction in (OPENING, SINGLE_PRICE):  # GC §55, NC §64
            market.set_reference(price)
        if auction == CLOSING and self.rules.closing_auction_sets_reference:
            self.set_closing_price()
        market.change_phase(self.scheduled_phase)
        return True

    def review(self):
        market = self.market
        market.review_at += REVIEW_INTERVAL
        if self.try_auction(market.halted_auction) or book.mtl_faces_empty_side(market.orders):
            return
        if market.halted_auction == INTRADAY:  # GC §64.4a
            lower, upper = market.collars
            market.set_reference(upper if market.auction_price() > upper else lower)
        else:  # GC §62.4a
            market.set_reference(market.reference, market.collar_widths + 1)
        self.try_auction(market.halted_auction)

    def set_closing_price(self):
        """GC §54.1, §58"""
        market = self.market
        if market.last:  # NC §71.2
            market.debuting = False
            market.opening_reference = market.last
        market.set_reference(market.opening_reference)

    def close(self):
        market = self.market
        market.change_phase(CLOSED)
        next_day = self.next_step[0].date()
        for order in list(market.orders):
            if last_valid_day(order, market.now.date()) < next_day:
                market.remove(order, "expired")
        self.set_closing_price()
        market.last = None


def last_valid_day(order, today):
    """GC §32-36"""
    if order.terms.validity == "GTC":
        return order.submitted + LONGEST_VALIDITY
    return order.terms.expire_date if order.terms.validity == "GTD" else today
