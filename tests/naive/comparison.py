"""Gives the same commands to the model and to the engine, and compares them after each."""

from collections import Counter

from engine.exchange import Exchange
from engine.model import commands as engine_commands
from engine.model import events, order_details, orders
from engine.model.causes import Refusal
from engine.rulebook import vocabulary
from engine.rulebook.calendar import Calendar, instant_of
from engine.serialization import decoder, encode
from engine.snapshot import SavedExchange, restore, save
from marketdata.views import top_and_tov
from tests.engine.market import ASKED, listing, summarise, text

from . import book
from .admission import Refused
from .commands import Cancel, Enter, Modify, SaveAndRestore, Wait
from .days import Days
from .invariants import CollarsInForce, Ledger, Subscriber, check_not_crossed, same
from .orders import BUY, SELL
from .setups import HOLIDAYS

CALENDAR = Calendar(HOLIDAYS)
REFUSED = [("refused",)]


class Comparison:
    def __init__(self, setup):
        self.exchange = open_exchange(setup, [listing(**setup.keys)])
        self.days = self.model_days(setup)
        self.model = self.days.market
        self.ledger = Ledger()
        self.subscriber = Subscriber(self.instrument)
        self.counts = Counter()

    def model_days(self, setup):
        return Days(setup.rules, setup.reference, setup.start, HOLIDAYS, setup.automatic_chairman)

    def collars_in_force(self):
        return CollarsInForce(self.instrument, self.days.rules)

    def levels_shown_whole(self, top):
        return ()

    @property
    def instrument(self):
        return self.exchange.instruments["ACME"]

    def run(self, command):
        expected = self.ask_model(command)
        same("events", expected, self.ask_engine(command))
        self.compare_state()
        self.counts["commands"] += 1
        self.counts["refused"] += expected == REFUSED
        self.counts["restores"] += type(command) is SaveAndRestore

    def ask_model(self, command):
        self.model.events = []
        try:
            match command:
                case Enter():
                    remainders = len(self.model.remainders)
                    self.model.enter(*command)
                    self.counts["confirmed remainders"] += len(self.model.remainders) < remainders
                case Modify():
                    self.model.modify(*command)
                case Cancel():
                    self.model.cancel(*command)
                case Wait():
                    self.days.advance(command.until)
        except Refused:
            return REFUSED
        return [in_engine_words(event) for event in self.model.events]

    def ask_engine(self, command):
        exchange, happened = self.exchange, []
        try:
            match command:
                case Enter(member, side, terms, confirmed, prevention):
                    prevention = prevention and vocabulary.SelfTradePrevention(prevention)
                    origin = order_details.Origin(member, member, prevention)
                    entry = engine_commands.Enter(
                        origin, b"ID", "ACME", vocabulary.Side(side), engine_terms(terms)
                    )
                    entry.confirmed = confirmed
                    happened = self.step(exchange.enter, entry)
                case Modify(order_id, terms, confirmed):
                    known = exchange.orders.get(order_id)
                    origin = known.origin if known else order_details.Origin("A", "A")
                    change = engine_commands.Modify(origin, b"NEW", order_id, engine_terms(terms))
                    change.confirmed = confirmed
                    happened = self.step(exchange.modify, change)
                case Cancel(order_id):
                    happened = self.step(exchange.cancel, engine_commands.Cancel(order_id, ASKED))
                case Wait(until):
                    target = instant_of(until)
                    while exchange.next_due() <= target:
                        happened += self.step(exchange.run_next_due)
                    exchange.advance(target)
                case SaveAndRestore():
                    self.exchange = saved_and_restored(exchange)
                    self.subscriber.watch(self.instrument)
        except Refusal:
            return REFUSED
        return [event[:2] if event[0] == "cancelled" else event for event in summarise(happened)]

    def step(self, method, *arguments):
        collars = self.collars_in_force()
        happened = method(*arguments)
        collars.check(happened, self.instrument)
        check_not_crossed(self.instrument)
        self.ledger.record(happened)
        self.subscriber.follow(self.exchange.touched, happened)
        self.counts.update(exercised(happened))
        return happened

    def compare_state(self):
        model, instrument = self.model, self.instrument
        prices, live = instrument.prices, instrument.live_orders()
        same("phase", model.phase.replace("_", "-"), instrument.trading.phase)
        same("reference", model.reference, prices.reference)
        same("collars", model.collars, (prices.lower_collar, prices.upper_collar))
        for side in (BUY, SELL):
            resting = instrument.side(vocabulary.Side(side)).orders()
            same(
                f"the {side} side as (order, shown, price)",
                [(each.id, each.shown, each.price) for each in book.queue(model.orders, side)],
                [(each.id, each.visible, each.price or None) for each in resting],
            )
        same(
            "live orders as (order, type, validity, remaining)",
            [(o.id, o.terms.type, o.terms.validity, o.remaining) for o in model.orders],
            [(o.id, o.terms.type, o.terms.validity, o.remaining) for o in live],
        )
        top, entry = model.top_and_tov(), top_and_tov(instrument)
        same("TOP and TOV", top, entry and (entry.price, entry.size))
        self.ledger.check(live)
        self.subscriber.check(live, top, self.levels_shown_whole(top))


def open_exchange(setup, listings):
    exchange = Exchange(CALENDAR, instant_of(setup.start))
    exchange.settings.seed = setup.venue_seed
    exchange.appoint_chairman(automatic=setup.automatic_chairman)
    exchange.list_instruments(listings)
    return exchange


def saved_and_restored(exchange):
    return restore(decoder(SavedExchange).decode(encode(save(exchange))), CALENDAR)


def engine_terms(terms):
    return orders.Terms(
        type=vocabulary.OrderType(terms.type),
        quantity=terms.quantity,
        limit=terms.limit,
        validity=vocabulary.Validity(terms.validity),
        stop=terms.stop,
        minimum=terms.minimum,
        disclosed=terms.disclosed,
        expire_date=terms.expire_date,
        expire_time=terms.expire_time and instant_of(terms.expire_time),
    )


def in_engine_words(event):
    match event:
        case ("trade", quantity, price, buy, sell):
            return "trade", quantity, text(price), buy, sell
        case ("restated", order_id, price):
            return "restated", order_id, text(price)
        case ("phase", phase):
            return "phase", phase.replace("_", "-")
    return event


def exercised(happened):
    """The names under which one step's events are counted."""
    trades = [event for event in happened if type(event) is events.Traded]
    if any(event.trade.aggressor is None for event in trades):
        yield "auctions with trades"
    for event in happened:
        match event:
            case events.Accepted():
                yield "accepted"
            case events.Replaced():
                yield "replaced"
            case events.Traded():
                yield "trades"
                if event.buy.terms.disclosed or event.sell.terms.disclosed:
                    yield "trades with an iceberg"
            case events.Removed() if event.order.status is vocabulary.Status.EXPIRED:
                yield f"expired {event.order.terms.validity}"
            case events.Removed():
                yield f"cancelled {event.cause.reason}"
            case events.Restated():
                yield f"restated {event.cause.reason}"
            case events.MadeLocal():
                yield f"made local {event.cause.reason}"
            case events.PhaseChanged():
                yield f"phase {event.phase}"
