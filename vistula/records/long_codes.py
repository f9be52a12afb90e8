"""The long codes behind members' short codes (GC §22.6-9, §23)."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Annotated

from pydantic import Field

from engine.rulebook.calendar import Calendar
from vistula.errors import ConfigError
from vistula.records.sheets import Row, text
from vistula.records.trading import SHORT_CODES
from vistula.settings.models import Model
from vistula.settings.tables import iter_table

Codes = Mapping[str, Mapping[str, str]]  # by member and short code
_RESERVED_CLIENTS = {"1": "AGGR", "2": "PNAL"}  # GC §22.3-4


class LongCodeRow(Model):
    short_code: Annotated[str, Field(max_length=64)]
    long_code: Annotated[str, Field(max_length=100)]


def read_long_codes(content: str, source: str, known: Mapping[str, str]) -> dict[str, str]:
    codes: dict[str, str] = {}
    for place, row in iter_table(content, source, LongCodeRow):
        before = codes.setdefault(row.short_code, known.get(row.short_code, row.long_code))
        if before != row.long_code:  # GC §22.8
            raise ConfigError(f"{place}, short_code: {row.short_code} has another long code")
    if not codes:
        raise ConfigError(f"{source}: has no rows below its header")
    return codes


def with_long_codes(header: Row, orders: Iterable[Row], codes: Codes) -> Iterator[Row]:
    """The order record, with each long code that is known by now."""
    yield *header, *(f"{name}_long_code" for name in SHORT_CODES)
    for row, found in _look_up(header, orders, codes):
        yield *row, *(long_code or "" for _, _, long_code in found)


def missing_long_codes(
    header: Row, orders: Iterable[Row], codes: Codes, calendar: Calendar
) -> Iterator[Row]:
    yield "member", "field", "short_code", "first_order", "due"
    order, submitted = header.index("order"), header.index("submitted")
    seen = set()
    for row, found in _look_up(header, orders, codes):
        for name, short_code, long_code in found:
            if short_code and long_code is None and (row[0], short_code) not in seen:
                seen.add((row[0], short_code))
                due = calendar.add_business_days(date.fromisoformat(str(row[submitted])[:10]), 1)
                yield row[0], name, short_code, row[order], f"{due} 12:00:00"  # GC §23.1


def _look_up(
    header: Row, orders: Iterable[Row], codes: Codes
) -> Iterator[tuple[Row, list[tuple[str, object, str | None]]]]:
    """Each order, with each field's name, short code and long code, all as cells."""
    cells: dict[tuple[object, object], str] = {
        (text(member), text(short_code)): text(long_code)
        for member, own in codes.items()
        for short_code, long_code in own.items()
    }
    columns = {name: header.index(name) for name in SHORT_CODES}
    for row in orders:
        found = []
        for name, column in columns.items():
            reserved = _RESERVED_CLIENTS.get(str(row[column])) if name == "client" else None
            found.append((name, row[column], reserved or cells.get((row[0], row[column]))))
        yield row, found
