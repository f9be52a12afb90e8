"""The long codes behind members' short codes (GC §22.6-9, §23)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated

from pydantic import Field

from engine.rulebook.calendar import Calendar
from vistula.errors import ConfigError
from vistula.records.sheets import Row, text
from vistula.records.trading import SHORT_CODES
from vistula.settings.models import Model
from vistula.settings.tables import read_table

Codes = Mapping[str, Mapping[str, str]]  # by member and short code
_RESERVED_CLIENTS = {"1": "AGGR", "2": "PNAL"}  # GC §22.3-4


class LongCodeRow(Model):
    short_code: Annotated[str, Field(max_length=64)]
    long_code: Annotated[str, Field(max_length=100)]


def read_long_codes(content: str, source: str, known: Mapping[str, str]) -> dict[str, str]:
    codes: dict[str, str] = {}
    for place, row in read_table(content, source, LongCodeRow):
        before = codes.setdefault(row.short_code, known.get(row.short_code, row.long_code))
        if before != row.long_code:  # GC §22.8
            raise ConfigError(f"{place}, short_code: {row.short_code} has another long code")
    if not codes:
        raise ConfigError(f"{source}: has no rows below its header")
    return codes


def with_long_codes(orders: list[list[str]], codes: Codes) -> Iterator[Row]:
    """The order record, with each long code that is known by now."""
    yield *orders[0], *(f"{name}_long_code" for name in SHORT_CODES)
    for row, found in zip(orders[1:], _look_up(orders, codes), strict=True):
        yield *row, *(long_code or "" for _, _, long_code in found)


def missing_long_codes(orders: list[list[str]], codes: Codes, calendar: Calendar) -> Iterator[Row]:
    yield "member", "field", "short_code", "first_order", "due"
    order, submitted = orders[0].index("order"), orders[0].index("submitted")
    seen = set()
    for row, found in zip(orders[1:], _look_up(orders, codes), strict=True):
        for name, short_code, long_code in found:
            if short_code and long_code is None and (row[0], short_code) not in seen:
                seen.add((row[0], short_code))
                due = calendar.add_business_days(date.fromisoformat(row[submitted][:10]), 1)
                yield row[0], name, short_code, row[order], f"{due} 12:00:00"  # GC §23.1


def _look_up(orders: list[list[str]], codes: Codes) -> Iterator[list[tuple[str, str, str | None]]]:
    """For each order: each field's name, short code and long code, all as cells."""
    cells = {
        (text(member), text(short_code)): text(long_code)
        for member, own in codes.items()
        for short_code, long_code in own.items()
    }
    columns = {name: orders[0].index(name) for name in SHORT_CODES}
    for row in orders[1:]:
        yield [
            (
                name,
                row[column],
                (_RESERVED_CLIENTS.get(row[column]) if name == "client" else None)
                or cells.get((row[0], row[column])),
            )
            for name, column in columns.items()
        ]
