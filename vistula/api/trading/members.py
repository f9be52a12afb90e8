"""Decisions on a member and its orders."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel

from engine.model import decisions
from engine.model.events import MadeLocal, Removed
from engine.rulebook.calendar import instant_of
from gateway.session.session import Session
from gateway.session.state import Role
from vistula.api.batches import SequencerDep, batch
from vistula.runtime.sequencer import Sequencer
from vistula.settings.models import Model
from vistula.settings.values import Id, Moment
from vistula.venue.state import Venue

router = APIRouter(tags=["members"])


class Client(Model):
    client: str | None = None


class MemberSuspension(Client):
    symbols: tuple[str, ...] | None = None
    until: Moment | None = None
    cancel_orders: bool = True


class OrderChoice(Model):
    member: str | None = None
    symbols: tuple[str, ...] | None = None
    order_ids: tuple[Id, ...] | None = None


class Cancelled(BaseModel):
    cancelled: list[int]


@router.post("/members/{member}/suspend")
async def suspend_member(
    member: str, sequencer: SequencerDep, body: MemberSuspension | None = None
) -> Cancelled:
    """Stop accepting the orders of a member, or of one of its direct-access clients."""
    body = body or MemberSuspension()
    until = None if body.until is None else instant_of(body.until)
    client = None if body.client is None else body.client.encode()
    suspension = decisions.SuspendMember(member, client, body.symbols, until, body.cancel_orders)
    return _decide(sequencer, member, suspension)


@router.post("/members/{member}/resume")
async def resume_member(
    member: str, sequencer: SequencerDep, body: Client | None = None
) -> Cancelled:
    client = None if body is None or body.client is None else body.client.encode()
    return _decide(sequencer, member, decisions.ReinstateMember(member, client))


@router.post("/members/{member}/kill")
async def kill(member: str, sequencer: SequencerDep) -> Cancelled:
    """Make all of a member's orders local, on the markets that have local orders."""
    return _decide(sequencer, member, decisions.CancelOrders(member, make_local=True))


@router.post("/orders/cancel")
async def cancel_orders(body: OrderChoice, sequencer: SequencerDep) -> Cancelled:
    """Cancel the live orders that meet every criterion given."""
    return _decide(sequencer, body.member, decisions.CancelOrders(**dict(body)))


def check_member(venue: Venue, member: str | None) -> None:
    members = {session.settings.member for session in venue.sessions.values()}
    orders = venue.exchange.orders.newest_first()  # a member may have no session
    if member not in (None, *members) and not any(each.origin.member == member for each in orders):
        raise HTTPException(404, f"{member} is not a member of this venue")


def trading_session(venue: Venue, member: str) -> Session:
    """The member's first."""
    for session in venue.sessions.values():
        if (session.settings.member, session.settings.role) == (member, Role.TRADING):
            return session
    raise HTTPException(404, f"{member} is not a member with a trading session")


def _decide(sequencer: Sequencer, member: str | None, decision: decisions.Decision) -> Cancelled:
    with batch(sequencer) as venue:
        check_member(venue, member)
        sequencer.take(decision)
        events = venue.exchange.events
    return Cancelled(
        cancelled=[event.order.id for event in events if isinstance(event, Removed | MadeLocal)]
    )
