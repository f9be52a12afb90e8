"""The venue as a whole: how to reach it, and starting afresh."""

from fastapi import APIRouter, Request
from pydantic import BaseModel

from vistula.api.batches import SimulatorDep, batch
from vistula.api.operations.clock import ClockView, clock_view
from vistula.settings.models import Model

router = APIRouter(tags=["venue"])


class VenueView(BaseModel):
    comp_id: str
    fix_port: int
    tls: bool
    conformance: bool


class Kept(Model):
    keep_sessions: bool = False
    keep_instruments: bool = False


@router.get("/venue")
async def read_venue(simulator: SimulatorDep, request: Request) -> VenueView:
    """What a FIX client needs in order to connect."""
    config, port = simulator.sequencer.config, request.app.state.fix_port
    return VenueView(
        comp_id=config.setup.comp_id,
        fix_port=port,
        tls=config.tls is not None,
        conformance=request.app.state.in_conformance_run,
    )


@router.post("/reset")
async def reset(simulator: SimulatorDep, body: Kept | None = None) -> ClockView:
    """Logs everyone out, and starts again as on a fresh data directory. The users stay."""
    async with batch(simulator.sequencer):
        simulator.reset(**dict(body or Kept()))
    return clock_view(simulator.sequencer)
