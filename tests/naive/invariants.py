"""What must hold of the engine whatever the model says."""

from collections import Counter

from engine.model import events
from engine.rulebook.vocabulary import Auction, Phase, Side, Status
from marketdata.entries import Action, Kind
from marketdata.feed import Feed, snapshot

DEPTHS = (0, 3)
SIDES = {Kind.BID: Side.BUY, Kind.ASK: Side.SELL}


class Mismatch(AssertionError):
    pass


def same(what, expected, got):
    if expected != got:
        raise Mismatch(f"{what}\n  expected {expected}\n  got      {got}")


def holds(condition, what):
    if not condition:
        raise Mismatch(what)


class Ledger:
    """Adds up the trades reported, to hold the orders against them."""

    def __init__(self):
        self.filled = Counter()
        self.totals = Counter()
        self.filled_as_reported = {}

    def record(self, happened):
        for event in happened:
            if type(event) is events.Traded:
                holds(event.trade.quantity > 0, "a trade of nothing")
                for order in (event.buy, event.sell):
                    self.filled[order.id] += event.trade.quantity
                    same(f"filled of order {order.id}", self.filled[order.id], order.filled)
                    before = self.filled_as_reported.get(order.id, 0)
                    self.totals[order.side] += order.filled - before
                    self.filled_as_reported[order.id] = order.filled
        same("sold against bought", self.totals[Side.BUY], self.totals[Side.SELL])

    def check(self, live_orders):
        for order in live_orders:
            same("filled of a live order", self.filled[order.id], order.filled)
            same("filled + remaining", order.terms.quantity, order.filled + order.remaining)
            holds(order.remaining > 0, "a live order with nothing left")


def check_not_crossed(instrument):
    bid, ask = instrument.bids.best, instrument.asks.best
    if instrument.trading.phase is Phase.CONTINUOUS and bid is not None and ask is not None:
        holds(0 < bid.price < ask.price, f"a crossed book: {bid.price} against {ask.price}")


class CollarsInForce:
    """Made before a step of the engine, in which a review or an auction may move the collars."""

    def __init__(self, instrument, rules):
        halt, prices = instrument.trading.halt, instrument.prices
        self.for_auction = prices.lower_collar, prices.upper_collar
        if halt is not None and halt.auction is Auction.INTRADAY:
            self.for_auction = None
        elif halt is not None and halt.auction is not Auction.SINGLE_PRICE:
            self.for_auction = rules.collars(prices.reference, prices.debut, halt.widenings + 2)
        self.before = prices.lower_collar, prices.upper_collar

    def check(self, happened, instrument):
        prices = instrument.prices
        after = prices.lower_collar, prices.upper_collar
        for event in happened:
            if type(event) is events.Traded:
                ranges = [after]
                if event.trade.aggressor is None:
                    ranges = [self.before, self.for_auction or after]
                price = event.trade.price
                inside = any(lower <= price <= upper for lower, upper in ranges)
                holds(inside, f"a trade at {price}, outside the collars {ranges}")


class DynamicCollarsInForce:
    """Made before a step. `collars(reference, widths)` gives the bounds."""

    def __init__(self, instrument, collars):
        trading, self.symbol, self.collars = instrument.trading, instrument.symbol, collars
        self.last = (
            trading.phase is not Phase.CLOSED and instrument.prices.statistics.last
        ) or instrument.prices.last_close
        self.for_auction = collars(self.last, trading.halt.widenings + 2 if trading.halt else 1)
        if trading.halt and not trading.halt.dynamic:  # the static collars alone decide
            self.for_auction = 0, float("inf")

    def check(self, happened):
        on_arrival = last = self.last
        for event in happened:
            if type(event) in (events.Accepted, events.Replaced, events.Restated):
                on_arrival = last
            elif type(event) is events.Traded and event.trade.symbol == self.symbol:
                last, in_auction = event.trade.price, event.trade.aggressor is None
                lower, upper = self.for_auction if in_auction else self.collars(on_arrival, 1)
                holds(lower <= last <= upper, f"a trade at {last}, outside {lower}-{upper}")


class Subscriber:
    """Knows the book from one snapshot and the feed's changes alone."""

    def __init__(self, instrument):
        self.views = {depth: keyed(snapshot(instrument, depth)) for depth in DEPTHS}
        self.watch(instrument)

    def watch(self, instrument):
        self.feed = Feed()
        for depth in DEPTHS:
            self.feed.watch(instrument, depth)

    def follow(self, touched, happened):
        trades = [event.trade for event in happened if type(event) is events.Traded]
        for symbol, depth, changes in self.feed.changes(touched, happened):
            view, own = self.views[depth], [trade for trade in trades if trade.symbol == symbol]
            same("trades in the feed", own, [entry.trade for _, entry in changes if entry.trade])
            for action, entry in changes:
                if entry.kind is not Kind.TRADE:
                    key = key_of(entry)
                    holds((key in view) != (action is Action.NEW), f"a stray {action} of {entry}")
                    if action is Action.DELETE:
                        del view[key]
                    else:
                        view[key] = entry

    def check(self, live_orders, top, shown_whole=()):
        """No waiting order may be there, nor hidden quantity but at the (side, price) given."""
        for kind, side in SIDES.items():
            levels = {}
            for order in live_orders:
                if order.side is side and order.status is Status.RESTING:
                    holds(order.terms.stop is None, "a waiting stop in the book")
                    peak = min(order.remaining, order.terms.disclosed or order.remaining)
                    holds(0 < order.visible <= peak, f"order {order.id} shows {order.visible}")
                    size, count = levels.get(order.price, (0, 0))
                    whole = (side, order.price) in shown_whole
                    size += order.remaining if whole else order.visible
                    levels[order.price] = size, count + 1
            sign = -1 if side is Side.BUY else 1
            prices = sorted(levels, key=lambda price: (price != 0, sign * price))
            for depth, view in self.views.items():
                expected = {price: levels[price] for price in prices[: depth or None]}
                entries = [entry for entry in view.values() if entry.kind is kind]
                got = {entry.price or 0: (entry.size, entry.orders) for entry in entries}
                same(f"the feed's {kind}s to depth {depth}", expected, got)
        for view in self.views.values():
            entry = view.get(Kind.THEORETICAL_OPENING) or view.get(Kind.THEORETICAL_CLOSING)
            same("the feed's TOP and TOV", top, entry and (entry.price, entry.size))


def key_of(entry):
    return (entry.kind, entry.price) if entry.kind in SIDES else entry.kind


def keyed(entries):
    return {key_of(entry): entry for entry in entries if entry.kind is not Kind.TRADE}
