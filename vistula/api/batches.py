"""How a route reaches the venue. Routes are coroutines, so they run on the venue's one thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from engine.model.causes import Refusal
from vistula.errors import ConfigError, VenueError
from vistula.runtime.sequencer import Sequencer
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Invalid
from vistula.venue.state import Venue


async def _simulator(request: Request) -> Simulator:
    simulator: Simulator = request.app.state.simulator
    return simulator


async def _sequencer(request: Request) -> Sequencer:
    return (await _simulator(request)).sequencer


SimulatorDep = Annotated[Simulator, Depends(_simulator)]
SequencerDep = Annotated[Sequencer, Depends(_sequencer)]


@contextmanager
def batch(sequencer: Sequencer) -> Iterator[Venue]:
    """The venue, up to date. What is done to it is journalled and sent before the block ends."""
    refusal = None
    try:
        sequencer.begin()
        try:
            yield sequencer.venue
        except (Refusal, HTTPException, ConfigError, Invalid) as error:
            refusal = error
        sequencer.conclude()
        sequencer.look_after_snapshots()
    except Exception as error:
        sequencer.fail(error)
        raise VenueError(f"the venue is stopping: {error}") from error
    if refusal is not None:
        raise refusal


def current(sequencer: Sequencer) -> Venue:
    """The venue, up to date, for a route that only reads it."""
    with batch(sequencer) as venue:
        return venue
