"""One instrument's orders: entry, matching, stops, pegs and the uncrossing of a call."""

from copy import copy
from datetime import timedelta

from . import admission, book
from .orders import (
    AWAITING_CALL,
    AWAITING_TRIGGER,
    BUY,
    CANCEL_INCOMING,
    CANCEL_RESTING,
    IMMEDIATE,
    IN_BOOK,
    LIMIT,
    MO,
    MTL,
    OPPOSITE,
    PEG,
    SELL,
    STOP_LIMIT,
    STOPS,
    TRIGGERED,
    Order,
    Terms,
    Trade,
    better,
)
from .prices import LIFTED, Halt, Prices, Widths
from .supervision.bars import Restriction, SuspendedMembers
from .supervision.suspensions import Suspensions
from .timetables import (
    AT_LAST,
    CALLS,
    CLOSED,
    CLOSING,
    CLOSING_CALL,
    CONTINUOUS,
    HALTED,
    INTRADAY,
    SINGLE_PRICE,
    SUSPENDED,
    TRADE_AT_LAST,
)

CONFIRMATION_TIME = timedelta(seconds=30)  # GC §64.2
REVIEW_INTERVAL = timedelta(seconds=300)

# Why an incoming order stopped short.
AT_COLLAR, SELF_TRADE = "collar", "self-trade"


class Market:
    def __init__(self, rules, reference, now, schedule):
        self.rules = rules
        self.now = now
        self.phase = CLOSED
        self.orders = []
        self.all_orders = {}
        self.all_trades = []
        self.events = []
        self.seen = []  # the names of the rarer turns taken, for the counts
        self.last_id = 0
        self.last_stamp = 0
        self.prices = Prices(self, reference, Widths(schedule))
        self.suspensions = Suspensions(self)
        self.restriction = Restriction()
        self.members = SuspendedMembers()
        self.halt = None
        self.halt_interrupted = False  # by the suspension
        self.next_auction = None  # in a call, a halt or a suspension
        self.first_of_run = 0
        self.remainders = []  # as ((member, side, terms), deadline)
        self.just_triggered = []
        self.stop_queue = []

    # Commands

    def enter(self, member, side, terms, confirmed=False, prevention=None, client=None):
        terms = self.as_understood(terms)
        self.members.check(self.now, member, client)
        self.admit(member, side, terms, confirmed)
        order = self.accept(member, side, terms, prevention, client)
        self.renew(order)
        self.place(order)
        self.settle()

    def accept(self, member, side, terms, prevention=None, client=None):
        self.last_id += 1
        order = Order(self.last_id, member, side, terms, self.now.date(), prevention, client)
        order.trades_before = len(self.all_trades)
        self.orders.append(order)
        self.all_orders[order.id] = order
        self.events.append(("accepted", order.id))
        return order

    def cross(self, member, quantity, price):
        terms = Terms(LIMIT, quantity, price)
        self.members.check(self.now, member, None)
        admission.check_cross(self, terms)
        buy, sell = self.accept(member, BUY, terms), self.accept(member, SELL, terms)
        self.first_of_run = len(self.all_trades) + 1
        self.trade(buy, sell, quantity, price, is_cross=True)
        self.settle()

    def admit(self, member, side, terms, confirmed):
        admission.check_terms(self, side, terms, self.now.date())
        admission.check_stop(self, side, terms)
        for remainder in self.remainders:
            if remainder[0] == (member, side, terms) and self.now <= remainder[1]:
                self.remainders.remove(remainder)
                break
        else:
            admission.check_iceberg_value(self.rules, terms, terms.quantity)
            if not confirmed:
                admission.check_maximums(self, side, terms)

    def modify(self, order_id, terms, confirmed=False):
        order, terms = self.find(order_id), self.as_understood(terms)
        self.members.check(self.now, order.member, order.client)
        admission.check_modification(self, order, terms, confirmed)
        loses_priority = admission.loses_priority(self.orders, order, terms)
        order.terms = terms
        self.events.append(("replaced", order.id))
        if loses_priority:
            self.renew(order)
            order.trades_before = len(self.all_trades)
        else:
            order.shown = min(order.shown, order.remaining, terms.disclosed or order.remaining)
        self.place(order)
        self.settle()

    def cancel(self, order_id):
        self.remove(self.find(order_id), "cancelled")
        self.settle()

    def find(self, order_id):
        found = [order for order in self.orders if order.id == order_id]
        admission.require(found, "a live order")
        return found[0]

    def as_understood(self, terms):
        if terms.validity == "VFC" and self.rules.market == "globalconnect":  # GC §31.3
            return terms._replace(validity="Day")
        return terms

    # Prices

    @property
    def last(self):
        """Today's last price."""
        return None if self.phase == CLOSED else self.prices.now.last

    @property
    def reference(self):
        return self.prices.now.reference

    @property
    def collars(self):
        return self.prices.static_collars(self.halt)

    @property
    def dynamic_collars(self):
        return LIFTED

    @property
    def price_without_limit(self):
        """GC §24.6(3)"""
        return self.reference if self.collars[1] == LIFTED[1] else self.collars[1]

    def inside_collars(self, price):
        lower, upper = self.collars
        return lower <= price <= upper

    def allows_limit(self, price):
        return self.inside_collars(price)

    def may_trade_at(self, price):
        return self.phase == TRADE_AT_LAST or self.inside_collars(price)

    def auction_price(self):
        if self.next_auction == AT_LAST:  # NC §17.4
            return self.last if self.last and self.volume_at(self.last) else None
        return book.auction_price(self.orders, self.rules, self.reference)

    def volume_at(self, price):
        return book.published_volume(self.orders, price)

    def top_and_tov(self):
        """GC §11.3, §11.5"""
        if self.phase == SUSPENDED and not self.suspensions.take_orders():
            return None
        price = self.auction_price() if self.phase in CALLS else None
        return price and (price, self.volume_at(price))

    def price_against(self, resting, limit):
        if self.phase == TRADE_AT_LAST:  # NC §17.4
            return self.last
        if resting.price is not None:  # GC §45.4
            return resting.price
        # GC §45.6-7
        prices = (self.last or self.reference, book.best_limit(self.orders, resting.side), limit)
        return (max if resting.side == BUY else min)(price for price in prices if price)

    # One order

    def stamp(self):
        self.last_stamp += 1
        return self.last_stamp

    def renew(self, order):
        order.accepted = order.priority = self.stamp()
        order.show_peak()

    def remove(self, order, how):
        self.orders.remove(order)
        self.events.append((how, order.id))

    def awaits_call(self, order):
        if order.terms.validity == "VFA":  # GC §36.2
            if self.phase == SUSPENDED:
                return self.next_auction in (INTRADAY, AT_LAST) and not self.halt_interrupted
            return self.phase not in CALLS
        if order.terms.validity == "VFC":  # NC §39.2
            return self.next_auction != CLOSING
        return False

    def place(self, order):
        if order.terms.type in STOPS:
            order.place = AWAITING_TRIGGER
        elif self.awaits_call(order):
            order.place = AWAITING_CALL
        else:
            order.place = IN_BOOK
            if order.terms.type == PEG:
                order.pegged_at = book.peg_price(self.orders, order.side, order.terms.limit)
            if self.phase in (CONTINUOUS, TRADE_AT_LAST):
                self.execute(order)

    def execute(self, order):
        terms, filled_before = order.terms, order.filled
        needed = order.remaining if terms.validity == "FoK" else terms.minimum
        if needed and self.would_fill(order) < needed:  # GC §38.1, §39.3
            self.remove(order, "cancelled")
            return
        order.terms = terms._replace(minimum=None)  # GC §39.4
        obstacle = self.match(order)
        traded = order.filled > filled_before
        if not order.remaining:
            return
        if terms.validity in IMMEDIATE or obstacle == SELF_TRADE:
            self.remove(order, "cancelled")
        elif obstacle == AT_COLLAR:
            if self.rules.keeps_remainder_at_collar:  # NC §62.1
                order.show_peak()
            else:  # GC §64.1-2
                self.remove(order, "cancelled")
                again = (order.member, order.side, order.terms._replace(quantity=order.remaining))
                self.remainders.append((again, self.now + CONFIRMATION_TIME))
            self.start_halt(INTRADAY)
        elif terms.type == MTL and not traded:  # prevention took away all that it could meet
            self.remove(order, "cancelled")
        elif traded:
            order.show_peak()
            if terms.type == MTL:  # GC §28.3
                self.convert(order, self.last)

    def would_fill(self, order):
        """Finds out by trading on a copy."""
        trial = copy(self)
        trial.orders = [copy(each) for each in self.orders]
        trial.events, trial.just_triggered, trial.all_trades = [], [], []
        trial.prices = self.prices.copy_for(trial)
        twin = trial.find(order.id)
        trial.match(twin)
        return twin.filled - order.filled

    def match(self, order):
        limit, obstacle = order.price, None
        self.first_of_run = len(self.all_trades) + 1
        while order.remaining and (parts := book.parts(self.orders, OPPOSITE[order.side])):
            resting, available = parts[0]
            price = self.price_against(resting, limit)
            if not book.accepts(order.side, limit, price):
                break
            if not book.accepts(resting.side, resting.price, price):
                break
            if not self.may_trade_at(price):  # GC §63.1
                obstacle = AT_COLLAR
                break
            if order.prevention and resting.member == order.member:
                if order.prevention != CANCEL_INCOMING:
                    self.remove(resting, "cancelled")
                if order.prevention == CANCEL_RESTING:
                    continue
                obstacle = SELF_TRADE
                break
            self.trade(order, resting, min(order.remaining, available), price)
            if order.terms.type == MTL:  # GC §28.3
                limit = price
        self.refill_peaks(OPPOSITE[order.side])
        return obstacle

    def trade(self, one, other, quantity, price, auction=None, is_cross=False):
        buy, sell = (one, other) if one.side == BUY else (other, one)
        self.events.append(("trade", quantity, price, buy.id, sell.id))
        terms = self.now, price, quantity, buy, sell, auction, self.first_of_run, is_cross
        trade = Trade(len(self.all_trades) + 1, *terms)
        self.all_trades.append(trade)
        self.prices.record(trade)
        if self.halt:
            self.halt.trades.append(trade)
        for order in (buy, sell):
            if not order.first_trade or order.first_trade.id <= order.trades_before:
                order.first_trade = trade
            order.filled += quantity
            order.shown = max(0, order.shown - quantity)
            order.peak_touched = True
            if not order.remaining:
                self.orders.remove(order)
        if is_cross and self.rules.market == "bondspot":  # BS §94 has no GC §46.6
            return
        for order in self.orders:  # GC §29.3
            if order.place == AWAITING_TRIGGER and not better(order.side, order.terms.stop, price):
                order.place, order.triggered_by = TRIGGERED, trade
                self.just_triggered.append(order)

    def refill_peaks(self, side):
        """GC §40.4"""
        for order in sorted(book.queue(self.orders, side), key=lambda order: order.accepted):
            if not order.shown:
                order.priority = self.stamp()
                order.show_peak()

    def convert(self, order, price):
        order.terms = order.terms._replace(type=LIMIT, limit=price)
        self.events.append(("restated", order.id, price))

    # What follows from it

    def settle(self):
        self.reprice_pegs()
        while True:
            self.stop_queue += sorted(self.just_triggered, key=activation_rank)
            self.just_triggered = []
            if not self.stop_queue or self.stops_wait():
                break
            order = self.stop_queue.pop(0)
            if order in self.orders and order.place == TRIGGERED:
                self.activate(order)
                self.reprice_pegs()

    def stops_wait(self):
        """NC §31.5"""
        return self.phase == TRADE_AT_LAST or self.next_auction == AT_LAST

    def activate(self, order):
        """GC §29.5, §29.9"""
        becomes = LIMIT if order.terms.type == STOP_LIMIT else MO
        order.terms = order.terms._replace(type=becomes, stop=None)
        self.events.append(("restated", order.id, order.terms.limit))
        order.trades_before = len(self.all_trades)
        self.renew(order)
        self.place(order)

    def pegs(self):
        return [order for order in self.orders if order.terms.type == PEG]

    def reprice_pegs(self):
        for order in sorted(self.pegs(), key=lambda order: (order.side != BUY, order.priority)):
            price = book.peg_price(self.orders, order.side, order.terms.limit)
            if price is None:  # GC §30.6a
                self.remove(order, "cancelled")
            elif price != order.pegged_at:  # GC §30.7
                order.pegged_at = price
                self.renew(order)
                self.events.append(("restated", order.id, price))

    # Phases

    def change_phase(self, phase, next_auction=None):
        self.next_auction = CLOSING if phase == CLOSING_CALL else next_auction
        was_halted = self.halt_interrupted or self.phase == HALTED
        self.halt_interrupted = was_halted and phase == SUSPENDED and next_auction == INTRADAY
        if phase != HALTED:
            self.halt = None
        if phase != self.phase:
            self.phase = phase
            self.events.append(("phase", phase))
        if phase in CALLS:
            for order in self.pegs():  # GC §30.6
                self.remove(order, "cancelled")
            for order in self.orders:
                if order.place == AWAITING_CALL and not self.awaits_call(order):
                    order.place = IN_BOOK
                    if not order.peak_touched:  # GC §40.2
                        order.show_peak()

    def follow_last_price(self):
        """An amendment may have changed the price of trade at last."""
        if self.phase == TRADE_AT_LAST and self.last:
            self.uncross(self.last, AT_LAST)

    def start_halt(self, auction):
        reviewed = auction != SINGLE_PRICE  # NC §68.4
        self.halt = Halt(auction, self.now + REVIEW_INTERVAL if reviewed else None)
        self.change_phase(HALTED, auction)

    def uncross(self, price, auction):
        """GC §43"""
        self.first_of_run = len(self.all_trades) + 1
        while True:
            bids, asks = book.parts(self.orders, BUY), book.parts(self.orders, SELL)
            if not bids or not asks:
                break
            (buy, wanted), (sell, offered) = bids[0], asks[0]
            if not (book.accepts(BUY, buy.price, price) and book.accepts(SELL, sell.price, price)):
                break
            self.trade(buy, sell, min(wanted, offered), price, auction)
        self.refill_peaks(BUY)
        self.refill_peaks(SELL)


def activation_rank(order):
    """GC §29.8"""
    if order.side == BUY:
        return 0, order.terms.stop, order.accepted
    return 1, -order.terms.stop, order.accepted
