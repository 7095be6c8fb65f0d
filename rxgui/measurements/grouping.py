"""The third rule: group rows into curves, by their labels and where the times start again."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rxgui.measurements.grid import MOST_COLUMNS
from rxgui.measurements.header_lines import filled_on
from rxgui.measurements.headers import names_doses
from rxgui.measurements.table import Column
from rxgui.system.arrays import Floats, Integers
from rxgui.system.errors import InputError

_MOST_CURVES = 5 * MOST_COLUMNS
_MOST_ROWS = 0.75  # that words must label
_FEWEST_POINTS = 3  # of a curve that nothing but its times sets apart


def run_starts(x: Floats) -> Integers:
    """The first row, and each in which the times or doses turn against their usual direction."""
    known = np.flatnonzero(~np.isnan(x))
    steps = np.sign(np.diff(x[known]))
    return np.append(0, known[1:][steps == (1 if steps.sum() < 0 else -1)])


def labels_in(column: Column, starts: Integers) -> Sequence[str]:
    """A label may stand in its run's first row alone, and a dose may fall to 0 at the wash-out."""
    cells = [cell.strip() for cell in column.cells]
    if column.is_text:
        spellings = {cell.casefold(): cell for cell in reversed(dict.fromkeys(cells))}
        cells = [spellings[cell.casefold()] for cell in cells]
    if cells[0] and set(np.flatnonzero(list(map(bool, cells))).tolist()) <= set(starts.tolist()):
        return filled_on(cells)
    if names_doses(column.header) and not column.is_text:
        for start, end in pairwise([*starts.tolist(), len(cells)]):
            dosed = start + np.flatnonzero(column.numbers.values[start:end] != 0)
            is_one_injection = len(dosed) > 1 and dosed[-1] - dosed[0] == len(dosed) - 1
            if is_one_injection and len({cells[row] for row in dosed}) == 1:
                cells[start:end] = [cells[dosed[0]]] * (end - start)
    return cells


def is_label(column: Column, x: Floats, starts: Integers, are_doses: bool) -> bool:
    """Measured values may be as few as labels, but they change in the course of a curve."""
    is_worded = column.is_text or names_doses(column.header) or column.numbers.are_doses
    if not is_worded and len(starts) == 1 and (np.diff(x) != 0).all():
        return False
    known, cells = ~np.isnan(x), labels_in(column, starts)
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    if not 1 < len(codes) <= min(_MOST_CURVES, len(cells) // 2):
        return False
    labels = np.array([codes[cell] for cell in cells])
    runs = np.searchsorted(starts, np.flatnonzero(known), side="right")
    if not ((np.diff(labels[known]) != 0) & (np.diff(runs) == 0)).any():
        return True  # it changes only where the times start again
    groups = [np.unique(x[known & (labels == code)]) for code in codes.values()]
    if len(np.unique(x[known])) == min(map(len, groups)) > 1:
        return True  # each label occurs at every time
    # A slip in one cell, or a blank, must not merge all the others.
    sound = [k for cell, k in codes.items() if cell and len(groups[k]) > 1]
    if not is_worded or len(sound) < 2 or np.isin(labels, sound).mean() < _MOST_ROWS:
        return False
    return are_doses or any(_overlap(groups[a], groups[b]) for a, b in pairwise(sound))


def _overlap(first: Floats, second: Floats) -> bool:
    """Over at least half of the shorter one's span."""
    shared = min(first.max(), second.max()) - max(first.min(), second.min())
    return bool(shared >= min(np.ptp(first), np.ptp(second)) / 2)


def rows_by_labels(labels: Sequence[Sequence[str]], rows: int) -> dict[tuple[str, ...], Integers]:
    if not labels:
        return {(): np.arange(rows)}
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, cells in enumerate(zip(*labels, strict=True)):
        groups.setdefault(cells, []).append(row)
        _check_count(len(groups))
    return {cells: np.array(found) for cells, found in groups.items()}


def restarts_in(times: Floats) -> list[Integers]:
    """The rows of each run, if the times start again. Rows in no order at all are one curve."""
    rows, starts = np.arange(len(times)), run_starts(times)
    if np.diff(starts, append=len(times)).min() < _FEWEST_POINTS:
        return [rows]
    runs = np.split(rows, starts[1:])
    _check_count(len(runs))
    return runs if any(_overlap(times[a], times[b]) for a, b in pairwise(runs)) else [rows]


def _check_count(curves: int) -> None:
    if curves > _MOST_CURVES:
        raise InputError(f"has over {_MOST_CURVES} curves, the most that is read.")
