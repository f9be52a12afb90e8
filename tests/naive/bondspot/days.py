"""What the clock does to a bond: the random periods, auctions, and how a halt ends."""

from datetime import timedelta

from ..days import Days
from ..prices import DYNAMIC, STATIC
from ..timetables import AT_LAST, CLOSED, TRADE_AT_LAST
from ..trading import REVIEW_INTERVAL
from .rules import RANDOM_SECONDS
from .trading import BondMarket


class BondDays(Days):
    market_type = BondMarket

    def __init__(self, rules, reference, start, automatic_chairman, drawn_seconds):
        """`drawn_seconds(day, auction)` gives the random period. BS §49.2"""
        self.drawn_seconds = drawn_seconds
        super().__init__(rules, reference, start, automatic_chairman)

    def random_period(self, day, auction):
        seconds = self.drawn_seconds(day, auction) if auction else 0
        assert not auction or seconds in RANDOM_SECONDS[auction], f"{seconds} s on {day}"
        return timedelta(seconds=seconds)

    def fits(self, kind, price):
        lower, upper = self.market.collars if kind == STATIC else self.market.dynamic_collars
        return lower <= price <= upper

    def open_or_halt(self, auction):
        price = self.market.auction_price()
        if (
            not price
            or auction == AT_LAST
            or (self.fits(STATIC, price) and self.fits(DYNAMIC, price))
        ):
            self.hold_auction(auction, price)
        else:  # BS §86.1.1, §88.1.1
            self.market.start_halt(auction, price)

    def review(self):
        market, halt, price = self.market, self.market.halt, self.market.auction_price()
        halt.review_at = market.now + REVIEW_INTERVAL
        halt.extended = False
        if self.end_halt():
            return
        halt.kind = halt.kind or (DYNAMIC if self.fits(STATIC, price) else STATIC)
        if halt.kind == DYNAMIC and not self.fits(STATIC, price):  # BS §85.3
            market.seen.append("dynamic halts turned static")
            market.start_halt(halt.auction, price)
        elif halt.basic:  # BS §86.9c, §88.8c
            market.seen.append(f"failed basic {halt.kind} halts")
            halt.basic = False
            market.basic_dynamic_halt_failed |= halt.kind == DYNAMIC
        elif self.automatic_chairman:  # BS §86.10b, §88.9b
            market.seen.append(f"{halt.kind} widenings")
            halt.widenings += 1
            self.end_halt()

    def end_halt(self):
        market, halt, price = self.market, self.market.halt, self.market.auction_price()
        if price and not (self.fits(STATIC, price) and self.fits(halt.kind or DYNAMIC, price)):
            return False
        if price and halt.kind == DYNAMIC and halt.basic:  # BS §88.13
            market.net_changes[DYNAMIC] += sign(price - market.prices.now.dynamic_reference)
        if price and halt.shifted_from:  # BS §86.9a, §86.10b
            reference, (lower, upper) = halt.shifted_from
            if lower <= price <= upper:
                market.prices.forget_shift(halt)
                halt.widenings = 0
            else:
                market.seen.append("shifted references kept")
                market.net_changes[STATIC] += sign(market.reference - reference)
            halt.shifted_from = None
        self.hold_auction(halt.auction, price)
        return True

    def go_on(self):
        if not self.end_without_closing_price():
            super().go_on()

    def after_amendments(self):
        self.market.prices.read_again()
        at_last = self.market.phase == TRADE_AT_LAST or self.market.next_auction == AT_LAST
        if not (at_last and self.end_without_closing_price()):
            super().after_amendments()

    def end_without_closing_price(self):
        """BS §53.1"""
        if ends := self.schedule.phase == TRADE_AT_LAST and not self.market.last:
            self.market.change_phase(CLOSED)
        return ends

    def close(self, announced=False):
        super().close(announced)
        self.market.forget_the_day()


def sign(number):
    return (number > 0) - (number < 0)
