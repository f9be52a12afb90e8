"""What calamine does not tell of a cell: that it shows a percentage, or a formula's error.

A cell that shows 6.5% holds 0.065, and one that shows #N/A comes back as empty.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile, is_zipfile

_BUILT_IN_PERCENTAGES = ("9", "10")  # ECMA-376, part 1, 18.8.30
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")
_MOST_BYTES = 512 * 1024 * 1024

Position = tuple[int, int]  # row and column, from 0


@dataclass
class CellFormats:
    percentages: set[Position] = field(default_factory=set)
    errors: dict[Position, str] = field(default_factory=dict)
    height: int = 0
    width: int = 0

    def include(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def cell_formats(data: bytes) -> dict[str, CellFormats]:
    """By sheet. Empty for the binary kinds, .xls and .xlsb."""
    if not data.startswith(b"PK") or not is_zipfile(BytesIO(data)):
        return {}
    with ZipFile(BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_BYTES:
            raise ValueError(f"it unpacks to more than {_MOST_BYTES >> 20} MiB")
        if "xl/workbook.xml" in archive.namelist():
            return dict(_of_xlsx(archive))
        return dict(_of_ods(archive)) if "content.xml" in archive.namelist() else {}


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces. Of two with one name, the first."""
    return {key.rpartition("}")[2]: value for key, value in reversed(element.attrib.items())}


def _of_xlsx(archive: ZipFile) -> Iterator[tuple[str, CellFormats]]:
    styles = _percentage_styles(archive)
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        part = parts[_attributes(sheet)["id"]].removeprefix("/").removeprefix("xl/")
        formats = CellFormats()
        for position, cell in _xlsx_cells(archive, f"xl/{part}"):
            value = cell.findtext("{*}v")
            if len(cell):
                formats.include(*position)
            if cell.get("t") == "e":
                formats.errors[position] = value or "#N/A"
            elif not value and cell.get("t") != "str" and (formula := cell.findtext("{*}f")):
                formats.errors[position] = f"={formula}"  # never calculated
            elif cell.get("s", "0") in styles:
                formats.percentages.add(position)
        yield sheet.get("name", ""), formats


def _xlsx_cells(archive: ZipFile, part: str) -> Iterator[tuple[Position, Element]]:
    row = -1
    for _, element in iterparse(archive.open(part)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column += 1
                if found := _REFERENCE.fullmatch(cell.get("r", "")):
                    letters = enumerate(reversed(found[1]))
                    column = sum((int(each, 36) - 9) * 26**place for place, each in letters) - 1
                    row = int(found[2]) - 1
                yield (row, column), cell
            element.clear()


def _percentage_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = fromstring(archive.read("xl/styles.xml"))
    codes = dict.fromkeys(_BUILT_IN_PERCENTAGES, "%")
    for each in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[each.get("numFmtId", "")] = _LITERAL.sub("", each.get("formatCode", ""))
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index) for index, style in used if "%" in codes.get(style.get("numFmtId", ""), "")}


def _of_ods(archive: ZipFile) -> Iterator[tuple[str, CellFormats]]:
    formats, row = CellFormats(), 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table"):
            yield _attributes(element).get("name", ""), formats
            formats, row = CellFormats(), 0
        elif element.tag.endswith("}table-row"):
            rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
            _add_ods_row(formats, element, rows)
            row = rows.stop
            element.clear()


def _add_ods_row(formats: CellFormats, element: Element, rows: range) -> None:
    columns = range(0)
    for cell in element:
        keys = _attributes(cell)
        columns = range(columns.stop, columns.stop + int(keys.get("number-columns-repeated", 1)))
        if "value-type" in keys:
            formats.include(rows.stop - 1, columns.stop - 1)
        positions = ((row, column) for row in rows for column in columns)
        if keys.get("value-type") == "percentage":
            formats.percentages.update(positions)
        elif "formula" in keys and "error" in cell.attrib.values():
            formats.errors.update(dict.fromkeys(positions, "".join(cell.itertext()) or "#N/A"))
