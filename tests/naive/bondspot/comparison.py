"""What the comparison adds for BondSpot: the model is told the random periods."""

from datetime import datetime, time
from functools import cache

from engine.day.schedule import plan_from
from engine.model.state import ScheduleState
from engine.rulebook.calendar import SECOND, instant_of

from ..comparison import Comparison
from ..timetables import CLOSING, OPENING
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
