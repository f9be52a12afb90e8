"""Rows of cells, whatever kind of file they came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

ROWS_BEFORE_HEADER = 20
MOST_CELLS = 20_000_000
_PADDING = " \t\n\u00a0\u2007\u2009\u202f\u200b\ufeff"
_COMMENT = re.compile(r"#(?!N/[AD]|[A-Z/0]+[!?]$)")  # a failed formula is no comment
_TOTAL = re.compile(
    r"(?:razem|suma|[łl][ąa]cznie|og[óo][łl]em|podsumowanie)\b.*"
    r"|(?:grand |sub)?(?:totals?|sum)(?:\s*[:(].*|\s+\d.*)?",
    re.I,
)
_DECIMAL_COMMA = re.compile(r"-?[\d\s.]*\d,(?:\d\d?|\d{4})(?:\s?[^\d\s.,]{1,3})?")


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return _COMMENT.match(self.cells[0]) is not None

    @property
    def looks_like_total(self) -> bool:
        return _TOTAL.fullmatch(next(filter(None, self.cells))) is not None


@dataclass(frozen=True)
class Sheet:
    source: str
    rows: Iterable[Row]  # none of them empty
    has_decimal_commas: bool
    name: str = ""
    is_hidden: bool = False
    delimiter: str = ""  # of a CSV file

    def place(self, row: Row) -> str:
        return f"{self.source}, {'line' if self.delimiter else 'row'} {row.number}"

    def stray_cell(self, row: Row, headings: list[str]) -> str | None:
        """A cell under no heading may have pushed the others out of their columns."""
        under = zip(row.cells, headings, strict=False)
        if any(row.cells[len(headings) :]) or any(cell and not head for cell, head in under):
            advice = f"; quote any that holds {self.delimiter!r}" if self.delimiter else ""
            return f"{self.place(row)}: has a cell under no heading{advice}"
        return None


def trim(cell: str) -> str:
    return cell.strip(_PADDING)


def shows_decimal_commas(rows: list[Row]) -> bool:
    return any(_DECIMAL_COMMA.fullmatch(cell) for row in rows for cell in row.cells)
