"""The least that makes an .xlsx or an .ods file. A sheet is a list of rows."""

from datetime import date
from io import BytesIO
from xml.sax.saxutils import escape
from zipfile import ZipFile

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = 'xmlns="http://schemas.openxmlformats.org/package/2006/relationships"'


class Percentage(float):
    """Shown as 100 times what it holds."""


class FormulaError(str):
    pass


def _archive(parts):
    data = BytesIO()
    with ZipFile(data, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def _xlsx_cell(reference, value):
    if isinstance(value, FormulaError):
        return f'<c r="{reference}" t="e"><f>X()</f><v>{value}</v></c>'
    if isinstance(value, str):
        return f'<c r="{reference}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    if isinstance(value, date):
        return f'<c r="{reference}" s="2"><v>{(value - date(1899, 12, 30)).days}</v></c>'
    return f'<c r="{reference}" s="{int(isinstance(value, Percentage))}"><v>{value!r}</v></c>'


def xlsx(hidden=(), stray=None, **sheets):
    parts, names, links = {}, "", ""
    for index, (name, rows) in enumerate(sheets.items(), 1):
        state = "hidden" if name in hidden else "visible"
        names += f'<sheet name="{name}" sheetId="{index}" state="{state}" r:id="r{index}"/>'
        links += f'<Relationship Id="r{index}" Type="{RELATIONS}/worksheet"'
        links += f' Target="worksheets/sheet{index}.xml"/>'
        body = ""
        for number, row in enumerate(rows, 1):
            cells = (
                _xlsx_cell(f"{chr(65 + at)}{number}", value)
                for at, value in enumerate(row)
                if value != ""
            )
            body += f'<row r="{number}">{"".join(cells)}</row>'
        body += f"<row>{_xlsx_cell(stray, 'x')}</row>" if stray else ""
        parts[f"xl/worksheets/sheet{index}.xml"] = (
            f"<worksheet {MAIN}><sheetData>{body}</sheetData></worksheet>"
        )
    formats = "".join(f'<xf numFmtId="{each}"/>' for each in (0, 10, 14))
    return _archive(
        {
            "_rels/.rels": f'<Relationships {PACKAGE}><Relationship Id="r"'
            f' Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/></Relationships>',
            "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATIONS}">'
            f"<sheets>{names}</sheets></workbook>",
            "xl/_rels/workbook.xml.rels": f"<Relationships {PACKAGE}>{links}</Relationships>",
            "xl/styles.xml": f"<styleSheet {MAIN}><cellXfs>{formats}</cellXfs></styleSheet>",
            **parts,
        }
    )


def _ods_cell(value):
    if isinstance(value, str):
        kind = 'office:value-type="string"' if value else ""
        return f"<table:table-cell {kind}><text:p>{escape(value)}</text:p></table:table-cell>"
    if isinstance(value, date):
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    kind = "percentage" if isinstance(value, Percentage) else "float"
    return f'<table:table-cell office:value-type="{kind}" office:value="{value!r}"/>'


def ods(**sheets):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, r))}</table:table-row>" for r in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    return _archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )
