"""Which bots are on, and giving each its turns.

A turn's choices follow from the seed, the instrument and the time alone, so the same steps of the
clock give the same market.
"""

from collections.abc import Callable, Iterator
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
_ORDERS_IN_A_STEP: Final = 1000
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
        for _ in self._assign_bots():
            pass

    def is_on(self, symbol: str, kind: BotKind) -> bool:
        switched = self._batch.venue.bot_switches.get(symbol, {}).get(kind)
        return self._settings(symbol, kind) is not None if switched is None else switched

    def switching(self, symbols: list[str], switches: dict[BotKind, bool]) -> Iterator[None]:
        """Each step within a batch. A bot that is switched off takes its orders with it."""
        for symbol, (kind, on) in product(symbols, switches.items()):
            self._batch.take(SwitchBot(symbol, kind, on))
            if not on and (bot := self._bots.get((symbol, kind))) is not None:
                for order in bot.trader.orders():
                    bot.trader.withdraw(order)
            yield None
        yield from self._assign_bots()
        yield from self.turns()

    def turns(self) -> Iterator[None]:
        """Each step within a batch: one turn for each bot that is due."""
        clock, settings = self._batch.venue.exchange.clock, self._batch.venue.exchange.settings
        if self._listing_changes != self._batch.listing_changes:
            yield from self._assign_bots()
        for replay in self._replays:
            yield from replay.play(
                self._batch.take, lambda symbol: self.is_on(symbol, BotKind.REPLAY)
            )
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
                yield None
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
        if not self._has_counterparty or self._batch.venue.exchange.work.waiting:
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

    def _assign_bots(self) -> Iterator[None]:
        exchange, changes = self._batch.venue.exchange, self._batch.listing_changes
        bots: dict[tuple[str, BotKind], _Bot] = {}
        new: dict[tuple[str, str], Trader] = {}  # by symbol and member
        served: dict[str, list[Order]] = {}
        for instrument in exchange.listed():
            symbol = instrument.symbol
            for kind, member in _MEMBERS.items():
                if not self.is_on(symbol, kind):
                    continue
                if (bot := self._bots.get((symbol, kind))) is None:
                    data = _MAKING if kind is BotKind.MARKET_MAKER else NO_DATA
                    trader = Trader(self._batch.take, instrument, member, data)
                    new[symbol, member] = trader
                    bot = _Bot(self._settings(symbol, kind) or BotTable(kind=kind), trader)
                bots[symbol, kind] = bot
                if kind is BotKind.COUNTERPARTY:
                    served[symbol] = []
            yield None
        for count, order in enumerate(exchange.orders if new or served else (), 1):
            if order.remaining and order.origin.session:
                served.get(order.symbol, []).append(order)
            elif order.remaining and (order.symbol, order.origin.member) in new:
                new[order.symbol, order.origin.member].adopt(order)
            if not count % _ORDERS_IN_A_STEP:
                yield None
        self._bots, self._listing_changes, self._has_counterparty = bots, changes, bool(served)
        self._waiting = {order.id: (order, None) for each in served.values() for order in each}
        self._last_seen = exchange.ids.last_order_id


def _interval(bot: _Bot) -> int:
    usual = 1 if bot.settings.kind is BotKind.MARKET_MAKER else 2
    return round((bot.settings.interval_seconds or usual) * SECOND)
