"""The venue as a whole: how to reach it, and starting afresh."""

from fastapi import APIRouter, Request
from pydantic import BaseModel

from vistula.api.batches import Serving, batch
from vistula.api.clock import ClockView, clock_view

router = APIRouter(tags=["venue"])


class VenueView(BaseModel):
    comp_id: str
    fix_port: int
    tls: bool
    conformance: bool


@router.get("/venue")
async def read_venue(station: Serving, request: Request) -> VenueView:
    """What a FIX client needs in order to connect."""
    config, port = station.sequencer.config, request.app.state.fix_port
    return VenueView(
        comp_id=config.setup.comp_id,
        fix_port=port,
        tls=config.tls is not None,
        conformance=request.app.state.in_conformance_run,
    )


@router.post("/reset")
async def reset(station: Serving) -> ClockView:
    """Logs everyone out, and starts again as on a fresh data directory."""
    with batch(station.sequencer):
        station.reset()
    return clock_view(station.sequencer)
