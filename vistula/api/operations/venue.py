"""The venue as a whole: how to reach it, and starting afresh."""

from fastapi import APIRouter, Request
from pydantic import BaseModel

from vistula.api.batches import SimulatorDep, batch
from vistula.api.operations.clock import ClockView, clock_view
from vistula.api.operations.ports import fix_ports
from vistula.faults.ports import BACKUP
from vistula.settings.models import Model

router = APIRouter(tags=["venue"])


class VenueView(BaseModel):
    comp_id: str
    fix_port: int
    backup_fix_port: int | None
    tls: bool
    conformance: bool


class Kept(Model):
    keep_sessions: bool = False
    keep_instruments: bool = False


@router.get("/venue")
async def read_venue(simulator: SimulatorDep, request: Request) -> VenueView:
    """What a FIX client needs in order to connect."""
    config, port = simulator.sequencer.config, request.app.state.fix_port
    backup = fix_ports(request).get(BACKUP)
    return VenueView(
        comp_id=config.setup.comp_id,
        fix_port=port,
        backup_fix_port=None if backup is None else backup.number,
        tls=config.tls is not None,
        conformance=request.app.state.in_conformance_run,
    )


@router.post("/reset")
async def reset(simulator: SimulatorDep, request: Request, body: Kept | None = None) -> ClockView:
    """Logs everyone out, and starts again as on a fresh data directory. The users stay."""
    async with batch(simulator.sequencer):
        simulator.reset(**dict(body or Kept()))
    for port in fix_ports(request).values():
        port.bring_up()
    return clock_view(simulator.sequencer)
