"""Workbooks: .xlsx, .xlsb, .xls and .ods."""

import unicodedata
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from io import BytesIO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vistula.errors import ConfigError
from vistula.settings.tables.cell_formats import CellFormats, cell_formats
from vistula.settings.tables.sheet import MOST_CELLS, Row, Sheet, shows_decimal_commas, trim
from vistula.settings.values import NumberCell, UnformattedNumberCell


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    try:
        return list(_sheets(data, source))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        raise ConfigError(f"{source}: cannot be read as a workbook: {error}") from None


def _sheets(data: bytes, source: str) -> Iterator[Sheet]:
    formats = cell_formats(data)
    for name, each in formats.items():
        if each.height * each.width > MOST_CELLS:  # calamine would allocate them all
            raise ValueError(
                f"the sheet {name!r} reaches row {each.height} and column {each.width}, which is"
                f" more than {MOST_CELLS:,} cells; delete what lies outside the table"
            )
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            texts = (
                [_text(value, (row, at), formats.get(sheet.name)) for at, value in enumerate(cells)]
                for row, cells in enumerate(values)
            )
            rows = [Row(number, cells) for number, cells in enumerate(texts, 1) if any(cells)]
            yield Sheet(
                f"{source}, sheet {sheet.name!r}",
                rows,
                shows_decimal_commas(rows),
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
            )


def _text(value: object, position: tuple[int, int], formats: CellFormats | None) -> str:
    if formats and position in formats.errors:
        return formats.errors[position]
    if isinstance(value, str):
        return trim(unicodedata.normalize("NFC", value))
    if isinstance(value, timedelta):
        return str(timedelta(milliseconds=round(value / timedelta(milliseconds=1))))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A spreadsheet shows 15 digits. What lies beyond them is the noise of binary fractions.
    number = Decimal(f"{round(value, 10):.15g}")
    if formats is None:
        return UnformattedNumberCell(f"{number:f}")
    if position in formats.percentages:
        return NumberCell(f"{(number * 100).normalize():f}%")
    return NumberCell(f"{number:f}")
