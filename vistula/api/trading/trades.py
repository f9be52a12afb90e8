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
from vistula.api.permissions import Caller, CallerDep
from vistula.api.shapes import Limit, NewPrice, deadline_text
from vistula.api.trading.orders import is_bot_order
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
    # A side is null where the token may not see it.
    buyer: str | None
    seller: str | None
    buy_order_id: int | None
    sell_order_id: int | None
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
    caller: CallerDep,
    symbol: str | None = None,
    member: str | None = None,
    public: bool = False,
    bots: bool = True,
    limit: Limit = 1000,
) -> Response:
    """Today's, oldest first. A member's token gives its own, or with `public` everyone's.
    Without `bots`, those between two bots are left out."""
    if member is not None or not public:
        member = caller.narrowed(member)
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
            is_hidden = not bots and all(map(is_bot_order, parties(instrument, trade)))
            if not is_hidden and (member is None or member in _members(instrument, trade)):
                views.append(_view(caller, instrument, trade).model_dump_json())
            if len(views) == limit:
                break
            yield ""
        yield from json_array([each] for each in reversed(views))

    return await respond(sequencer, listing())


@router.post("/trades/{id}/cancel")
async def cancel_trade(id: int, sequencer: SequencerDep, caller: CallerDep) -> TradeView:
    """At once, with no procedure."""
    return _view(caller, *await _decide(sequencer, caller, id, decisions.CancelTrade(id)))


@router.post("/trades/{id}/reprice")
async def reprice_trade(
    id: int, body: NewPrice, sequencer: SequencerDep, caller: CallerDep
) -> TradeView:
    """At once, with no procedure."""
    return _view(
        caller, *await _decide(sequencer, caller, id, decisions.RepriceTrade(id, body.price))
    )


@router.post("/trades/{id}/objections")
async def object_to_note(
    id: int, body: NoteObjection, sequencer: SequencerDep, caller: CallerDep
) -> TradeView:
    """A party objects to its contract note."""
    caller.check_acts_for(body.member)
    return _view(
        caller, *await _decide(sequencer, caller, id, decisions.ObjectToNote(id, **dict(body)))
    )


@router.get("/trades/{id}/correction")
async def read_correction(id: int, sequencer: SequencerDep, caller: CallerDep) -> CorrectionView:
    return _correction_view(caller, *_find(current(sequencer).exchange, caller, id))


@router.post("/trades/{id}/correction")
async def apply_to_correct(
    id: int, body: CorrectionApplication, sequencer: SequencerDep, caller: CallerDep
) -> CorrectionView:
    """A party applies to correct a block trade. Both must, in the same terms."""
    caller.check_acts_for(body.member)
    return _correction_view(
        caller, *await _decide(sequencer, caller, id, decisions.ApplyToCorrect(id, **dict(body)))
    )


@router.post("/trades/{id}/correction/decision")
async def rule_on_correction(
    id: int, body: CorrectionRuling, sequencer: SequencerDep, caller: CallerDep
) -> CorrectionView:
    return _correction_view(
        caller, *await _decide(sequencer, caller, id, decisions.RuleOnCorrection(id, body.approve))
    )


def _view(caller: Caller, instrument: Instrument, trade: Trade) -> TradeView:
    buyer, seller = _members(instrument, trade)
    return TradeView(
        id=trade.id,
        symbol=trade.symbol,
        time=format_instant(trade.time),
        price=format_price(trade.price),
        quantity=trade.quantity,
        kind=trade.kind,
        aggressor=trade.aggressor,
        buyer=buyer if caller.sees(buyer) else None,
        seller=seller if caller.sees(seller) else None,
        buy_order_id=trade.buy_id if caller.sees(buyer) else None,
        sell_order_id=trade.sell_id if caller.sees(seller) else None,
        cancelled=trade.cancelled,
    )


def _members(instrument: Instrument, trade: Trade) -> list[str]:
    return [order.origin.member for order in parties(instrument, trade)]


def _find(exchange: Exchange, caller: Caller, trade_id: int) -> tuple[Instrument, Trade]:
    for instrument in exchange.instruments.values():
        trade = find_trade(instrument, trade_id)
        if trade is not None and any(map(caller.sees, _members(instrument, trade))):
            return instrument, trade
    raise HTTPException(404, f"there is no trade {trade_id} today")


async def _decide(
    sequencer: Sequencer, caller: Caller, trade_id: int, decision: decisions.InstrumentDecision
) -> tuple[Instrument, Trade]:
    async with batch(sequencer) as venue:
        instrument, trade = _find(venue.exchange, caller, trade_id)
        sequencer.take(decisions.Decide((instrument.symbol,), decision))
    return instrument, trade


def _correction_view(caller: Caller, instrument: Instrument, trade: Trade) -> CorrectionView:
    for each in reversed(instrument.off_book.corrections):
        if each.trade_id == trade.id:
            return CorrectionView(
                trade_id=trade.id,
                stage=each.stage,
                price=format_price(each.price),
                quantity=each.quantity,
                settlement_date=each.settlement_date,
                awaited=list(filter(caller.sees, each.awaited)),
                due=deadline_text(each.due),
            )
    raise HTTPException(404, f"no one has applied to correct trade {trade.id}")
