"""Decisions on a member and its orders."""

from itertools import chain

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel

from engine.model import decisions
from engine.rulebook.calendar import instant_of
from gateway.session.session import Session
from gateway.session.state import Role
from vistula.api.batches import SequencerDep, batch, current
from vistula.api.turns import give_way, json_array, respond
from vistula.runtime.sequencer import Sequencer
from vistula.settings.models import Model
from vistula.settings.values import Moment
from vistula.venue.state import Venue

router = APIRouter(tags=["members"])
_ORDERS_IN_A_TURN = 20_000


class Client(Model):
    client: str | None = None


class MemberSuspension(Client):
    symbols: tuple[str, ...] | None = None
    until: Moment | None = None
    cancel_orders: bool = True


class OrderChoice(Model):
    member: str | None = None
    symbols: tuple[str, ...] | None = None
    order_ids: tuple[int, ...] | None = None


class Cancelled(BaseModel):
    cancelled: list[int]


@router.post("/members/{member}/suspend", response_model=Cancelled)
async def suspend_member(
    member: str, sequencer: SequencerDep, body: MemberSuspension | None = None
) -> Response:
    """Stop accepting the orders of a member, or of one of its direct-access clients."""
    body = body or MemberSuspension()
    until = None if body.until is None else instant_of(body.until)
    client = None if body.client is None else body.client.encode()
    suspension = decisions.SuspendMember(member, client, body.symbols, until, body.cancel_orders)
    return await _decide(sequencer, member, suspension)


@router.post("/members/{member}/resume", response_model=Cancelled)
async def resume_member(
    member: str, sequencer: SequencerDep, body: Client | None = None
) -> Response:
    client = None if body is None or body.client is None else body.client.encode()
    return await _decide(sequencer, member, decisions.ReinstateMember(member, client))


@router.post("/members/{member}/kill", response_model=Cancelled)
async def kill(member: str, sequencer: SequencerDep) -> Response:
    """Make all of a member's orders local, on the markets that have local orders."""
    return await _decide(sequencer, member, decisions.CancelOrders(member, make_local=True))


@router.post("/orders/cancel", response_model=Cancelled)
async def cancel_orders(body: OrderChoice, sequencer: SequencerDep) -> Response:
    """Cancel the live orders that meet every criterion given."""
    return await _decide(sequencer, body.member, decisions.CancelOrders(**dict(body)))


async def check_member(sequencer: Sequencer, member: str | None) -> None:
    venue = current(sequencer)
    if member in (None, *(session.settings.member for session in venue.sessions.values())):
        return
    for count, order in enumerate(venue.exchange.orders.newest_first(), 1):  # it has no session
        if order.origin.member == member:
            return
        if not count % _ORDERS_IN_A_TURN:
            await give_way(sequencer)
    raise HTTPException(404, f"{member} is not a member of this venue")


def trading_session(venue: Venue, member: str) -> Session:
    """The member's first."""
    for session in venue.sessions.values():
        if (session.settings.member, session.settings.role) == (member, Role.TRADING):
            return session
    raise HTTPException(404, f"{member} is not a member with a trading session")


async def _decide(
    sequencer: Sequencer, member: str | None, decision: decisions.Decision
) -> Response:
    await check_member(sequencer, member)
    async with batch(sequencer) as venue:
        sequencer.take(decision)
        removed = venue.exchange.removed_by_decision
    runs = (removed[start : start + 1000] for start in range(0, len(removed), 1000))
    ids = json_array([",".join(map(str, run))] for run in runs)
    return await respond(sequencer, chain(['{"cancelled":'], ids, ["}"]))
