"""CSV that a spreadsheet opens correctly: UTF-8 with a byte order mark, and text kept as text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from io import StringIO
from itertools import islice
from pathlib import Path

from gateway.codec.values import readable

Row = Sequence[object]
_MARK = "'"
_ROWS_IN_A_PIECE = 2000
_LONGEST_CELL = 32_000  # a spreadsheet spills a cell of over 32,767 characters into the next row
# What a spreadsheet leaves alone: it begins with a letter and is no date or truth value, or it is
# a whole number with no leading zero that is short enough to be kept exactly.
_PLAIN = re.compile(
    r"(?!(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|sty|lut|kwi|maj|cze|lip|sie|wrz|paź"
    r"|lis|gru)[a-z]*[-/. ]*\d|(?:true|false|prawda|fałsz)\Z)[^\W\d].*|[1-9]\d{0,10}|",
    re.IGNORECASE | re.DOTALL,
)
# Where the list separator is a semicolon, a spreadsheet would begin a new cell inside the text.
_SEPARATORS = ";\t\r\n"
_SEPARATOR_AND_BLANKS = re.compile(rf'[{_SEPARATORS}][\s"]*')
_MARKED_SEPARATORS = str.maketrans({each: each + _MARK for each in _SEPARATORS})


@lru_cache(maxsize=8192)
def text(value: str | bytes) -> str:
    """A member's text, behind an apostrophe wherever it would be taken for something else."""
    value = readable(value) if isinstance(value, bytes) else value
    marked = _SEPARATOR_AND_BLANKS.sub(_mark_cells, value[:_LONGEST_CELL])[:_LONGEST_CELL]
    return marked if _PLAIN.fullmatch(value) else _MARK + marked


def _mark_cells(run: re.Match[str]) -> str:
    """A run is looked at once, however many cells would begin in it."""
    following = run.string[run.end() : run.end() + 1]
    if following in ("-", "+", "=", "@"):
        return run[0].translate(_MARKED_SEPARATORS)
    return run[0] + _MARK * (following == _MARK and run[0][-1] in _SEPARATORS)


def write_sheet(rows: Iterable[Row]) -> Iterator[bytes]:
    """In pieces of many rows."""
    remaining, encoding = iter(rows), "utf-8-sig"
    while some := list(islice(remaining, _ROWS_IN_A_PIECE)):
        buffer = StringIO()
        csv.writer(buffer).writerows(some)
        yield buffer.getvalue().encode(encoding)
        encoding = "utf-8"


def read_sheet(path: Path) -> Iterator[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.reader(file)
