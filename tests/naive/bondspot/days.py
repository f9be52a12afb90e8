"""What the clock does to a bond: the random periods, auctions, and how a halt ends."""

from datetime import timedelta

from ..days import Days
from ..orders import AUCTION_ONLY, IN_BOOK
from ..timetables import CLOSED, CLOSING, CLOSING_CALL, HALTED, OPENING
from ..trading import REVIEW_INTERVAL
from .rules import DYNAMIC, RANDOM_SECONDS, STATIC
from .trading import BondMarket


class BondDays(Days):
    market_type = BondMarket

    def __init__(self, rules, reference, start, holidays, automatic_chairman, drawn_seconds):
        """`drawn_seconds(day, auction)` gives the random period. BS §49.2"""
        self.drawn_seconds = drawn_seconds
        super().__init__(rules, reference, start, holidays, automatic_chairman)

    def steps(self, day):
        steps = []
        for moment, auction, phase in super().steps(day):
            seconds = self.drawn_seconds(day, auction) if auction else 0
            assert not auction or seconds in RANDOM_SECONDS[auction], f"{seconds} s at {moment}"
            steps.append((moment + timedelta(seconds=seconds), auction, phase))
        return steps

    def review_time(self):
        halt = self.market.current_halt
        return self.market.review_at if halt and (halt.basic or self.automatic_chairman) else None

    def take_step(self):
        market = self.market
        _, auction, self.scheduled_phase = self.next_step
        self.next_step = self.step_after(market.now)
        if self.scheduled_phase == CLOSED:
            self.close()
            market.forget_halts()
        elif auction:
            price = market.auction_price()
            if price is None or (market.inside_collars(price) and self.fits(DYNAMIC, price)):
                self.hold_auction(auction, price)
            else:  # BS §86.1.1, §88.1.1
                market.start_halt(auction, price)
        elif market.phase != HALTED or self.scheduled_phase == CLOSING_CALL:
            market.change_phase(self.scheduled_phase)

    def fits(self, kind, price):
        lower, upper = self.market.collars if kind == STATIC else self.market.dynamic_collars
        return lower <= price <= upper

    def review(self):
        market = self.market
        halt, auction, price = market.current_halt, market.halted_auction, market.auction_price()
        market.review_at = market.now + REVIEW_INTERVAL
        if price is None:  # BS §86.9b, §88.8b
            self.hold_auction(auction, None)
        elif halt.kind == DYNAMIC and not market.inside_collars(price):  # BS §85.3
            market.seen.append("dynamic halts turned static")
            market.start_halt(auction, price)
        elif self.fits(halt.kind, price):
            self.end_halt(auction, price)
        elif halt.basic:  # BS §86.9c, §88.8c
            market.seen.append(f"failed basic {halt.kind} halts")
            halt.basic = False
            market.basic_dynamic_halt_failed |= halt.kind == DYNAMIC
        else:  # BS §86.10b, §88.9b
            market.seen.append(f"{halt.kind} widenings")
            if halt.kind == STATIC:
                market.set_reference(market.reference, market.collar_widths + 1)
            else:
                halt.dynamic_widths += 1
            if self.fits(halt.kind, price):
                self.end_halt(auction, price)

    def end_halt(self, auction, price):
        market, halt = self.market, self.market.current_halt
        if halt.kind == DYNAMIC:
            if halt.basic:  # BS §88.13
                market.net_changes[DYNAMIC] += sign(price - market.dynamic_reference)
        elif not halt.old_collars[0] <= price <= halt.old_collars[1]:  # BS §86.9a, §86.10b
            market.seen.append("shifted references kept")
            market.net_changes[STATIC] += sign(market.reference - halt.old_reference)
            market.current_halt = None
        self.hold_auction(auction, price)

    def hold_auction(self, auction, price):
        market = self.market
        if price:
            market.uncross(price)
        for order in list(market.orders):  # BS §51.8, §66.1, §67.1
            if order.place == IN_BOOK and order.terms.validity in AUCTION_ONLY:
                market.remove(order, "expired")
        market.change_phase(self.scheduled_phase)
        if price and auction == OPENING:  # BS §79
            market.set_reference(price)
        if auction == CLOSING:
            self.set_closing_price()


def sign(number):
    return (number > 0) - (number < 0)
