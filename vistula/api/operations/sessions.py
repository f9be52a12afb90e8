"""FIX sessions: their state, adding one, and why a Logon was refused."""

from dataclasses import asdict

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel

from engine.rulebook.calendar import format_instant
from gateway.session.session import Session
from gateway.session.state import Role
from vistula.api.batches import SimulatorDep, batch, current
from vistula.api.permissions import Caller, CallerDep
from vistula.api.turns import json_array, respond
from vistula.faults.transmission import Faults
from vistula.runtime.fix_port import Disconnection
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
    fix_version: str


@router.get("/sessions", response_model=list[SessionView])
async def list_sessions(simulator: SimulatorDep, caller: CallerDep) -> Response:
    sessions = sessions_of(current(simulator.sequencer), caller)
    views = (session_view(simulator, each) for each in sessions)
    return await respond(simulator.sequencer, json_array(views))


@router.post("/sessions")
async def add_session(body: SessionTable, simulator: SimulatorDep, request: Request) -> SessionView:
    """Takes the keys of a venue file's [[session]]."""
    if body.password is None and request.app.state.access.needs_passwords:
        raise Invalid("is needed beyond loopback", "password")
    password = body.password.get_secret_value().encode() if body.password else None
    change = simulator.port.passwords.change(body.comp_id, password) if password else None
    async with batch(simulator.sequencer) as venue:
        if body.comp_id in (venue.setup.comp_id, *venue.sessions):
            raise HTTPException(409, f"{body.comp_id} is in use")
        settings, former = body.build(), venue.members.get(body.comp_id)
        if body.comp_id in venue.removed_sessions and former != settings.member:
            raise HTTPException(409, f"{body.comp_id} was a session of {former}, and stays so")
        if venue.holds_reports_for(body.comp_id) and body.comp_id not in venue.removed_sessions:
            raise HTTPException(409, f"{body.comp_id} was a session; list it in the venue file")
        simulator.sequencer.take(AddSession(settings, None))
        if change is not None:
            simulator.sequencer.take(change)
    return session_view(simulator, venue.sessions[body.comp_id])


@router.get("/sessions/{comp_id}")
async def read_session(comp_id: str, simulator: SimulatorDep, caller: CallerDep) -> SessionView:
    return session_view(simulator, find_session(current(simulator.sequencer), comp_id, caller))


@router.get("/refused-logons")
async def list_refused_logons(simulator: SimulatorDep, caller: CallerDep) -> list[EndingView]:
    """The latest, oldest first."""
    own = {each.comp_id for each in sessions_of(simulator.sequencer.venue, caller)}
    refusals = simulator.port.refused_logons
    return [
        _disconnection_view(each) for each in refusals if caller.is_admin or each.session in own
    ]


def sessions_of(venue: Venue, caller: Caller) -> list[Session]:
    return [each for each in venue.sessions.values() if caller.sees(each.settings.member)]


def find_session(venue: Venue, comp_id: str, caller: Caller | None = None) -> Session:
    """For a caller, another member's is as if it did not exist."""
    session = venue.sessions.get(comp_id)
    if session is None or not (caller is None or caller.sees(session.settings.member)):
        raise HTTPException(404, f"{comp_id} is not a session of this venue")
    return session


def session_view(simulator: Simulator, session: Session) -> SessionView:
    port, name = simulator.port, session.comp_id
    refusal = next((each for each in reversed(port.refused_logons) if each.session == name), None)
    disconnection = port.disconnections.get(name)
    to_reject = simulator.sequencer.venue.application.to_reject.get(name, 0)
    return SessionView(
        comp_id=name,
        member=session.settings.member,
        role=session.settings.role,
        fix_version=session.settings.fix_version,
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
