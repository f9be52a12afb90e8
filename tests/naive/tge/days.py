"""What the clock does to the forward market: opening, reviews, settlement and expiry."""

from datetime import datetime, time

from ..orders import IN_BOOK
from ..schedule import DAY
from ..timetables import CLOSED, CONTINUOUS, HALTED, SUSPENDED
from .prices import halting_prices, settlement_prices
from .rules import REVIEW_INTERVAL, next_expiry
from .series import Series
from .trading import ForwardMarket


class ForwardDays:
    def __init__(self, references, start, automatic_chairman, draws_higher):
        """`draws_higher(symbol)` gives the draw of TGE §43.8."""
        self.automatic_chairman = automatic_chairman
        self.draws_higher = draws_higher
        listed, expiry = [], start.date() - DAY
        for reference in references:
            expiry = next_expiry(expiry)
            listed.append(Series(expiry, reference, start))
        self.market = ForwardMarket(listed, start)

    @property
    def next_step(self):
        return min(series.schedule.next_step[0] for series in self.market.listed)

    def review_time(self, series):
        halt = series.halt
        return halt.review_at if halt and (halt.extended or self.automatic_chairman) else None

    def advance(self, target):
        market = self.market
        while True:
            timed = [order for order in market.orders if order.terms.validity == "GTT"]
            listed = sorted(market.listed, key=lambda each: each.symbol)  # to number the trades
            halted = [each for each in listed if self.review_time(each)]
            moments = [self.next_step, *(order.terms.expire_time for order in timed)]
            moments += [series.halt.review_at for series in halted]
            moment = min(moments)
            self.pass_time(min(moment, target))
            if moment > target:
                return
            stepping = [each for each in listed if each.schedule.next_step[0] == moment]
            for series in stepping:
                series.note_last_orders(moment)
            for order in timed:
                if order.terms.expire_time == moment:
                    market.remove(order, "expired")
            for series in halted:
                if series.halt.review_at == moment:
                    self.review(series)
            for series in stepping:
                self.take_step(series)
            self.follow_up()

    def pass_time(self, until):
        for series in self.market.listed:
            if series.phase == CONTINUOUS and until > self.market.now:
                series.record_activity(self.market.now, until)
        self.market.now = until

    def halting_price(self, series):
        """As (price, volume)."""
        if found := halting_prices(series):
            lower, higher, volume = found
            return higher if lower != higher and self.draws_higher(series.symbol) else lower, volume
        return None

    def try_auction(self, series, at_the_close=False):
        if found := self.halting_price(series):
            if not series.allows_trade(found[0]):  # TGE §49.8
                return False
            if len(set(halting_prices(series)[:2])) == 2:
                self.market.seen.append("drawn halting prices")
            self.market.uncross(series, found[0])
        if not at_the_close:
            self.market.change_phase(series, CONTINUOUS)
        return True

    def review(self, series):
        series.halt.review_at += REVIEW_INTERVAL
        series.halt.extended = False
        if not self.try_auction(series) and self.automatic_chairman:  # TGE §53.1a
            self.market.seen.append("dynamic widenings")
            series.halt.widenings += 1
            self.try_auction(series)

    def take_step(self, series):
        if series.phase == CLOSED:
            self.open(series)
            return
        if series.halt:  # TGE §43.3
            self.try_auction(series, at_the_close=True)
        series.schedule.take_step()
        self.close(series)

    def open(self, series):
        market = self.market
        series.previous_price, series.activities = series.reference, {}
        series.source = series.settlement = series.boards_price = series.decided_reference = None
        series.schedule.take_step()
        for order in list(series.orders):  # TGE §48.6
            if order.place == IN_BOOK and not series.allows_limit(order.terms.limit):
                market.seen.append("removed outside the limits")
                market.remove(order, "cancelled")
        if series.suspension is None:
            self.resume(series)
        else:
            market.change_phase(series, SUSPENDED)

    def resume(self, series):
        if not self.try_auction(series):
            self.market.change_phase(series, HALTED)

    def close(self, series):
        self.market.change_phase(series, CLOSED)
        self.expire_orders(series)
        series.static_bounds, series.dynamic_bounds, series.decided_reference = None, {}, None

    def expire_orders(self, series):
        """Those that will not see the next trading day."""
        for order in list(series.orders):
            if last_valid_day(order, series.schedule.day) < series.schedule.trading_day:
                self.market.remove(order, "expired")

    def follow_up(self):
        """After anything that can bear on another series."""
        market = self.market
        for series in market.listed:
            series.drop_dynamic_bounds_left_behind()
        market.settle()
        self.settle_prices()
        for series in [each for each in market.listed if each.has_ended]:
            latest = market.listed[-1]
            after = datetime.combine(series.schedule.trading_day - DAY, time.max)
            market.listed.append(Series(next_expiry(latest.expiry), None, after, latest))
            market.listed.remove(series)
            market.expired.append(series)
            market.seen.append("series expired")

    def settle_prices(self):
        """Afresh, for those that have closed today."""
        market = self.market
        everyone = market.expired + market.listed
        closed = [each for each in everyone if each.phase == CLOSED and each.schedule.closed_at]
        closed = [each for each in closed if each.schedule.day == market.now.date()]
        settled = settlement_prices(closed)
        for series in closed:
            price, method, was_corrected = settled[series]
            if not series.settlement:
                market.seen.append(f"settled by method {method}")
                market.seen += ["settlement prices corrected"] * was_corrected
            series.settlement = (
                (series.boards_price, None) if series.boards_price else (price, method)
            )


def last_valid_day(order, today):
    """TGE §36.1, §37.3"""
    terms, expiry = order.terms, order.series.expiry
    if terms.condition or terms.validity not in ("GTC", "GTD"):
        return today
    return min(expiry, terms.expire_date or expiry)
