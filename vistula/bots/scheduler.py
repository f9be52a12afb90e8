"""Which bots are on, and giving each its turns.

A turn's choices follow from the seed, the instrument and the time alone, so the same steps of the
clock give the same market.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import Final

from engine.model.order_details import NO_DATA, OrderData
from engine.model.orders import Order
from engine.random_draws import draw
from engine.rulebook.calendar import NEVER, SECOND
from engine.rulebook.vocabulary import Phase
from vistula.bots.counterparty import fill
from vistula.bots.order_file import Replay
from vistula.bots.quoting import make_market, trade_at_random
from vistula.bots.trader import Trader
from vistula.settings.loading import Config
from vistula.settings.venue_file import BotTable
from vistula.venue.batch import Batch
from vistula.venue.inputs import BotKind, SwitchBot

_MEMBERS: Final = {
    BotKind.MARKET_MAKER: "BOT-MAKER",
    BotKind.FLOW: "BOT-FLOW",
    BotKind.COUNTERPARTY: "BOT-FILL",
}
_TURNS: Final[dict[BotKind, Callable[[Trader, BotTable, Random], None]]] = {
    BotKind.MARKET_MAKER: make_market,
    BotKind.FLOW: trade_at_random,
}
_MAKING: Final = OrderData(activity_type=6)  # GC §22.5
_TURNS_MADE_UP: Final = 60  # at the end of a jump of the clock


@dataclass
class _Bot:
    settings: BotTable
    trader: Trader
    due: int = 0


class BotScheduler:
    def __init__(self, config: Config, batch: Batch) -> None:
        """No bot acts until `start`."""
        self._config = config
        self._batch = batch
        self._replays: list[Replay] = []
        self._bots: dict[tuple[str, BotKind], _Bot] = {}
        self._has_counterparty = False
        # The orders that a counterparty is to fill, each with how it stood at the last try.
        self._waiting: dict[int, tuple[Order, object]] = {}
        self._last_seen = 0  # the id of the last order looked at
        self._listing_changes = 0  # as many as there had been when the bots were assigned

    def start(self) -> None:
        """Also after a reset."""
        exchange = self._batch.venue.exchange
        now = exchange.clock.now
        after = now if exchange.ids.last_order_id else now - 1
        self._replays = [Replay(each, exchange, after) for each in self._config.order_files]
        self._bots = {}
        self._assign_bots()

    def is_on(self, symbol: str, kind: BotKind) -> bool:
        switched = self._batch.venue.bot_switches.get(symbol, {}).get(kind)
        return self._settings(symbol, kind) is not None if switched is None else switched

    def switch(self, symbols: list[str], switches: dict[BotKind, bool]) -> None:
        """Within a batch. A bot that is switched off takes its orders with it."""
        for symbol, (kind, on) in product(symbols, switches.items()):
            self._batch.take(SwitchBot(symbol, kind, on))
            if not on and (bot := self._bots.get((symbol, kind))) is not None:
                for order in bot.trader.orders():
                    bot.trader.withdraw(order)
        self._assign_bots()
        self.take_turns()

    def take_turns(self) -> None:
        """Within a batch: one turn for each bot that is due."""
        clock, settings = self._batch.venue.exchange.clock, self._batch.venue.exchange.settings
        if self._listing_changes != self._batch.listing_changes:
            self._assign_bots()
        for replay in self._replays:
            replay.play(self._batch.take, lambda symbol: self.is_on(symbol, BotKind.REPLAY))
        for (symbol, kind), bot in self._bots.items():
            if kind in _TURNS and bot.due <= clock.now:
                interval = _interval(bot)
                pace = (
                    100
                    if kind is BotKind.MARKET_MAKER
                    else draw(20, 180, settings.seed, symbol, clock.now)
                )
                bot.due = clock.now + max(interval * pace // 100, 1)
                if bot.trader.instrument.trading.phase not in (Phase.CLOSED, Phase.SUSPENDED):
                    random = Random(f"{settings.seed}/{symbol}/{kind}/{clock.now}")
                    _TURNS[kind](bot.trader, bot.settings, random)
        self.fill_orders()

    def next_due_before(self, target: int) -> int:
        """For a jump of the clock, of which only the last turns are made up."""
        for bot in self._bots.values():
            bot.due = max(bot.due, target - _TURNS_MADE_UP * _interval(bot))
        now = self._batch.venue.exchange.clock.now
        fills = (self._fill_time(order) for order, _ in self._waiting.values())
        turns = [bot.due for (_, kind), bot in self._bots.items() if kind in _TURNS]
        rows = [replay.due for replay in self._replays]
        return min((*turns, *rows, *(due for due in fills if due > now)), default=NEVER)

    def _fill_time(self, order: Order) -> int:
        settings = self._bots[order.symbol, BotKind.COUNTERPARTY].settings
        return order.submitted + round(settings.delay_seconds * SECOND)

    def fill_orders(self) -> None:
        """Within a batch: the counterparties answer what members have entered."""
        if not self._has_counterparty:
            return
        ids = self._batch.venue.exchange.ids
        for order_id in range(self._last_seen + 1, ids.last_order_id + 1):
            if (order := self._batch.venue.exchange.orders.get(order_id)) is not None:
                self._watch(order)
        self._last_seen = ids.last_order_id
        for order, tried in list(self._waiting.values()):
            trader = self._bots[order.symbol, BotKind.COUNTERPARTY].trader
            standing = (order.terms, order.price, order.status, trader.instrument.trading.phase)
            if (
                order.remaining
                and standing != tried
                and self._fill_time(order) <= self._batch.venue.exchange.clock.now
            ):
                self._waiting[order.id] = (order, standing)
                fill(trader, order)
            if not order.remaining:
                del self._waiting[order.id]
                trader.orders()  # lets go of its finished ones

    def _watch(self, order: Order) -> None:
        served = (order.symbol, BotKind.COUNTERPARTY) in self._bots
        if served and order.remaining and order.origin.session:
            self._waiting[order.id] = (order, None)

    def _settings(self, symbol: str, kind: BotKind) -> BotTable | None:
        tables = self._config.file.bot
        fitting = (each for each in tables if each.symbols is None or symbol in each.symbols)
        return next((each for each in fitting if each.kind is kind), None)

    def _assign_bots(self) -> None:
        before = self._bots
        self._bots, self._listing_changes = {}, self._batch.listing_changes
        self._waiting = {}
        for instrument in self._batch.venue.exchange.listed():
            for kind, member in _MEMBERS.items():
                if self.is_on(instrument.symbol, kind):
                    settings = self._settings(instrument.symbol, kind) or BotTable(kind=kind)
                    data = _MAKING if kind is BotKind.MARKET_MAKER else NO_DATA
                    self._bots[instrument.symbol, kind] = before.get(
                        (instrument.symbol, kind)
                    ) or _Bot(settings, Trader(self._batch.take, instrument, member, data))
        served = [bot for (_, kind), bot in self._bots.items() if kind is BotKind.COUNTERPARTY]
        for bot in served:
            for order in bot.trader.instrument.live_orders():
                self._watch(order)
        self._last_seen = self._batch.venue.exchange.ids.last_order_id
        self._has_counterparty = bool(served)


def _interval(bot: _Bot) -> int:
    usual = 1 if bot.settings.kind is BotKind.MARKET_MAKER else 2
    return round((bot.settings.interval_seconds or usual) * SECOND)
