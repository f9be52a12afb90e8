"""The FIX ports, and the fault that takes one down."""

from collections.abc import Mapping

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel

from vistula.api.batches import SimulatorDep, batch
from vistula.faults.ports import BACKUP, PRIMARY, SwitchablePort

router = APIRouter(tags=["faults"], prefix="/ports")


class PortView(BaseModel):
    name: str
    port: int
    up: bool


@router.get("")
async def list_ports(request: Request) -> list[PortView]:
    return [_view(name, port) for name, port in fix_ports(request).items()]


@router.post("/{name}/faults/down")
async def take_down(name: str, simulator: SimulatorDep, request: Request) -> PortView:
    """Breaks the FIX port's connections, with no Logout, and refuses new ones."""
    port = _find(request, name)
    async with batch(simulator.sequencer):
        port.take_down()
    return _view(name, port)


@router.post("/{name}/faults/up")
async def bring_up(name: str, request: Request) -> PortView:
    port = _find(request, name)
    port.bring_up()
    return _view(name, port)


def fix_ports(request: Request) -> Mapping[str, SwitchablePort]:
    ports: Mapping[str, SwitchablePort] = request.app.state.fix_ports
    return ports


def _find(request: Request, name: str) -> SwitchablePort:
    if (port := fix_ports(request).get(name)) is not None:
        return port
    if name == BACKUP:
        raise HTTPException(404, "there is no backup port; start the venue with --backup-fix-port")
    raise HTTPException(404, f"{name} is not a FIX port; use {PRIMARY} or {BACKUP}")


def _view(name: str, port: SwitchablePort) -> PortView:
    return PortView(name=name, port=port.number, up=port.is_up)
