"""A file's cells as text, before anything is known of their meaning, and the limits on them."""

from dataclasses import dataclass

from rxgui.system.errors import InputError

MOST_BYTES = 250 * 10**6  # of a file, and of a spreadsheet once it is unpacked
MOST_ROWS = 2 * 10**6
MOST_COLUMNS = 200
MOST_CELLS = 16 * 10**6

Row = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    rows: list[Row]  # one for each line, so that a message can name it
    separator: str | None = None  # None in a spreadsheet
    lines: list[str] | None = None  # where spaces separate, since they do not mark blank cells
    sheet: str = ""
    sheets: tuple[str, ...] = ()

    def place(self, index: int) -> str:
        return f"{'row' if self.separator is None else 'line'} {index + 1}"


def check_size(size: int, state: str = "is") -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{state} over {MOST_BYTES // 10**6} MB, the most that is read. "
            "Save the part that you need as a file of its own."
        )


def check_extent(rows: int, columns: int) -> None:
    extents = (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    )
    for count, most, things in extents:
        if count > most:
            raise InputError(
                f"spans {count:,} {things}, and {most:,} is the most that is read. "
                "Save the part that you need as a file of its own, with time down a column."
            )
