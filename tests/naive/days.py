"""What the clock does to a market: timetable, auctions, the chairman's reviews and expiry."""

from datetime import datetime, timedelta

from . import book
from .admission import LONGEST_VALIDITY
from .orders import AUCTION_ONLY, BUY, IN_BOOK, MTL, SELL
from .prices import STATIC, Closing, NewBounds, NewReference
from .schedule import DAY, Schedule, is_business_day
from .supervision.applications import Applications
from .supervision.issuer import Issuer
from .timetables import (
    AT_LAST,
    CALL_ONLY,
    CALLS,
    CLOSED,
    CLOSING,
    CLOSING_CALL,
    HALTED,
    INTRADAY,
    SINGLE_PRICE,
    SUSPENDED,
    TRADE_AT_LAST,
)
from .trading import REVIEW_INTERVAL, Market

WEDNESDAY = 2


class Days:
    market_type = Market

    def __init__(self, rules, reference, start, automatic_chairman):
        self.automatic_chairman = automatic_chairman
        self.schedule = Schedule(self.usual_steps, self.random_period)
        self.market = market = self.market_type(rules, reference, start, self.schedule)
        self.schedule.start(start)
        self.issuer = Issuer(market, self.schedule)
        self.applications = Applications(self)
        self.issuer.begin_day()
        if self.schedule.phase == CLOSED:
            self.issuer.close()
        elif market.suspensions.grounds():
            steps = self.schedule.steps(start.date())
            self.suspend([auction for moment, auction, _ in steps if moment <= start][-1])
        else:
            market.change_phase(self.schedule.phase)

    def usual_steps(self, day, system=None):
        if not is_business_day(day):
            return []
        rules = self.market.rules
        system = system or rules.system_on(day)
        timetable, for_debut = rules.timetables[system]
        if day == rules.debut and for_debut:
            timetable = for_debut
        elif system == "single-price-weekly" and not self.is_weekly_auction_day(day):
            timetable = CALL_ONLY
        return [(datetime.combine(day, at), auction, phase) for at, auction, phase in timetable]

    def random_period(self, day, auction):
        return timedelta()

    def is_weekly_auction_day(self, day):
        """NC §3.7"""
        wednesday = day + (WEDNESDAY - day.weekday()) * DAY
        earlier = [wednesday + n * DAY for n in range(day.weekday() - WEDNESDAY)]
        return day >= wednesday and not any(
            is_business_day(each) and not self.schedule.is_cancelled(each) for each in earlier
        )

    @property
    def has_ended(self):
        return (
            self.schedule.phase == CLOSED and self.schedule.trading_day > self.market.rules.last_day
        )

    def review_time(self):
        halt = self.market.halt
        return (
            halt.review_at
            if halt and (halt.basic or halt.extended or self.automatic_chairman)
            else None
        )

    def advance(self, target):
        market = self.market
        while True:
            timed = [order for order in market.orders if order.terms.validity == "GTT"]
            step = None if self.has_ended else self.schedule.next_step[0]
            moments = [datetime.max, step, self.review_time(), self.applications.next_due()]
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
            elif market.now == self.applications.next_due():
                self.applications.run_due()
            else:
                self.take_step()
            market.settle()

    def take_step(self):
        if self.schedule.phase == CLOSED:
            self.market.prices.begin_day()
            auction = self.schedule.take_step()
            self.issuer.begin_day()
            self.applications.begin_day()
        else:
            auction = self.schedule.take_step()
        if self.schedule.phase == CLOSED:
            self.close()
        else:
            self.follow_timetable(auction)

    def follow_timetable(self, auction):
        market, phase = self.market, self.schedule.phase
        if market.suspensions.grounds():
            self.suspend(auction)
        elif auction:
            self.open_or_halt(auction)
        elif market.phase != HALTED or phase == CLOSING_CALL:
            market.change_phase(phase)

    # Suspensions

    def suspend(self, missed=None):
        """Notes the auction that a resumption would begin with."""
        market, phase = self.market, self.schedule.phase
        if phase in CALLS:
            auction = CLOSING if phase == CLOSING_CALL else None
        else:
            usual = AT_LAST if phase == TRADE_AT_LAST else INTRADAY
            auction = missed or market.next_auction or usual
        market.change_phase(SUSPENDED, auction)

    def follow_suspensions(self):
        market = self.market
        if market.phase == CLOSED:
            return
        if market.suspensions.grounds():
            self.suspend()
        elif market.phase == SUSPENDED and self.schedule.phase in CALLS:
            market.change_phase(self.schedule.phase)
        elif market.phase == SUSPENDED:
            market.seen.append(f"resumptions with the {market.next_auction} auction")
            self.open_or_halt(market.next_auction)

    def after_amendments(self):
        self.market.prices.read_again()
        if self.schedule.phase == CLOSED:
            self.issuer.work_out()
        else:
            self.market.follow_last_price()

    # Auctions

    def open_or_halt(self, auction):
        if not self.try_auction(auction):  # GC §60.4, §60.6
            self.market.start_halt(auction)

    def can_hold(self, auction, price):
        market = self.market
        if auction == AT_LAST:
            return True
        if book.mtl_faces_empty_side(market.orders):
            return False
        return not price or market.inside_collars(price)

    def try_auction(self, auction):
        price = self.market.auction_price()
        if possible := self.can_hold(auction, price):
            self.hold_auction(auction, price)
        return possible

    def hold_auction(self, auction, price):
        market = self.market
        if auction == AT_LAST:
            self.go_on()
            market.follow_last_price()
            return
        if price:
            self.keep_widened_collars(price)
            market.uncross(price, auction)
        for order in list(market.orders):  # GC §36.1, NC §39.1, BS §51.8
            if order.place == IN_BOOK and order.terms.validity in AUCTION_ONLY:
                market.remove(order, "expired")
        for order in book.queue(market.orders, BUY) + book.queue(market.orders, SELL):
            if order.terms.type == MTL:  # GC §28.9
                market.convert(order, price)
        if auction == CLOSING:
            market.prices.record(Closing(market.rules.is_debt))
        self.go_on()

    def go_on(self):
        self.market.change_phase(self.schedule.phase)

    def keep_widened_collars(self, price):
        """NC §59.4(a), BS §86.10(b)"""
        halt, prices = self.market.halt, self.market.prices
        if halt and halt.kind == STATIC and halt.widenings:
            lower, upper = prices.static_collars(None)
            if not lower <= price <= upper:
                prices.record(NewBounds(self.market.collars, halt))

    def end_halt(self):
        return self.try_auction(self.market.halt.auction)

    def review(self):
        market, halt = self.market, self.market.halt
        may_act = self.automatic_chairman
        again = may_act and halt.auction != SINGLE_PRICE  # NC §68.4
        halt.review_at = market.now + REVIEW_INTERVAL if again else None
        if self.end_halt() or not may_act or book.mtl_faces_empty_side(market.orders):
            return
        if halt.auction == INTRADAY:  # GC §64.4a
            breached = market.collars[market.auction_price() > market.reference]
            market.prices.forget_bounds_set_in(halt)
            market.prices.record(NewReference(breached, halt=halt))
        else:  # GC §62.4a
            halt.widenings += 1
        self.end_halt()

    def close(self, announced=False):
        market = self.market
        market.change_phase(CLOSED)
        market.prices.record(Closing(announced=announced))
        market.prices.dynamic_bounds = {}
        self.expire_orders()
        self.issuer.close()

    def expire_orders(self):
        """Those that will not see the next trading day."""
        market, next_day = self.market, self.schedule.trading_day
        for order in list(market.orders):
            if last_valid_day(order, self.schedule.day) < next_day:
                market.remove(order, "expired")


def last_valid_day(order, today):
    """GC §32-36"""
    if order.terms.validity == "GTC":
        return order.submitted + LONGEST_VALIDITY
    return order.terms.expire_date if order.terms.validity == "GTD" else today
