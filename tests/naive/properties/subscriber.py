"""A subscriber to the feed, and what it must then know."""

from engine.model import events
from engine.rulebook.vocabulary import CALLS, Side, Status
from marketdata.entries import Action, Kind
from marketdata.feed import Feed, snapshot, view_key

from .mismatch import holds, same

DEPTHS = ((0, False), (3, False))  # as (price levels, whether by order)
SIDES = {Kind.BID: Side.BUY, Kind.ASK: Side.SELL}
FIGURES = (Kind.OPENING, Kind.HIGH, Kind.LOW, Kind.CLOSING, Kind.SETTLEMENT)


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
        trades = [
            event.trade for event in happened if type(event) in (events.Traded, events.TradeAmended)
        ]
        for symbol, watched, changes in self.feed.changes(touched, happened):
            depth = next(each for each in DEPTHS if view_key(symbol, each) == watched)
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

    def check(self, instrument, live_orders, top):
        """No waiting order may be there, nor hidden quantity but as in BS §50.3, §71.7a."""
        in_call = instrument.trading.phase in CALLS and top is None
        shows_best_whole = in_call and instrument.listing.market.id == "bondspot"
        for kind, side in SIDES.items():
            levels, sign = {}, -1 if side is Side.BUY else 1
            resting = [
                each for each in live_orders if each.side is side and each.status is Status.RESTING
            ]
            best = shows_best_whole and min(
                (sign * each.price for each in resting if each.price), default=None
            )
            for order in resting:
                holds(order.terms.stop is None, "a waiting stop in the book")
                peak = min(order.remaining, order.terms.disclosed or order.remaining)
                holds(0 < order.visible <= peak, f"order {order.id} shows {order.visible}")
                size, count = levels.get(order.price, (0, 0))
                whole = shows_best_whole and sign * order.price == best
                size += order.remaining if whole else order.visible
                levels[order.price] = size, count + 1
            prices = sorted(levels, key=lambda price: (price != 0, sign * price))
            for depth, view in self.views.items():
                expected = {price: levels[price] for price in prices[: depth[0] or None]}
                entries = [entry for entry in view.values() if entry.kind is kind]
                got = {entry.price or 0: (entry.size, entry.orders) for entry in entries}
                same(f"the feed's {kind}s to depth {depth}", expected, got)
        for view in self.views.values():
            entry = view.get(Kind.THEORETICAL_OPENING) or view.get(Kind.THEORETICAL_CLOSING)
            same("the feed's TOP and TOV", top, entry and (entry.price, entry.size))
            day, got = instrument.prices.statistics, [view.get(kind) for kind in FIGURES]
            expected = [day.opening, day.high, day.low, day.closing, day.settlement]
            same("the feed's figures", expected, [entry and entry.price for entry in got])


def key_of(entry):
    return (entry.kind, entry.price) if entry.kind in SIDES else entry.kind


def keyed(entries):
    return {key_of(entry): entry for entry in entries if entry.kind is not Kind.TRADE}
