"""The day's trades, and what may be done about one of them."""

from collections.abc import Iterator
from datetime import date
from heapq import merge
from itertools import repeat
from typing import Annotated

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel, Field

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model import decisions
from engine.model.procedures import Stage
from engine.model.trades import Trade
from engine.post_trade.todays_trades import find_trade, parties, todays_trades
from engine.rulebook.calendar import format_instant
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import Side, TradeKind
from vistula.api.batches import SequencerDep, batch, current
from vistula.api.shapes import Limit, NewPrice, deadline_text
from vistula.api.turns import json_array, respond
from vistula.runtime.sequencer import Sequencer
from vistula.settings.models import Model
from vistula.settings.values import Count, Day, Name, Price

router = APIRouter(tags=["trades"])


class TradeView(BaseModel):
    id: int
    symbol: str
    time: str
    price: str
    quantity: int
    kind: TradeKind
    aggressor: Side | None
    buyer: str
    seller: str
    buy_order_id: int
    sell_order_id: int
    cancelled: bool


class CorrectionView(BaseModel):
    trade_id: int
    stage: Stage
    price: str
    quantity: int
    settlement_date: date
    awaited: list[str]
    due: str | None


class NoteObjection(Model):
    member: Name
    text: Annotated[str, Field(min_length=1, max_length=2000)]


class CorrectionApplication(Model):
    member: Name
    price: Price | None = None
    quantity: Count | None = None
    settlement_date: Day | None = None


class CorrectionRuling(Model):
    approve: bool


@router.get("/trades", response_model=list[TradeView])
async def list_trades(
    sequencer: SequencerDep,
    symbol: str | None = None,
    member: str | None = None,
    limit: Limit = 1000,
) -> Response:
    """Today's, oldest first."""
    exchange = current(sequencer).exchange
    instruments = [exchange.instrument(symbol)] if symbol else list(exchange.instruments.values())

    def listing() -> Iterator[str]:
        day, traded = exchange.day, []
        views: list[str] = []
        for instrument in instruments:
            if instrument.trades:
                traded.append(zip(repeat(instrument), reversed(todays_trades(instrument))))
                yield ""
        for instrument, trade in merge(*traded, key=lambda pair: -pair[1].id):
            if exchange.day != day:  # their orders are being forgotten
                views.clear()
                break
            if member is None or member in _members(instrument, trade):
                views.append(_view(instrument, trade).model_dump_json())
            if len(views) == limit:
                break
            yield ""
        yield from json_array([each] for each in reversed(views))

    return await respond(sequencer, listing())


@router.post("/trades/{id}/cancel")
async def cancel_trade(id: int, sequencer: SequencerDep) -> TradeView:
    """At once, with no procedure."""
    return _view(*await _decide(sequencer, id, decisions.CancelTrade(id)))


@router.post("/trades/{id}/reprice")
async def reprice_trade(id: int, body: NewPrice, sequencer: SequencerDep) -> TradeView:
    """At once, with no procedure."""
    return _view(*await _decide(sequencer, id, decisions.RepriceTrade(id, body.price)))


@router.post("/trades/{id}/objections")
async def object_to_note(id: int, body: NoteObjection, sequencer: SequencerDep) -> TradeView:
    """A party objects to its contract note."""
    return _view(*await _decide(sequencer, id, decisions.ObjectToNote(id, **dict(body))))


@router.get("/trades/{id}/correction")
async def read_correction(id: int, sequencer: SequencerDep) -> CorrectionView:
    return _correction_view(*_find(current(sequencer).exchange, id))


@router.post("/trades/{id}/correction")
async def apply_to_correct(
    id: int, body: CorrectionApplication, sequencer: SequencerDep
) -> CorrectionView:
    """A party applies to correct a block trade. Both must, in the same terms."""
    return _correction_view(
        *await _decide(sequencer, id, decisions.ApplyToCorrect(id, **dict(body)))
    )


@router.post("/trades/{id}/correction/decision")
async def rule_on_correction(
    id: int, body: CorrectionRuling, sequencer: SequencerDep
) -> CorrectionView:
    return _correction_view(
        *await _decide(sequencer, id, decisions.RuleOnCorrection(id, body.approve))
    )


def _view(instrument: Instrument, trade: Trade) -> TradeView:
    buyer, seller = _members(instrument, trade)
    return TradeView(
        id=trade.id,
        symbol=trade.symbol,
        time=format_instant(trade.time),
        price=format_price(trade.price),
        quantity=trade.quantity,
        kind=trade.kind,
        aggressor=trade.aggressor,
        buyer=buyer,
        seller=seller,
        buy_order_id=trade.buy_id,
        sell_order_id=trade.sell_id,
        cancelled=trade.cancelled,
    )


def _members(instrument: Instrument, trade: Trade) -> list[str]:
    return [order.origin.member for order in parties(instrument, trade)]


def _find(exchange: Exchange, trade_id: int) -> tuple[Instrument, Trade]:
    for instrument in exchange.instruments.values():
        if (trade := find_trade(instrument, trade_id)) is not None:
            return instrument, trade
    raise HTTPException(404, f"there is no trade {trade_id} today")


async def _decide(
    sequencer: Sequencer, trade_id: int, decision: decisions.InstrumentDecision
) -> tuple[Instrument, Trade]:
    async with batch(sequencer) as venue:
        instrument, trade = _find(venue.exchange, trade_id)
        sequencer.take(decisions.Decide((instrument.symbol,), decision))
    return instrument, trade


def _correction_view(instrument: Instrument, trade: Trade) -> CorrectionView:
    for each in reversed(instrument.off_book.corrections):
        if each.trade_id == trade.id:
            return CorrectionView(
                trade_id=trade.id,
                stage=each.stage,
                price=format_price(each.price),
                quantity=each.quantity,
                settlement_date=each.settlement_date,
                awaited=each.awaited,
                due=deadline_text(each.due),
            )
    raise HTTPException(404, f"no one has applied to correct trade {trade.id}")
