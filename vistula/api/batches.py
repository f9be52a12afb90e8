"""How a route reaches the venue. Routes are coroutines, so they run on the venue's one thread."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from engine.model.causes import Refusal
from vistula.errors import ConfigError, VenueError
from vistula.runtime.sequencer import Sequencer
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Invalid
from vistula.venue.state import Venue

_POLL_SECONDS = 0.002


async def _simulator(request: Request) -> Simulator:
    simulator: Simulator = request.app.state.simulator
    return simulator


async def _sequencer(request: Request) -> Sequencer:
    return (await _simulator(request)).sequencer


SimulatorDep = Annotated[Simulator, Depends(_simulator)]
SequencerDep = Annotated[Sequencer, Depends(_sequencer)]


@asynccontextmanager
async def batch(sequencer: Sequencer) -> AsyncIterator[Venue]:
    """The venue, up to date, for a block that does not await. When the block has ended, all that
    it set off has been done, journalled and sent, and any close has been stored."""
    async with sequencer.operators.changing:
        closes = sequencer.recorder.closes
        await settled(sequencer)
        with _journalled(sequencer, catch_up=False):
            yield sequencer.venue
        await until(sequencer, lambda: sequencer.task is None)
        await _after_unfinished_work(sequencer)
    if (latest := sequencer.recorder.closes) > closes:
        await until(sequencer, lambda: sequencer.has_stored(latest))


def current(sequencer: Sequencer) -> Venue:
    """The venue, as far as it has got, for a route that only reads it."""
    with _journalled(sequencer, catch_up=True):
        return sequencer.venue


async def settled(sequencer: Sequencer) -> Venue:
    """As `current`, but never in the middle of a step or a mass cancel."""
    current(sequencer)
    await _after_unfinished_work(sequencer)
    return sequencer.venue


async def until(sequencer: Sequencer, is_done: Callable[[], bool]) -> None:
    while not is_done():
        check_not_stopping(sequencer)
        await asyncio.sleep(_POLL_SECONDS)


def check_not_stopping(sequencer: Sequencer) -> None:
    if sequencer.is_stopping or sequencer.failure is not None:
        raise VenueError("the venue is stopping")


async def _after_unfinished_work(sequencer: Sequencer) -> None:
    sequencer.operators.waiting += 1
    try:
        while sequencer.venue.exchange.work.waiting or sequencer.is_gathering:
            await until(sequencer, lambda: not sequencer.venue.exchange.work.waiting)
            with _journalled(sequencer, catch_up=False):
                pass
    finally:
        sequencer.operators.waiting -= 1


@contextmanager
def _journalled(sequencer: Sequencer, *, catch_up: bool) -> Iterator[None]:
    refusal = None
    try:
        sequencer.begin(catch_up=catch_up)
        try:
            yield
        except (Refusal, HTTPException, ConfigError, Invalid) as error:
            refusal = error
        sequencer.conclude()
        sequencer.look_after_files()
    except Exception as error:
        sequencer.fail(error)
        raise VenueError(f"the venue is stopping: {error}") from error
    if refusal is not None:
        raise refusal
