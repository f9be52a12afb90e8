"""Searching for orders, and the whole history of one."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from engine.model.orders import Order
from engine.rulebook.calendar import format_instant
from gateway.codec.values import from_text, readable
from vistula.api.aside import aside
from vistula.api.batches import SequencerDep, current
from vistula.api.operations.messages import FieldView, field_views
from vistula.api.permissions import CallerDep
from vistula.api.shapes import Limit
from vistula.api.trading.orders import OrderView, is_bot_order, latest_orders
from vistula.api.turns import PiecesResponse, json_array, respond
from vistula.history.outcome import History
from vistula.history.search import Histories
from vistula.history.steps import NO_SESSION, Step
from vistula.runtime.sequencer import Sequencer
from vistula.storage.message_log import message_name

router = APIRouter(tags=["orders"])
_MOST_REPLAYED_BYTES = 128 * 1024 * 1024
_PIECE_BYTES = 64 * 1024


class FillView(BaseModel):
    time: str
    exec_id: str
    quantity: int
    price: str
    cancelled: bool


class StepView(BaseModel):
    time: str
    session: str | None = Field(description="None where it did not go over FIX")
    direction: Literal["in", "out"]
    name: str | None = Field(description="Of its FIX message")
    summary: str
    refusal: bool
    fields: list[FieldView]


class HistoryView(BaseModel):
    order_id: int | None = Field(description="None for a refused request that is no order's")
    member: str | None
    client_order_ids: list[str]
    symbol: str | None
    side: str | None
    status: str = Field(description="live, local, filled, cancelled, expired, refused or unknown")
    quantity: int | None
    filled: int
    remaining: int
    ended: str | None
    reason: str | None = Field(description="Why it ended")
    complete: bool = Field(description="False where the journal no longer gives all of it")
    fills: list[FillView]
    steps: list[StepView]


@router.get("/orders/search", response_model=list[OrderView])
async def search_orders(
    sequencer: SequencerDep,
    caller: CallerDep,
    text: Annotated[str, Query(max_length=1000)] = "",
    live: bool = False,
    bots: bool = True,
    limit: Limit = 100,
) -> Response:
    """Of the live ones and those finished today, oldest first. Each word of the text must be the
    OrderID, or part of the latest ClOrdID, the symbol, the member or the session."""
    exchange, words = current(sequencer).exchange, set(text.casefold().split())

    def is_chosen(order: Order) -> bool:
        return (
            caller.sees(order.origin.member)
            and (bots or not is_bot_order(order))
            and (not words or _has_words(order, words))
        )

    return await respond(sequencer, latest_orders(exchange, is_chosen, limit, live=live))


@router.get("/orders/histories", response_model=list[HistoryView])
async def find_histories(
    sequencer: SequencerDep,
    caller: CallerDep,
    client_order_id: Annotated[str, Query(min_length=1)],
    limit: Annotated[int, Query(ge=1, le=100)] = 10,
) -> Response:
    """The orders whose FIX messages have had this ClOrdID since the last reset, and then the
    refused requests with it that are no order's. Each kind comes newest first."""

    def texts(histories: Histories) -> Iterator[str]:
        members = sequencer.venue.members
        found = histories.of_client_id(
            from_text(client_order_id),
            histories.spans[-1],
            lambda session: caller.sees(members.get(session, "")),
        )
        own = (each for each in found if caller.sees(each.member or ""))
        return json_array(map(_history_json, islice(own, limit)))

    return await _answer(sequencer, texts, may_replay=False)


@router.get("/orders/{id}/history", response_model=HistoryView)
async def read_history(id: int, sequencer: SequencerDep, caller: CallerDep) -> Response:
    """Every request and report of any order since the last reset, with its fills and its end."""
    exchange = current(sequencer).exchange
    order = exchange.orders.get(id)
    unknown = HTTPException(404, f"there is no history of an order {id}")
    if not 0 < id <= exchange.ids.last_order_id or (order and not caller.sees(order.origin.member)):
        raise unknown

    def texts(histories: Histories) -> Iterator[str]:
        history = histories.of_order(id, histories.spans[-1])
        if (held := sequencer.venue.exchange.orders.get(id)) is not None:
            history = history or History(id, None, [], False)
            if not history.is_complete:
                history.take_state_from(held)
        if history is not None and caller.sees(history.member or ""):
            yield from _history_json(history)

    response = await _answer(sequencer, texts, may_replay=caller.is_admin or order is not None)
    if response.headers["content-length"] == "0":
        raise unknown
    return response


async def _answer(
    sequencer: Sequencer, texts: Callable[[Histories], Iterable[str]], *, may_replay: bool
) -> Response:
    def work() -> Iterator[bytes]:
        store, most = sequencer.store, _MOST_REPLAYED_BYTES * may_replay
        histories = Histories(store.directory, store.journal, sequencer.venue.members, most)
        data = "".join(texts(histories)).encode()
        return (data[start : start + _PIECE_BYTES] for start in range(0, len(data), _PIECE_BYTES))

    return PiecesResponse(await aside(sequencer, work), "application/json")


def _has_words(order: Order, words: set[str]) -> bool:
    origin = order.origin
    text = f"{readable(order.client_id)} {order.symbol} {origin.member} {origin.session}".casefold()
    return all(word in text or word == str(order.id) for word in words)


def _history_json(history: History) -> list[str]:
    view = HistoryView(
        order_id=history.order_id,
        member=history.member,
        client_order_ids=history.client_order_ids,
        symbol=history.symbol,
        side=history.side,
        status=history.status,
        quantity=history.quantity,
        filled=history.filled,
        remaining=history.remaining,
        ended=None if history.ended is None else format_instant(history.ended),
        reason=history.reason,
        complete=history.is_complete,
        fills=[
            FillView(**{**vars(each), "time": format_instant(each.time)}) for each in history.fills
        ],
        steps=[_step_view(each) for each in history.steps],
    )
    return [view.model_dump_json()]


def _step_view(step: Step) -> StepView:
    message = None if step.session == NO_SESSION else step.message
    return StepView(
        time=format_instant(step.time),
        session=step.session or None,
        direction="in" if step.is_request else "out",
        name=None if message is None else message_name(step.type),
        summary=step.summary(),
        refusal=step.is_refusal,
        fields=[] if message is None else field_views(message),
    )
