"""The decisions on one instrument. Each method is named as the command that asks for it."""

from datetime import timedelta

from ..admission import require
from ..prices import DYNAMIC, STATIC, NewBounds, NewReference
from ..timetables import CLOSED, CONTINUOUS, INTRADAY, OPENING, OPENING_CALL, SINGLE_PRICE
from . import amendments, bars
from .suspensions import ACTION, BOARD


class Chairman:
    def __init__(self, days):
        self.days, self.market, self.schedule = days, days.market, days.schedule
        self.prices, self.applications = days.market.prices, days.applications

    def decide(self, name, terms):
        if name not in ("suspend_member", "reinstate_member", "cancel_orders"):
            require(not self.days.has_ended or name in AFTER_THE_END, "an instrument that trades")
        getattr(self, name)(**terms)
        self.market.settle()

    # Halts

    def halt(self):
        require(self.market.phase == CONTINUOUS, "continuous trading")
        self.market.start_halt(INTRADAY)

    def end_halt(self):
        require(self.market.halt and self.days.end_halt(), "a halt that can end")

    def extend_halt(self, seconds):
        halt = self.market.halt
        require(halt, "a halt")
        start = halt.review_at if self.days.review_time() else self.market.now
        halt.extended = True
        halt.review_at = seconds and start + timedelta(seconds=seconds)

    # Prices

    def reference(self, price):
        market = self.market
        require(market.rules.is_price(price), "a price on the tick")
        if self.schedule.phase == CLOSED:
            self.days.issuer.set_reference(price)
            return
        for_the_opening = self.awaits_opening()
        if market.halt:
            market.halt.shifted_from = None
        self.prices.record(NewReference(price, for_the_opening))
        for order in list(market.orders) if for_the_opening else ():  # GC §54.6
            if self.prices.now.is_fixed or order.submitted < market.now.date():
                market.remove(order, "cancelled")

    def awaits_opening(self):
        market = self.market
        if market.next_auction:
            return market.next_auction in (OPENING, SINGLE_PRICE)
        return market.phase == CLOSED or self.schedule.phase == OPENING_CALL

    def kind(self, dynamic):
        require(not dynamic or self.market.rules.market == "bondspot", "collars of that kind")
        return DYNAMIC if dynamic else STATIC

    def collars(self, lower, upper, dynamic):
        market, halt, kind = self.market, self.market.halt, self.kind(dynamic)
        old = market.dynamic_collars if dynamic else market.collars
        reference = self.prices.now.dynamic_reference if dynamic else market.reference
        bounds = lower or old[0], upper or old[1]
        require(all(market.rules.is_price(each) for each in (lower, upper) if each), "on the tick")
        require(bounds[0] <= reference <= bounds[1], "collars around the reference")
        if halt and halt.kind == kind:
            halt.widenings = 0
        if halt and dynamic:
            halt.dynamic_bounds = bounds
        elif dynamic:
            self.prices.dynamic_bounds = {reference: bounds}
        else:
            self.prices.record(NewBounds(bounds, set_in=halt))

    def collar_width(self, percent, until, dynamic):
        kind = self.kind(dynamic)
        self.prices.widths.decide(kind, percent, until)
        self.end_bounds(kind)

    def lift_collars(self, until, dynamic):
        self.collar_width(None, until, dynamic)

    def restore_collars(self):
        self.prices.widths.clear()
        self.end_bounds(STATIC)
        self.end_bounds(DYNAMIC)

    def end_bounds(self, kind):
        if kind == STATIC:
            self.prices.record(NewBounds(None))
            return
        self.prices.dynamic_bounds = {}
        if self.market.halt:
            self.market.halt.dynamic_bounds = None

    def price_limits(self, multiple):
        require(self.market.rules.market == "bondspot", "limits on order prices")
        self.market.limit_multiple = multiple

    def settlement_price(self, price):
        require(False, "a forward")

    # The day

    def close(self):
        halt = self.market.halt
        require(self.market.phase != CLOSED, "an open market")
        self.schedule.close(self.market.now)
        self.days.close(announced=halt and halt.auction != OPENING)  # GC §62.4(b), §64.4(c)

    def suspend(self, order_entry):
        self.market.suspensions.by_board = order_entry
        self.days.follow_suspensions()

    def resume(self):
        market, grounds = self.market, self.market.suspensions.grounds(self.schedule.trading_day)
        for_action = ACTION in market.suspensions.grounds()
        require(grounds or for_action, "a suspension")
        require(grounds.keys() <= {BOARD, ACTION}, "grounds that a decision can end")
        for until, first_day in market.rules.waits:
            is_over = until <= market.now.date() or first_day <= self.schedule.trading_day
            require(is_over, "no date to wait for")
        market.suspensions.by_board = None
        self.days.issuer.lift_suspension()
        self.days.follow_suspensions()

    def delay(self, seconds):
        self.schedule.delay(seconds)

    def hours(self, day, times):
        """The times are for the steps of the trading system now in force."""
        usual = self.days.usual_steps(day, self.market.rules.system_on(self.schedule.trading_day))
        self.schedule.change_hours(self.market.now, day, times, usual)
        if self.schedule.phase == CLOSED:
            self.days.expire_orders()
            self.days.issuer.take_actions()

    def cancel_day(self, day):
        self.hours(day, ())

    # Orders and members

    def restrict(self, types, validities, conditions, until):
        day = self.schedule.trading_day
        require((until or day) >= day or not types + validities + conditions, "a day to come")
        self.market.restriction = bars.Restriction(types, validities, conditions, until or day)

    def suspend_member(self, **terms):
        self.market.members.suspend(self.market, **terms)

    def reinstate_member(self, **terms):
        self.market.members.reinstate(**terms)

    def cancel_orders(self, **terms):
        bars.cancel_orders(self.market, **terms)

    # The issuer

    def action(self, action):
        self.days.issuer.schedule_action(action)

    def interest_table(self, days):
        require(self.market.rules.is_debt, "debt")
        self.market.suspensions.supply_table(days, self.schedule)

    # Trades

    def todays_trades(self):
        return amendments.of_today(self.prices.trades, self.market.now)

    def cancel_trade(self, trade_id):
        self.market.events.append(
            amendments.cancel(amendments.find(self.todays_trades(), trade_id))
        )
        self.days.after_amendments()
        self.applications.count_consents_again()

    def reprice_trade(self, trade_id, price):
        closed = self.schedule.phase == CLOSED
        rules = self.days.issuer.rules_at_close if closed else self.market.rules
        require(rules.is_price(price), "a price on the day's tick")
        trade = amendments.find(self.todays_trades(), trade_id)
        self.market.events.append(amendments.reprice(trade, price))
        self.days.after_amendments()

    def invalidate(self, start, end, cancel_orders):
        market = self.market
        trades = amendments.to_invalidate(
            market.rules.market, self.todays_trades(), self.schedule, market.now, start, end
        )
        require(trades or cancel_orders, "something to invalidate")
        market.events += [amendments.cancel(trade) for trade in trades]
        for order in list(market.orders):  # GC §8.3-5
            if cancel_orders or any(order in trade.orders for trade in trades):
                market.remove(order, "cancelled")
        self.days.after_amendments()
        self.applications.count_consents_again()

    def apply(self, **terms):
        self.applications.apply(**terms)

    def answer(self, **terms):
        self.applications.answer(**terms)

    def extend_application(self, **terms):
        self.applications.extend(**terms)

    def withdraw(self, **terms):
        self.applications.withdraw(**terms)

    def rule(self, **terms):
        self.applications.rule(**terms)


# An instrument's last trades can be undone after its last day's close.
AFTER_THE_END = (
    *("cancel_trade", "reprice_trade", "invalidate", "interest_table"),
    *("apply", "answer", "extend_application", "withdraw", "rule"),
)
