"""Columns of text as numbers, with either decimal mark."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.scenario.notation import MARKS, NUMERAL, meanings
from rxgui.system.arrays import Floats

_MISSING = {"", "-", "--", "---", ".", "?", "na", "n/a", "n.a.", "nan", "nd", "n.d.", "null"}
_MISSING |= {"none", "#n/a", "#nv", "#div/0!", "#value!", "#num!", "<na>", "missing"}
_MISSING |= {"inf", "infinity"}  # as the time of a steady state
_USUAL_GAPS = dict.fromkeys(("", " ", "-", "NA", "N/A", "#N/A"), "nan")
_PLAIN = str.maketrans(
    "−–—‐‑－" + "\xa0\u202f\u2009’" + "０１２３４５６７８９．", "-" * 6 + " " * 4 + "0123456789."
)
_CLOCK = re.compile(r"([+-]?)(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
# A line that is a number with this decimal mark, and none with the other.
_SHOWS_MARK = {
    mark: re.compile(
        rf"^[ ']*+(?!{NUMERAL[other].pattern} *$){NUMERAL[mark].pattern}(?<![.,]) *$", re.MULTILINE
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Floats  # NaN where a cell is blank or no number
    fault: tuple[int, str] | None = None  # the first cell that is no number, and why
    are_seconds: bool = False  # they were written as h:mm:ss
    are_doses: bool = False  # some were written like "30 nM" or "vehicle"
    dose_unit: str | None = None

    @cached_property
    def filled(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def ascend(self) -> bool:
        """As times do. Rounding may make some neighbours equal."""
        steps = np.diff(self.filled)
        return bool((steps >= 0).all() and 2 * np.count_nonzero(steps) > len(steps))


def _tidy(cell: str) -> str:
    return cell.translate(_PLAIN).strip().removeprefix("'")


def is_blank(cell: str) -> bool:
    """Also a value that Prism marks as excluded, as in 3*."""
    cell = _tidy(cell).lower()
    return cell in _MISSING or (cell.endswith("*") and is_number(cell[:-1]))


def is_number(cell: str) -> bool:
    cell = _tidy(cell)
    forms = (*NUMERAL.values(), _CLOCK)
    return len(cell) < 400 and any(form.fullmatch(cell) for form in forms)


def begins_like_a_number(cell: str) -> bool:
    return _tidy(cell).lstrip("+-.")[:1].isdigit()


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_blank(cell)


def read_columns(columns: Sequence[Sequence[str]], separator: str | None) -> list[Numbers]:
    """A column that does not show its decimal mark has that of the others."""
    texts = ["\n".join(column).translate(_PLAIN) for column in columns]
    own = ["".join(m for m in MARKS if m in text and _SHOWS_MARK[m].search(text)) for text in texts]
    shared = "".join(mark for mark in MARKS if mark in "".join(own))
    if not shared and separator != ";" and not any("," in text for text in texts):
        shared = "."
    return [
        _read_column(column, text, marks or shared or MARKS)
        for column, text, marks in zip(columns, texts, own, strict=True)
    ]


def _read_column(cells: Sequence[str], text: str, marks: str) -> Numbers:
    """At once where NumPy reads it alike, as it does most columns."""
    if (marks == "." or "." not in text) and "_" not in text:
        pointed = text.replace(",", ".").split("\n") if marks == "," else cells
        try:
            values = np.array([_USUAL_GAPS.get(cell, cell) for cell in pointed], dtype=np.float64)
        except ValueError:
            pass
        else:
            if len(values) == len(cells) and not np.isinf(values).any():
                return Numbers(values)
    return _read_cell_by_cell(cells, marks)


def _read_cell_by_cell(cells: Sequence[str], marks: str) -> Numbers:
    values, fault = np.full(len(cells), np.nan), None
    for index, cell in enumerate(cells):
        try:
            values[index] = _read_cell(_tidy(cell), marks)
        except ValueError as error:
            fault = (index, str(error))
            break
    nonzero = np.flatnonzero(np.abs(values) > 0).tolist()
    clocks = [":" in cells[index] for index in nonzero]
    if fault is None and any(clocks) and not all(clocks):
        index = nonzero[clocks.index(not clocks[0])]
        fault = (index, "is not written like the times above it")
    return Numbers(values, fault, any(clocks))


def _read_cell(cell: str, marks: str) -> float:
    if is_blank(cell):
        return math.nan
    if (seconds := clock_seconds(cell)) is not None:
        return seconds
    meant = sorted(meanings(cell, marks) or meanings(cell), key=len)
    if not meant:
        raise ValueError(_why_no_number(cell))
    if len(meant) > 1:
        raise ValueError(
            f"may be {' or '.join(meant)}. Save the file without separators between thousands, "
            "or with another number of decimals"
        )
    if math.isinf(value := float(meant[0])):
        raise ValueError("is too large a number")
    return value


def clock_seconds(text: str) -> float | None:
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    seconds = 3600 * float(clock[2]) + 60 * float(clock[3]) + float(clock[4].replace(",", "."))
    return -seconds if clock[1] == "-" else seconds


def looks_like_a_date(cell: str) -> bool:
    return bool(re.match(r"\s*(-?\d+:\d\d|\d+[-/.]\w+[-/.]\d+)", cell))


def _why_no_number(cell: str) -> str:
    if looks_like_a_date(cell):
        return "is a date or a time of day. Give the time since the start, as a number or h:mm:ss"
    return "is not a number. Correct it or leave the cell blank; a unit belongs in the header"
