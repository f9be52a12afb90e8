"""The bodies, parameters and ways of showing a value that several routes share."""

from typing import Annotated

from fastapi import Query

from engine.rulebook.calendar import NEVER, format_instant
from engine.rulebook.prices import format_price
from vistula.settings.models import Model
from vistula.settings.values import Price, Seconds

Limit = Annotated[int, Query(ge=1, le=10_000, description="At most so many, the latest")]


class Nothing(Model):
    pass


class NewPrice(Model):
    price: Price


class MoreTime(Model):
    seconds: Seconds


def price_text(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def deadline_text(instant: int) -> str | None:
    return None if instant == NEVER else format_instant(instant)
