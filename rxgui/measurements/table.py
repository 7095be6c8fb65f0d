"""The first rule: find the table. It is the rows of numbers, under the last line of names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from operator import itemgetter

import numpy as np

from rxgui.measurements.doses import spelled_doses
from rxgui.measurements.grid import Grid, Row, check_extent
from rxgui.measurements.header_lines import header_of, spread_names
from rxgui.measurements.headers import names_doses, names_no_dose, names_time
from rxgui.measurements.numbers import (
    Numbers,
    begins_like_a_number,
    is_blank,
    is_number,
    is_text,
    read_columns,
)
from rxgui.measurements.text import spaced_cells
from rxgui.system.errors import InputError, printable, shown

_SAMPLED_ROWS = 300
_MOST_NOTES = 2000  # lines above the table, or below it
_RULE = "-=_+|: \t"
_COMMENTS = ("#", "%", "//", "!")
_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}(?:\.\d*)?\s*")


@dataclass(frozen=True, eq=False)
class Column:
    header: str  # empty if it has none
    position: int  # from 1
    cells: Sequence[str]
    numbers: Numbers
    is_text: bool = False
    line: int | None = None  # of the grid, if the table lay on its side

    @property
    def name(self) -> str:
        return self.header or f"column {self.position}"

    @property
    def varies(self) -> bool:
        return bool((self.numbers.filled != self.numbers.filled[:1]).any())


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    columns: list[Column]
    rows: list[int]  # of the grid
    notes: list[str]  # what a user should know of how it was read

    def cell(self, column: Column, row: int) -> str:
        """With its place, for a message."""
        place = self.grid.place(self.rows[row] if column.line is None else column.line)
        name = shown(column.header) if column.header else column.name
        return f"{place}, under {name}: {shown(column.cells[row].strip())}"

    def fault(self, column: Column, row: int, cause: str) -> InputError:
        return InputError(f"{self.cell(column, row)} {cause}.")


def find_table(grid: Grid) -> Table:
    lines = _filled_lines(grid)
    numeric = _numeric_places(grid, lines)
    first = _first_row([grid.rows[line] for line in lines[:_MOST_NOTES]], numeric)
    # Most rows begin with a digit, and that is far quicker to see.
    body = [
        k for k in lines[first:] if grid.rows[k][0][:1].isdigit() or not _is_comment(grid.rows[k])
    ]
    notes = _cut_footer(grid, body, numeric)
    cells = _as_columns(_aligned_rows(grid, body, numeric))
    above = lines[max(first - 2, 0) : first]
    headers = header_of(grid, above, len(cells), notes)
    numbers = read_columns(cells, grid.separator)
    headers = spread_names(headers, numbers, notes)
    cells = cells[: _named_width(grid, body, headers, cells, notes)]
    columns = [
        _column(header, k + 1, cells[k], numbers[k], k in numeric)
        for k, header in zip(range(len(cells)), headers + [""] * len(cells), strict=False)
        if header or any(map(str.strip, cells[k]))
    ]
    table = Table(grid, columns, body, notes)
    return _turned(table, above[-1] if headers else None) or table


def _column(header: str, position: int, cells: Row, numbers: Numbers, is_numeric: bool) -> Column:
    if numbers.fault and (doses := spelled_doses(cells)):
        return Column(header, position, cells, doses)
    return Column(header, position, cells, numbers, bool(numbers.fault) and not is_numeric)


def _filled_lines(grid: Grid) -> list[int]:
    """Without rules, and a line like "Conc (nM), 10, 30" under the header, which labels curves."""
    lines = [line for line, row in enumerate(grid.rows) if "".join(row).strip().strip(_RULE)]
    if not lines:
        raise InputError("is empty.")
    for above, line in pairwise(lines[:_MOST_NOTES]):
        if names_doses(grid.rows[line][0]) and names_time(grid.rows[above][0]):
            lines.remove(line)
    return lines


def _is_comment(row: Row) -> bool:
    return row[0].lstrip().startswith(_COMMENTS) and not is_blank(row[0])


def _is_a_point(row: Row) -> bool:
    """It has two numbers, of which the first may bear a unit."""
    needed = 1 if begins_like_a_number(row[0]) else 2
    return len([*islice(filter(is_number, row[1:]), needed)]) == needed and not _is_comment(row)


def _numeric_places(grid: Grid, lines: list[int]) -> list[int]:
    """Where most rows have a number."""
    sample = (grid.rows[line] for line in lines[:: len(lines) // _SAMPLED_ROWS + 1])
    cells = [pair for row in filter(_is_a_point, sample) for pair in enumerate(row)]
    if not cells:
        line = lines[len(lines) // 2]
        text = next((cell.strip() for cell in grid.rows[line] if is_text(cell)), None)
        found = f"has {shown(text)}, which is not a number" if text else "has only one"
        raise InputError(
            f"has no rows with two numbers, a time and a value: {grid.place(line)} {found}. Give "
            "times since the start as numbers or h:mm:ss, with units in the header."
        )
    numbers = Counter(k for k, cell in cells if is_number(cell))
    texts = Counter(k for k, cell in cells if is_text(cell))
    return sorted([k for k in numbers if numbers[k] >= texts[k]] or numbers)


def _at(row: Row, places: list[int]) -> list[str]:
    return [row[k] if k < len(row) else "" for k in places]


def _fits(row: Row, numeric: list[int]) -> bool:
    cells = _at(row, numeric)
    return is_number(cells[0]) and not any(map(is_text, cells)) and not _is_comment(row)


def _first_row(rows: list[Row], numeric: list[int]) -> int:
    """Doubtful rows under a header count as data, so that they are not dropped unseen."""

    def has_number(row: Row) -> bool:
        return any(map(is_number, _at(row, numeric))) and not _is_comment(row)

    def is_header(row: Row) -> bool:
        names_axis = any(map(names_time, row)) or names_doses(row[0])
        return names_axis or (not has_number(row) and sum(map(is_text, row)) >= len(numeric))

    def is_data(k: int) -> bool:
        following = rows[k + 1] if k + 1 < len(rows) else rows[k]
        is_above_words = any(map(is_text, following)) and not any(map(is_number, following))
        is_a_note = is_above_words and not _is_comment(following)
        return _is_a_point(rows[k]) and _fits(rows[k], numeric) and not is_a_note

    first = next(filter(is_data, range(len(rows))), None)
    if first is None:
        raise InputError(f"has no table of numbers in its first {_MOST_NOTES} lines.")
    while first and _fits(rows[first - 1], numeric):  # with gaps
        first -= 1
    doubtful = first
    while doubtful and has_number(rows[doubtful - 1]) and not is_header(rows[doubtful - 1]):
        doubtful -= 1
    return doubtful if doubtful and is_header(rows[doubtful - 1]) else first


def _cut_footer(grid: Grid, body: list[int], numeric: list[int]) -> list[str]:
    """Remove the last rows if they begin with words, such as "End" or "Mean"."""

    def is_note(row: Row) -> bool:
        first = next((cell for cell in row if not is_blank(cell)), "")
        is_worded = is_text(first) and not (begins_like_a_number(first) or names_no_dose(first))
        return is_worded and (is_text(_at(row, numeric)[0]) or not any(map(is_number, row)))

    cut: list[int] = []
    while len(body) > 1 and len(cut) < _MOST_NOTES and is_note(grid.rows[body[-1]]):
        cut.append(body.pop())
    if not any(is_number(cell) for line in cut for cell in grid.rows[line]):
        return []
    start = shown(" ".join(grid.rows[cut[-1]]).strip())
    return [f"The table ends before {grid.place(cut[-1])}, {start}."]


def _aligned_rows(grid: Grid, body: list[int], numeric: list[int]) -> list[Row]:
    """Spaces do not mark a blank cell, so a short line goes by the one above it."""
    rows = [grid.rows[line] for line in body]
    if grid.lines is None or any(map(is_text, rows[0])):
        return rows
    full = max(body[:_MOST_NOTES], key=lambda line: sum(map(is_number, grid.rows[line])))
    width = len(grid.rows[full])
    for k, line in enumerate(body):
        if len(rows[k]) == width:
            full = line
        elif len(rows[k]) < width and _fits(rows[k], numeric):
            rows[k] = spaced_cells(grid, line, full)
    return rows


def _as_columns(rows: list[Row]) -> list[Row]:
    """Without the blank ones at the right."""
    check_extent(len(rows), width := max(map(len, rows)))
    rows = [row if len(row) == width else row + ("",) * (width - len(row)) for row in rows]
    columns = [tuple(map(itemgetter(k), rows)) for k in range(width)]
    while not any(map(str.strip, columns[-1])):
        columns.pop()
    return columns


def _named_width(
    grid: Grid, body: list[int], headers: list[str], cells: list[Row], notes: list[str]
) -> int:
    """More numbers than names may be what commas within numbers make of a file with commas."""
    has_points = any("." in "".join(column[:1000]) for column in cells)
    if grid.separator != "," or len(cells) < 3 or (has_points and not headers):
        return len(cells)
    named = len(headers) or Counter(len(grid.rows[k]) for k in body[:1000]).most_common(1)[0][0]
    extra = (k for column in cells[named:] for k, cell in enumerate(column) if is_number(cell))
    if (row := next(extra, None)) is None:
        return len(cells)
    excess = (
        f"{grid.place(body[row])} has more cells than the {named} of the "
        f"{'header' if headers else 'other lines'}."
    )
    if has_points and len({len(grid.rows[k]) for k in body}) == 1 and not _may_be_shifted(cells):
        notes.append(f"{excess} The names are taken from the left, and the rest is left out.")
        return named
    raise InputError(
        f"{excess} If commas stand within numbers, separate the columns by ; or tabs. "
        "Otherwise name every column."
    )


def _may_be_shifted(cells: list[Row]) -> bool:
    """By row names, which R writes with no name above them, or by commas between thousands."""
    is_counted = all(cell.strip() == str(k) for k, cell in enumerate(cells[0], 1))
    joined = (map(",".join, zip(*pair, strict=True)) for pair in pairwise(cells))
    has_thousands = any(all(map(_THOUSANDS.fullmatch, column)) for column in joined)
    return is_counted or all(map(is_text, cells[0])) or has_thousands


def _turned(table: Table, header_line: int | None) -> Table | None:
    """If it lies on its side: rows begin with names, and the header holds the doses or times."""
    corner, *others = table.columns
    if not corner.is_text or any(names_time(c.header) or names_doses(c.header) for c in others):
        return None
    columns, lines = table.columns, table.rows
    if header_line is None:  # a header of numbers looks like data, but its name does not recur
        if corner.cells[0] in corner.cells[1:] or len(lines) < 2:
            return None
        columns = [replace(c, header=c.cells[0].strip(), cells=c.cells[1:]) for c in columns]
        header_line, *lines = lines
    elif names_time(corner.header) and begins_like_a_number(corner.cells[0]):
        return None  # these are times with a fault
    points = [c for c in columns[1:] if begins_like_a_number(c.header) or names_no_dose(c.header)]
    texts = [c for c in columns if c.is_text]
    texts = [c for c in texts if len(set(c.cells)) > 1] or texts[:1]
    rows = [tuple(c.header for c in points), *zip(*(c.cells for c in points), strict=True)]
    numbers = read_columns(rows, table.grid.separator)
    name = columns[0].header
    name = name if names_time(name) or names_doses(name) else ""
    axis = replace(_column(name, 1, rows[0], numbers[0], is_numeric=True), line=header_line)
    steps = np.diff(axis.numbers.filled)
    if len(points) < 3 or axis.numbers.fault or not ((steps >= 0).all() or (steps <= 0).all()):
        return None
    check_extent(len(points), len(rows))
    names = (printable(", ".join(c.cells[k].strip() for c in texts)) for k in range(len(lines)))
    curves = zip(names, rows[1:], numbers[1:], lines, strict=True)
    turned = [Column(n, k, cells, v, line=at) for k, (n, cells, v, at) in enumerate(curves, 2)]
    notes = [*table.notes, "Each row is read as a curve, along the numbers of the header."]
    if spare := [shown(c.name) for c in columns if not c.is_text and c not in points]:
        notes.append(f"Not read as points: {', '.join(spare)}.")
    return Table(table.grid, [axis, *turned], [header_line] * len(points), notes)
