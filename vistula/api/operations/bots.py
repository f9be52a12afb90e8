"""Switching bots on and off, instrument by instrument."""

from fastapi import APIRouter

from vistula.api.batches import SimulatorDep, batch, current
from vistula.runtime.simulator import Simulator
from vistula.venue.inputs import BotKind

router = APIRouter(tags=["bots"])
Switches = dict[BotKind, bool]


@router.get("/instruments/{symbol}/bots")
async def read_bots(symbol: str, simulator: SimulatorDep) -> Switches:
    current(simulator.sequencer).exchange.instrument(symbol)
    return _switches(simulator, symbol)


@router.post("/instruments/{symbol}/bots")
async def switch_bots(symbol: str, body: Switches, simulator: SimulatorDep) -> Switches:
    """As in {"market-maker": false}. A kind that is left out stays as it is."""
    with batch(simulator.sequencer) as venue:
        simulator.bots.switch([venue.exchange.instrument(symbol).symbol], body)
    return _switches(simulator, symbol)


@router.post("/bots")
async def switch_all_bots(body: Switches, simulator: SimulatorDep) -> dict[str, Switches]:
    """On every instrument."""
    with batch(simulator.sequencer) as venue:
        symbols = [each.symbol for each in venue.exchange.listed()]
        simulator.bots.switch(symbols, body)
    return {symbol: _switches(simulator, symbol) for symbol in symbols}


def _switches(simulator: Simulator, symbol: str) -> Switches:
    return {kind: simulator.bots.is_on(symbol, kind) for kind in BotKind}
