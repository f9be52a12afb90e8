"""Reading, moving and pacing the venue's clock."""

from typing import Annotated

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from engine.rulebook.calendar import MINUTE, NEVER, format_instant, instant_of
from vistula.api.batches import SequencerDep, SimulatorDep, batch, current
from vistula.api.instruments.views import on_market
from vistula.runtime.sequencer import Sequencer
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Model
from vistula.settings.values import Moment
from vistula.venue.clock import ClockMode

router = APIRouter(tags=["clock"])
_LONGEST_MOVE_DAYS = 5 * 366


class ClockView(BaseModel):
    time: str
    mode: ClockMode
    speed: float
    running: bool
    lag_seconds: float = Field(description="Of venue time, by which it is behind its clock")


class Move(Model):
    time: Moment


class Span(Model):
    seconds: Annotated[float, Field(ge=0, le=10**10)]


class Speed(Model):
    speed: Annotated[float, Field(gt=0, le=100_000)]


class Scope(Model):
    symbol: str | None = None
    market: str | None = None


@router.get("/clock")
async def read_clock(sequencer: SequencerDep) -> ClockView:
    current(sequencer)
    return clock_view(sequencer)


@router.post("/clock")
async def move_clock(move: Move, simulator: SimulatorDep) -> ClockView:
    """Moves forward, running in order everything due up to and including that time."""
    async with batch(simulator.sequencer):
        _move(simulator, instant_of(move.time))
    return clock_view(simulator.sequencer)


@router.post("/clock/advance")
async def advance_clock(span: Span, simulator: SimulatorDep) -> ClockView:
    async with batch(simulator.sequencer) as venue:
        _move(simulator, venue.exchange.clock.now + round(span.seconds * 1000))
    return clock_view(simulator.sequencer)


@router.post("/clock/next-phase")
async def move_to_next_phase(simulator: SimulatorDep, scope: Scope | None = None) -> ClockView:
    """Moves to the next step or halt review of an instrument, a market, or any instrument."""
    async with batch(simulator.sequencer) as venue:
        exchange, scope = venue.exchange, scope or Scope()
        instruments = on_market(exchange, scope.market) if scope.market else exchange.listed()
        chosen = [exchange.instrument(scope.symbol)] if scope.symbol else instruments
        steps = [each.schedule.steps[0].time for each in chosen if each.schedule.steps]
        reviews = [each.trading.halt.review for each in chosen if each.trading.halt]
        target = min([NEVER, *steps, *reviews])
        if target == NEVER:
            raise HTTPException(409, "there is no further phase")
        _move(simulator, target)
    return clock_view(simulator.sequencer)


@router.post("/clock/speed")
async def set_speed(body: Speed, sequencer: SequencerDep) -> ClockView:
    """Sets the clock running, at so many venue seconds to the second."""
    return await _run(sequencer, body.speed, paused=False)


@router.post("/clock/pause")
async def pause_clock(sequencer: SequencerDep) -> ClockView:
    return await _run(sequencer, sequencer.clock.speed, paused=True)


@router.post("/clock/resume")
async def resume_clock(sequencer: SequencerDep) -> ClockView:
    return await _run(sequencer, sequencer.clock.speed, paused=False)


def _check_not_real(sequencer: Sequencer) -> None:
    if sequencer.clock.mode is ClockMode.REAL:
        raise HTTPException(409, "the real clock cannot be moved")


async def _run(sequencer: Sequencer, speed: float, *, paused: bool) -> ClockView:
    _check_not_real(sequencer)
    async with batch(sequencer):
        sequencer.run_clock(speed, paused=paused)
    return clock_view(sequencer)


def _move(simulator: Simulator, target: int) -> None:
    _check_not_real(simulator.sequencer)
    now = simulator.sequencer.venue.exchange.clock.now
    if target < now:
        text = f"{format_instant(target)} is past: the clock shows {format_instant(now)}"
        raise HTTPException(409, text)
    if target - now > _LONGEST_MOVE_DAYS * 24 * 60 * MINUTE:
        raise HTTPException(422, "the clock moves at most 5 years at a time")
    simulator.move_clock(target)


def clock_view(sequencer: Sequencer) -> ClockView:
    clock, time = sequencer.clock, format_instant(sequencer.venue.exchange.clock.now)
    running = clock.mode is not ClockMode.MANUAL and not clock.paused
    return ClockView(
        time=time,
        mode=clock.mode,
        speed=clock.speed,
        running=running,
        lag_seconds=sequencer.lag_seconds,
    )
