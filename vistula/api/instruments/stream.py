"""Market data as server-sent events.

A stream looks at the venue ten times a second and sends what has changed on the instruments that
commands have reached since. So an idle stream costs next to nothing, and a slow reader gets fewer
pictures of the book, though every trade.
"""

import asyncio
import json
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import suppress
from dataclasses import asdict

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import StreamingResponse

from engine.book.instrument import Instrument
from engine.model.trades import Trade
from engine.rulebook.calendar import format_instant
from engine.rulebook.prices import format_price
from gateway.publisher import Publisher
from vistula.api.batches import SequencerDep, current
from vistula.api.instruments.views import Depth, view_of
from vistula.api.permissions import CallerDep
from vistula.api.turns import give_way, in_turns
from vistula.errors import VenueError
from vistula.runtime.recorder import News
from vistula.runtime.sequencer import Sequencer

router = APIRouter(tags=["instruments"])
_LOOK_SECONDS = 0.1
_LOOKS_BETWEEN_SIGNS_OF_LIFE = 100
_TRADES_IN_A_STEP = 2000
_MOST_STREAMS = 100


class _Watch:
    """What one stream has sent of one instrument."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self._view_hash = 0
        self._trades, self._sent = instrument.trades, len(instrument.trades)
        self._amended: set[tuple[int, int, bool]] | None = None

    def changes(self, depth: int, *, announced: bool) -> Iterator[str]:
        yield from self._new_trades()
        if self._trades is not self.instrument.trades:  # a new day
            self._trades, self._sent, self._amended = self.instrument.trades, 0, set()
            yield from self._new_trades()
        if announced or self._amended is None:  # every cancellation and correction is announced
            yield from self._amendments()
        texts = []
        for text in view_of(self.instrument, depth):
            texts.append(text)
            yield ""
        if hash(view := "".join(texts)) != self._view_hash:
            self._view_hash = hash(view)
            yield _event("instrument", view)

    def _new_trades(self) -> Iterator[str]:
        start, self._sent = self._sent, len(self._trades)
        for place in range(start, self._sent):
            yield _trade_event(self._trades[place])

    def _amendments(self) -> Iterator[str]:
        before, self._amended = self._amended, set()
        for place, trade in enumerate(self._trades):
            if trade.revision or trade.cancelled:
                self._amended.add(key := (place, trade.revision, trade.cancelled))
                if before is not None and key not in before:
                    yield _trade_event(trade, "trade-amended")
            if not place % _TRADES_IN_A_STEP:
                yield ""


class _Subscription:
    def __init__(self, sequencer: Sequencer, symbols: set[str], depth: int) -> None:
        self._venue, self._news = sequencer.venue, sequencer.recorder.news
        self._symbols, self._depth = symbols, depth
        self._watches: dict[str, _Watch] = {}
        self._last_news = self._news[-1].id if self._news else 0
        self._publisher: Publisher | None = None  # a reset brings another
        self._commands = 0

    def look(self) -> Iterator[str]:
        instruments = self._venue.exchange.instruments
        changed = self._changed_symbols()
        news: defaultdict[str, list[News]] = defaultdict(list)
        for each in self._news if changed else ():
            if each.id > self._last_news:
                self._last_news = each.id
                news[each.symbol].append(each)
        for symbol in changed:
            instrument, watch = instruments.get(symbol), self._watches.get(symbol)
            if instrument is None or not self._is_wanted(instrument):
                continue
            if watch is None or watch.instrument is not instrument:
                watch = self._watches[symbol] = _Watch(instrument)
            yield from watch.changes(self._depth, announced=symbol in news)
            yield from (_event("news", json.dumps(asdict(each))) for each in news[symbol])

    def _changed_symbols(self) -> list[str]:
        publisher, seen = self._venue.application.publisher, self._commands
        is_new, self._publisher = publisher is not self._publisher, publisher
        self._commands = publisher.commands
        if is_new:
            return list(self._venue.exchange.instruments)
        if publisher.commands == seen:
            return []
        return [symbol for symbol, last in publisher.last_command.items() if last > seen]

    def _is_wanted(self, instrument: Instrument) -> bool:
        if self._symbols:
            return instrument.symbol in self._symbols
        return instrument.symbol in self._watches or not instrument.schedule.ended


@router.get("/stream", response_class=StreamingResponse)
async def stream(
    sequencer: SequencerDep,
    request: Request,
    caller: CallerDep,
    symbols: str = "",
    depth: Depth = 10,
) -> StreamingResponse:
    """The events instrument, trade, trade-amended and news, for symbols separated by commas."""
    exchange, state = current(sequencer).exchange, request.app.state
    named = {exchange.instrument(each).symbol for each in symbols.split(",") if each}
    if state.streams >= _MOST_STREAMS:
        raise HTTPException(429, f"{_MOST_STREAMS} streams are open already")

    def is_over() -> bool:
        return state.is_stopping() or not caller.is_still_known()

    async def counted() -> AsyncIterator[bytes]:
        state.streams += 1
        try:
            with suppress(VenueError):  # it is stopping
                async for piece in _follow(sequencer, named, depth, is_over):
                    yield piece
        finally:
            state.streams -= 1

    unbuffered = {"X-Accel-Buffering": "no"}  # or nginx would hold the events back
    return StreamingResponse(counted(), headers=unbuffered, media_type="text/event-stream")


async def _follow(
    sequencer: Sequencer, symbols: set[str], depth: int, is_over: Callable[[], bool]
) -> AsyncIterator[bytes]:
    subscription, quiet = _Subscription(sequencer, symbols, depth), 0
    while not is_over():
        await give_way(sequencer)
        quiet += 1
        async for piece in in_turns(sequencer, subscription.look()):
            quiet = 0
            yield piece
        if quiet and not quiet % _LOOKS_BETWEEN_SIGNS_OF_LIFE:
            yield b":\n\n"
        await asyncio.sleep(_LOOK_SECONDS)


def _trade_event(trade: Trade, name: str = "trade") -> str:
    public = {
        "id": trade.id,
        "symbol": trade.symbol,
        "time": format_instant(trade.time),
        "price": format_price(trade.price),
        "quantity": trade.quantity,
        "kind": trade.kind,
        "aggressor": trade.aggressor,
        "cancelled": trade.cancelled,
    }
    return _event(name, json.dumps(public))


def _event(name: str, data: str) -> str:
    return f"event: {name}\ndata: {data}\n\n"
