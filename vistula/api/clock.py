"""Reading and moving the venue's clock."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel

from engine.calendar import MINUTE, format_instant, instant_of
from vistula.api.batches import Running, batch, current
from vistula.clock import ClockMode
from vistula.sequencer import Sequencer
from vistula.settings.models import Model
from vistula.settings.values import Moment

router = APIRouter(tags=["clock"])
_LONGEST_MOVE_DAYS = 5 * 366


class ClockView(BaseModel):
    time: str
    mode: ClockMode


class Move(Model):
    time: Moment


@router.get("/clock")
async def read_clock(sequencer: Running) -> ClockView:
    current(sequencer)
    return _view(sequencer)


@router.post("/clock")
async def move_clock(move: Move, sequencer: Running) -> ClockView:
    """Moves forward, running in order everything due up to and including that time."""
    with batch(sequencer):
        _move(sequencer, instant_of(move.time))
    return _view(sequencer)


def _move(sequencer: Sequencer, target: int) -> None:
    now = sequencer.venue.exchange.tape.now
    if sequencer.clock.mode is ClockMode.REAL:
        raise HTTPException(409, "the real clock cannot be moved")
    if target < now:
        text = f"{format_instant(target)} is past: the clock shows {format_instant(now)}"
        raise HTTPException(409, text)
    if target - now > _LONGEST_MOVE_DAYS * 24 * 60 * MINUTE:
        raise HTTPException(422, "the clock moves at most 5 years at a time")
    sequencer.move_clock(target)


def _view(sequencer: Sequencer) -> ClockView:
    now = sequencer.venue.exchange.tape.now
    return ClockView(time=format_instant(now), mode=sequencer.clock.mode)
