"""Instruments as the public sees them."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.rulebook.prices import format_price
from engine.rulebook.ticks import TickTable
from engine.rulebook.vocabulary import Phase
from marketdata.entries import Entry, Kind
from marketdata.status import status_of
from marketdata.views import levels, top_and_tov
from vistula.api.batches import SequencerDep, current
from vistula.api.shapes import price_text
from vistula.api.turns import json_array, respond

router = APIRouter(tags=["instruments"])
Depth = Annotated[int, Query(ge=0, le=10**6, description="Levels on each side; 0 for all")]


class LevelView(BaseModel):
    price: str | None
    quantity: int
    orders: int


class TickBand(BaseModel):
    start: str
    tick: str


class InstrumentView(BaseModel):
    symbol: str
    name: str | None
    isin: str | None
    market: str
    market_name: str
    currency: str
    tick: str
    tick_bands: list[TickBand]  # that tick's band and those on either side, lowest first
    trading_unit: int
    previous_price: str
    phase: Phase
    reference_price: str
    lower_collar: str | None
    upper_collar: str | None
    dynamic_lower_collar: str | None
    dynamic_upper_collar: str | None
    top: str | None
    tov: int | None
    last_price: str | None
    opening_price: str | None
    closing_price: str | None
    settlement_price: str | None
    high_price: str | None
    low_price: str | None
    volume: int
    marker: str | None
    designations: list[int]
    bids: list[LevelView]
    asks: list[LevelView]


@router.get("/instruments", response_model=list[InstrumentView])
async def list_instruments(sequencer: SequencerDep, depth: Depth = 0) -> Response:
    listed = current(sequencer).exchange.listed()
    return await respond(sequencer, json_array(view_of(each, depth) for each in listed))


@router.get("/instruments/{symbol}", response_model=InstrumentView)
async def read_instrument(symbol: str, sequencer: SequencerDep, depth: Depth = 0) -> Response:
    return await respond(sequencer, view_of(current(sequencer).exchange.instrument(symbol), depth))


def on_market(exchange: Exchange, market: str, *, with_ended: bool = False) -> list[Instrument]:
    instruments = [
        each
        for each in exchange.instruments.values()
        if each.listing.market.id == market
        and (
            not each.schedule.ended
            or (with_ended and each.schedule.session_record.day == exchange.day)
        )
    ]
    if instruments:
        return instruments
    raise HTTPException(404, f"no instrument is listed on a market named {market}")


def view_of(instrument: Instrument, depth: int = 0) -> Iterator[str]:
    """An `InstrumentView` in JSON, as the instrument stands at the first step."""
    bids, asks = levels(instrument, Kind.BID, depth), levels(instrument, Kind.ASK, depth)
    yield _without_levels(instrument).model_dump_json(exclude={"bids", "asks"}).removesuffix("}")
    yield ',"bids":['
    yield from _levels(bids)
    yield '],"asks":['
    yield from _levels(asks)
    yield "]}"


def _without_levels(instrument: Instrument) -> InstrumentView:
    status, top = status_of(instrument), top_and_tov(instrument)
    listing, statistics = instrument.listing, instrument.prices.statistics
    previous = instrument.schedule.session_record.previous_price
    return InstrumentView(
        symbol=instrument.symbol,
        name=listing.name or None,
        isin=listing.isin or None,
        market=listing.market.id,
        market_name=listing.market.name,
        currency=listing.currency,
        tick=format_price(listing.ticks.tick_at(statistics.last or status.reference)),
        tick_bands=[
            TickBand(start=format_price(start), tick=format_price(tick))
            for start, tick in _bands_around(listing.ticks, statistics.last or status.reference)
        ],
        trading_unit=listing.trading_unit,
        previous_price=format_price(previous or status.reference),
        phase=status.phase,
        reference_price=format_price(status.reference),
        lower_collar=price_text(status.lower_collar),
        upper_collar=price_text(status.upper_collar),
        dynamic_lower_collar=price_text(status.dynamic_lower_collar),
        dynamic_upper_collar=price_text(status.dynamic_upper_collar),
        top=price_text(top.price) if top else None,
        tov=top.size if top else None,
        last_price=price_text(statistics.last),
        opening_price=price_text(statistics.opening),
        closing_price=price_text(statistics.closing),
        settlement_price=price_text(statistics.settlement),
        high_price=price_text(statistics.high),
        low_price=price_text(statistics.low),
        volume=statistics.volume,
        marker=",".join(status.markers) or None,
        designations=list(status.designations),
        bids=[],
        asks=[],
    )


def _bands_around(table: TickTable, price: int) -> list[tuple[int, int]]:
    place = bisect_right(table.starts, price) - 1
    return list(zip(table.starts, table.ticks, strict=True))[max(place - 1, 0) : place + 2]


def _levels(entries: dict[int, Entry]) -> Iterator[str]:
    for place, entry in enumerate(entries.values()):
        price = "null" if entry.price is None else f'"{format_price(entry.price)}"'
        level = f'{{"price":{price},"quantity":{entry.size or 0},"orders":{entry.orders or 0}}}'
        yield f",{level}" if place else level
