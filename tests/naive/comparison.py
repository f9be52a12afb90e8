"""Gives the same commands to the model and to the engine, and compares them after each."""

from engine.model import events
from engine.rulebook import vocabulary
from tests.engine.market import listing, summarise, text

from . import book
from .admission import Refused
from .commands import Cancel, Cross, Enter, Modify, SaveAndRestore, Wait
from .days import Days
from .driver import Driver
from .orders import BUY, SELL
from .prices import LIFTED
from .properties.invariants import symbol_of
from .properties.mismatch import same
from .supervision.chairman import Chairman
from .supervision.commands import Decide


class Comparison:
    def __init__(self, setup):
        self.open(setup)
        self.model, self.counts = self.days.market, self.driver.counts

    def open(self, setup):
        self.driver = Driver(setup, [listing(**setup.keys)])
        self.days = self.model_days(setup)
        self.chairman = Chairman(self.days)

    def model_days(self, setup):
        return Days(setup.rules, setup.reference, setup.start, setup.automatic_chairman)

    @property
    def instrument(self):
        return self.driver.exchange.instruments["ACME"]

    def run(self, command, with_model=True):
        """The engine goes first, since the model needs its draws."""
        phase = self.phase_met(command)
        try:
            happened = self.driver.run(command)
        finally:
            expected, refusal = self.ask_model(command)
        if with_model:
            self.compare_events(command, expected, refusal, happened)
            if happened is not None:
                self.compare_state()
        self.counts.update(["commands", *self.model.seen])
        self.model.seen.clear()
        self.counts["refused"] += happened is None
        self.counts["restores"] += type(command) is SaveAndRestore
        if type(command) is Decide:
            self.counts[command.name, phase, "refused" if happened is None else "taken"] += 1

    def phase_met(self, command):
        halt = self.model.halt
        return f"{halt.auction} halt" if halt else self.model.phase

    def ask_model(self, command):
        """As (events, refusal), one of them None."""
        self.model.events = []
        try:
            self.carry_out(command)
        except Refused as refusal:
            return None, refusal
        return [self.in_engine_words(event) for event in self.model.events], None

    def carry_out(self, command):
        match command:
            case Enter():
                remainders = len(self.model.remainders)
                self.model.enter(*command)
                self.counts["confirmed remainders"] += len(self.model.remainders) < remainders
            case Modify(order_id, terms, confirmed):
                self.model.modify(order_id, terms, confirmed)
            case Cancel():
                self.model.cancel(*command)
            case Cross():
                self.model.cross(*command)
            case Decide(name, terms):
                self.chairman.decide(name, terms)
            case Wait(until):
                self.days.advance(until)

    def in_engine_words(self, event):
        return "ACME", *in_engine_words(event)

    def compare_events(self, command, expected, refusal, happened):
        if refusal or happened is None:
            if not refusal or happened is not None:
                outcomes = refusal and f"refused for want of {refusal}", self.driver.refusal
                same("the outcome", *(str(each or "taken") for each in outcomes))
            return
        got = [summary for event in happened for summary in summaries(event)]
        order = self.order_that_matters(command)
        same("events", sorted(expected, key=order), sorted(got, key=order))

    def order_that_matters(self, command):
        """No rule orders a decision's events, but among one order's, the trades and the phases."""
        return by_subject if type(command) is Decide else lambda event: 0

    def compare_state(self):
        model, instrument = self.model, self.instrument
        status, top, _, live = self.driver.invariants.published["ACME"]
        same("whether it has ended", self.days.has_ended, instrument.schedule.ended)
        compare_prices(model, status)
        same("figures", model.prices.figures(), figures_of(instrument))
        same("markers", self.days.issuer.markers(), set(status.markers))
        same("the number in issue", model.rules.issued, instrument.listing.issued)
        for side in (BUY, SELL):
            resting = instrument.side(vocabulary.Side(side)).orders()
            same(
                f"the {side} side as (order, shown, price)",
                [(each.id, each.shown, each.price) for each in book.queue(model.orders, side)],
                [(each.id, each.visible, each.price or None) for each in resting],
            )
        same("live orders", *([describe(each) for each in side] for side in (model.orders, live)))
        same("TOP and TOV", model.top_and_tov(), top)
        applications = self.days.applications.today, instrument.post_trade.cancellations
        same(
            "applications as (stage, trades)",
            [(each.stage, [trade.id for trade in each.trades]) for each in applications[0]],
            [(each.stage, each.trade_ids) for each in applications[1]],
        )


def describe(order):
    terms = order.terms
    return (
        order.id,
        str(terms.type),
        str(terms.validity),
        terms.quantity,
        order.remaining,
        terms.minimum,
    )


def compare_prices(model, status):
    same("phase", model.phase.replace("_", "-"), status.phase)
    same("reference", model.reference, status.reference)
    static = status.lower_collar or LIFTED[0], status.upper_collar or LIFTED[1]
    same("collars", model.collars, static)
    dynamic = status.dynamic_lower_collar or LIFTED[0], status.dynamic_upper_collar or LIFTED[1]
    same("dynamic collars", model.dynamic_collars, dynamic)


def figures_of(instrument):
    day = instrument.prices.statistics
    return day.opening, day.high, day.low, day.last, day.closing, day.volume


def by_subject(event):
    symbol, kind, first, *_ = event
    if kind in ("trade", "phase", "trade cancelled", "trade repriced"):
        return symbol, kind, 0
    return symbol, "order", first


def in_engine_words(event):
    match event:
        case ("trade", quantity, price, buy, sell):
            return "trade", quantity, text(price), buy, sell
        case ("restated" | "trade repriced" as kind, number, price):
            return kind, number, text(price)
        case ("phase", phase):
            return "phase", phase.replace("_", "-")
    return event


def summaries(event):
    symbol = symbol_of(event)
    match event:
        case events.MadeLocal():
            yield symbol, "made local", event.order.id
        case events.TradeAmended(trade=trade) if trade.cancelled:
            yield symbol, "trade cancelled", trade.id
        case events.TradeAmended(trade=trade):
            yield symbol, "trade repriced", trade.id, text(trade.price)
        case events.PhaseChanged():
            yield symbol, "phase", str(event.phase)
        case _:
            for summary in summarise([event]):
                yield symbol, *(summary[:2] if summary[0] == "cancelled" else summary)
