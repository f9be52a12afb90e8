"""Many objects of one class, stored field by field.

Equal values are stored once, and share one object again when they are read. So a million orders
come back quickly, and as small as they were. A field that the stored data lacks takes its default.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import Raw, Struct
from msgspec.structs import fields

from engine.stored import decoder, encode

_Row = TypeVar("_Row")


class Column(Struct, array_like=True):
    values: Raw
    places: list[int] | None  # each row's, among the values; none where each row has its own


Columns = dict[str, Column]


def to_columns(rows: Sequence[object], schema: type[Struct]) -> Columns:
    columns = {}
    for name in schema.__struct_fields__ if rows else ():
        values, places = list(map(attrgetter(name), rows)), None
        if 2 * len(distinct := dict.fromkeys(values)) <= len(values):
            place_of = {value: place for place, value in enumerate(distinct)}
            values, places = list(distinct), list(map(place_of.__getitem__, values))
        columns[name] = Column(Raw(encode(values)), places)
    return columns


def from_columns(columns: Columns, schema: type[Struct], kind: Callable[..., _Row]) -> list[_Row]:
    read: list[Iterable[Any]] = []
    for field in fields(schema) if columns else ():
        if (column := columns.get(field.name)) is None:
            read.append(repeat(field.default))
            continue
        values = decoder(list[field.type]).decode(column.values)  # type: ignore[name-defined]
        read.append(values if column.places is None else map(values.__getitem__, column.places))
    return list(map(kind, *read)) if read else []
