"""A file of tables, whose kind is told from its content: names such as .xls mislead."""

import re
from dataclasses import dataclass
from pathlib import Path

from vistula.settings.tables.delimited import CountKnown, read_delimited
from vistula.settings.tables.html_tables import read_html
from vistula.settings.tables.sheet import Sheet
from vistula.settings.text import Decoded, read_bytes, recognise

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip archive, and a compound file
_HTML = re.compile(r"\s*<(?:[!?]|(?:html|head|meta|body|table|div|style|script|h\d|p)\b)", re.I)
_CHARSET = re.compile(rb"""<meta[^>]+charset\s*=\s*["']?([\w-]+)""", re.I)


@dataclass(frozen=True)
class TableFile:
    sheets: list[Sheet]
    text: Decoded | None  # of CSV and HTML


def open_tables(path: Path, count_known: CountKnown, encoding: str | None = None) -> TableFile:
    data, source = read_bytes(path), str(path)
    if data.startswith(_WORKBOOKS):
        from vistula.settings.tables.workbook import read_workbook  # most venues need none

        return TableFile(read_workbook(data, source), None)
    charset = _CHARSET.search(data, 0, 4096)
    decoded = recognise(data, source, encoding, charset[1].decode() if charset else None)
    if _HTML.match(decoded.text):
        return TableFile(read_html(decoded.text, source), decoded)
    return TableFile([read_delimited(decoded.text, source, count_known)], decoded)
