"""One bond's orders: what BondSpot does otherwise than the share markets, and how a halt starts."""

from datetime import timedelta

from .. import book
from ..admission import check_stop
from ..orders import BUY, IMMEDIATE, OPPOSITE, SELL, STOP_LOSS, TRIGGERED, better
from ..prices import DYNAMIC, STATIC, NewReference
from ..timetables import AT_LAST, CALLS, CONTINUOUS, HALTED, INTRADAY, SUSPENDED, TRADE_AT_LAST
from ..trading import AT_COLLAR, SELF_TRADE, Market
from . import admission
from .rules import (
    MOST_NET_CHANGES,
    PRICE_LIMIT,
    basic_halt_seconds,
    dynamic_widening,
)


class BondMarket(Market):
    def __init__(self, rules, reference, now, schedule):
        super().__init__(rules, reference, now, schedule)
        self.collars_on_arrival = None
        self.forget_the_day()

    def forget_the_day(self):
        self.net_changes = {STATIC: 0, DYNAMIC: 0}
        self.basic_dynamic_halt_failed = False
        self.limit_multiple = 1  # BS §56.4a

    # Commands

    def admit(self, member, side, terms, confirmed):
        admission.check_terms(self, terms, self.now.date())
        check_stop(self, side, terms)

    def modify(self, order_id, terms, confirmed=False):
        order = self.find(order_id)
        self.members.check(self.now, order.member, order.client)
        admission.check_modification(self, order, terms)
        loses_priority = admission.loses_priority(order.terms, terms)
        new_stop, order.terms = terms.stop != order.terms.stop, terms
        self.events.append(("replaced", order.id))
        if loses_priority:
            self.renew(order)
            order.trades_before = len(self.all_trades)
            if order.place == TRIGGERED and not new_stop:  # BS §60.6
                self.stop_queue.remove(order)
                self.stop_queue.append(order)
            else:
                if order.place == TRIGGERED:
                    self.stop_queue.remove(order)
                self.place(order)
        else:
            order.shown = min(order.shown, order.remaining)
        self.settle()

    # Prices

    @property
    def dynamic_collars(self):
        return self.prices.dynamic_collars(self.halt)

    def allows_limit(self, price):
        """BS §56.4-4a"""
        in_call = self.phase in CALLS and self.phase != SUSPENDED
        multiple = max(self.limit_multiple, 2 if in_call else 1)
        return abs(price - self.reference) <= PRICE_LIMIT * multiple

    def may_trade_at(self, price):
        lower, upper = self.collars_on_arrival
        return self.phase == TRADE_AT_LAST or (
            self.inside_collars(price) and lower <= price <= upper
        )

    def volume_at(self, price):
        """BS §71.7"""
        return min(self.whole_quantity(side, price) for side in (BUY, SELL))

    def whole_quantity(self, side, price):
        queue = book.queue(self.orders, side)
        return sum(order.remaining for order in queue if book.accepts(side, order.price, price))

    # One order

    def stand(self, order):
        """BS §53.5-6"""
        at_last = self.phase == TRADE_AT_LAST or self.next_auction == AT_LAST
        limit, last = order.terms.limit, at_last and self.last
        order.stands_at = last if last and limit and better(order.side, limit, last) else None

    def place(self, order):
        self.stand(order)
        super().place(order)

    def execute(self, order):
        self.prices.drop_dynamic_bounds_left_behind()
        self.collars_on_arrival = self.dynamic_collars
        if order.terms.validity == "FoK" and self.would_fill(order) < order.remaining:
            obstacle = None  # BS §69
        else:
            obstacle = self.match(order)
        if not order.remaining:
            return
        if order.terms.validity in IMMEDIATE or obstacle == SELF_TRADE:  # BS §58.7, §59.6, §68
            self.remove(order, "cancelled")
            return
        order.show_peak()
        if obstacle == AT_COLLAR:  # BS §86.2, §88.2
            self.start_halt(INTRADAY, book.best_limit(self.orders, OPPOSITE[order.side]))

    def settle(self):
        super().settle()
        self.prices.drop_dynamic_bounds_left_behind()

    def stops_wait(self):
        """BS §60.8, §60.14"""
        return self.phase not in (CONTINUOUS, TRADE_AT_LAST)

    def activate(self, order):
        if order.terms.type == STOP_LOSS:  # BS §60.10
            order.terms = order.terms._replace(validity="FaK", expire_date=None, expire_time=None)
        super().activate(order)

    # Phases

    def change_phase(self, phase, next_auction=None):
        if phase != HALTED and self.halt and self.halt.shifted_from:  # BS §86.9b
            self.prices.forget_shift(self.halt)
        super().change_phase(phase, next_auction)
        for order in self.orders:
            self.stand(order)

    def follow_last_price(self):
        for order in self.orders:
            self.stand(order)
        super().follow_last_price()

    def start_halt(self, auction, price=None):
        """With no price, it is the chairman's own halt."""
        super().start_halt(auction)
        halt = self.halt
        halt.kind = kind = price and (DYNAMIC if self.inside_collars(price) else STATIC)  # §85.3
        if not price:
            return
        halt.basic = abs(self.net_changes[kind]) < MOST_NET_CHANGES[kind]  # BS §88.11
        if not halt.basic:
            self.seen.append(f"{kind} net changes used up")
        if kind == DYNAMIC and self.basic_dynamic_halt_failed:  # BS §88.12
            halt.basic = False
        self.seen += f"{'basic' if halt.basic else 'additional'} {kind} halts", f"{auction} halts"
        if not halt.basic:
            return
        halt.review_at = self.now + timedelta(seconds=basic_halt_seconds(kind, auction))
        if kind == STATIC:  # BS §86.5
            shifted = self.rules.shifted(
                self.reference, self.collars[price > self.reference], auction
            )
            halt.shifted_from = self.reference, self.collars
            self.prices.record(NewReference(shifted, halt=halt))
        else:  # BS §88.7
            halt.widenings = dynamic_widening(auction) - 1
