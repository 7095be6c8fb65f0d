"""Times in spreadsheets, which keep them as days and show them as a clock or a date."""

import datetime
import re

_ELAPSED_FORMAT = b"46"  # [h]:mm:ss
_CLOCK_FORMATS = re.compile(rb"""(numFmtId\s*=\s*["'])(?:20|21|45|47)(?=["'])""")
_CLOCK_CODES = re.compile(rb'(formatCode\s*=\s*")(?:\[\$[^\]]*\])?[hms]+\\?:[^"dya]*"', re.I)
_ISO_DURATION = re.compile(
    r"(-?)P(?:(\d{1,6})D)?T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6}(?:\.\d+)?)S)?(?<!T)"
)
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_LONGEST = datetime.timedelta(days=10_000)  # more is a date, of which only the time is shown


def with_elapsed_formats(styles: bytes) -> bytes:
    """Of an xlsx. In a clock's format, the library takes -1 min for 23:59."""
    styles = _CLOCK_FORMATS.sub(rb"\g<1>" + _ELAPSED_FORMAT, styles)
    return _CLOCK_CODES.sub(rb'\1[h]:mm:ss"', styles)


def duration_text(cell: object) -> str | None:
    """As h:mm:ss, with any sign and any number of hours. None if the cell is no duration."""
    duration = _duration(cell)
    if duration is None:
        return None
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
