"""Gives the same commands to the forward model and to the engine, and compares them after each."""

from collections import Counter

from engine.model import commands as engine_commands
from engine.model import events, order_details, orders
from engine.model.causes import Refusal
from engine.rulebook import vocabulary
from engine.rulebook.calendar import instant_of
from marketdata.entries import Kind
from marketdata.views import top_and_tov
from tests.engine.market import ASKED, KILLED, listing, scaled, summarise

from ..admission import Refused
from ..commands import Cancel, Modify, SaveAndRestore, Wait
from ..comparison import REFUSED, exercised, in_engine_words, open_exchange, saved_and_restored
from ..invariants import DynamicCollarsInForce, Ledger, Subscriber, check_not_crossed, holds, same
from ..orders import BUY, SELL
from ..setups import HOLIDAYS
from ..timetables import CLOSED, HALTED
from .commands import Enter, Kill
from .days import ForwardDays
from .rules import DYNAMIC_PERCENT, collars

MARKET_MAKER = 4  # an activity type
TRIGGERS = {  # by (whether an order must appear, or higher)
    (False, False): vocabulary.TriggerKind.TRADE_AT_MOST,
    (False, True): vocabulary.TriggerKind.TRADE_AT_LEAST,
    (True, False): vocabulary.TriggerKind.ORDER_AT_MOST,
    (True, True): vocabulary.TriggerKind.ORDER_AT_LEAST,
}
TYPES = {  # by (whether it has a limit, whether it has a condition)
    (True, False): vocabulary.OrderType.LIMIT,
    (False, False): vocabulary.OrderType.MO,
    (True, True): vocabulary.OrderType.STOP_LIMIT,
    (False, True): vocabulary.OrderType.STOP_LOSS,
}


class ForwardComparison:
    def __init__(self, setup):
        references = [scaled(reference) for reference in setup.keys]
        self.days = ForwardDays(
            references, setup.start, HOLIDAYS, setup.automatic_chairman, self.draws_higher
        )
        self.model = self.days.market
        listings = [
            listing("tge-rtpm", reference, symbol=series.symbol)
            for series, reference in zip(self.model.listed, setup.keys, strict=True)
        ]
        self.exchange = open_exchange(setup, listings)
        self.draws = {}  # as they stood before each of this command's steps
        self.ledger = Ledger()
        self.subscribers = {each.symbol: Subscriber(each) for each in self.exchange.listed()}
        self.counts = Counter()

    def draws_higher(self, symbol):
        latest = self.exchange.instruments[symbol].trading.highest_on_tie
        return self.draws.get((symbol, instant_of(self.model.now)), latest)

    def run(self, command):
        """The engine goes first, since the model needs its draws."""
        try:
            got = self.ask_engine(command)
        finally:
            expected = self.ask_model(command)
        if isinstance(command, Kill) and got == REFUSED:  # as good as doing nothing
            got = []
        if isinstance(command, Wait | Kill):  # no rule says which series goes first
            expected, got = (sorted(each, key=lambda event: event[0]) for each in (expected, got))
        same("events", expected, got)
        self.draws.clear()
        for series in [*self.model.listed, *self.model.expired]:
            self.compare_accounts(series)
        same(
            "the series listed",
            [series.symbol for series in self.model.listed],
            [instrument.symbol for instrument in self.exchange.listed()],
        )
        for series in self.model.listed:
            self.compare_book(series)
        self.counts.update(["commands", *self.model.seen])
        self.model.seen.clear()
        self.counts["refused"] += expected == REFUSED
        self.counts["restores"] += type(command) is SaveAndRestore

    def ask_model(self, command):
        self.model.events = []
        try:
            match command:
                case Enter():
                    self.model.enter(*command)
                case Modify(order_id, terms):
                    self.model.modify(order_id, terms)
                case Cancel():
                    self.model.cancel(*command)
                case Kill():
                    self.model.kill(*command)
                case Wait():
                    self.days.advance(command.until)
        except Refused as refusal:
            self.counts["self-trades refused"] += "self-trade" in str(refusal)
            return REFUSED
        return [(event[0], *in_engine_words(event[1:])) for event in self.model.events]

    def ask_engine(self, command):
        exchange, happened = self.exchange, []
        try:
            match command:
                case Enter(member, account, market_maker, symbol, side, terms):
                    data = order_details.OrderData(
                        MARKET_MAKER if market_maker else None, account.encode()
                    )
                    origin, terms = order_details.Origin(member, member), engine_terms(terms)
                    entry = engine_commands.Enter(
                        origin, b"ID", symbol, vocabulary.Side(side), terms, data
                    )
                    happened = self.step(exchange.enter, entry)
                case Modify(order_id, terms):
                    known = exchange.orders.get(order_id)
                    origin = known.origin if known else order_details.Origin("A", "A")
                    change = engine_commands.Modify(origin, b"NEW", order_id, engine_terms(terms))
                    change.data = known.data if known else order_details.NO_DATA
                    happened = self.step(exchange.modify, change)
                case Cancel(order_id):
                    happened = self.step(exchange.cancel, engine_commands.Cancel(order_id, ASKED))
                case Kill(member):
                    kill = engine_commands.CancelMany(KILLED, member, make_local=True)
                    happened = self.step(exchange.cancel_many, kill)
                case Wait(until):
                    target = instant_of(until)
                    while (due := exchange.next_due()) <= target:
                        for each in exchange.listed():
                            self.draws.setdefault((each.symbol, due), each.trading.highest_on_tie)
                        happened += self.step(exchange.run_next_due)
                    exchange.advance(target)
                case SaveAndRestore():
                    self.exchange = saved_and_restored(exchange)
                    for symbol, subscriber in self.subscribers.items():
                        subscriber.watch(self.exchange.instruments[symbol])
        except Refusal:
            return REFUSED
        return [summary for event in happened for summary in with_symbol(event)]

    def step(self, method, *arguments):
        in_force = [DynamicCollarsInForce(each, dynamic_collars) for each in self.exchange.listed()]
        happened = method(*arguments)
        for each in in_force:
            each.check(happened)
        check_no_market_maker_self_trade(happened)
        self.ledger.record(happened)
        for subscriber in self.subscribers.values():
            subscriber.follow(self.exchange.touched, happened)
        for instrument in self.exchange.listed():
            check_not_crossed(instrument)
            if instrument.symbol not in self.subscribers:
                self.subscribers[instrument.symbol] = Subscriber(instrument)
        self.counts.update(exercised(happened))
        return happened

    def compare_accounts(self, series):
        prices = self.exchange.instruments[series.symbol].prices
        same(f"the reference of {series.symbol}", series.reference, prices.reference)
        if series.phase == CLOSED:
            price, method = series.settlement or (None, None)
            got = prices.statistics.settlement, prices.statistics.settlement_method
            same("settlement price and method", (price, method and int(method[0])), got)
            for view in self.subscribers[series.symbol].views.values():
                entry = view.get(Kind.SETTLEMENT)
                same("the feed's settlement price", price, entry and entry.price)
        positions = {
            (member, account.decode()): contracts
            for member, accounts in self.exchange.instruments[
                series.symbol
            ].forwards.positions.items()
            for account, contracts in accounts.items()
        }
        same("net positions", dict(series.positions), positions)
        same("the sum of net positions", 0, sum(positions.values()))

    def compare_book(self, series):
        instrument = self.exchange.instruments[series.symbol]
        prices, live = instrument.prices, instrument.live_orders()
        same("phase", series.phase, instrument.trading.phase)
        same("collars", series.collars, (prices.lower_collar, prices.upper_collar))
        same(
            "dynamic collars", series.dynamic_collars, (prices.dynamic_lower, prices.dynamic_upper)
        )
        for side in (BUY, SELL):
            resting = instrument.side(vocabulary.Side(side)).orders()
            same(
                f"the {side} side as (order, shown, price)",
                [(each.id, each.remaining, each.terms.limit) for each in series.queue(side)],
                [(each.id, each.visible, each.price) for each in resting],
            )
        same(
            "live orders as (order, terms, remaining)",
            [(each.id, engine_terms(each.terms), each.remaining) for each in series.orders],
            [(each.id, each.terms, each.remaining) for each in live],
        )
        top = self.days.halting_price(series) if series.phase == HALTED else None
        entry = top_and_tov(instrument)
        same("TOP and TOV", top, entry and (entry.price, entry.size))
        self.ledger.check(live)
        self.subscribers[series.symbol].check(live, top)


def dynamic_collars(reference, widths):
    return collars(reference, DYNAMIC_PERCENT * widths)


def check_no_market_maker_self_trade(happened):
    """TGE §21.3"""
    for event in happened:
        if type(event) is events.Traded and event.buy.origin.member == event.sell.origin.member:
            activities = event.buy.data.activity_type, event.sell.data.activity_type
            holds(MARKET_MAKER not in activities, f"a market maker's self-trade: {event.trade}")


def engine_terms(terms):
    trigger = stop = None
    if terms.condition:
        symbol, side, or_higher, stop = terms.condition
        kind = TRIGGERS[side is not None, or_higher]
        trigger = order_details.Trigger(kind, symbol, side and vocabulary.Side(side))
    return orders.Terms(
        type=TYPES[terms.limit is not None, trigger is not None],
        quantity=terms.quantity,
        limit=terms.limit,
        validity=vocabulary.Validity(terms.validity),
        stop=stop,
        expire_date=terms.expire_date,
        expire_time=terms.expire_time and instant_of(terms.expire_time),
        trigger=trigger,
        local=terms.local,
    )


def with_symbol(event):
    if type(event) is events.MadeLocal:
        yield event.order.symbol, "made local", event.order.id
    for summary in summarise([event]):
        about = getattr(event, "order", None) or getattr(event, "trade", event)
        yield about.symbol, *(summary[:2] if summary[0] == "cancelled" else summary)
