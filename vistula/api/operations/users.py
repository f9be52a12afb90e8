"""The users of the HTTP API and the console, and their tokens."""

import secrets

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, SecretStr

from vistula.api.batches import SimulatorDep, batch
from vistula.api.permissions import CallerDep
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Invalid
from vistula.settings.secrets import TokenKeys
from vistula.settings.venue_file import UserTable
from vistula.venue.inputs import User, UserRole

router = APIRouter(tags=["users"])


class UserView(BaseModel):
    name: str
    role: UserRole
    member: str | None


class IssuedView(UserView):
    token: str | None  # where the venue made it; it cannot be read again


@router.get("/me")
async def read_caller(caller: CallerDep) -> UserView:
    """Whose token this request carries."""
    return _view(caller.user)


@router.get("/users")
async def list_users(simulator: SimulatorDep) -> list[UserView]:
    return [_view(each) for each in simulator.users.all()]


@router.post("/users")
async def add_user(body: UserTable, simulator: SimulatorDep, request: Request) -> IssuedView:
    """Takes the keys of a venue file's [[user]]. With no token, the venue makes one."""
    if request.app.state.access.token is None:
        detail = "this venue asks for no token, so everyone is its admin; set token under [http]"
        raise HTTPException(409, detail)
    async with batch(simulator.sequencer) as venue:
        if simulator.users.named(body.name) is not None:
            raise HTTPException(409, f"there is a user {body.name} already")
        if body.member not in (None, *venue.members.values()):
            raise Invalid(f"{body.member} has no session; add one first", "member")
        return _issue(simulator, request, body.build(), body.token)


@router.post("/users/{name}/token")
async def change_token(
    name: str, simulator: SimulatorDep, request: Request, body: TokenKeys | None = None
) -> IssuedView:
    """The old one stops working at once. With no token, the venue makes one."""
    async with batch(simulator.sequencer):
        return _issue(simulator, request, _find(simulator, name), body.token if body else None)


@router.post("/users/{name}/remove")
async def remove_user(name: str, simulator: SimulatorDep) -> UserView:
    async with batch(simulator.sequencer):
        user = _find(simulator, name)
        simulator.sequencer.take(simulator.users.change(name, None))
    return _view(user)


def _issue(
    simulator: Simulator, request: Request, user: User, given: SecretStr | None
) -> IssuedView:
    token = secrets.token_urlsafe(24) if given is None else given.get_secret_value()
    holder = simulator.users.holding(token.encode())
    if holder not in (None, user) or token == request.app.state.access.token:
        raise Invalid("is in use; choose another", "token")
    simulator.sequencer.take(simulator.users.change(user.name, user, token.encode()))
    return IssuedView(**dict(_view(user)), token=token if given is None else None)


def _find(simulator: Simulator, name: str) -> User:
    if (user := simulator.users.named(name)) is None:
        raise HTTPException(404, f"there is no user {name}")
    return user


def _view(user: User) -> UserView:
    return UserView(name=user.name, role=user.role, member=user.member)
