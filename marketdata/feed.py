"""The changes that each command makes to the views that someone watches."""

from collections import Counter
from collections.abc import Iterable

from engine.events import Event, TradeAmended, Traded
from engine.instrument import Instrument
from marketdata.entries import Action, Change, Entry, Kind
from marketdata.views import SideView, differences, figures, levels


def snapshot(instrument: Instrument, depth: int) -> list[Entry]:
    last = instrument.state.statistics.last
    return [
        *levels(instrument, Kind.BID, depth).values(),
        *levels(instrument, Kind.ASK, depth).values(),
        *(
            []
            if last is None
            else [Entry(Kind.TRADE, last, instrument.state.statistics.last_quantity)]
        ),
        *figures(instrument).values(),
    ]


class _Watched:
    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.figures = figures(instrument)
        self.watchers: Counter[int] = Counter()
        self.views: dict[int, tuple[SideView, SideView]] = {}


class Feed:
    """A view is worked out once, however many watch it, and not at all when no one does."""

    def __init__(self) -> None:
        self._watched: dict[str, _Watched] = {}

    def watch(self, instrument: Instrument, depth: int) -> None:
        if instrument.symbol not in self._watched:
            self._watched[instrument.symbol] = _Watched(instrument)
            instrument.bids.changed, instrument.asks.changed = set(), set()
        watched = self._watched[instrument.symbol]
        watched.watchers[depth] += 1
        if depth not in watched.views:
            bids = SideView(instrument, Kind.BID, depth)
            watched.views[depth] = bids, SideView(instrument, Kind.ASK, depth)

    def unwatch(self, symbol: str, depth: int) -> None:
        watched = self._watched[symbol]
        watched.watchers[depth] -= 1
        if not watched.watchers[depth]:
            del watched.watchers[depth], watched.views[depth]
        if not watched.views:
            watched.instrument.bids.changed = watched.instrument.asks.changed = None
            del self._watched[symbol]

    def changes(
        self, touched: Iterable[Instrument], events: list[Event]
    ) -> dict[tuple[str, int], list[Change]]:
        """By symbol and depth. To be called once after every command."""
        trades: dict[str, list[Change]] = {}
        for event in events:
            if isinstance(event, Traded | TradeAmended):
                trade = event.trade
                entry = Entry(Kind.TRADE, trade.price, trade.quantity, trade=trade)
                amended = Action.DELETE if trade.cancelled else Action.CHANGE
                action = Action.NEW if isinstance(event, Traded) else amended
                trades.setdefault(trade.symbol, []).append((action, entry))
        result = {}
        for instrument in touched:
            watched = self._watched.get(instrument.symbol)
            if watched is None:
                continue
            before, watched.figures = watched.figures, figures(instrument)
            changed_figures = differences(before, watched.figures)
            bid_keys, instrument.bids.changed = instrument.bids.changed, set()
            ask_keys, instrument.asks.changed = instrument.asks.changed, set()
            for depth, (bids, asks) in watched.views.items():
                changes = [
                    *trades.get(instrument.symbol, ()),
                    *bids.update(bid_keys or set()),
                    *asks.update(ask_keys or set()),
                    *changed_figures,
                ]
                if changes:
                    result[instrument.symbol, depth] = changes
        return result
