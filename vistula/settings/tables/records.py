"""A table whose headings are a model's keys, read into one model for each row."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from pydantic import ValidationError

from vistula.errors import ConfigError
from vistula.settings.models import Model, problems, suggestion
from vistula.settings.tables.delimited import read_delimited
from vistula.settings.tables.headings import key_of, misspelt
from vistula.settings.tables.sheet import ROWS_BEFORE_HEADER, Row, Sheet

_Model = TypeVar("_Model", bound=Model)
_MOST_PROBLEMS = 1000


def read_table(
    text: str, source: str, model: type[_Model], pass_over: Callable[[str], None] | None = None
) -> list[tuple[str, _Model]]:
    """Each row of a CSV file with its place, as `file, line 3`. An empty cell is a key left out."""
    return list(iter_table(text, source, model, pass_over))


def iter_table(
    text: str, source: str, model: type[_Model], pass_over: Callable[[str], None] | None = None
) -> Iterator[tuple[str, _Model]]:
    """The same, a row at a time. The bad rows are raised together, after the last good one."""
    return read_records(read_delimited(text, source, partial(count_keys, model)), model, pass_over)


def count_keys(model: type[Model], cells: list[str]) -> int:
    return len(set(model.known_keys()).intersection(map(key_of, cells)))


def read_records(
    sheet: Sheet, model: type[_Model], pass_over: Callable[[str], None] | None = None
) -> Iterator[tuple[str, _Model]]:
    """Totals and columns of no use are refused, unless there is a `pass_over`.

    It is told the heading of each such column.
    """
    rows = iter(sheet.rows)
    first = list(islice(rows, 2 if sheet.delimiter else ROWS_BEFORE_HEADER))
    header = max(first, key=lambda row: count_keys(model, row.cells), default=Row(0, []))
    if not count_keys(model, header.cells):
        raise ConfigError(
            f"{sheet.source}: has no header row; its columns are: {', '.join(model.known_keys())}"
        )
    columns = _columns(header.cells, sheet.place(header), model, pass_over)
    headings = list(map(key_of, header.cells))
    errors: list[str] = []
    for row in chain(first[first.index(header) + 1 :], rows):
        if len(errors) >= _MOST_PROBLEMS:
            errors.append(f"{sheet.place(row)}: this row and those after it were not checked")
            break
        # The header comes again where two exports were joined.
        if row.is_comment or (
            key_of(row.cells[0]) == headings[0]
            and list(map(key_of, row.cells[: len(headings)])) == headings
        ):
            continue
        if stray := sheet.stray_cell(row, headings):
            errors.append(stray)
            continue
        values = {key: cell for key, cell in zip(columns, row.cells, strict=False) if key and cell}
        # A mistyped row is no total: a total has no time of its own, nor a date.
        when = (values.get(key, "") for key in ("date", "time"))
        is_total = pass_over and row.looks_like_total and not any(c[:1].isdigit() for c in when)
        if record := validate_row(model, values, sheet, row, [] if is_total else errors):
            yield sheet.place(row), record
    if errors:
        raise ConfigError("\n".join(errors))


def validate_row(
    model: type[_Model], values: dict[str, Any], sheet: Sheet, row: Row, errors: list[str]
) -> _Model | None:
    try:
        return model.model_validate(values, context={"decimal_comma": sheet.has_decimal_commas})
    except ValidationError as error:
        for keys, cause in problems(error.errors()):
            errors.append(f"{', '.join((sheet.place(row), *map(str, keys)))}: {cause}")
        return None


def _columns(
    headings: list[str], place: str, model: type[Model], pass_over: Callable[[str], None] | None
) -> list[str]:
    columns, known = list(map(key_of, headings)), model.known_keys()
    for heading, column in zip(headings, columns, strict=True):
        if column and column not in known:
            if pass_over is None or misspelt(heading, set(known) - set(columns)):
                hint = suggestion(column, known)
                raise ConfigError(f"{place}: {heading!r} is not a known column; {hint}")
            pass_over(heading)
        elif column and columns.count(column) > 1:
            raise ConfigError(f"{place}: the column {column!r} appears twice")
    return [column if column in known else "" for column in columns]
