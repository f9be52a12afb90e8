"""CSV, whose separator and first line are told from its header."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice

from vistula.errors import ConfigError
from vistula.settings.tables.sheet import ROWS_BEFORE_HEADER, Row, Sheet, trim

_DELIMITERS = ",;\t|"
_LINE = re.compile(r".*\n|.+")
_LONGEST_HEADER = 20_000
_DECIMAL_COMMA = re.compile(r",(?<=\d,)\d\d?(?!\d)")

CountKnown = Callable[[list[str]], int]  # how many of a row's cells are headings that we know


def read_delimited(text: str, source: str, count_known: CountKnown) -> Sheet:
    """The rows from the one above the likeliest header on. They are parsed as they are taken."""
    lines = ((n, line) for n, line in enumerate(_LINE.finditer(text), 1) if line[0].strip())
    starts = [(number, line.start()) for number, line in islice(lines, ROWS_BEFORE_HEADER)]
    if not starts:
        return Sheet(source, (), False, delimiter=",")

    def known(candidate: tuple[int, str]) -> int:
        start = starts[candidate[0]][1]
        return count_known(_first_row(text[start : start + _LONGEST_HEADER], candidate[1]))

    index, delimiter = max(((n, d) for n in range(len(starts)) for d in _DELIMITERS), key=known)
    number, start = starts[index]
    above = [Row(n, _first_row(text[at:start], delimiter)) for n, at in starts[:index][-1:]]
    has_decimal_commas = delimiter == ";" or bool(delimiter != "," and _DECIMAL_COMMA.search(text))
    rows = chain(above, _rows(text, source, delimiter, number, start))
    return Sheet(source, (r for r in rows if any(r.cells)), has_decimal_commas, delimiter=delimiter)


def _first_row(text: str, delimiter: str) -> list[str]:
    with suppress(ConfigError):
        return next(_rows(text, "", delimiter, 1, 0)).cells if text else []
    return []


def _rows(text: str, source: str, delimiter: str, first: int, start: int) -> Iterator[Row]:
    lines = (line[0] for line in _LINE.finditer(text, start))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            yield Row(number, [trim(cell) for cell in cells])
            number = first + reader.line_num
    except csv.Error as error:
        raise ConfigError(f"{source}, line {number}: {error}") from None
