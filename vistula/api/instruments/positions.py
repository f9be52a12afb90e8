"""Open positions in a forward series, and what is to be delivered at its expiry (TGE §55)."""

from collections.abc import Iterator

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel

from engine.book.instrument import Instrument
from engine.rulebook.prices import format_price
from gateway.codec.values import readable
from vistula.api.batches import SequencerDep, current
from vistula.api.permissions import Caller, CallerDep
from vistula.api.turns import json_array, respond
from vistula.runtime.sequencer import Sequencer

router = APIRouter(tags=["forwards"])
_RIGHTS_PER_MWH = 1000


class Position(BaseModel):
    member: str
    account: str
    contracts: int  # long is positive


class Delivery(Position):
    direction: str
    mwh: int
    property_rights: int
    settlement_price: str


@router.get("/instruments/{symbol}/positions", response_model=list[Position])
async def read_positions(symbol: str, sequencer: SequencerDep, caller: CallerDep) -> Response:
    return await respond(sequencer, json_array(_positions(caller, _series(sequencer, symbol))))


@router.get("/instruments/{symbol}/delivery", response_model=list[Delivery])
async def read_delivery_list(symbol: str, sequencer: SequencerDep, caller: CallerDep) -> Response:
    instrument = _series(sequencer, symbol)
    if not instrument.schedule.ended:
        raise HTTPException(409, f"{symbol} has not expired yet")
    size = instrument.listing.contract_size
    deliveries = (
        Delivery(
            **dict(position),
            direction="receives" if position.contracts > 0 else "delivers",
            mwh=abs(position.contracts) * size,
            property_rights=abs(position.contracts) * size * _RIGHTS_PER_MWH,
            settlement_price=format_price(instrument.prices.last_close),
        )
        for position in _positions(caller, instrument)
    )
    return await respond(sequencer, json_array(deliveries))


def _series(sequencer: Sequencer, symbol: str) -> Instrument:
    instrument = current(sequencer).exchange.instrument(symbol)
    if instrument.listing.series is None:
        raise HTTPException(409, f"{symbol} is not a forward series")
    return instrument


def _positions(caller: Caller, instrument: Instrument) -> Iterator[Position]:
    return (
        Position(member=member, account=readable(account), contracts=contracts)
        for member, accounts in sorted(instrument.forwards.positions.items())
        for account, contracts in sorted(accounts.items())
        if contracts and caller.sees(member)
    )
