"""Text files and the clipboard: their separator and their cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from rxgui.measurements.grid import MOST_COLUMNS, Grid, Row, check_extent
from rxgui.measurements.numbers import is_number
from rxgui.system.errors import InputError, shown

if TYPE_CHECKING:
    from _csv import Reader

SPACES = " "
_NEVER_IN_NUMBERS = ("\t", ";", "|")
_COMMA_AND_SPACE = ", "  # which some programs put between numbers with decimal commas
_SAMPLED_LINES = 300
_LONGEST_LINE = 100_000
_WORD = re.compile(r'"[^"]*"|[^ \t]+')


def text_grid(text: str) -> Grid:
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    check_extent(text.count("\n"), 1)
    lines = text.rstrip("\n").split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(
            f"has a line of over {_LONGEST_LINE:,} characters. Give a table with time down a "
            f"column, and up to {MOST_COLUMNS} columns."
        )
    sample = lines[:: len(lines) // _SAMPLED_LINES + 1]
    separator = _separator([line[:2000] for line in sample])
    widths = Counter(len(_split(line, separator)) for line in sample if line.strip())
    check_extent(len(lines), widths.most_common(1)[0][0] if widths else 0)
    if separator == SPACES:
        return Grid([_split(line, SPACES) for line in lines], SPACES, lines)
    return Grid(_rows(lines, separator), separator)


def _reader(lines: Iterable[str], separator: str) -> "Reader":
    if separator == _COMMA_AND_SPACE:
        lines, separator = (line.replace(_COMMA_AND_SPACE, "\t") for line in lines), "\t"
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(lines: list[str], separator: str) -> list[Row]:
    """A quoted cell may hold line breaks, as a wrapped header does, but no rows of numbers."""
    read: list[Row] = []
    with suppress(csv.Error):  # a cell without end
        read += map(tuple, _reader((line + "\n" for line in lines), separator))
    if len(read) == len(lines):
        return read
    rows: list[Row] = []
    for row in read:
        quoted = [line for cell in row for line in cell.split("\n")[1:]]
        if any(_share_of_numbers(line, separator) for line in quoted):
            break
        rows += [tuple(cell.replace("\n", " ") for cell in row), *[()] * len(quoted)]
    if len(rows) < len(lines):
        raise InputError(
            f'line {len(rows) + 1} opens a quote (") that it does not close. Remove it.'
        )
    return rows


def _split(line: str, separator: str) -> Row:
    if separator != SPACES:
        return tuple(next(_reader([line], separator)))
    return (
        tuple(word.strip('"') for word in _WORD.findall(line)) if '"' in line else (*line.split(),)
    )


def _share_of_numbers(line: str, separator: str) -> float:
    """Among its filled cells. It is 0 unless there are two."""
    are_numbers = [is_number(cell) for cell in _split(line, separator) if cell.strip()]
    return sum(are_numbers) / len(are_numbers) if sum(are_numbers) > 1 else 0


def _separator(lines: list[str]) -> str:
    """The one that turns the most lines into numbers. `csv.Sniffer` splits at decimal commas."""
    doubtful = [",", SPACES]
    if any(re.search(r"\d,\d+, ", line) for line in lines):
        doubtful.insert(0, _COMMA_AND_SPACE)
    found = {
        separator: [share for line in lines if (share := _share_of_numbers(line, separator))]
        for separator in (*_NEVER_IN_NUMBERS, *doubtful)
    }
    most = max(map(len, found.values()))
    if most == 0:
        return next((s for s in (*_NEVER_IN_NUMBERS, ",") if s in "".join(lines)), SPACES)
    certain = (separator for separator in _NEVER_IN_NUMBERS if 2 * len(found[separator]) > most)
    return next(certain, max(doubtful, key=lambda separator: sum(found[separator])))


def spaced_names(line: str, width: int) -> Row:
    """A header's names where spaces separate, and may also stand within a name."""
    line = line.strip().lstrip("#%!").strip()
    words = _split(line, SPACES)
    if len(words) == width + 1 and words[0].endswith(":"):  # as in "Data: y x"
        return words[1:]
    with_units = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]\S*)?", line)
    readings = (words, re.split(r"\s{2,}|\t", line), with_units, re.split(r"\s*[,;]\s*", line))
    return tuple(next((names for names in readings if len(names) == width), words))


def spaced_cells(grid: Grid, index: int, full: int) -> Row:
    """A short line's cells, in the columns of the line `full`."""
    assert grid.lines is not None
    line, model, width = grid.lines[index], grid.lines[full], len(grid.rows[full])
    if "  " not in model.strip() and len(cells := line.split(SPACES)) <= width:
        return tuple(cells)
    spans = [word.span() for word in _WORD.finditer(model)]
    cells = [""] * width
    for word in _WORD.finditer(line):
        under = [k for k, (a, b) in enumerate(spans) if a < word.end() and word.start() < b]
        if len(under) != 1 or cells[under[0]]:
            raise InputError(
                f"{grid.place(index)}, {shown(line.strip())}: has fewer than {width} cells, and "
                "spaces do not show which is missing. Write NaN in its place."
            )
        cells[under[0]] = word[0]
    return tuple(cells)
