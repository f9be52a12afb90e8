"""Applications to cancel trades, from filing to decision (GC §75-84)."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel

from engine.exchange import Exchange
from engine.model import decisions
from engine.model.procedures import Cancellation, Stage
from engine.rulebook.calendar import format_instant
from vistula.api.batches import SequencerDep, batch, current
from vistula.api.shapes import MoreTime, deadline_text
from vistula.runtime.sequencer import Sequencer
from vistula.settings.models import Model
from vistula.settings.values import Name

router = APIRouter(tags=["trade cancellation"], prefix="/cancellations")


class CancellationView(BaseModel):
    id: int
    symbol: str
    stage: Stage
    applicant: str
    order_id: int
    trade_ids: list[int]
    answers: dict[str, bool]
    filed: str
    due: str | None


class Application(Model):
    member: Name
    order_id: int
    suspend: bool = False


class Answer(Model):
    member: Name
    consent: bool


class Ruling(Model):
    cancel: bool
    by_board: bool = False


@router.get("")
async def list_cancellations(sequencer: SequencerDep) -> list[CancellationView]:
    """The latest trading day's."""
    return [_view(*each) for each in _cases(current(sequencer).exchange).values()]


@router.post("")
async def apply_to_cancel(body: Application, sequencer: SequencerDep) -> CancellationView:
    """A member applies to cancel the trades on its erroneous order."""
    async with batch(sequencer) as venue:
        if (order := venue.exchange.orders.get(body.order_id)) is None:
            raise HTTPException(404, f"there is no order {body.order_id} today")
        sequencer.take(decisions.Decide((order.symbol,), decisions.ApplyToCancel(**dict(body))))
    return _view(order.symbol, venue.exchange.instrument(order.symbol).post_trade.cancellations[-1])


@router.get("/{id}")
async def read_cancellation(id: int, sequencer: SequencerDep) -> CancellationView:
    return _view(*_find(current(sequencer).exchange, id))


@router.post("/{id}/answers")
async def answer_cancellation(id: int, body: Answer, sequencer: SequencerDep) -> CancellationView:
    return await _decide(sequencer, id, decisions.AnswerCancellation(id, **dict(body)))


@router.post("/{id}/extend")
async def extend_cancellation(id: int, body: MoreTime, sequencer: SequencerDep) -> CancellationView:
    return await _decide(sequencer, id, decisions.ExtendCancellation(id, body.seconds))


@router.post("/{id}/withdraw")
async def withdraw_cancellation(id: int, sequencer: SequencerDep) -> CancellationView:
    return await _decide(sequencer, id, decisions.WithdrawCancellation(id))


@router.post("/{id}/decision")
async def rule_on_cancellation(id: int, body: Ruling, sequencer: SequencerDep) -> CancellationView:
    return await _decide(sequencer, id, decisions.RuleOnCancellation(id, **dict(body)))


def _cases(exchange: Exchange) -> dict[int, tuple[str, Cancellation]]:
    instruments = exchange.instruments.values()
    return {
        case.id: (each.symbol, case)
        for each in instruments
        for case in each.post_trade.cancellations
    }


def _find(exchange: Exchange, case_id: int) -> tuple[str, Cancellation]:
    if (found := _cases(exchange).get(case_id)) is None:
        raise HTTPException(404, f"there is no application {case_id}")
    return found


async def _decide(
    sequencer: Sequencer, case_id: int, decision: decisions.InstrumentDecision
) -> CancellationView:
    async with batch(sequencer) as venue:
        symbol, case = _find(venue.exchange, case_id)
        sequencer.take(decisions.Decide((symbol,), decision))
    return _view(symbol, case)


def _view(symbol: str, case: Cancellation) -> CancellationView:
    return CancellationView(
        id=case.id,
        symbol=symbol,
        stage=case.stage,
        applicant=case.applicant,
        order_id=case.order_id,
        trade_ids=case.trade_ids,
        answers=case.answers,
        filed=format_instant(case.filed),
        due=deadline_text(case.due),
    )
