"""Which columns of a table hold its times, or the doses that stand in their place."""

import re

import numpy as np

from rxgui.measurements.doses import spelled_doses
from rxgui.measurements.headers import (
    names_a_result,
    names_doses,
    names_only_x,
    names_time,
    names_y,
    unit_in,
)
from rxgui.measurements.numbers import looks_like_a_date
from rxgui.measurements.table import Column, Table
from rxgui.system.errors import InputError

_COUNTERS = re.compile(r"|#|n[or]?\.?|index|idx|id|row|point|frame|sample|tube|cycle|unnamed: 0")


def time_columns(table: Table) -> list[Column]:
    _refuse_rows_as_curves(table)
    columns, named = table.columns, named_as_times(table)
    if any(map(_varies, named)) or (len(table.rows) > 2 and columns[0].numbers.ascend):
        named = [c for c in named if c.is_text or _varies(c)]  # not a setting, like exposure time
    if any(not column.is_text for column in named):
        return _one_of_neighbours([column for column in named if not column.is_text])
    dated = [c for c in columns[:1] if c.is_text and looks_like_a_date(c.cells[0])]
    if named or dated:
        return (named or dated)[:1]  # whose fault is then reported
    numeric = [column for column in columns if not column.is_text]
    if len(numeric) > 2 and numeric[0].header and counts_rows(numeric[0]):
        numeric = numeric[1:]
    in_pairs = len(numeric) % 2 == 0 and all(_is_like(c, numeric[0]) for c in numeric[2::2])
    return numeric[::2] if in_pairs else numeric[:1]


def dose_columns(table: Table, are_expected: bool | None) -> list[Column]:
    """Those of a dose table, and none for any other.

    Doses are expected if the user gave their unit, and times if that of times. Then an X, or a
    first column whose name tells nothing, is of that kind.
    """
    timelike = named_as_times(table)
    timed = [column for column in timelike if not names_only_x(column.header)]
    if any(column.is_text or _varies(column) for column in timed):
        return []
    if spelled_out := [column for column in table.columns[:1] if spelled_doses(column)]:
        return spelled_out
    numeric = [column for column in table.columns if not column.is_text and column not in timed]
    named = [column for column in numeric if names_doses(column.header) and _varies(column)]
    named = [c for c in named if not names_a_result(c.header)] or [
        c for c in named if c is numeric[0]
    ]
    if not named:
        return [] if not are_expected else numeric[:1] if timed else time_columns(table)
    has_other_times = are_expected is False or len(timelike) > len(timed)
    if named[0] is not numeric[0] and has_other_times and not are_expected:
        return []
    return [column for column in named if column.header == named[0].header]


def named_as_times(table: Table) -> list[Column]:
    """An X needs two of three signs: a Y to go with, ascending numbers, and no plainer time."""
    named = [column for column in table.columns if names_time(column.header) or _has_unit(column)]
    plain = [column for column in named if _has_unit(column) or not names_only_x(column.header)]
    before_y = {column.position - 1 for column in table.columns if names_y(column.header)}

    def signs(column: Column) -> int:
        is_paired = column.position in before_y or not column.header.strip("xX_0123456789")
        return [is_paired, column.numbers.ascend, not plain].count(True)

    return [column for column in named if column in plain or signs(column) > 1]


def _varies(column: Column) -> bool:
    numbers = column.numbers.filled
    return bool((numbers != numbers[:1]).any())


def _refuse_rows_as_curves(table: Table) -> None:
    first = table.columns[0]
    if first.is_text and names_time(first.cells[0]) and not names_time(first.cells[-1]):
        raise table.fault(first, 0, "begins a row of times. Put time down a column")
    if len(table.rows) < len(table.columns) - 1 and first.is_text and names_time(first.header):
        raise InputError("has its times along a row. Put time down a column.")


def _has_unit(column: Column) -> bool:
    """Beyond the first column, "A (30 min)" or "min" may well be a curve."""
    return column.numbers.are_seconds or (column.position == 1 and bool(unit_in(column.header)))


def _one_of_neighbours(times: list[Column]) -> list[Column]:
    """Side by side, they are one time in several units."""
    groups: list[list[Column]] = []
    for column in times:
        if groups and groups[-1][-1].position + 1 == column.position:
            groups[-1].append(column)
        else:
            groups.append([column])
    return [next((c for c in group if unit_in(c.header)), group[0]) for group in groups]


def _is_like(column: Column, times: Column) -> bool:
    """Whether a column with no telling name is plainly another column of times."""
    ours, theirs = column.numbers.values, times.numbers.values
    if np.array_equal(ours, theirs, equal_nan=True) or (np.isnan(theirs) > np.isnan(ours)).any():
        return True
    steps = np.diff(ours[~np.isnan(ours)])
    return len(steps) > 3 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=1e-3, atol=0))


def counts_rows(column: Column) -> bool:
    values = column.numbers.values
    is_count = values[0] in (0, 1) and len(np.unique(values)) == values.max() - values[0] + 1
    return bool(is_count and _COUNTERS.fullmatch(column.header.lower()))
