"""Which bots are on, and giving each its turns.

A turn's choices follow from the seed, the instrument and the time alone, so the same steps of the
clock give the same market.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import Final

from engine.calendar import NEVER, SECOND
from engine.chance import draw
from engine.events import Event, Listed
from engine.order_details import NO_DATA, OrderData
from engine.orders import Order
from engine.vocabulary import Phase
from vistula.bots.counterparty import fill
from vistula.bots.desk import Desk
from vistula.bots.order_file import Replay
from vistula.bots.quoting import make_market, trade_at_random
from vistula.inputs import BotKind, SwitchBot
from vistula.sequencer import Sequencer
from vistula.settings.venue_file import BotTable

_MEMBERS: Final = {
    BotKind.MARKET_MAKER: "BOT-MAKER",
    BotKind.FLOW: "BOT-FLOW",
    BotKind.COUNTERPARTY: "BOT-FILL",
}
_TURNS: Final[dict[BotKind, Callable[[Desk, BotTable, Random], None]]] = {
    BotKind.MARKET_MAKER: make_market,
    BotKind.FLOW: trade_at_random,
}
_MAKING: Final = OrderData(activity_type=6)  # GC §22.5
_TURNS_MADE_UP: Final = 60  # at the end of a jump of the clock


@dataclass
class _Bot:
    settings: BotTable
    desk: Desk
    due: int = 0


class Crew:
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._bots: dict[tuple[str, BotKind], _Bot] = {}
        # The orders that a counterparty is to fill, each with how it stood at the last try.
        self._waiting: dict[int, tuple[Order, object]] = {}
        self._last_seen = 0  # the id of the last order looked at
        self._listings_changed = False
        sequencer.venue.observers.append(self._observe)
        self.start()

    def start(self) -> None:
        """Also after a reset."""
        exchange = self._sequencer.venue.exchange
        now = exchange.tape.now
        after = now if exchange.tape.last_order_id else now - 1
        self._replays = [
            Replay(each, exchange, after) for each in self._sequencer.config.order_files
        ]
        self._bots = {}
        self._muster()

    def is_on(self, symbol: str, kind: BotKind) -> bool:
        switched = self._sequencer.venue.bot_switches.get(symbol, {}).get(kind)
        return self._settings(symbol, kind) is not None if switched is None else switched

    def switch(self, symbols: list[str], switches: dict[BotKind, bool]) -> None:
        """Within a batch. A bot that is switched off takes its orders with it."""
        for symbol, (kind, on) in product(symbols, switches.items()):
            self._sequencer.take(SwitchBot(symbol, kind, on))
            if not on and (bot := self._bots.get((symbol, kind))) is not None:
                for order in bot.desk.orders():
                    bot.desk.withdraw(order)
        self._muster()
        self.take_turns()

    def take_turns(self) -> None:
        """Within a batch: one turn for each bot that is due."""
        sequencer = self._sequencer
        tape = sequencer.venue.exchange.tape
        if self._listings_changed:
            self._muster()
        for replay in self._replays:
            replay.play(sequencer.take, lambda symbol: self.is_on(symbol, BotKind.REPLAY))
        for (symbol, kind), bot in self._bots.items():
            if kind in _TURNS and bot.due <= tape.now:
                interval = _interval(bot)
                pace = (
                    100
                    if kind is BotKind.MARKET_MAKER
                    else draw(20, 180, tape.seed, symbol, tape.now)
                )
                bot.due = tape.now + max(interval * pace // 100, 1)
                if bot.desk.instrument.state.phase not in (Phase.CLOSED, Phase.SUSPENDED):
                    random = Random(f"{tape.seed}/{symbol}/{kind}/{tape.now}")
                    _TURNS[kind](bot.desk, bot.settings, random)
        if sequencer.after_inputs is not None:
            self._fill_orders()

    def move_clock(self, target: int) -> None:
        """Within a batch that has had no input. Stops on the way wherever a bot is due."""
        sequencer = self._sequencer
        self._skip_early_turns(target)
        while (due := self._next_due()) < target:
            sequencer.move_clock(max(due, sequencer.venue.exchange.tape.now))
            self.take_turns()
            sequencer.commit()
            self._skip_early_turns(target)  # of the bots of an instrument listed on the way
        sequencer.move_clock(target)
        self.take_turns()

    def _skip_early_turns(self, target: int) -> None:
        for bot in self._bots.values():
            bot.due = max(bot.due, target - _TURNS_MADE_UP * _interval(bot))

    def _next_due(self) -> int:
        now = self._sequencer.venue.exchange.tape.now
        fills = (self._fill_time(order) for order, _ in self._waiting.values())
        turns = [bot.due for (_, kind), bot in self._bots.items() if kind in _TURNS]
        rows = [replay.due for replay in self._replays]
        return min((*turns, *rows, *(due for due in fills if due > now)), default=NEVER)

    def _fill_time(self, order: Order) -> int:
        settings = self._bots[order.symbol, BotKind.COUNTERPARTY].settings
        return order.submitted + round(settings.delay_seconds * SECOND)

    def _fill_orders(self) -> None:
        tape = self._sequencer.venue.exchange.tape
        for order_id in range(self._last_seen + 1, tape.last_order_id + 1):
            if (order := tape.orders.get(order_id)) is not None:
                self._watch(order)
        self._last_seen = tape.last_order_id
        for order, tried in list(self._waiting.values()):
            desk = self._bots[order.symbol, BotKind.COUNTERPARTY].desk
            standing = (order.terms, order.price, order.status, desk.instrument.state.phase)
            if order.remaining and standing != tried and self._fill_time(order) <= tape.now:
                self._waiting[order.id] = (order, standing)
                fill(desk, order)
            if not order.remaining:
                del self._waiting[order.id]
                desk.orders()  # lets go of its finished ones

    def _watch(self, order: Order) -> None:
        served = (order.symbol, BotKind.COUNTERPARTY) in self._bots
        if served and order.remaining and order.origin.session:
            self._waiting[order.id] = (order, None)

    def _settings(self, symbol: str, kind: BotKind) -> BotTable | None:
        tables = self._sequencer.config.file.bot
        fitting = (each for each in tables if each.symbols is None or symbol in each.symbols)
        return next((each for each in fitting if each.kind is kind), None)

    def _muster(self) -> None:
        sequencer, before = self._sequencer, self._bots
        self._bots, self._listings_changed = {}, False
        self._waiting = {}
        for instrument in sequencer.venue.exchange.listed():
            for kind, member in _MEMBERS.items():
                if self.is_on(instrument.symbol, kind):
                    settings = self._settings(instrument.symbol, kind) or BotTable(kind=kind)
                    data = _MAKING if kind is BotKind.MARKET_MAKER else NO_DATA
                    self._bots[instrument.symbol, kind] = before.get(
                        (instrument.symbol, kind)
                    ) or _Bot(settings, Desk(sequencer.take, instrument, member, data))
        served = [bot for (_, kind), bot in self._bots.items() if kind is BotKind.COUNTERPARTY]
        for bot in served:
            for order in bot.desk.instrument.live_orders():
                self._watch(order)
        self._last_seen = sequencer.venue.exchange.tape.last_order_id
        sequencer.after_inputs = self._fill_orders if served else None

    def _observe(self, event: Event) -> None:
        self._listings_changed |= isinstance(event, Listed)


def _interval(bot: _Bot) -> int:
    usual = 1 if bot.settings.kind is BotKind.MARKET_MAKER else 2
    return round((bot.settings.interval_seconds or usual) * SECOND)
