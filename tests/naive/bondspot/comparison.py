"""What the comparison adds for BondSpot: the random periods, and the net changes of its halts."""

from datetime import datetime, time
from functools import cache

from engine.day.schedule import plan_from
from engine.model.state import ScheduleState
from engine.rulebook.calendar import SECOND, instant_of

from .. import book
from ..comparison import Comparison
from ..orders import BUY, SELL
from ..prices import DYNAMIC, STATIC
from ..properties.mismatch import same
from ..timetables import CALLS, CLOSING, OPENING
from .days import BondDays

AUCTION_TIMES = {OPENING: time(9), CLOSING: time(17)}


class BondComparison(Comparison):
    def model_days(self, setup):
        self.first_listing = self.instrument.listing
        chairman, drawn = setup.automatic_chairman, cache(self.drawn_seconds)
        return BondDays(setup.rules, setup.reference, setup.start, chairman, drawn)

    def drawn_seconds(self, day, auction):
        """The model checks their range, and the events that the engine keeps to them."""
        planned = ScheduleState(day)
        plan_from(
            self.first_listing,
            planned,
            self.driver.exchange.clock.calendar,
            self.driver.exchange.settings.seed,
            day,
        )
        (step,) = [step for step in planned.steps if step.auction == auction]
        return (step.time - instant_of(datetime.combine(day, AUCTION_TIMES[auction]))) / SECOND

    def compare_state(self):
        super().compare_state()
        model, trading = self.model, self.instrument.trading
        changes = {STATIC: trading.static_changes, DYNAMIC: trading.dynamic_changes}
        same("net changes", model.net_changes, changes)
        self.counts["limits at the closing price"] += any(order.stands_at for order in model.orders)
        self.counts["best limits shown whole"] += self.shows_hidden_quantity()

    def shows_hidden_quantity(self):
        """Whether the subscriber's check of BS §50.3, §71.7a has an iceberg to judge."""
        orders, top = self.model.orders, self.driver.invariants.published["ACME"].top
        if self.model.phase not in CALLS or top:
            return False
        return any(
            order.shown < order.remaining and order.price == book.best_limit(orders, side)
            for side in (BUY, SELL)
            for order in book.queue(orders, side)
        )
