"""One bond's orders: what BondSpot does otherwise than the share markets, and how a halt starts."""

from dataclasses import dataclass
from datetime import timedelta

from .. import book
from ..admission import check_stop
from ..orders import BUY, IMMEDIATE, OPPOSITE, SELL, STOP_LOSS, TRIGGERED, better
from ..timetables import CALLS, CONTINUOUS, HALTED, INTRADAY, TRADE_AT_LAST
from ..trading import AT_COLLAR, SELF_TRADE, Market, activation_rank
from . import admission
from .rules import DYNAMIC, MOST_NET_CHANGES, STATIC, basic_halt_seconds, dynamic_widening


@dataclass
class Halt:
    kind: str
    basic: bool
    old_reference: int
    old_collars: tuple
    dynamic_widths: int = 1


class BondMarket(Market):
    def __init__(self, rules, reference, now, phase):
        super().__init__(rules, reference, now, phase)
        self.current_halt = None
        self.collars_on_arrival = None
        self.seen = []  # the names of the rarer turns taken, for the counts
        self.forget_halts()

    def forget_halts(self):
        self.net_changes = {STATIC: 0, DYNAMIC: 0}
        self.basic_dynamic_halt_failed = False

    # Commands

    def admit(self, member, side, terms, confirmed):
        admission.check_terms(self, terms, self.now.date())
        check_stop(self, side, terms)

    def modify(self, order_id, terms, confirmed=False):
        order = self.find(order_id)
        admission.check_modification(self, order, terms)
        loses_priority = admission.loses_priority(order.terms, terms)
        order.terms = terms
        self.events.append(("replaced", order.id))
        if loses_priority:
            if order.place == TRIGGERED:
                self.stop_queue.remove(order)
            self.renew(order)
            self.place(order)
        else:
            order.shown = min(order.shown, order.remaining)
        self.settle()

    # Prices

    @property
    def dynamic_reference(self):
        """BS §78, §80"""
        return self.last or self.opening_reference

    @property
    def dynamic_collars(self):
        widths = self.current_halt.dynamic_widths if self.current_halt else 1
        return self.rules.dynamic_collars(self.dynamic_reference, widths)

    def may_trade_at(self, price):
        lower, upper = self.collars_on_arrival
        return self.inside_collars(price) and lower <= price <= upper

    def top_and_tov(self):
        """BS §71.7"""
        price = self.auction_price() if self.phase in CALLS else None
        return price and (price, min(self.whole_quantity(side, price) for side in (BUY, SELL)))

    def whole_quantity(self, side, price):
        queue = book.queue(self.orders, side)
        return sum(order.remaining for order in queue if book.accepts(side, order.price, price))

    def levels_shown_whole(self, top):
        """As (side, price). BS §50.3, §71.7a"""
        if self.phase not in CALLS or top:
            return []
        return [(side, book.best_limit(self.orders, side)) for side in (BUY, SELL)]

    # One order

    def stand(self, order):
        """BS §53.5-6"""
        limit, last = order.terms.limit, self.phase == TRADE_AT_LAST and self.last
        order.stands_at = last if last and limit and better(order.side, limit, last) else None

    def place(self, order):
        self.stand(order)
        super().place(order)

    def execute(self, order):
        self.collars_on_arrival = self.dynamic_collars
        if self.phase == TRADE_AT_LAST and not self.last:
            obstacle = None
        elif order.terms.validity == "FoK" and self.would_fill(order) < order.remaining:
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
        while True:
            self.stop_queue += sorted(self.just_triggered, key=activation_rank)
            self.just_triggered = []
            # BS §60.8, §60.14
            if not self.stop_queue or self.phase not in (CONTINUOUS, TRADE_AT_LAST):
                break
            order = self.stop_queue.pop(0)
            if order in self.orders:
                self.activate(order)

    def activate(self, order):
        if order.terms.type == STOP_LOSS:  # BS §60.10
            order.terms = order.terms._replace(validity="FaK", expire_date=None, expire_time=None)
        super().activate(order)

    # Phases

    def change_phase(self, phase):
        if phase != HALTED and self.current_halt:  # BS §86.9b
            self.reference = self.current_halt.old_reference
            self.current_halt = None
        super().change_phase(phase)
        for order in self.orders:
            self.stand(order)

    def start_halt(self, auction, price):
        kind = DYNAMIC if self.inside_collars(price) else STATIC  # BS §85.3
        basic = abs(self.net_changes[kind]) < MOST_NET_CHANGES[kind]  # BS §88.11
        if not basic:
            self.seen.append(f"{kind} net changes used up")
        if kind == DYNAMIC and self.basic_dynamic_halt_failed:  # BS §88.12
            basic = False
        self.current_halt = Halt(kind, basic, self.reference, self.collars)
        self.seen.append(f"{'basic' if basic else 'additional'} {kind} halts")
        self.seen.append(f"{auction} halts")
        self.halt(auction)
        if not basic:
            return
        self.review_at = self.now + timedelta(seconds=basic_halt_seconds(kind, auction))
        if kind == STATIC:  # BS §86.5
            collar = self.collars[price > self.reference]
            self.set_reference(self.rules.shifted(self.reference, collar, auction))
        else:  # BS §88.7
            self.current_halt.dynamic_widths = dynamic_widening(auction)
