"""Switching bots on and off, instrument by instrument."""

from itertools import chain

from fastapi import APIRouter, Response
from pydantic_core import to_json

from vistula.api.batches import SimulatorDep, batch, current
from vistula.api.turns import respond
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
    async with batch(simulator.sequencer) as venue:
        simulator.switch_bots([venue.exchange.instrument(symbol).symbol], body)
    return _switches(simulator, symbol)


@router.post("/bots", response_model=dict[str, Switches])
async def switch_all_bots(body: Switches, simulator: SimulatorDep) -> Response:
    """On every instrument."""
    async with batch(simulator.sequencer) as venue:
        symbols = [each.symbol for each in venue.exchange.listed()]
        simulator.switch_bots(symbols, body)
    items = (
        "," * bool(place) + to_json({symbol: _switches(simulator, symbol)})[1:-1].decode()
        for place, symbol in enumerate(symbols)
    )
    return await respond(simulator.sequencer, chain("{", items, "}"))


def _switches(simulator: Simulator, symbol: str) -> Switches:
    return {kind: simulator.bots.is_on(symbol, kind) for kind in BotKind}
