"""The decisions on the forward market. Each method is named as the command that asks for it."""

from datetime import timedelta

from ..admission import Refused, require
from ..prices import DYNAMIC, STATIC
from ..supervision import amendments, bars
from ..timetables import CLOSED, CONTINUOUS, HALTED, SUSPENDED
from .admission import is_price
from .rules import usual_steps

ON_TRADES = ("cancel_trade", "reprice_trade", "invalidate", "settlement_price")


class ForwardChairman:
    def __init__(self, days):
        self.days, self.market = days, days.market

    def decide(self, name, terms, symbols):
        market = self.market
        if name == "suspend_member":
            market.members.suspend(market, **terms)
        elif name == "reinstate_member":
            market.members.reinstate(**terms)
        elif name == "cancel_orders":
            bars.cancel_orders(market, **terms)
        else:
            by_symbol = {series.symbol: series for series in market.expired + market.listed}
            require(by_symbol.keys() >= set(symbols), "series that are known")
            done = [self.try_on(by_symbol[symbol], name, terms) for symbol in sorted(symbols)]
            require(any(done), "a series to which it can apply")
        self.days.follow_up()

    def try_on(self, series, name, terms):
        try:
            require(hasattr(self, name), "a decision that the market has")
            require(not series.has_ended or name in ON_TRADES, "a series that trades")
            getattr(self, name)(series, **terms)
        except Refused:
            return False
        return True

    # Halts

    def halt(self, series):
        require(series.phase == CONTINUOUS, "continuous trading")
        self.market.change_phase(series, HALTED)

    def end_halt(self, series):
        require(series.halt and self.days.try_auction(series), "a halt that can end")

    def extend_halt(self, series, seconds):
        require(series.halt, "a halt")
        start = self.days.review_time(series) or self.market.now
        series.halt.extended = True
        series.halt.review_at = seconds and start + timedelta(seconds=seconds)

    # Prices

    def reference(self, series, price):
        require(is_price(price), "a price on the tick")
        series.decided_reference, series.static_bounds = price, None
        for order in list(series.orders) if series.phase == CLOSED else ():
            self.market.remove(order, "cancelled")

    def collars(self, series, lower, upper, dynamic):
        old = series.dynamic_collars if dynamic else series.collars
        reference = series.dynamic_reference if dynamic else series.reference
        bounds = lower or old[0], upper or old[1]
        require(all(is_price(each) for each in (lower, upper) if each), "prices on the tick")
        require(bounds[0] <= reference <= bounds[1], "collars around the reference")
        if not dynamic:
            series.static_bounds = bounds
        elif series.halt:  # TGE §53.2
            series.halt.dynamic_bounds, series.halt.widenings = bounds, 0
        else:
            series.dynamic_bounds = {reference: bounds}

    def collar_width(self, series, percent, until, dynamic):
        series.widths.decide(DYNAMIC if dynamic else STATIC, percent, until)
        self.end_bounds(series, dynamic)

    def lift_collars(self, series, until, dynamic):
        self.collar_width(series, None, until, dynamic)

    def restore_collars(self, series):
        series.widths.clear()
        self.end_bounds(series, dynamic=False)
        self.end_bounds(series, dynamic=True)

    def end_bounds(self, series, dynamic):
        if not dynamic:
            series.static_bounds = None
            return
        series.dynamic_bounds = {}
        if series.halt:
            series.halt.dynamic_bounds = None

    def settlement_price(self, series, price):
        """TGE §45.10"""
        require(is_price(price) and series.settlement, "a price on the tick, and one to change")
        require(not series.has_ended or series.schedule.day == self.market.now.date(), "its day")
        series.boards_price, series.settlement = price, (price, None)
        series.decided_reference = series.static_bounds = None

    # The day

    def close(self, series):
        require(series.phase != CLOSED, "an open market")
        series.note_last_orders(self.market.now)
        series.schedule.close(self.market.now)
        self.days.close(series)

    def suspend(self, series, order_entry):
        series.suspension = order_entry
        if series.phase not in (CLOSED, SUSPENDED):
            self.market.change_phase(series, SUSPENDED)

    def resume(self, series):
        require(series.suspension is not None, "a suspension")
        series.suspension = None
        if series.phase == SUSPENDED:
            self.days.resume(series)

    def delay(self, series, seconds):
        series.schedule.delay(seconds)

    def hours(self, series, day, times):
        series.schedule.change_hours(self.market.now, day, times, usual_steps(day))
        if series.phase == CLOSED:
            self.days.expire_orders(series)

    def cancel_day(self, series, day):
        self.hours(series, day, ())

    def restrict(self, series, types, validities, conditions, until):
        day = series.schedule.trading_day
        require((until or day) >= day or not types + validities + conditions, "a day to come")
        series.restriction = bars.Restriction(types, validities, conditions, until or day)

    # Trades

    def todays_trades(self, series):
        return amendments.of_today(series.trades, self.market.now)

    def cancel_trade(self, series, trade_id):
        trade = amendments.find(self.todays_trades(series), trade_id)
        self.market.events.append((series.symbol, *amendments.cancel(trade)))

    def reprice_trade(self, series, trade_id, price):
        require(is_price(price), "a price on the tick")
        trade = amendments.find(self.todays_trades(series), trade_id)
        self.market.events.append((series.symbol, *amendments.reprice(trade, price)))

    def invalidate(self, series, start, end, cancel_orders):
        market, trades = self.market, self.todays_trades(series)
        trades = amendments.to_invalidate(
            "tge-rtpm", trades, series.schedule, market.now, start, end
        )
        require(trades or cancel_orders, "something to invalidate")
        market.events += [(series.symbol, *amendments.cancel(trade)) for trade in trades]
        for order in list(series.orders) if cancel_orders else ():
            market.remove(order, "cancelled")
