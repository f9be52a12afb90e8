"""What the comparison adds for BondSpot: the random periods, dynamic collars and halts."""

from datetime import datetime, time
from functools import cache

from engine.day.schedule import plan_from
from engine.model import events
from engine.model.state import ScheduleState
from engine.rulebook.calendar import SECOND, instant_of

from ..comparison import Comparison
from ..invariants import DynamicCollarsInForce, holds, same
from ..setups import HOLIDAYS
from ..timetables import CLOSING, OPENING
from .days import BondDays
from .rules import DYNAMIC, STATIC

AUCTION_TIMES = {OPENING: time(9), CLOSING: time(17)}


class BondComparison(Comparison):
    def model_days(self, setup):
        chairman, drawn = setup.automatic_chairman, cache(self.drawn_seconds)
        return BondDays(setup.rules, setup.reference, setup.start, HOLIDAYS, chairman, drawn)

    def drawn_seconds(self, day, auction):
        """The model checks their range, and the events that the engine keeps to them."""
        planned = ScheduleState(day)
        plan_from(
            self.instrument.listing,
            planned,
            self.exchange.clock.calendar,
            self.exchange.settings.seed,
            day,
        )
        (step,) = [step for step in planned.steps if step.auction == auction]
        return (step.time - instant_of(datetime.combine(day, AUCTION_TIMES[auction]))) / SECOND

    def collars_in_force(self):
        return BothCollarsInForce(self.instrument, self.days.rules)

    def levels_shown_whole(self, top):
        levels = self.model.levels_shown_whole(top)
        self.counts["best limits shown whole"] += any(
            (order.side, order.price) in levels and order.shown < order.remaining
            for order in self.model.orders
        )
        return levels

    def compare_state(self):
        super().compare_state()
        model, trading, prices = self.model, self.instrument.trading, self.instrument.prices
        same("dynamic collars", model.dynamic_collars, (prices.dynamic_lower, prices.dynamic_upper))
        halt = model.current_halt
        same(
            "the halt as (dynamic, basic)",
            halt and (halt.kind == DYNAMIC, halt.basic),
            trading.halt and (trading.halt.dynamic, trading.halt.basic),
        )
        changes = {STATIC: trading.static_changes, DYNAMIC: trading.dynamic_changes}
        same("net changes", model.net_changes, changes)
        self.counts["limits at the closing price"] += any(order.stands_at for order in model.orders)
        self.counts.update(model.seen)
        model.seen.clear()


class BothCollarsInForce:
    """Made before a step, which may widen the static collars, move them, and then shift them."""

    def __init__(self, instrument, rules):
        prices, trading = instrument.prices, instrument.trading
        self.dynamic = DynamicCollarsInForce(instrument, rules.dynamic_collars)
        self.for_auction = prices.lower_collar, prices.upper_collar
        if trading.halt and not trading.halt.dynamic and not trading.halt.basic:
            self.for_auction = rules.collars(prices.reference, False, trading.halt.widenings + 2)

    def check(self, happened, instrument):
        halt, prices = instrument.trading.halt, instrument.prices
        self.dynamic.check(happened)
        before = halt and halt.shifted_from
        collars = (
            (before.lower, before.upper) if before else (prices.lower_collar, prices.upper_collar)
        )
        for trade in (event.trade for event in happened if type(event) is events.Traded):
            lower, upper = collars if trade.aggressor else self.for_auction
            holds(
                lower <= trade.price <= upper, f"a trade at {trade.price}, outside {lower}-{upper}"
            )
