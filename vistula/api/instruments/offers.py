"""Tender offers and buy-backs (NC §139-146j)."""

from datetime import date
from typing import Annotated, Literal, Self

from fastapi import APIRouter
from pydantic import BaseModel, Field, model_validator

from engine.model import decisions
from engine.model.procedures import Offer
from engine.rulebook.calendar import format_instant, instant_of
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import TradeKind
from vistula.api.batches import SequencerDep, batch, current
from vistula.api.trading.members import trading_session
from vistula.settings.models import Invalid, Model
from vistula.settings.values import Count, Day, Moment, Name, Price

router = APIRouter(tags=["offers"], prefix="/instruments/{symbol}/offers")


class Seller(Model):
    member: Name
    quantity: Count


class NewOffer(Model):
    kind: Literal["tender-offer", "buy-back"]
    intermediary: Name
    price: Price
    opens: Moment
    closes: Moment
    settlement_date: Day
    sellers: Annotated[list[Seller], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.closes.date() != self.opens.date() or (
            instant_of(self.closes) <= instant_of(self.opens)
        ):
            raise Invalid("must be later on the day on which it opens", "closes")
        return self


class OfferView(BaseModel):
    id: int
    kind: TradeKind
    intermediary: str
    price: str
    opens: str
    closes: str
    settlement_date: date
    sellers: list[Seller]  # still to come
    bought: int


@router.get("")
async def list_offers(symbol: str, sequencer: SequencerDep) -> list[OfferView]:
    return [_view(each) for each in current(sequencer).exchange.instrument(symbol).off_book.offers]


@router.post("")
async def open_offer(symbol: str, body: NewOffer, sequencer: SequencerDep) -> OfferView:
    """The intermediary applies for a day, with its list of the sell orders to come."""
    async with batch(sequencer) as venue:
        for seller in body.sellers:
            trading_session(venue, seller.member)
        offer = Offer(
            TradeKind(body.kind),
            trading_session(venue, body.intermediary).origin,
            body.price,
            instant_of(body.opens),
            instant_of(body.closes),
            body.settlement_date,
            [(seller.member, seller.quantity) for seller in body.sellers],
        )
        sequencer.take(decisions.Decide((symbol,), decisions.OpenOffer(offer)))
    return _view(venue.exchange.instrument(symbol).off_book.offers[-1])


@router.post("/{id}/object")
async def object_to_offer(symbol: str, id: int, sequencer: SequencerDep) -> list[OfferView]:
    """The Board objects to the day, which calls the offer off. Gives the offers that are left."""
    async with batch(sequencer):
        sequencer.take(decisions.Decide((symbol,), decisions.ObjectToOffer(id)))
    return await list_offers(symbol, sequencer)


def _view(offer: Offer) -> OfferView:
    return OfferView(
        id=offer.id,
        kind=offer.kind,
        intermediary=offer.intermediary.member,
        price=format_price(offer.price),
        opens=format_instant(offer.opens),
        closes=format_instant(offer.closes),
        settlement_date=offer.settlement_date,
        sellers=[Seller(member=member, quantity=quantity) for member, quantity in offer.listed],
        bought=offer.bought,
    )
