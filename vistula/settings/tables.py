"""CSV as spreadsheets save it, read into one model for each row."""

import csv
import re
from collections.abc import Iterator
from io import StringIO
from typing import TypeVar

from pydantic import ValidationError

from vistula.errors import ConfigError
from vistula.settings.models import Model, problems, suggestion

_Model = TypeVar("_Model", bound=Model)
_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 20
_MOST_PROBLEMS = 20
_DECIMAL_COMMA = re.compile(r"\d,\d\d?(?!\d)")


def read_table(text: str, source: str, model: type[_Model]) -> list[tuple[str, _Model]]:
    """Each row with its place, as `file, line 3`. An empty cell is a key left out."""
    delimiter, header_line = _find_header(text, source, model)
    rows = _rows(text, source, delimiter, header_line)
    columns = _columns(next(rows)[1], f"{source}, line {header_line}", model)
    table, errors = [], []
    has_decimal_commas = delimiter == ";" or (delimiter != "," and _DECIMAL_COMMA.search(text))
    for line, cells in rows:
        place = f"{source}, line {line}"
        if list(map(_key, cells[: len(columns)])) == columns:
            continue  # the header again, where two exports were joined
        if any(cell and not column for cell, column in zip(cells, columns, strict=False)) or any(
            cells[len(columns) :]
        ):
            errors.append(
                f"{place}: has a cell under no heading; quote any that holds {delimiter!r}"
            )
            continue
        values = {column: cell for column, cell in zip(columns, cells, strict=False) if cell}
        try:
            row = model.model_validate(values, context={"decimal_comma": has_decimal_commas})
        except ValidationError as error:
            for keys, cause in problems(error.errors()):
                errors.append(f"{', '.join((place, *map(str, keys)))}: {cause}")
        else:
            table.append((place, row))
    if errors:
        raise ConfigError("\n".join(errors[:_MOST_PROBLEMS]))
    return table


def _key(heading: str) -> str:
    heading = heading.strip("\"'#\ufeff \u00a0")
    words = heading if heading.isupper() else re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading)
    return re.sub(r"[\s_-]+", "_", words).lower()


def _find_header(text: str, source: str, model: type[Model]) -> tuple[str, int]:
    """The delimiter and the line that give the most known headings."""
    keys = set(model.known_keys())
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    candidates = [
        (len(keys.intersection(map(_key, line.split(delimiter)))), -number, -rank)
        for number, line in lines[:_LINES_BEFORE_HEADER]
        for rank, delimiter in enumerate(_DELIMITERS)
    ]
    known, number, rank = max(candidates, default=(0, 0, 0))
    if not known:
        raise ConfigError(
            f"{source}: has no header row; its columns are: {', '.join(model.known_keys())}"
        )
    return _DELIMITERS[-rank], -number


def _rows(text: str, source: str, delimiter: str, start: int) -> Iterator[tuple[int, list[str]]]:
    body = StringIO(text.split("\n", start - 1)[-1])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    line = start
    try:
        for row in reader:
            cells = [cell.strip(" \t\n\u00a0\u200b\ufeff") for cell in row]
            if any(cells) and (line == start or not cells[0].startswith("#")):
                yield line, cells
            line = start + reader.line_num
    except csv.Error as error:
        raise ConfigError(f"{source}, line {line}: {error}") from None


def _columns(headings: list[str], place: str, model: type[Model]) -> list[str]:
    columns = list(map(_key, headings))
    for heading, column in zip(headings, columns, strict=True):
        if column and column not in model.known_keys():
            hint = suggestion(column, model.known_keys())
            raise ConfigError(f"{place}: {heading!r} is not a known column; {hint}")
        if column and columns.count(column) > 1:
            raise ConfigError(f"{place}: the column {column!r} appears twice")
    return columns
