"""Spreadsheets of each kind, from rows of numbers and text."""

import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_clock_xlsx(path, seconds, number_format):
    """The times are in days, as a spreadsheet keeps them, beside the values 0, 1, 2 and so on."""
    book = openpyxl.Workbook()
    book.active.append(["Time", "A"])
    for value, time in enumerate(seconds):
        book.active.append([time / 86400, value])
        book.active.cell(value + 2, 1).number_format = number_format
    book.save(path)


def write_ods(path, rows, cells_repeated=1):
    """With the blank cells and rows that LibreOffice appends. Text like PT1H is a time."""

    def cell(value):
        start = f'<table:table-cell table:number-columns-repeated="{cells_repeated}" '
        if isinstance(value, str) and value.lstrip("-").startswith("PT"):
            return f'{start}office:value-type="time" office:time-value="{value}"/>'
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'{start}office:value-type="string">{text}</table:table-cell>'
        return f'{start}office:value-type="float" office:value="{value}"/>'

    def row(cells, repeated):
        rest = '<table:table-cell table:number-columns-repeated="1000"/></table:table-row>'
        return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}{rest}'

    body = "".join(row("".join(map(cell, each)), 1) for each in rows) + row("", 10**6)
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content{spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Run">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def write_xls(path, rows, stream_name="Workbook", is_encrypted=False):
    """BIFF8 records, in a compound file with one stream."""

    def record(kind, content=b""):
        return struct.pack("<HH", kind, len(content)) + content

    def begin(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            text = struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")
            return record(0x204, place + text)
        return record(0x203, place + struct.pack("<d", value))

    def head(offset):
        sheet = record(0x85, struct.pack("<IHBB", offset, 0, 3, 0) + b"Run")
        return begin(5) + record(0x2F, b"\1\0" + bytes(52)) * is_encrypted + sheet + record(10)

    cells = b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row))
    stream = head(len(head(0))) + begin(16) + cells + record(10)
    sectors = max(-(-len(stream) // 512), 8)  # a shorter stream would belong in the mini stream

    def entry(name, kind, child, start, size):
        text = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", text, len(text), kind, 1, -1, -1, child, start, size)

    signature = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
    header = struct.pack("<8s16x5H10x", signature, 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack(f"<{sectors + 2}i", -3, -2, *range(3, sectors + 2), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry(stream_name, 2, -1, 2, 512 * sectors)
    path.write_bytes(
        header.ljust(512, b"\xff")
        + chain.ljust(512, b"\xff")
        + directory.ljust(512, b"\0")
        + stream.ljust(512 * sectors, b"\0")
    )
