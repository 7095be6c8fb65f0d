"""What each column is for: times, values, errors, or the names of curves in a long table."""

import re
from enum import Enum

import numpy as np

from rxgui.measurements.grid import MOST_COLUMNS
from rxgui.measurements.headers import names_errors, names_time, unit_in, without_error_word
from rxgui.measurements.numbers import looks_like_a_date
from rxgui.measurements.table import Column, Table
from rxgui.system.errors import InputError, shown

_COUNTERS = re.compile(r"|#|n[or]?\.?|index|idx|id|row|point|frame|sample|cycle|unnamed: 0")


class Role(Enum):
    TIME = "Time"
    VALUES = "Values"
    ERRORS = "Errors"
    NAMES = "Curve names"
    UNUSED = "Not used"


def guess_roles(table: Table) -> list[Role]:
    columns = table.columns
    if is_our_own(table):
        return _own_roles([column.header for column in columns])
    _refuse_rows_as_curves(table)
    times = _time_columns(table)
    roles = [Role.TIME if column in times else _other_role(column, times) for column in columns]
    if len(times) == 1 and _repeats(times[0]):
        for k, column in enumerate(columns):
            if column not in times and _names_curves(column, times[0]):
                roles[k] = Role.NAMES
    for k, column in enumerate(columns):
        if roles[k] is Role.VALUES and Role.VALUES in roles[:k] and names_errors(column.header):
            roles[k] = Role.ERRORS
    return roles


def is_our_own(table: Table) -> bool:
    return {"time_s", "time", "theory"} <= {column.header for column in table.columns}


def _own_roles(headers: list[str]) -> list[Role]:
    """The simulation if there is one. A sweep's keys stand before the time."""
    chosen = {"mean": Role.VALUES, "sem": Role.ERRORS}
    chosen = {"time_s": Role.TIME} | (chosen if "mean" in headers else {"theory": Role.VALUES})
    keys = headers[: headers.index("time_s")]
    chosen |= {key: Role.NAMES for key in keys if f"{key}_si" not in keys}
    return [chosen.get(header, Role.UNUSED) for header in headers]


def _refuse_rows_as_curves(table: Table) -> None:
    first = table.columns[0]
    if first.is_text and names_time(first.cells[0]) and not names_time(first.cells[-1]):
        raise table.fault(first, 0, "begins a row of times. Put time down a column")
    if len(table.rows) < len(table.columns) - 1 and first.is_text and names_time(first.header):
        raise InputError("has its times along a row. Put time down a column.")


def _time_columns(table: Table) -> list[Column]:
    columns = table.columns
    named = [column for column in columns if names_time(column.header) or _has_unit(column)]
    if any(not column.is_text for column in named):
        return _one_of_neighbours([column for column in named if not column.is_text])
    dated = [c for c in columns[:1] if c.is_text and looks_like_a_date(c.cells[0])]
    if named or dated:
        return (named or dated)[:1]  # whose fault is then reported
    numeric = [column for column in columns if not column.is_text]
    if len(numeric) > 2 and numeric[0].header and _counts_rows(numeric[0]):
        numeric = numeric[1:]
    in_pairs = len(numeric) % 2 == 0 and all(_is_like(c, numeric[0]) for c in numeric[2::2])
    return numeric[::2] if in_pairs else numeric[:1]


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


def _other_role(column: Column, times: list[Column]) -> Role:
    is_spare_time = names_time(column.header) or column.numbers.are_seconds
    is_counter = column.position < times[0].position and _counts_rows(column)
    is_blank = column.numbers.fault is None and np.isnan(column.numbers.values).all()
    return Role.UNUSED if column.is_text or is_spare_time or is_counter or is_blank else Role.VALUES


def _counts_rows(column: Column) -> bool:
    values = column.numbers.values
    is_count = values[0] in (0, 1) and len(np.unique(values)) == values.max() - values[0] + 1
    return bool(is_count and _COUNTERS.fullmatch(column.header.lower()))


def _repeats(times: Column) -> bool:
    """Or starts again, as it does where one curve stands below another."""
    values = times.numbers.values
    return len(np.unique(values)) < len(values) or bool((np.diff(values) < 0).any())


def _names_curves(column: Column, times: Column) -> bool:
    if not column.is_text and column.position > times.position:
        return False
    names = set(column.cells)
    return "" not in names and 1 < len(names) <= min(MOST_COLUMNS, len(column.cells) // 3)


def time_column_of(index: int, roles: list[Role]) -> int:
    """The nearest to the left, unless each curve's values stand before its times."""
    times = [k for k, role in enumerate(roles) if role is Role.TIME]
    if not times:
        raise InputError("no column is the time. Choose one.")
    if Role.VALUES not in roles[times[-1] :]:
        return next((k for k in times if k > index), times[-1])
    return next((k for k in reversed(times) if k < index), times[0])


def error_columns(table: Table, roles: list[Role]) -> dict[int, int]:
    """For each column of values that has them: by name, or else by their order."""
    stems = [without_error_word(column.header) for column in table.columns]
    owners: dict[int, int] = {}
    for k in (k for k, role in enumerate(roles) if role is Role.ERRORS):
        before = [j for j in range(k) if roles[j] is Role.VALUES]
        if not before:
            name = shown(table.columns[k].name)
            raise InputError(f"the errors in {name} have no values to their left.")
        namesakes = [j for j in before if stems[k] and stems[j] == stems[k]]
        owner = namesakes[-1] if namesakes else _owner_by_order(k, before, roles, stems)
        if owner not in owners or re.search(r"(?i)s\.?e|err", table.columns[k].header):
            owners[owner] = k  # of a deviation and a standard error, the second is the mean's
    return owners


def _owner_by_order(index: int, values: list[int], roles: list[Role], stems: list[str]) -> int:
    """In A, B, error 1, error 2, the errors are in the order of their values."""
    run = [k for k in range(values[-1] + 1, len(roles)) if roles[k] is Role.ERRORS]
    run = [k for place, k in enumerate(run) if k == run[0] + place]
    is_block = index in run and len(run) == len(values) and len({stems[k] for k in run}) > 1
    return values[run.index(index)] if is_block else values[-1]
