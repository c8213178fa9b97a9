"""Writes small xls, xlsb and ods workbooks and zip archives, so that none need be committed.

A cell is text, a number, a date, None, or `FAILED` for a formula that gave `#REF!`.
"""

import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import xlwt

FAILED = "#REF!"
_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)
_CALC = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def xls(is_1904=False, **sheets):
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    as_date = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value in _cells(rows):
            if value == FAILED:
                sheet.row(row).set_cell_error(column, FAILED)
            else:
                sheet.write(row, column, value, *[as_date] * isinstance(value, date))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsb(is_1904=False, **sheets):
    contents = [
        _record(156, struct.pack("<II", 0, at) + _wide(f"rId{at}") + _wide(name))
        for at, name in enumerate(sheets, 1)
    ]
    links = "".join(
        f'<Relationship Id="rId{at + 1}" Target="worksheets/sheet{at + 1}.bin"/>'
        for at in range(len(sheets))
    )
    book = _record(153, struct.pack("<III", is_1904, 0, 0)) + _record(143) + b"".join(contents)
    formats = b"".join(_record(47, struct.pack("<HH12x", 0, number)) for number in (0, 14))
    members = {
        "xl/workbook.bin": _record(131)
        + book
        + _record(144)
        + _record(157, bytes(26))
        + _record(132),
        "xl/_rels/workbook.bin.rels": f'<Relationships xmlns="{_LINKS}">{links}</Relationships>',
        "xl/styles.bin": _record(617, struct.pack("<I", 2)) + formats + _record(618),
    }
    day_zero = date(1904, 1, 1) if is_1904 else date(1899, 12, 30)
    for at, rows in enumerate(sheets.values(), 1):
        cells = b"".join(
            _record(0, struct.pack("<I21x", row)) + _xlsb_cell(column, value, day_zero)
            for row, column, value in _cells(rows)
        )
        start = _record(129) + _record(148, bytes(16)) + _record(145)
        members[f"xl/worksheets/sheet{at}.bin"] = start + cells + _record(146) + _record(130)
    return zipped(members)


def ods(**sheets):
    return ods_of_xml(
        {
            name: "".join(
                f"<table:table-row>{''.join(map(_ods_cell, row or [None]))}</table:table-row>"
                for row in rows
            )
            for name, rows in sheets.items()
        }
    )


def ods_of_xml(sheets):
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items()
    )
    content = (
        f"<office:document-content {_NAMESPACES} {_CALC}><office:body><office:spreadsheet>"
        f"{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def _cells(rows):
    """Each filled cell's row, column and value. The rows are a list, or a dict by position."""
    return [
        (row, column, value)
        for row, cells in (rows.items() if isinstance(rows, dict) else enumerate(rows))
        for column, value in enumerate(cells)
        if value is not None
    ]


def _record(kind, data=b""):
    return _seven_bits(kind) + _seven_bits(len(data)) + data


def _seven_bits(number):
    return (
        bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _seven_bits(number >> 7)
    )


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, value, day_zero):
    place = struct.pack("<II", column, isinstance(value, date))
    if value == FAILED:
        return _record(3, place + b"\x17")
    if isinstance(value, str):
        return _record(6, place + _wide(value))
    number = (value - day_zero).days if isinstance(value, date) else value
    return _record(5, place + struct.pack("<d", number))


def _ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if value == FAILED:
        kind = (
            '"string" office:string-value="" table:formula="of:=#REF!" calcext:value-type="error"'
        )
    elif isinstance(value, str):
        kind = '"string"'
    elif isinstance(value, date):
        kind = f'"date" office:date-value="{value}"'
    else:
        kind = f'"float" office:value="{value}"'
    text = f"<text:p>{escape(str(value))}</text:p>"
    return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"
