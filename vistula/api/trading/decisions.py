"""The decisions of the chairman of the session and of the Management Board."""

from datetime import time
from typing import Annotated, Any, Self

from fastapi import APIRouter, Response
from pydantic import Field, model_validator

from engine.model import decisions
from engine.model.procedures import MarketConditions
from engine.rulebook.vocabulary import Condition, OrderType, Validity
from vistula.api.batches import SequencerDep, batch
from vistula.api.instruments.views import InstrumentView, on_market, view_of
from vistula.api.shapes import MoreTime, NewPrice, Nothing
from vistula.api.turns import json_array, respond
from vistula.settings.models import Model
from vistula.settings.values import Day, Instant, Name, Percent, Price, Seconds

router = APIRouter(tags=["decisions"])


class Extension(Model):
    seconds: Seconds | None = None


class Bounds(Model):
    lower: Price | None = None
    upper: Price | None = None
    dynamic: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.lower is None and self.upper is None:
            raise ValueError("give lower, upper or both")
        return self


class Period(Model):
    until: Day | None = None


class Lifting(Period):
    dynamic: bool = False


class Multiple(Model):
    multiple: Annotated[int, Field(ge=1, le=100)]


class Width(Lifting):
    percent: Annotated[Percent, Field(le=10_000_000)]


class Suspension(Model):
    order_entry: bool = True


class Holiday(Model):
    day: Day


class Hours(Holiday):
    times: Annotated[tuple[time, ...], Field(min_length=2)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(each.tzinfo for each in self.times):
            raise ValueError("times are Warsaw time, with no offset")
        return self


class Restriction(Period):
    types: tuple[OrderType, ...] = ()
    validities: tuple[Validity, ...] = ()
    conditions: tuple[Condition, ...] = ()


class Invalidation(Model):
    start: Instant | None = None
    end: Instant | None = None
    cancel_orders: bool = False


class Designations(Model):
    numbers: tuple[Annotated[int, Field(ge=1, le=99)], ...]


class Conditions(Model):
    conditions: MarketConditions
    member: Name | None = None


# Each action's request body has the fields of its decision.
ACTIONS: dict[str, tuple[type[Model], type[decisions.InstrumentDecision], str]] = {
    "halt": (Nothing, decisions.BeginHalt, "Halt, as if a collar had been reached"),
    "end-halt": (Nothing, decisions.EndHalt, "End a halt with its auction"),
    "extend-halt": (Extension, decisions.ExtendHalt, "Put off a halt's review"),
    "reference-price": (NewPrice, decisions.MoveReference, "Move the reference price"),
    "collars": (Bounds, decisions.SetCollars, "Set either collar"),
    "collar-width": (Width, decisions.SetCollarWidth, "Set the collars' width in percent"),
    "lift-collars": (Lifting, decisions.SetCollarWidth, "Lift the collars"),
    "restore-collars": (Nothing, decisions.RestoreCollars, "Restore the rulebook's collars"),
    "price-limits": (Multiple, decisions.WidenPriceLimits, "Widen the limits on order prices"),
    "settlement-price": (NewPrice, decisions.SetSettlementPrice, "Change the settlement price"),
    "close": (Nothing, decisions.CloseTrading, "Close for the day, with no auction"),
    "suspend": (Suspension, decisions.Suspend, "Suspend trading"),
    "resume": (Nothing, decisions.Resume, "Resume trading"),
    "delay": (MoreTime, decisions.DelayPhase, "Extend this phase, and so delay the next"),
    "hours": (Hours, decisions.ChangeHours, "Change a coming day's hours"),
    "cancel-day": (Holiday, decisions.ChangeHours, "Cancel a coming day's trading"),
    "restrict-orders": (Restriction, decisions.RestrictOrders, "Stop taking some kinds of order"),
    "invalidate": (Invalidation, decisions.Invalidate, "Invalidate the day or a period's prices"),
    "designations": (Designations, decisions.Designate, "Set the special designations"),
    "conditions": (Conditions, decisions.DeclareConditions, "Declare market conditions"),
}

# These also reach an instrument whose last trading day is today.
_AFTER_THE_DAY = (decisions.Invalidate, decisions.SetSettlementPrice)


def _add_routes(action: str, model: Any, decision: Any, summary: str) -> None:
    optional = not any(field.is_required() for field in model.model_fields.values())
    default = model() if optional and model is not Bounds else ...

    async def on_instrument(
        symbol: str, sequencer: SequencerDep, body: model = default
    ) -> Response:
        async with batch(sequencer) as venue:
            sequencer.take(decisions.Decide((symbol,), decision(**dict(body))))
        return await respond(sequencer, view_of(venue.exchange.instrument(symbol)))

    async def on_each(market: str, sequencer: SequencerDep, body: model = default) -> Response:
        async with batch(sequencer) as venue:
            instruments = on_market(venue.exchange, market, with_ended=decision in _AFTER_THE_DAY)
            symbols = tuple(each.symbol for each in instruments)
            sequencer.take(decisions.Decide(symbols, decision(**dict(body)), market))
        return await respond(sequencer, json_array(map(view_of, instruments)))

    router.post(
        f"/instruments/{{symbol}}/{action}", summary=summary, response_model=InstrumentView
    )(on_instrument)
    router.post(
        f"/markets/{{market}}/{action}",
        summary=f"{summary}, market-wide",
        response_model=list[InstrumentView],
    )(on_each)


for _action, _parts in ACTIONS.items():
    _add_routes(_action, *_parts)
