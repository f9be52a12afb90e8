"""A list of instruments, read row by row, with an account of all that was passed over."""

import re
from dataclasses import dataclass, field

from vistula.errors import ConfigError
from vistula.settings.listings import Rulebooks
from vistula.settings.lists.cells import cell_of, filled_columns, read_cells, translate
from vistula.settings.lists.header import Column, Header, HeaderReader
from vistula.settings.lists.vocabulary import fold
from vistula.settings.models import Invalid
from vistula.settings.tables.files import open_tables
from vistula.settings.tables.records import validate_row
from vistula.settings.tables.sheet import ROWS_BEFORE_HEADER, Row, Sheet
from vistula.settings.venue_file import InstrumentListTable, InstrumentTable

_ROW_IN_ONE_CELL = re.compile(r"[,;\t|]\S|[;\t|]")
_REQUIRED = {"symbol": "a symbol", "reference_price": "a reference price", "market": "a market"}


@dataclass
class InstrumentList:
    source: str
    # In the file's order: each instrument with its place, or what is wrong with a row.
    rows: list[tuple[str, InstrumentTable] | str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # how it was read
    warnings: list[str] = field(default_factory=list)  # what may not be as the user expects


def check_defaults(entry: InstrumentListTable, rulebooks: Rulebooks) -> None:
    """Raises `Invalid` for a market that does not exist, rather than once for each row."""
    if "market" in entry.given:
        translate({"market": entry.given["market"]}, {}, rulebooks)


def read_instrument_list(entry: InstrumentListTable, rulebooks: Rulebooks) -> InstrumentList:
    path, headers = rulebooks.directory / entry.file, HeaderReader(entry)
    file = open_tables(path, headers.count_known, entry.encoding)
    sheets = [(sheet, list(sheet.rows)) for sheet in _named(file.sheets, entry, str(path))]
    found = [(sheet, rows, head) for sheet, rows in sheets if (head := headers.find(rows))]
    if not found:
        raise ConfigError(
            f"{path}: has no header row among its first {ROWS_BEFORE_HEADER}; name the headings in"
            " the `columns` of an [[instrument_list]], or use these:"
            f" {', '.join(InstrumentTable.known_keys())}"
        )
    lists = [each for each in found if not {"symbol", "reference_price"} & _missing(each[2], entry)]
    lists.sort(key=lambda each: (each[0].is_hidden, each[1][-1] is each[2].rows[-1]))
    sheet, rows, header = lists[0] if lists else max(found, key=lambda each: len(each[2].columns))
    headers.check(header, sheet.place(header.rows[0]))
    _require_keys(header, entry, sheet.place(header.rows[0]))

    result = InstrumentList(sheet.source, notes=_describe_columns(header))
    if file.text and (warning := file.text.warning(str(path))):
        result.notes.append(f"text read as {file.text.guess}")
        result.warnings.append(warning)
    for other, _, _ in lists[1:]:
        result.warnings.append(
            f"{other.source}: is a list too, and was not read; to read it, give"
            f' sheet = "{other.name}" in an [[instrument_list]]'
        )
    reader = _RowReader(sheet, header, entry, rulebooks, result)
    for row in rows[rows.index(header.rows[-1]) + 1 :]:
        if not row.is_comment and not header.comes_again(row):
            reader.read(row)
    if not result.rows:
        result.warnings.append(f"{sheet.source}: lists no instrument")
    return result


def _named(sheets: list[Sheet], entry: InstrumentListTable, source: str) -> list[Sheet]:
    if entry.sheet is None:
        return sheets
    name = str(entry.sheet).strip().lower()
    by_name = [sheet for sheet in sheets if sheet.name.strip().lower() == name]
    by_place = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if named := by_place if isinstance(entry.sheet, int) and by_place else by_name:
        return named
    names = ", ".join(repr(sheet.name) for sheet in sheets if sheet.name)
    known = f"its sheets are {names}" if names else "it is a CSV file"
    raise ConfigError(f"{source}: has no sheet {entry.sheet!r}; {known}")


def _missing(header: Header, entry: InstrumentListTable) -> set[str]:
    given = {*header.columns, *entry.given, *(["symbol"] if "name" in header.columns else [])}
    return _REQUIRED.keys() - given


def _require_keys(header: Header, entry: InstrumentListTable, place: str) -> None:
    errors = []
    for key in sorted(_missing(header, entry)):
        advice = 'market = "newconnect"' if key == "market" else f'columns = {{ {key} = "..." }}'
        errors.append(
            f"{place}, {key}: is missing: no column gives {_REQUIRED[key]}. Add one, or give"
            f" {advice} in an [[instrument_list]]"
        )
    if errors:
        errors.append(f"{place}: the columns are: {', '.join(filter(None, header.headings))}")
        raise ConfigError("\n".join(errors))


def _describe_columns(header: Header) -> list[str]:
    used = {key: columns[0] for key, columns in header.columns.items()}
    if "name" in used:
        used.setdefault("symbol", used["name"])
    taken = {column.index for column in used.values()}
    unused = [each for index, each in enumerate(header.headings) if each and index not in taken]
    notes = [", ".join(f"{key} from {column.heading!r}" for key, column in used.items())]
    return notes + ([f"columns passed over: {', '.join(map(repr, unused))}"] if unused else [])


class _RowReader:
    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        entry: InstrumentListTable,
        rulebooks: Rulebooks,
        result: InstrumentList,
    ) -> None:
        self._sheet, self._header, self._rulebooks, self._result = sheet, header, rulebooks, result
        self._defaults = entry.defaults()
        self._words = {key: word for key, word in self._defaults.items() if isinstance(word, str)}
        folded = list(map(fold, header.headings))
        self._segment = Column(folded.index("segment"), "", 0) if "segment" in folded else None
        self._segments: dict[str, str] = {}  # by symbol

    def read(self, row: Row) -> None:
        filled, place = filled_columns(row, self._header), self._sheet.place(row)
        if self._is_total(row, filled) or self._is_caption(row):
            return
        if self._sheet.delimiter and (stray := self._stray_cell(row)):
            self._result.rows.append(stray)
            return
        try:
            values = read_cells(row, self._header, filled)
            if self._is_left_out(row, values):
                return
            values |= translate(values, self._words, self._rulebooks)
        except Invalid as invalid:
            self._result.rows.append(f"{', '.join((place, *map(str, invalid.place)))}: {invalid}")
            return
        prices = self._header.columns.get("reference_price", [])
        if (price := filled.get("reference_price")) and price is not prices[0]:
            self._result.warnings.append(
                f"{place}: {values.get('symbol')} has no {prices[0].heading!r}, so its reference"
                f" price is its {price.heading!r}"
            )
        errors: list[str] = []
        table = validate_row(InstrumentTable, self._defaults | values, self._sheet, row, errors)
        self._result.rows += [(place, table)] if table else errors

    def _stray_cell(self, row: Row) -> str | None:
        """Columns before the first heading hold row numbers, as pandas writes them."""
        headings = self._header.headings
        start = next(index for index, heading in enumerate(headings) if heading)
        is_numbered = all(cell.rstrip(".").isdecimal() for cell in row.cells[:start] if cell)
        start = start if is_numbered else 0
        return self._sheet.stray_cell(Row(row.number, row.cells[start:]), headings[start:])

    def _is_total(self, row: Row, filled: dict[str, Column]) -> bool:
        """An instrument may be named TOTAL too, but then the row says more about it."""
        label = next(cell for cell in row.cells if cell)
        more = (cell_of(row, filled[key]) for key in filled.keys() & {"isin", "market", "class"})
        if not row.looks_like_total or any(cell != label and not cell.isdecimal() for cell in more):
            return False
        symbol = cell_of(row, filled["symbol"]) if "symbol" in filled else label
        if symbol != label and not symbol.isdecimal():
            return False
        if label.isupper() and label.isalpha() and fold(label) in ("total", "sum"):
            self._result.warnings.append(
                f"{self._sheet.place(row)}: {label} was taken for a total, and is not listed;"
                " if it is an instrument, give its market or ISIN in the row"
            )
        else:
            self._result.notes.append(f"total passed over: {self._where(row)}, {label!r}")
        return True

    def _is_caption(self, row: Row) -> bool:
        """Words alone in a row: a section's title, or a footnote."""
        text, *more = filter(None, row.cells)
        if more or len(self._header.columns) < 2 or _ROW_IN_ONE_CELL.search(text):
            return False
        if len(text.split()) < 2 and any(each.isalnum() for each in text):
            return False
        self._result.warnings.append(f"{self._sheet.place(row)}: passed over: {text[:200]!r}")
        return True

    def _is_left_out(self, row: Row, values: dict[str, str]) -> bool:
        """The exchanges' lists have rows that cannot be listed, and that no one should edit."""
        if self._header.is_own or not (symbol := values.get("symbol")):
            return False
        cause = None
        prices = [cell_of(row, each) for each in self._header.columns.get("reference_price", ())]
        if "reference_price" not in values | self._defaults and any(prices):
            cause = f"{symbol} has no price ({next(filter(None, prices))!r}), and is not listed"
        elif self._segment:  # Catalyst gives a bond one row for each segment that trades it
            segment = cell_of(row, self._segment)
            if (first := self._segments.setdefault(symbol, segment)) != segment:
                cause = f"{symbol} is listed as in the segment {first!r}, not as in {segment!r}"
        if cause:
            self._result.warnings.append(f"{self._sheet.place(row)}: {cause}")
        return cause is not None

    def _where(self, row: Row) -> str:
        return self._sheet.place(row).removeprefix(f"{self._sheet.source}, ")
