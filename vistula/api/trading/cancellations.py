"""Applications to cancel trades, from filing to decision (GC §75-84)."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model import decisions
from engine.model.procedures import Cancellation, Stage
from engine.post_trade.todays_trades import find_trade, parties
from engine.rulebook.calendar import format_instant
from vistula.api.batches import SequencerDep, batch, current
from vistula.api.permissions import Caller, CallerDep
from vistula.api.shapes import MoreTime, deadline_text
from vistula.api.trading.orders import find_order
from vistula.runtime.sequencer import Sequencer
from vistula.settings.models import Model
from vistula.settings.values import Name

router = APIRouter(tags=["trade cancellation"], prefix="/cancellations")


class CancellationView(BaseModel):
    id: int
    symbol: str
    stage: Stage
    applicant: str | None  # GC §79.3: another member is not told
    order_id: int | None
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
async def list_cancellations(sequencer: SequencerDep, caller: CallerDep) -> list[CancellationView]:
    """The latest trading day's. A member's token gives those that concern its trades."""
    return [_view(caller, *each) for each in _cases(current(sequencer).exchange, caller).values()]


@router.post("")
async def apply_to_cancel(
    body: Application, sequencer: SequencerDep, caller: CallerDep
) -> CancellationView:
    """A member applies to cancel the trades on its erroneous order."""
    caller.check_acts_for(body.member)
    async with batch(sequencer) as venue:
        order = find_order(venue.exchange, caller, body.order_id)
        sequencer.take(decisions.Decide((order.symbol,), decisions.ApplyToCancel(**dict(body))))
    cases = venue.exchange.instrument(order.symbol).post_trade.cancellations
    return _view(caller, order.symbol, cases[-1])


@router.get("/{id}")
async def read_cancellation(
    id: int, sequencer: SequencerDep, caller: CallerDep
) -> CancellationView:
    return _view(caller, *_find(current(sequencer).exchange, caller, id))


@router.post("/{id}/answers")
async def answer_cancellation(
    id: int, body: Answer, sequencer: SequencerDep, caller: CallerDep
) -> CancellationView:
    caller.check_acts_for(body.member)
    return await _decide(sequencer, caller, id, decisions.AnswerCancellation(id, **dict(body)))


@router.post("/{id}/extend")
async def extend_cancellation(
    id: int, body: MoreTime, sequencer: SequencerDep, caller: CallerDep
) -> CancellationView:
    return await _decide(sequencer, caller, id, decisions.ExtendCancellation(id, body.seconds))


@router.post("/{id}/withdraw")
async def withdraw_cancellation(
    id: int, sequencer: SequencerDep, caller: CallerDep
) -> CancellationView:
    if not caller.sees(_find(current(sequencer).exchange, caller, id)[1].applicant):
        raise HTTPException(403, "only the applicant may withdraw an application")
    return await _decide(sequencer, caller, id, decisions.WithdrawCancellation(id))


@router.post("/{id}/decision")
async def rule_on_cancellation(
    id: int, body: Ruling, sequencer: SequencerDep, caller: CallerDep
) -> CancellationView:
    return await _decide(sequencer, caller, id, decisions.RuleOnCancellation(id, **dict(body)))


def _cases(exchange: Exchange, caller: Caller) -> dict[int, tuple[str, Cancellation]]:
    instruments = exchange.instruments.values()
    return {
        case.id: (each.symbol, case)
        for each in instruments
        for case in each.post_trade.cancellations
        if caller.sees(case.applicant) or _concerns(caller, each, case)
    }


def _concerns(caller: Caller, instrument: Instrument, case: Cancellation) -> bool:
    trades = filter(None, (find_trade(instrument, each) for each in case.trade_ids))
    orders = (order for trade in trades for order in parties(instrument, trade))
    return any(caller.sees(order.origin.member) for order in orders)


def _find(exchange: Exchange, caller: Caller, case_id: int) -> tuple[str, Cancellation]:
    if (found := _cases(exchange, caller).get(case_id)) is None:
        raise HTTPException(404, f"there is no application {case_id}")
    return found


async def _decide(
    sequencer: Sequencer, caller: Caller, case_id: int, decision: decisions.InstrumentDecision
) -> CancellationView:
    async with batch(sequencer) as venue:
        symbol, case = _find(venue.exchange, caller, case_id)
        sequencer.take(decisions.Decide((symbol,), decision))
    return _view(caller, symbol, case)


def _view(caller: Caller, symbol: str, case: Cancellation) -> CancellationView:
    is_own = caller.sees(case.applicant)
    return CancellationView(
        id=case.id,
        symbol=symbol,
        stage=case.stage,
        applicant=case.applicant if is_own else None,
        order_id=case.order_id if is_own else None,
        trade_ids=case.trade_ids,
        answers={member: each for member, each in case.answers.items() if caller.sees(member)},
        filed=format_instant(case.filed),
        due=deadline_text(case.due),
    )
