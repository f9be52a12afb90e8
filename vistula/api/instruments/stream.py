"""Market data as server-sent events.

A stream looks at the venue ten times a second and sends what has changed. So it adds nothing to
the order path, and a slow reader gets fewer pictures of the book, though every trade.
"""

import asyncio
import json
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import asdict

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import StreamingResponse

from engine.book.instrument import Instrument
from engine.model.trades import Trade
from engine.rulebook.calendar import format_instant
from engine.rulebook.prices import format_price
from vistula.api.batches import SequencerDep, current
from vistula.api.instruments.views import Depth, view_of
from vistula.runtime.sequencer import Sequencer

router = APIRouter(tags=["instruments"])
_LOOK_SECONDS = 0.1
_LOOKS_BETWEEN_SIGNS_OF_LIFE = 100
_TRADES_PER_LOOK = 5000
_MOST_STREAMS = 100


class _Watch:
    """What one stream has sent of one instrument."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self._view = ""
        self._trades, self._sent = instrument.trades, len(instrument.trades)
        self._amended = self._amendments()

    def changes(self, depth: int, *, announced: bool) -> Iterator[str]:
        if self._sent == len(self._trades) and self._trades is not self.instrument.trades:
            self._trades, self._sent = self.instrument.trades, 0  # a new day
        new = self._trades[self._sent : self._sent + _TRADES_PER_LOOK]
        self._sent += len(new)
        yield from map(_trade_event, new)
        if announced:  # as every cancellation and correction is
            before, self._amended = self._amended, self._amendments()
            changed = (self._trades[key[0]] for key in sorted(self._amended - before))
            yield from (_trade_event(each, "trade-amended") for each in changed)
        view = view_of(self.instrument, depth).model_dump_json()
        if view != self._view:
            self._view = view
            yield _event("instrument", view)

    def _amendments(self) -> set[tuple[int, int, bool]]:
        return {
            (place, each.revision, each.cancelled)
            for place, each in enumerate(self._trades)
            if each.revision or each.cancelled
        }


@router.get("/stream", response_class=StreamingResponse)
async def stream(
    sequencer: SequencerDep, request: Request, symbols: str = "", depth: Depth = 10
) -> StreamingResponse:
    """The events instrument, trade, trade-amended and news, for symbols separated by commas."""
    exchange, state = current(sequencer).exchange, request.app.state
    named = {exchange.instrument(each).symbol for each in symbols.split(",") if each}
    if state.streams >= _MOST_STREAMS:
        raise HTTPException(429, f"{_MOST_STREAMS} streams are open already")

    async def counted() -> AsyncIterator[str]:
        state.streams += 1
        try:
            async for piece in _follow(sequencer, named, depth, state.is_stopping):
                yield piece
        finally:
            state.streams -= 1

    return StreamingResponse(counted(), media_type="text/event-stream")


async def _follow(
    sequencer: Sequencer, symbols: set[str], depth: int, is_stopping: Callable[[], bool]
) -> AsyncIterator[str]:
    watches: dict[str, _Watch] = {}
    last_news, quiet = sequencer.recorder.news[-1].id if sequencer.recorder.news else 0, 0
    while not is_stopping():
        current(sequencer)  # nothing is shown that is not in the journal
        news = [each for each in sequencer.recorder.news if each.id > last_news]
        last_news = news[-1].id if news else last_news
        events: list[str] = []
        for symbol, instrument in sequencer.venue.exchange.instruments.items():
            was_or_is_listed = symbol in watches or not instrument.schedule.ended
            if (symbol in symbols) if symbols else was_or_is_listed:
                if symbol not in watches or watches[symbol].instrument is not instrument:
                    watches[symbol] = _Watch(instrument)
                own = [each for each in news if each.symbol == symbol]
                events += watches[symbol].changes(depth, announced=bool(own))
                events += (_event("news", json.dumps(asdict(each))) for each in own)
        quiet = 0 if events else quiet + 1
        if not quiet % _LOOKS_BETWEEN_SIGNS_OF_LIFE:
            yield "".join(events) or ":\n\n"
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
