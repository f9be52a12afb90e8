"""What the clock does to the forward market: opening, reviews, settlement and expiry."""

from datetime import datetime, timedelta

from ..orders import IN_BOOK
from ..timetables import CLOSED, CONTINUOUS, HALTED
from .prices import halting_prices, settlement_prices
from .rules import CLOSES, OPENS, REVIEW_INTERVAL, THURSDAY, TUESDAY, next_expiry
from .series import Series
from .trading import ForwardMarket

DAY = timedelta(days=1)


class ForwardDays:
    def __init__(self, references, start, holidays, automatic_chairman, draws_higher):
        """`draws_higher(symbol)` gives the draw of TGE §43.8."""
        self.holidays = holidays
        self.automatic_chairman = automatic_chairman
        self.draws_higher = draws_higher
        self.next_step = self.step_after(start)
        phase = CONTINUOUS if self.next_step.time() == CLOSES else CLOSED
        listed, expiry = [], start.date() - DAY
        for reference in references:
            expiry = next_expiry(expiry)
            listed.append(Series(expiry, reference, phase))
        self.market = ForwardMarket(listed, start)

    def step_after(self, moment):
        """TGE §28.2"""
        day = moment.date()
        while True:
            if day.weekday() in (TUESDAY, THURSDAY) and day not in self.holidays:
                for step in (datetime.combine(day, OPENS), datetime.combine(day, CLOSES)):
                    if step > moment:
                        return step
            day += DAY

    def advance(self, target):
        market = self.market
        while True:
            timed = [order for order in market.orders if order.terms.validity == "GTT"]
            halted = [each for each in market.listed if each.review_at and self.automatic_chairman]
            moments = [order.terms.expire_time for order in timed]
            moment = min([self.next_step, *moments, *(series.review_at for series in halted)])
            self.pass_time(min(moment, target))
            if moment > target:
                return
            for order in timed:
                if order.terms.expire_time == moment:
                    market.remove(order, "expired")
            for series in halted:
                if series.review_at == moment:
                    self.review(series)
            if moment == self.next_step:
                self.next_step = self.step_after(moment)
                self.open() if moment.time() == OPENS else self.close()
            market.settle()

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

    def try_auction(self, series):
        if found := self.halting_price(series):
            if not series.allows_trade(found[0]):  # TGE §49.8
                return False
            if len(set(halting_prices(series)[:2])) == 2:
                self.market.seen.append("drawn halting prices")
            self.market.uncross(series, found[0])
        self.market.change_phase(series, CONTINUOUS)
        return True

    def review(self, series):
        series.review_at += REVIEW_INTERVAL
        if not self.try_auction(series):  # TGE §53.1a
            self.market.seen.append("dynamic widenings")
            series.dynamic_widths += 1
            self.try_auction(series)

    def open(self):
        market = self.market
        for series in market.listed:
            for order in list(series.orders):  # TGE §48.6
                if order.place == IN_BOOK and not series.allows_limit(order.terms.limit):
                    market.seen.append("removed outside the limits")
                    market.remove(order, "cancelled")
            if not self.try_auction(series):
                market.change_phase(series, HALTED)

    def close(self):
        market, next_day = self.market, self.next_step.date()
        settled = settlement_prices(market.listed, market.now)
        for series in market.listed:
            market.change_phase(series, CLOSED)
            for order in list(series.orders):
                if last_valid_day(order, market.now.date()) < next_day:
                    market.remove(order, "expired")
            series.reference, method, was_corrected = settled[series]
            series.settlement = series.reference, method
            market.seen.append(f"settled by method {method}")
            if was_corrected:
                market.seen.append("settlement prices corrected")
            series.start_day()
        if market.listed[0].expiry < next_day:
            latest = market.listed[-1]
            market.listed.append(Series(next_expiry(latest.expiry), latest.reference, CLOSED))
            market.expired.append(market.listed.pop(0))
            market.seen.append("series expired")


def last_valid_day(order, today):
    """TGE §36.1, §37.3"""
    terms, expiry = order.terms, order.series.expiry
    if terms.condition or terms.validity not in ("GTC", "GTD"):
        return today
    return min(expiry, terms.expire_date or expiry)
