"""Changing and removing FIX sessions while the venue runs."""

from typing import Any

from fastapi import APIRouter
from msgspec.structs import asdict
from pydantic import ValidationError, create_model

from vistula.api.batches import SimulatorDep, batch, current
from vistula.api.operations.sessions import SessionView, find_session, session_view
from vistula.api.permissions import CallerDep
from vistula.errors import ConfigError
from vistula.settings.models import Invalid, Model, describe_problems
from vistula.settings.secrets import PasswordKeys
from vistula.settings.venue_file import SessionTable
from vistula.venue.inputs import AddSession, CancelSessionOrders, RemoveSession

router = APIRouter(tags=["sessions"], prefix="/sessions/{comp_id}")
# The reports that a session holds were made for its member, its role and its version.
_FIXED = {"comp_id", "member", "role", "fix_version", *PasswordKeys.model_fields}
_CHANGEABLE: dict[str, Any] = {
    name: (field.annotation, field)
    for name, field in SessionTable.model_fields.items()
    if name not in _FIXED
}
NewSettings = create_model("NewSettings", __base__=Model, **_CHANGEABLE)


@router.get("/settings")
async def read_settings(comp_id: str, simulator: SimulatorDep, caller: CallerDep) -> dict[str, Any]:
    """The keys of its [[session]], but for the password."""
    return asdict(find_session(current(simulator.sequencer), comp_id, caller).settings)


@router.post("/settings")
async def change_settings(
    comp_id: str,
    body: NewSettings,  # type: ignore[valid-type]
    simulator: SimulatorDep,
) -> dict[str, Any]:
    """Only the keys that are given change. They apply at once, also to a live connection."""
    given: Model = body
    async with batch(simulator.sequencer) as venue:
        keys = asdict(find_session(venue, comp_id).settings) | given.model_dump(exclude_unset=True)
        try:
            settings = SessionTable.model_validate(keys).build()
        except ValidationError as error:
            raise ConfigError(describe_problems(error.errors())) from None
        simulator.sequencer.take(AddSession(settings, None))
        simulator.port.take_settings(comp_id)
    return asdict(settings)


@router.post("/password")
async def change_password(comp_id: str, body: PasswordKeys, simulator: SimulatorDep) -> SessionView:
    """For its next Logon. A connection that is logged on stays so."""
    if body.password is None:
        raise Invalid("is missing", "password")
    password = body.password.get_secret_value().encode()
    async with batch(simulator.sequencer) as venue:
        session = find_session(venue, comp_id)
        simulator.sequencer.take(simulator.port.passwords.change(comp_id, password))
    return session_view(simulator, session)


@router.post("/remove")
async def remove_session(comp_id: str, simulator: SimulatorDep) -> SessionView:
    """Logs it out and cancels its orders. If it is added again, it carries on from its numbers."""
    sequencer = simulator.sequencer
    async with batch(sequencer) as venue:
        session = find_session(venue, comp_id)
        sequencer.take(CancelSessionOrders(comp_id))
        simulator.port.dismiss(comp_id, "the operator removed the session")
        view = session_view(simulator, session)
        sequencer.commit()
        sequencer.take(RemoveSession(comp_id))
    return view
