"""Rows saved in each kind of workbook. `ERROR` stands for a cell that shows #DIV/0!."""

import datetime
import struct
from xml.sax.saxutils import escape
from zipfile import ZipFile

import xlwt
from openpyxl import Workbook

ERROR = "#DIV/0!"


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def xlsx(path, sheets):
    book_of(**sheets).save(path)


def xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell == ERROR:
                    sheet.row(row).set_cell_error(column, ERROR)
                elif isinstance(cell, datetime.date):
                    sheet.write(row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
                elif cell is not None:
                    sheet.write(row, column, cell)
    book.save(path)


def _ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    if cell == ERROR:
        kind = 'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        kind += 'calcext:value-type="error"'
    elif isinstance(cell, datetime.date):
        kind = f'office:value-type="date" office:date-value="{cell}"'
    elif isinstance(cell, str):
        kind = 'office:value-type="string"'
    else:
        kind = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {kind}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def ods(path, sheets):
    spaces = [
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    ]
    spaces.append(
        'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    )
    body = ""
    for name, rows in sheets.items():
        lines = (
            f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows
        )
        body += f'<table:table table:name="{name}">{"".join(lines)}</table:table>'
    body = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
    with ZipFile(path, "w") as parts:
        parts.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        parts.writestr("META-INF/manifest.xml", "<manifest/>")
        root = "office:document-content"
        parts.writestr("content.xml", f"<{root} {' '.join(spaces)}>{body}</{root}>")


def _record(kind, payload=b""):
    """A record of [MS-XLSB]: its type and its size, seven bits to a byte, then its fields."""

    def varying(number):
        return (
            bytes([number & 127 | 128]) + varying(number >> 7) if number > 127 else bytes([number])
        )

    return varying(kind) + varying(len(payload)) + payload


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_sheet(rows, strings):
    extent = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    sheet = _record(129) + _record(148, extent) + _record(145)
    for row, cells in enumerate(rows):
        sheet += _record(0, struct.pack("<I", row) + bytes(13))
        for column, cell in enumerate(cells):
            place = struct.pack("<II", column, 0)
            if cell == ERROR:
                sheet += _record(3, place + b"\x07")
            elif isinstance(cell, str):
                sheet += _record(7, place + struct.pack("<I", len(strings)))
                strings.append(cell)
            elif isinstance(cell, datetime.date):
                days = (cell - datetime.date(1899, 12, 30)).days
                sheet += _record(5, struct.pack("<IId", column, 1, days))
            elif cell is not None:
                sheet += _record(5, place + struct.pack("<d", cell))
    return sheet + _record(146) + _record(130)


def xlsb(path, sheets):
    strings, listed, links = [], b"", ""
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
    with ZipFile(path, "w") as parts:
        for number, (name, rows) in enumerate(sheets.items(), 1):
            target = f"worksheets/sheet{number}.bin"
            parts.writestr(f"xl/{target}", _xlsb_sheet(rows, strings))
            listed += _record(
                156, struct.pack("<II", 0, number) + _wide(f"r{number}") + _wide(name)
            )
            links += f'<Relationship Id="r{number}" Type="{kind}" Target="{target}"/>'
        book = _record(131) + _record(143) + listed + _record(144) + _record(157) + _record(132)
        parts.writestr("xl/workbook.bin", book)
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        links = f'<Relationships xmlns="{space}">{links}</Relationships>'
        parts.writestr("xl/_rels/workbook.bin.rels", links)
        table = _record(159, struct.pack("<II", len(strings), len(strings)))
        table += b"".join(_record(19, b"\0" + _wide(text)) for text in strings) + _record(160)
        parts.writestr("xl/sharedStrings.bin", table)
        # Two cell styles: General, and the built-in date format.
        styles = b"".join(_record(47, struct.pack("<HH12x", 0, code)) for code in (0, 14))
        parts.writestr("xl/styles.bin", _record(617, struct.pack("<I", 2)) + styles + _record(618))


WRITERS = {".xlsx": xlsx, ".xlsm": xlsx, ".xls": xls, ".ods": ods, ".xlsb": xlsb}
