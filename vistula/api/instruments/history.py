"""An instrument's day so far and to come, and the venue's announcements."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from engine.model.state import PlannedStep
from engine.post_trade.todays_trades import todays_trades
from engine.rulebook.calendar import NEVER, format_instant, instant_on
from engine.rulebook.prices import format_price
from engine.rulebook.timetable import times_of
from engine.rulebook.vocabulary import Auction, Phase
from vistula.api.batches import SequencerDep, current
from vistula.api.shapes import deadline_text
from vistula.api.turns import json_array, respond
from vistula.runtime.recorder import News

router = APIRouter(tags=["instruments"])


class StepView(BaseModel):
    time: str
    phase: Phase
    auction: Auction | None
    past: bool


class ScheduleView(BaseModel):
    steps: list[StepView]
    halt_review: str | None


class Point(BaseModel):
    time: str
    price: str


@router.get("/instruments/{symbol}/schedule")
async def read_schedule(symbol: str, sequencer: SequencerDep) -> ScheduleView:
    """Of the day under way; while closed, of the next. Past steps have their timetable's times."""
    instrument = current(sequencer).exchange.instrument(symbol)
    schedule = instrument.schedule
    steps = () if schedule.ended else instrument.steps_on(schedule.day)
    times = times_of(steps, schedule.changed_hours, schedule.day)
    past = [
        PlannedStep(instant_on(schedule.day, at), step.phase, step.auction)
        for at, step in zip(times, steps[: len(steps) - len(schedule.steps)], strict=False)
    ]
    review = instrument.trading.halt.review if instrument.trading.halt else NEVER
    return ScheduleView(
        steps=[
            StepView(
                time=format_instant(step.time),
                phase=step.phase,
                auction=step.auction,
                past=step in past,
            )
            for step in (*past, *schedule.steps)
        ],
        halt_review=deadline_text(review),
    )


@router.get("/instruments/{symbol}/prices", response_model=list[Point])
async def read_prices(
    symbol: str, sequencer: SequencerDep, points: Annotated[int, Query(ge=2, le=5000)] = 300
) -> Response:
    """An even sample of today's trade prices, ending with the last."""
    trades = todays_trades(current(sequencer).exchange.instrument(symbol))
    sample = [*trades[: -1 : len(trades) // (points - 1) + 1], *trades[-1:]]
    shown = (
        Point(time=format_instant(each.time), price=format_price(each.price))
        for each in sample
        if each.sets_price
    )
    return await respond(sequencer, json_array(shown))


@router.get("/news")
async def list_news(sequencer: SequencerDep, after: int = 0) -> list[News]:
    """The latest announcements of this run, oldest first."""
    current(sequencer)
    return [each for each in sequencer.recorder.news if each.id > after]
