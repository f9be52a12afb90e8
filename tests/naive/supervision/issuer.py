"""An instrument's rules from day to day: the night's actions and decisions, and instalments."""

from dataclasses import replace
from datetime import date

from ..admission import require
from ..orders import Trade
from ..prices import NewBounds, NewReference
from ..rules import HIGHEST_PRICE
from ..schedule import business_day
from ..timetables import CLOSED
from . import actions
from .suspensions import ACTION, INSTALMENT, SPLIT

LIFTED_SUSPENSION = object()


class Issuer:
    def __init__(self, market, schedule):
        self.market, self.schedule = market, schedule
        self.first_nominal = market.rules.nominal
        self.coming = []
        self.rules_at_close = None
        self.overnight = []  # the actions taken and references set since the close
        self.shown_markers = set()

    def schedule_action(self, action):
        rules, schedule = self.market.rules, self.schedule
        require(action.last_day >= schedule.day, "a day that is not over")
        if action.kind in actions.FOR_SHARES:
            require(not rules.is_debt, "shares")
        if action.kind == "early-redemption":
            require(rules.is_debt, "debt")
            promised = sum(each.redeemed or 0 for each in self.coming)
            require((action.redeemed or 0) + promised < rules.issued, "part of the issue")
        if action.kind == "trading-system":
            require(action.trading_system in rules.timetables, "a system of the market")
        now = self.market.prices.now
        close = now.reference if now.follows_close else now.previous_close
        if action.ticks:
            require(actions.with_ticks(rules, action).tick(close) <= close, "a tick within it")
        if action.kind == "reverse-split":
            require(close * action.old_shares <= HIGHEST_PRICE * action.new_shares, "a price")
        self.coming.append(action)
        if schedule.phase == CLOSED:
            self.take_actions()

    def close(self):
        has_traded = any(type(entry) is Trade for entry in self.market.prices.entries)
        if self.market.suspensions.grounds() and not has_traded:  # NC §106.1
            self.shown_markers = {marker for marker in self.shown_markers if marker[0] != "pw"}
        self.rules_at_close, self.overnight = self.market.rules, []
        self.take_actions()

    def take_actions(self):
        next_day = self.schedule.trading_day
        due = [action for action in self.coming if action.last_day < next_day]
        self.coming = [action for action in self.coming if action.last_day >= next_day]
        for action in sorted(due, key=lambda action: action.last_day):
            self.market.seen.append(f"{action.kind} taken")
            self.overnight.append(action)
            changes_ticks = actions.with_ticks(self.market.rules, action) != self.market.rules
            self.work_out()
            unpriced = action.kind.endswith("split") and self.market.rules.unapplied_split
            if changes_ticks or (action.kind in actions.FOR_SHARES and not unpriced):
                self.market.prices.record(NewBounds(None))
            if action.kind != "trading-system":
                self.void_orders()
        suspended = self.market.suspensions.grounds
        if INSTALMENT in suspended(next_day).keys() - suspended(self.schedule.day).keys():
            self.void_orders()
        self.work_out()

    def set_reference(self, price):
        self.overnight.append(NewReference(price))
        self.market.prices.record(NewBounds(None))
        self.void_orders()
        self.work_out()

    def lift_suspension(self):
        self.market.rules = replace(self.market.rules, suspended_before=date.min)
        self.overnight.append(LIFTED_SUSPENSION)

    def void_orders(self):
        for order in list(self.market.orders):
            self.market.remove(order, "cancelled")

    def work_out(self):
        """From the close on, as the trades now stand."""
        prices = self.market.prices
        prices.overnight = None
        rules, price = self.rules_at_close, prices.read().reference
        for entry in self.overnight:
            if type(entry) is actions.Action:
                rules = actions.with_ticks(rules, entry)
        for entry in self.overnight:
            if type(entry) is NewReference:
                price = entry.price
            elif entry is LIFTED_SUSPENSION:
                rules = replace(rules, suspended_before=date.min)
            else:
                rules, price = actions.after(entry, rules, price)
        rules = actions.with_bonus_shares(rules, self.schedule.trading_day)
        self.market.rules, prices.overnight = rules, rules.nearest(price)  # GC §67
        prices.read_again()

    def begin_day(self):
        market, day = self.market, self.market.now.date()
        rules = market.rules
        markers = dict(rules.markers.items() - self.shown_markers)  # each lasts one day
        self.shown_markers = {marker for marker in markers.items() if marker[1] <= day}
        repaid = sum(amount for at, amount in rules.instalments if business_day(day, 2) > at)
        nominal = self.first_nominal and self.first_nominal - repaid  # BS §99
        market.rules = replace(rules, markers=markers, nominal=nominal)
        market.suspensions.begin_day()

    def markers(self):
        markers, day = self.market.rules.markers.items(), self.schedule.trading_day
        shown = {marker for marker, first_day in markers if first_day <= day}
        waits = {ACTION, SPLIT} & self.market.suspensions.grounds().keys()  # NC §102.3, §106.1
        return shown - {"pw"} if waits else shown
