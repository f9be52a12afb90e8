"""The changes that each command makes to the views that someone watches."""

from collections import Counter
from typing import Final, final

from engine.book.instrument import Instrument
from engine.model.events import Event, OrderEvent, TradeAmended, Traded
from engine.rulebook.vocabulary import CONTINUOUS
from marketdata.entries import CHANGE, DELETE, NEW, TRADE, VOLUME, Change, Entry, Kind
from marketdata.order_view import OrderView, orders
from marketdata.views import SideView, day_prices, differences, figures, levels

Depth = tuple[int, bool]  # how many price levels, with 0 for all; and whether by order


def view_key(symbol: str, depth: Depth) -> str:
    """A string, which unlike a tuple keeps its hash."""
    return f"{symbol} {depth}"


def snapshot(instrument: Instrument, depth: Depth) -> list[Entry]:
    last, volume = instrument.prices.statistics.last, instrument.prices.statistics.volume
    return [
        *_side_entries(instrument, Kind.BID, depth),
        *_side_entries(instrument, Kind.ASK, depth),
        *(
            []
            if last is None
            else [Entry(Kind.TRADE, last, instrument.prices.statistics.last_quantity)]
        ),
        *figures(instrument).values(),
        *([Entry(VOLUME, None, volume)] if volume else []),
    ]


@final
class _View:
    """Both sides of a book to one depth."""

    def __init__(self, instrument: Instrument, depth: Depth) -> None:
        self.depth: Final = depth
        self.key: Final = view_key(instrument.symbol, depth)
        self.bids: Final = _side_view(instrument, Kind.BID, depth)
        self.asks: Final = _side_view(instrument, Kind.ASK, depth)


@final
class _Watched:
    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.watchers: Counter[Depth] = Counter()
        self.views: list[_View] = []
        self._figures = figures(instrument)
        self._prices: object = None  # in continuous trading, where they are all the figures
        self._volume = instrument.prices.statistics.volume

    def changed_figures(self, only_orders: bool) -> list[Change] | None:
        if only_orders and self._prices is not None and self.instrument.trading.phase is CONTINUOUS:
            return None  # there they follow from trades and decisions alone
        statistics, changes = self.instrument.prices.statistics, []
        prices = day_prices(statistics) if self.instrument.trading.phase is CONTINUOUS else None
        if prices is None or prices != self._prices:
            before, self._figures, self._prices = self._figures, figures(self.instrument), prices
            changes = differences(before, self._figures)
        if (volume := statistics.volume) != self._volume:
            action = DELETE if not volume else CHANGE if self._volume else NEW
            changes.append((action, Entry(VOLUME, None, volume)))
            self._volume = volume
        return changes


class Feed:
    """A view is worked out once, however many watch it, and not at all when no one does."""

    def __init__(self) -> None:
        self._watched: dict[str, _Watched] = {}

    def watch(self, instrument: Instrument, depth: Depth) -> None:
        if instrument.symbol not in self._watched:
            self._watched[instrument.symbol] = _Watched(instrument)
            instrument.bids.changed, instrument.asks.changed = set(), set()
        watched = self._watched[instrument.symbol]
        watched.watchers[depth] += 1
        if watched.watchers[depth] == 1:
            watched.views.append(_View(instrument, depth))
            # The order of what is sent must not depend on who came first, which is not stored.
            watched.views.sort(key=lambda view: view.depth)

    def unwatch(self, symbol: str, depth: Depth) -> None:
        watched = self._watched[symbol]
        watched.watchers[depth] -= 1
        if not watched.watchers[depth]:
            del watched.watchers[depth]
            watched.views = [each for each in watched.views if each.depth != depth]
        if not watched.views:
            watched.instrument.bids.changed = watched.instrument.asks.changed = None
            del self._watched[symbol]

    def changes(
        self, touched: list[Instrument], events: list[Event]
    ) -> list[tuple[str, str, list[Change]]]:
        """With their symbol and their view's key. To be called once after every command."""
        only_orders = all(isinstance(each, OrderEvent) for each in events)
        trades = None if only_orders else _trades_by_symbol(events)
        result = []
        for instrument in touched:
            watched = self._watched.get(instrument.symbol)
            if watched is None:
                continue
            changed_figures = watched.changed_figures(only_orders)
            bid_keys, ask_keys = instrument.bids.changed, instrument.asks.changed
            assert bid_keys is not None and ask_keys is not None
            traded = trades.get(instrument.symbol) if trades else None
            for view in watched.views:
                changes = [] if traded is None else traded.copy()
                view.bids.update(bid_keys, changes)
                view.asks.update(ask_keys, changes)
                if changed_figures:
                    changes += changed_figures
                if changes:
                    result.append((instrument.symbol, view.key, changes))
            if len(bid_keys):
                bid_keys.clear()
            if len(ask_keys):
                ask_keys.clear()
        return result


def _side_entries(instrument: Instrument, kind: Kind, depth: Depth) -> list[Entry]:
    count, by_order = depth
    return (
        orders(instrument, kind, count) if by_order else [*levels(instrument, kind, count).values()]
    )


def _side_view(instrument: Instrument, kind: Kind, depth: Depth) -> SideView | OrderView:
    count, by_order = depth
    return OrderView(instrument, kind, count) if by_order else SideView(instrument, kind, count)


def _trades_by_symbol(events: list[Event]) -> dict[str, list[Change]]:
    trades: dict[str, list[Change]] = {}
    for event in events:
        if type(event) is Traded:
            action, trade = NEW, event.trade
        elif type(event) is TradeAmended:
            action, trade = DELETE if event.trade.cancelled else CHANGE, event.trade
        else:
            continue
        entry = Entry(TRADE, trade.price, trade.quantity, None, trade)
        trades.setdefault(trade.symbol, []).append((action, entry))
    return trades
