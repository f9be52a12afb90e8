"""The tables of an HTML page, which is what GPW's site serves under the name .xls."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from vistula.errors import ConfigError
from vistula.settings.tables.sheet import MOST_CELLS, Row, Sheet, shows_decimal_commas, trim

_UNSEEN = ("script", "style", "sup")  # a superscript points to a footnote
_BREAKS = ("br", "p", "div")
_WIDEST_SPAN = 1000


def read_html(text: str, source: str) -> list[Sheet]:
    """The tables are named by their place on the page, from 1."""
    parser = _Parser(source)
    parser.feed(text)
    parser.close()
    tables = [rows for table in parser.tables if (rows := table.finish())]
    if not tables:
        raise ConfigError(f"{source}: is a web page or XML with no table; save it as .xlsx or CSV")
    return [
        Sheet(
            f"{source}, table {number}" if len(tables) > 1 else source,
            rows,
            shows_decimal_commas(rows),
            str(number),
        )
        for number, rows in enumerate(tables, 1)
    ]


@dataclass
class _Table:
    """A cell that spans rows is in each of them; one that spans columns is in the first."""

    rows: list[dict[int, list[str]]] = field(default_factory=list)
    spans: dict[int, tuple[int, list[str]]] = field(default_factory=dict)  # last row, by column
    cell: list[str] | None = None  # the pieces of text of the open cell
    column: int = 0

    def start_row(self) -> None:
        self.spans = {at: span for at, span in self.spans.items() if span[0] >= len(self.rows)}
        self.rows.append({column: text for column, (_, text) in self.spans.items()})
        self.cell, self.column = None, 0

    def start_cell(self, height: int, width: int) -> None:
        if not self.rows:
            self.start_row()
        while self.column in self.rows[-1]:
            self.column += 1
        self.cell = []
        for column in range(self.column, self.column + width):
            self.rows[-1][column] = self.cell if column == self.column else []
            if height > 1:
                self.spans[column] = len(self.rows) + height - 2, self.rows[-1][column]

    def finish(self) -> list[Row]:
        texts = (
            [
                trim(" ".join("".join(row.get(at, ())).split()))
                for at in range(max(row, default=0) + 1)
            ]
            for row in self.rows
        )
        return [Row(number, cells) for number, cells in enumerate(texts, 1) if any(cells)]


class _Parser(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._source = source
        self._open: list[_Table] = []
        self._is_unseen = False
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN or (self._is_unseen and tag not in ("td", "th", "tr"))
        if tag == "table":
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif self._open and tag == "tr":
            self._open[-1].start_row()
        elif self._open and tag in ("td", "th"):
            height, width = (_span(dict(attrs).get(key)) for key in ("rowspan", "colspan"))
            self._cells += height * width
            if self._cells > MOST_CELLS:
                raise ConfigError(f"{self._source}: has more than {MOST_CELLS:,} cells")
            self._open[-1].start_cell(height, width)
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in _UNSEEN:
            self._is_unseen = False
        elif self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th", "tr"):
            self._open[-1].cell = None
        elif self._open and tag in ("thead", "tbody"):
            self._open[-1].spans = {}

    def handle_data(self, data: str) -> None:
        if self._open and not self._is_unseen and (cell := self._open[-1].cell) is not None:
            cell.append(data)

    def close(self) -> None:
        super().close()
        if self._open:
            raise ConfigError(f"{self._source}: ends inside a table; download it again")


def _span(value: str | None) -> int:
    digits = (value or "").strip()[:9]
    return min(max(int(digits), 1), _WIDEST_SPAN) if digits.isdecimal() else 1
