"""Any member's orders: reading, placing, modifying and cancelling them."""

from collections.abc import Callable, Iterator
from itertools import islice

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel

from engine.exchange import Exchange
from engine.model.commands import Modify
from engine.model.order_details import Origin
from engine.model.orders import Order
from engine.rulebook.calendar import format_instant
from engine.rulebook.vocabulary import OrderType, Side, Status, Validity
from gateway.codec.values import readable, write_average
from gateway.session.state import Role
from vistula.api.batches import SequencerDep, batch, current
from vistula.api.permissions import Caller, CallerDep
from vistula.api.shapes import Limit, price_text
from vistula.api.turns import json_array, respond
from vistula.settings.models import Model
from vistula.settings.orders import OrderFields
from vistula.settings.values import Price, Quantity
from vistula.venue.inputs import Amend, Place, Withdraw
from vistula.venue.state import Venue

router = APIRouter(tags=["orders"])
_ORDERS_IN_A_STEP = 250


class OrderView(BaseModel):
    id: int
    member: str
    session: str | None
    client_order_id: str
    symbol: str
    side: Side
    type: OrderType
    validity: Validity
    price: str | None
    stop_price: str | None
    quantity: int
    filled: int
    remaining: int
    average_price: str | None
    status: Status
    submitted: str


class NewOrder(OrderFields):
    session: str | None = None


class Change(Model):
    quantity: Quantity | None = None
    price: Price | None = None
    confirmed: bool = False


@router.get("/orders", response_model=list[OrderView])
async def list_orders(
    sequencer: SequencerDep,
    caller: CallerDep,
    symbol: str | None = None,
    member: str | None = None,
    session: str | None = None,
    live: bool = False,
    limit: Limit = 1000,
) -> Response:
    """The live ones and those finished today, oldest first."""
    exchange, member = current(sequencer).exchange, caller.narrowed(member)
    if symbol is not None:
        exchange.instrument(symbol)

    def is_chosen(order: Order) -> bool:
        return (
            symbol in (None, order.symbol)
            and member in (None, order.origin.member)
            and session in (None, order.origin.session)
        )

    return await respond(sequencer, latest_orders(exchange, is_chosen, limit, live=live))


@router.post("/orders")
async def place_order(body: NewOrder, sequencer: SequencerDep, caller: CallerDep) -> OrderView:
    """For any member. If it has a trading session, that gets the order's reports."""
    if not caller.is_admin:
        named = body.member if "member" in body.model_fields_set else None
        body = body.model_copy(update={"member": caller.narrowed(named)})
    async with batch(sequencer) as venue:
        ids = venue.exchange.ids
        name = b"HTTP-%d" % (ids.last_order_id + 1)
        sequencer.take(Place(body.command(_origin(venue, body), name)))
        order = venue.exchange.orders[ids.last_order_id]
    return order_view(order)


@router.get("/orders/{id}")
async def read_order(id: int, sequencer: SequencerDep, caller: CallerDep) -> OrderView:
    return order_view(find_order(current(sequencer).exchange, caller, id))


@router.post("/orders/{id}/modify")
async def modify_order(
    id: int, body: Change, sequencer: SequencerDep, caller: CallerDep
) -> OrderView:
    async with batch(sequencer) as venue:
        order = find_order(venue.exchange, caller, id)
        quantity, limit = body.quantity or order.terms.quantity, body.price or order.terms.limit
        terms = order.terms.but(quantity=quantity, limit=limit)
        sequencer.take(
            Amend(Modify(order.origin, order.client_id, id, terms, order.data, body.confirmed))
        )
    return order_view(order)


@router.post("/orders/{id}/cancel")
async def cancel_order(id: int, sequencer: SequencerDep, caller: CallerDep) -> OrderView:
    async with batch(sequencer) as venue:
        order = find_order(venue.exchange, caller, id)
        sequencer.take(Withdraw(id))
    return order_view(order)


def _origin(venue: Venue, body: NewOrder) -> Origin:
    member_named = body.session is None or "member" in body.model_fields_set
    for name, session in venue.sessions.items():
        of_member = not member_named or session.settings.member == body.member
        if session.settings.role is Role.TRADING and of_member and body.session in (None, name):
            return session.origin
    if body.session is not None:
        whose = f" of {body.member}" * member_named
        raise HTTPException(404, f"{body.session} is not a trading session{whose}")
    return Origin(body.member, "")


def find_order(exchange: Exchange, caller: Caller, order_id: int) -> Order:
    """Another member's is as if it did not exist."""
    if (order := exchange.orders.get(order_id)) is None or not caller.sees(order.origin.member):
        raise HTTPException(404, f"there is no order {order_id} today")
    return order


def latest_orders(
    exchange: Exchange, is_chosen: Callable[[Order], bool], limit: int, *, live: bool
) -> Iterator[str]:
    """As a JSON array, oldest first."""
    chosen: list[Order] = []
    orders = exchange.orders.newest_first()
    while len(chosen) < limit and (some := list(islice(orders, _ORDERS_IN_A_STEP))):
        chosen += [order for order in some if (order.remaining or not live) and is_chosen(order)]
        yield ""
    yield from json_array(map(order_view, reversed(chosen[:limit])))


def is_bot_order(order: Order) -> bool:
    return not order.origin.session and order.origin.member.startswith("BOT-")


def order_view(order: Order) -> OrderView:
    terms, filled = order.terms, order.filled
    return OrderView(
        id=order.id,
        member=order.origin.member,
        session=order.origin.session or None,
        client_order_id=readable(order.client_id),
        symbol=order.symbol,
        side=order.side,
        type=terms.type,
        validity=terms.validity,
        price=price_text(terms.limit),
        stop_price=price_text(terms.stop),
        quantity=terms.quantity,
        filled=filled,
        remaining=order.remaining,
        average_price=write_average(order.filled_value, filled).decode() if filled else None,
        status=order.status,
        submitted=format_instant(order.submitted),
    )
