"""Switching bots on and off, instrument by instrument."""

from fastapi import APIRouter

from vistula.api.batches import Serving, batch, current
from vistula.inputs import BotKind
from vistula.station import Station

router = APIRouter(tags=["bots"])
Switches = dict[BotKind, bool]


@router.get("/instruments/{symbol}/bots")
async def read_bots(symbol: str, station: Serving) -> Switches:
    current(station.sequencer).exchange.instrument(symbol)
    return _switches(station, symbol)


@router.post("/instruments/{symbol}/bots")
async def switch_bots(symbol: str, body: Switches, station: Serving) -> Switches:
    """As in {"market-maker": false}. A kind that is left out stays as it is."""
    with batch(station.sequencer) as venue:
        station.crew.switch([venue.exchange.instrument(symbol).symbol], body)
    return _switches(station, symbol)


@router.post("/bots")
async def switch_all_bots(body: Switches, station: Serving) -> dict[str, Switches]:
    """On every instrument."""
    with batch(station.sequencer) as venue:
        symbols = [each.symbol for each in venue.exchange.listed()]
        station.crew.switch(symbols, body)
    return {symbol: _switches(station, symbol) for symbol in symbols}


def _switches(station: Station, symbol: str) -> Switches:
    return {kind: station.crew.is_on(symbol, kind) for kind in BotKind}
