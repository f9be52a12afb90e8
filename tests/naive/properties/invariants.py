"""Checks made after every step of the engine, on its events and its public views alone."""

from collections import Counter
from itertools import takewhile
from typing import NamedTuple

from engine.model import events
from engine.model.causes import Reason
from engine.rulebook.vocabulary import CALLS, Phase, Side, TradeKind
from marketdata.status import Status, status_of
from marketdata.views import top_and_tov

from .mismatch import holds, same
from .subscriber import Subscriber

MARKET_MAKER = 4  # an activity type
OPEN = (Phase.CONTINUOUS, Phase.TRADE_AT_LAST)


class Published(NamedTuple):
    status: Status
    top: object
    last: int | None
    orders: list


class Invariants:
    def __init__(self, exchange):
        self.ledger = Ledger()
        self.subscribers = {}
        self.published = {}
        self.watch(exchange)

    def watch(self, exchange):
        for symbol, instrument in exchange.instruments.items():
            if symbol in self.subscribers:
                self.subscribers[symbol].watch(instrument)
            else:
                self.subscribers[symbol] = Subscriber(instrument)
            self.published[symbol] = published(instrument)

    def check(self, exchange, happened):
        self.ledger.record(happened)
        for subscriber in self.subscribers.values():
            subscriber.follow(exchange.touched, happened)
        for symbol in exchange.instruments.keys() - self.subscribers.keys():
            self.subscribers[symbol] = Subscriber(exchange.instruments[symbol])
            self.published[symbol] = published(exchange.instruments[symbol])
        for instrument in exchange.touched:
            symbol = instrument.symbol
            before, after = self.published[symbol], published(instrument)
            self.published[symbol] = after
            own = [event for event in happened if symbol_of(event) == symbol]
            check_trades(before, after, own)
            check_auction(before, own)
            check_not_crossed(instrument)
            self.ledger.check(instrument, after.orders)
            self.subscribers[symbol].check(instrument, after.orders, after.top)

    def check_refusal(self, exchange, command, refusal):
        for symbol, instrument in exchange.instruments.items():
            same("what is shown after a refusal", self.published[symbol], published(instrument))
        if type(command).__name__ == "Enter":
            check_open_phase_takes_orders(
                self.published.get(getattr(command, "symbol", "ACME")), command, refusal
            )


def published(instrument):
    top, last = top_and_tov(instrument), instrument.prices.statistics.last
    return Published(
        status_of(instrument), top and (top.price, top.size), last, instrument.live_orders()
    )


def symbol_of(event):
    about = getattr(event, "order", None) or getattr(event, "trade", event)
    return getattr(about, "symbol", None)


def check_open_phase_takes_orders(shown, command, refusal):
    if shown is None or shown.status.phase not in (*OPEN, *CALLS):
        return
    closed = (Reason.MARKET_CLOSED, Reason.INSTRUMENT_SUSPENDED)
    holds(refusal.reason not in closed, f"{shown.status.phase} refuses with {refusal}")
    if refusal.reason is Reason.NOT_AT_LAST_PRICE and shown.last:
        at_last = command.terms.type == "limit" and command.terms.limit == shown.last
        holds(not at_last, f"trade at last refuses its own price: {refusal}")


def check_trades(before, after, happened):
    """Trade at last has one price, and continuous trading keeps inside the collars."""
    phase, last = before.status.phase, before.last
    for event in happened:
        if type(event) is events.PhaseChanged:
            phase = event.phase
        elif type(event) is events.TradeAmended:
            last = after.last
        elif type(event) is events.Traded:
            trade = event.trade
            if phase is Phase.TRADE_AT_LAST:
                same("the price of a trade at last", last, trade.price)
            elif trade.aggressor:
                same("the phase of a trade", Phase.CONTINUOUS, phase)
            last = trade.price


def check_auction(before, happened):
    """The last TOP and TOV published are the auction's. TOV may leave hidden quantity out."""
    # Only one that begins its step: otherwise the book may have changed in the same instant.
    trades = [each.trade for each in takewhile(lambda each: type(each) is events.Traded, happened)]
    trades = [each for each in trades if each.kind is TradeKind.BOOK and not each.aggressor]
    if not trades:
        return
    if before.top is None:
        holds(before.status.phase not in CALLS, "an auction with no TOP before it")
        return
    price, volume = trades[0].price, sum(trade.quantity for trade in trades)
    if any(order.terms.disclosed for order in before.orders):
        volume = min(volume, before.top[1])
    same("the auction against the last TOP and TOV", before.top, (price, volume))


def check_not_crossed(instrument):
    bid, ask = instrument.bids.best, instrument.asks.best
    if instrument.trading.phase is Phase.CONTINUOUS and bid is not None and ask is not None:
        holds(0 < bid.price < ask.price, f"a crossed book: {bid.price} against {ask.price}")


class Ledger:
    """Adds up the trades that stand, to hold orders and positions against them."""

    def __init__(self):
        self.filled = Counter()
        self.holders = {}  # by trade and side, as first reported
        self.positions = {}  # by symbol

    def record(self, happened):
        for event in happened:
            if type(event) is events.Traded:
                holds(event.trade.quantity > 0, "a trade of nothing")
                self.add(event, event.trade.quantity)
                for order in (event.buy, event.sell):
                    same(f"filled of order {order.id}", self.filled[order.id], order.filled)
                if event.buy.origin.member == event.sell.origin.member:  # TGE §21.3
                    activities = event.buy.data.activity_type, event.sell.data.activity_type
                    holds(MARKET_MAKER not in activities, "a market maker's self-trade")
            elif type(event) is events.TradeAmended and event.trade.cancelled:
                self.add(event, -event.trade.quantity)

    def add(self, event, quantity):
        positions = self.positions.setdefault(event.trade.symbol, Counter())
        for order in (event.buy, event.sell):
            member = order.origin.member
            holder = member, order.data.account or member.encode()
            holder = self.holders.setdefault((event.trade.id, order.side), holder)
            positions[holder] += quantity if order.side is Side.BUY else -quantity
            self.filled[order.id] += quantity

    def check(self, instrument, live_orders):
        for order in live_orders:
            same("filled of a live order", self.filled[order.id], order.filled)
            same("filled + remaining", order.terms.quantity, order.filled + order.remaining)
            holds(order.remaining > 0, "a live order with nothing left")
        if instrument.listing.series:
            added_up = self.positions.get(instrument.symbol, {})
            expected = {holder: contracts for holder, contracts in added_up.items() if contracts}
            same("positions against the trades that stand", expected, positions_of(instrument))


def positions_of(instrument):
    return {
        (member, account): contracts
        for member, accounts in instrument.forwards.positions.items()
        for account, contracts in accounts.items()
        if contracts
    }
