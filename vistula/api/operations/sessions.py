"""FIX sessions: their state, adding one, and why a Logon was refused."""

from dataclasses import asdict

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel

from engine.rulebook.calendar import format_instant
from gateway.session.session import Session
from gateway.session.state import Role
from vistula.api.batches import SimulatorDep, batch, current
from vistula.api.turns import json_array, respond
from vistula.faults.transmission import Faults
from vistula.runtime.fix_port import Disconnection
from vistula.runtime.passwords import digest_of
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Invalid
from vistula.settings.venue_file import SessionTable
from vistula.venue.inputs import AddSession
from vistula.venue.state import Venue

router = APIRouter(tags=["sessions"])


class EndingView(BaseModel):
    wall_time: str
    session: str | None
    peer: str
    cause: str


class FaultsView(BaseModel):
    delay_milliseconds: int
    lose: int
    garble: int
    withhold_heartbeats: bool
    withhold_answers: bool
    reject: int


class SessionView(BaseModel):
    comp_id: str
    member: str
    role: Role
    online: bool
    peer: str | None
    next_in: int
    next_out: int
    has_password: bool
    last_refusal: EndingView | None
    last_disconnection: EndingView | None
    faults: FaultsView


@router.get("/sessions", response_model=list[SessionView])
async def list_sessions(simulator: SimulatorDep) -> Response:
    sessions = list(current(simulator.sequencer).sessions.values())
    views = (session_view(simulator, each) for each in sessions)
    return await respond(simulator.sequencer, json_array(views))


@router.post("/sessions")
async def add_session(body: SessionTable, simulator: SimulatorDep, request: Request) -> SessionView:
    """Takes the keys of a venue file's [[session]]."""
    if body.password is None and request.app.state.access.needs_passwords:
        raise Invalid("is needed beyond loopback", "password")
    digest = digest_of(body.password.get_secret_value().encode()) if body.password else None
    async with batch(simulator.sequencer) as venue:
        if body.comp_id in (venue.setup.comp_id, *venue.sessions):
            raise HTTPException(409, f"{body.comp_id} is in use")
        if venue.holds_reports_for(body.comp_id):
            raise HTTPException(409, f"{body.comp_id} was a session; list it in the venue file")
        simulator.sequencer.take(AddSession(body.build(), digest))
    return session_view(simulator, venue.sessions[body.comp_id])


@router.get("/sessions/{comp_id}")
async def read_session(comp_id: str, simulator: SimulatorDep) -> SessionView:
    return session_view(simulator, find_session(current(simulator.sequencer), comp_id))


@router.get("/refused-logons")
async def list_refused_logons(simulator: SimulatorDep) -> list[EndingView]:
    """The latest, oldest first."""
    return [_disconnection_view(each) for each in simulator.port.refused_logons]


def find_session(venue: Venue, comp_id: str) -> Session:
    if comp_id not in venue.sessions:
        raise HTTPException(404, f"{comp_id} is not a session of this venue")
    return venue.sessions[comp_id]


def session_view(simulator: Simulator, session: Session) -> SessionView:
    port, name = simulator.port, session.comp_id
    refusal = next((each for each in reversed(port.refused_logons) if each.session == name), None)
    disconnection = port.disconnections.get(name)
    to_reject = simulator.sequencer.venue.application.to_reject.get(name, 0)
    return SessionView(
        comp_id=name,
        member=session.settings.member,
        role=session.settings.role,
        online=session.online,
        peer=port.address_of(name),
        next_in=session.numbers.next_in,
        next_out=session.numbers.next_out,
        has_password=port.passwords.protects(name),
        last_refusal=_disconnection_view(refusal) if refusal else None,
        last_disconnection=_disconnection_view(disconnection) if disconnection else None,
        faults=FaultsView(**asdict(port.peers.faults.get(name, Faults())), reject=to_reject),
    )


def _disconnection_view(disconnection: Disconnection) -> EndingView:
    return EndingView(
        **{**asdict(disconnection), "wall_time": format_instant(disconnection.wall_time)}
    )
