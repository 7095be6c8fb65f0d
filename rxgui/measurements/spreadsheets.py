"""The cells of xlsx, xls and ods files.

The library fills the whole rectangle between a sheet's corners, and ends its process if memory runs
out. So it works in a child.
"""

import datetime
import io
import re
import zipfile
from contextlib import suppress

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from rxgui.measurements.grid import Grid, check_extent, check_size
from rxgui.measurements.numbers import is_number
from rxgui.system.errors import InputError, bad_value, shown
from rxgui.system.processes import Child, Crashed

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PRISM_PROJECT = (
    "is a GraphPad Prism project. Export its data table as text or CSV, or copy its cells."
)
_PASSWORD = "is protected by a password. Save a copy without one."
_TOO_LARGE = (
    "takes too much memory to read, most likely for a filled cell far from the table. "
    "Save the part that you need as a file of its own."
)
_DAMAGED = "is damaged, or no spreadsheet. Save it again as xlsx, xls, ods or CSV."
# An encrypted xlsx is a stream of this name. In an xls, FILEPASS follows the first record.
_ENCRYPTED = re.compile(
    "EncryptedPackage".encode("utf-16-le")
    + rb"|\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0",
    re.DOTALL,
)
_MOST_MEMORY = 3 * 10**9
_ROWS_TO_RECOGNISE = 1000

# Spreadsheets keep times as days, and show them as a clock or a date.
_ELAPSED_FORMAT = b"46"  # [h]:mm:ss
_CLOCK_FORMATS = re.compile(rb"""(numFmtId\s*=\s*["'])(?:20|21|45|47)(?=["'])""")
_CLOCK_CODES = re.compile(rb'(formatCode\s*=\s*")(?:\[\$[^\]]*\])?[hms]+\\?:[^"dya]*"', re.I)
_ISO_DURATION = re.compile(
    r"(-?)P(?:(\d{1,6})D)?T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6}(?:\.\d+)?)S)?(?<!T)"
)
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_LONGEST = datetime.timedelta(days=10_000)  # more is a date, of which only the time is shown


def spreadsheet_grid(content: bytes, wanted: str | None) -> Grid:
    """Of the sheet that is named, or else the first visible one that holds a table of numbers."""
    with Child(f"{__name__}:read_in_child", content, wanted) as child, suppress(Crashed):
        while child.bytes_in_memory < _MOST_MEMORY:
            if child.ends_within(0.02):
                grid: Grid = child.result()
                return grid
    raise InputError(_TOO_LARGE)


def read_in_child(content: bytes, wanted: str | None) -> Grid:
    try:
        source = _unpacked(content) if content.startswith(ZIP) else content
        return _chosen_sheet(CalamineWorkbook.from_filelike(io.BytesIO(source)), wanted)
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        if _ENCRYPTED.search(content):
            raise InputError(_PASSWORD) from None
        raise InputError(_TOO_LARGE if "limit exceeded" in str(error) else _DAMAGED) from None


def _unpacked(content: bytes) -> bytes:
    """With all clocks as elapsed time. In a clock's format, the library takes -1 min for 23:59."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(plain, "w") as copy:
        check_size(sum(member.file_size for member in archive.infolist()), "unpacks to")
        for name in archive.namelist():
            part = archive.read(name)
            if name == "document.json":
                raise InputError(PRISM_PROJECT)
            if name == "META-INF/manifest.xml" and b"encryption-data" in part:
                raise InputError(_PASSWORD)
            if name.lower() == "xl/workbook.bin":
                raise InputError("is a binary workbook. Save it as xlsx or CSV.")
            if name.lower() == "xl/styles.xml":
                part = _CLOCK_FORMATS.sub(rb"\g<1>" + _ELAPSED_FORMAT, part)
                part = _CLOCK_CODES.sub(rb'\1[h]:mm:ss"', part)
            copy.writestr(name, part)
    return plain.getvalue()


def _chosen_sheet(book: CalamineWorkbook, wanted: str | None) -> Grid:
    names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    if wanted is not None and wanted not in book.sheet_names:
        raise bad_value("sheet", wanted, f"must be one of {', '.join(map(shown, names))}.")
    refusals = []
    for name in names if wanted is None else [wanted]:
        sheet = book.get_sheet_by_name(name)
        rows, columns = sheet.end or (0, 0)
        try:
            check_extent(rows + 1, columns + 1)
        except InputError as error:
            refusals.append(f"the sheet {shown(name)} {error}")
            continue
        if wanted is not None or len(names) == 1 or _has_numbers(sheet):
            cells = sheet.to_python(skip_empty_area=False)
            return Grid([tuple(map(_text, row)) for row in cells], None, None, name, (*names,))
    raise InputError(next(iter(refusals), "has no sheet with a table of numbers."))


def _has_numbers(sheet: CalamineSheet) -> bool:
    rows = sheet.to_python(nrows=_ROWS_TO_RECOGNISE)
    return sum(sum(is_number(_text(cell)) for cell in row) > 1 for row in rows) > 1


def _text(cell: object) -> str:
    """A duration as h:mm:ss, with any sign and any number of hours."""
    if isinstance(cell, float):
        text = repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.2340 cannot be taken for 1234
    if (duration := _duration(cell)) is None:
        return str(cell).replace("\n", " ")
    if duration > _LONGEST:
        return str(_DAY_ZERO + duration)
    minutes, seconds = divmod(abs(duration.total_seconds()), 60)
    sign = "-" if duration.days < 0 else ""
    return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"


def _duration(cell: object) -> datetime.timedelta | None:
    if isinstance(cell, datetime.timedelta):
        return cell
    if isinstance(cell, str) and (parts := _ISO_DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        duration = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
        return -duration if parts[1] else duration
    # From 24 h on, a time arrives as a date in the first year of one of Excel's two calendars.
    if isinstance(cell, datetime.date) and cell.year in (1900, 1904):
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        if cell.year == 1904:
            return moment - datetime.datetime(1904, 1, 1)
        return moment - _DAY_ZERO - datetime.timedelta(cell.month < 3)  # Excel has 29 Feb 1900
    return None
