"""The orders of all series: entry, matching, local and conditional orders, and halts."""

from dataclasses import replace

from ..admission import Refused, require
from ..orders import AWAITING_TRIGGER, BUY, IMMEDIATE, IN_BOOK, SELL, TRIGGERED, Trade
from ..prices import Halt
from ..supervision.bars import SuspendedMembers
from ..timetables import CALLS, CLOSED, CONTINUOUS, HALTED, INTRADAY
from . import admission
from .rules import REVIEW_INTERVAL
from .series import LOCAL, Order


class ForwardMarket:
    def __init__(self, listed, now):
        self.listed = listed
        self.expired = []
        self.members = SuspendedMembers()
        self.last_trade_id = 0
        self.now = now
        self.events = []
        self.seen = []  # the names of the rarer turns taken, for the counts
        self.last_id = 0
        self.last_stamp = 0

    @property
    def orders(self):
        everywhere = [order for series in self.listed for order in series.orders]
        return sorted(everywhere, key=lambda order: order.id)

    # Commands

    def enter(self, member, account, market_maker, symbol, side, terms):
        by_symbol = {series.symbol: series for series in self.listed}
        require(symbol in by_symbol, "a listed series")
        series = by_symbol[symbol]
        self.members.check(self.now, member, None)
        market_maker = market_maker or member in series.makers
        order = Order(
            self.last_id + 1, member, account or member, market_maker, series, side, terms
        )
        admission.check_terms(series, terms, self.now)
        if terms.condition:
            admission.check_condition(series, terms.condition, by_symbol)
        elif not terms.local:
            admission.check_for_market(order)
        self.last_id += 1
        series.orders.append(order)
        self.report("accepted", order)
        if terms.local:
            self.report("made local", order)
        self.place(order)
        self.settle()

    def modify(self, order_id, terms, account):
        order = self.find(order_id)
        require(account in (None, order.account), "the same account")  # TGE §39.1
        old = order.terms
        self.members.check(self.now, order.member, None)
        admission.check_terms(order.series, terms, self.now)
        admission.check_modification(order, terms)
        if not terms.local and not terms.condition:
            admission.check_for_market(replace(order, terms=terms))
        order.terms, order.unchanged_since = terms, self.now
        self.report("made local" if terms.local and not old.local else "replaced", order)
        if terms.local != old.local:  # TGE §38.2-3
            self.seen.append("suspended" if terms.local else "activated")
            self.place(order)
        elif terms.quantity > old.quantity or terms.limit != old.limit:  # TGE §39.3
            self.place(order)
        self.settle()

    def cancel(self, order_id):
        self.remove(self.find(order_id), "cancelled")

    def kill(self, member):
        """TGE §61"""
        for order in self.orders:
            if order.member == member and order.place == IN_BOOK and order.series.phase != CLOSED:
                self.suspend(order)

    def find(self, order_id):
        found = [order for order in self.orders if order.id == order_id]
        require(found, "a live order")
        return found[0]

    # One order

    def report(self, what, order, *details):
        self.events.append((order.series.symbol, what, order.id, *details))

    def remove(self, order, how):
        order.series.orders.remove(order)
        order.place = None
        self.report(how, order)

    def suspend(self, order):
        order.terms, order.place = order.terms._replace(local=True), LOCAL
        self.report("made local", order)

    def place(self, order):
        self.last_stamp += 1
        order.priority, order.unchanged_since = self.last_stamp, self.now
        if order.terms.condition:
            order.place = order.place or AWAITING_TRIGGER
        elif order.terms.local:
            order.place = LOCAL
        else:
            order.place = IN_BOOK
            if order.series.phase == CONTINUOUS:
                self.execute(order)
            else:
                self.test_conditions(order.series, order.side, order.terms.limit)

    def execute(self, order):
        series, fills = order.series, admission.fills(order)
        if order.terms.validity == "FoK" and sum(size for _, size in fills) < order.remaining:
            self.remove(order, "cancelled")  # TGE §36.1g
            return
        breaches = admission.breaches_collars(order)
        if not breaches:
            for resting, quantity in fills:
                self.trade(order, resting, quantity, resting.terms.limit)
        series.drop_dynamic_bounds_left_behind()
        if order.remaining and order.terms.validity in IMMEDIATE:
            self.remove(order, "cancelled")
        elif order.remaining:  # TGE §37.2c iii-iv
            self.test_conditions(series, order.side, order.terms.limit)
        if breaches:  # TGE §49.6-7
            self.change_phase(series, HALTED)

    def trade(self, one, other, quantity, price, first_of_run=None):
        """Only an auction's trades have a run."""
        buy, sell = (one, other) if one.side == BUY else (other, one)
        self.events.append((one.series.symbol, "trade", quantity, price, buy.id, sell.id))
        self.last_trade_id += 1
        terms = self.now, price, quantity, buy, sell, first_of_run and INTRADAY, first_of_run
        one.series.all_trades.append(Trade(self.last_trade_id, *terms))
        for order in (buy, sell):
            order.filled += quantity
            if not order.remaining:
                order.series.orders.remove(order)
                order.place = None
        self.test_conditions(one.series, None, price)

    # Conditional orders

    def test_conditions(self, series, side, price):
        for order in self.orders:
            condition = order.terms.condition
            if order.place != AWAITING_TRIGGER or condition[:2] != (series.symbol, side):
                continue
            if price >= condition.price if condition.or_higher else price <= condition.price:
                order.place = TRIGGERED
                way = "higher" if condition.or_higher else "lower"
                self.seen.append(f"met by {'an order' if side else 'a trade'} at or {way}")
                if series is not order.series:
                    self.seen.append("met on the other series")

    def settle(self):
        """TGE §37.4-5"""
        while ready := [
            order
            for order in self.orders
            if order.place == TRIGGERED and order.series.phase == CONTINUOUS
        ]:
            order = min(ready, key=lambda order: order.priority)
            order.terms = order.terms._replace(condition=None)
            try:
                admission.check_for_market(order)
            except Refused:
                self.seen.append("conditional orders turned away")
                self.remove(order, "cancelled")
            else:
                self.report("restated", order, order.terms.limit)
                self.place(order)

    # Phases

    def change_phase(self, series, phase):
        series.phase, series.phase_since = phase, self.now
        series.halt = Halt(INTRADAY, self.now + REVIEW_INTERVAL) if phase == HALTED else None
        self.events.append((series.symbol, "phase", phase))
        for order in list(series.orders):
            if order.terms.validity == "Phase" and not order.terms.condition:  # TGE §36.1e
                self.remove(order, "expired")
            elif order.terms.validity == "GTT" and order.place == IN_BOOK and phase in CALLS:
                self.suspend(order)  # TGE §36.1d

    def uncross(self, series, price):
        """TGE §43.5-6"""
        first = self.last_trade_id + 1
        while (bids := series.queue(BUY)) and (asks := series.queue(SELL)):
            buy, sell = bids[0], asks[0]
            if not buy.terms.limit >= price >= sell.terms.limit:
                break
            self.trade(buy, sell, min(buy.remaining, sell.remaining), price, first)
