"""The second rule: say what each column is, by its values as well as its name."""

import re
from collections.abc import Iterator
from enum import Enum
from itertools import groupby

import numpy as np

from rxgui.measurements import headers
from rxgui.measurements.grouping import is_label, run_starts
from rxgui.measurements.numbers import looks_like_a_date
from rxgui.measurements.summaries import summaries_among
from rxgui.measurements.table import Column, Table
from rxgui.system.errors import InputError, shown

_ENOUGH_ROWS = 5  # for values that count up or never change to be no chance


class Role(Enum):
    TIME = "Time"
    DOSES = "Doses"  # in place of times. Beside times, they tell curves apart.
    VALUES = "Values"
    ERRORS = "Errors"
    NAMES = "Curve names"
    UNUSED = "Not used"


def guess_roles(table: Table, axis: Role | None, notes: list[str]) -> list[Role]:
    """`axis` is what the user gave a unit for, which counts where no name tells."""
    columns = table.columns
    if named := dialect_roles(columns):
        return [named.get(column.header, Role.UNUSED) for column in columns]
    axis, axes = _axes(columns, axis)
    roles = dict.fromkeys(axes, axis) | dict.fromkeys(_labels(columns, axes, axis), Role.NAMES)
    numeric = [c for c in columns if c not in axes and _has_numbers(c)]
    left = [column for column in numeric if column not in roles]
    spare = dict(_spare(left, columns, axes[0]))
    for column in left:
        before = columns[columns.index(column) - 1]
        is_error = headers.names_errors(column.header)
        if is_error and before in spare:
            spare[column] = f"the error of {shown(before.name)}"
        if column not in spare:
            roles[column] = Role.ERRORS if is_error else Role.VALUES
    if numeric and Role.VALUES not in roles.values():
        roles[(left or numeric)[0]] = Role.VALUES
    notes += _notes(roles, spare, len(columns))
    return [roles.get(column, Role.UNUSED) for column in columns]


def _labels(columns: list[Column], axes: list[Column], axis: Role) -> list[Column]:
    if len(axes) > 1 or axes[0].numbers.fault:
        return []
    x, starts = axes[0].numbers.values, run_starts(axes[0].numbers.values)
    others = (c for c in columns if c not in axes and not headers.names_errors(c.header))
    return [column for column in others if is_label(column, x, starts, axis is Role.DOSES)]


def _notes(roles: dict[Column, Role], spare: dict[Column, str], width: int) -> Iterator[str]:
    def having(*wanted: Role) -> str:
        return ", ".join(shown(column.name) for column in roles if roles[column] in wanted)

    first, role = next(iter(roles.items()))
    if role is Role.TIME and not first.header and width > 2:
        yield f"No header names the time. It is taken from {having(Role.TIME)}."
    is_plain = first.line is not None or (first.position == 1 and headers.names_doses(first.header))
    if role is Role.DOSES and not is_plain:
        yield f"It is read as a dose table, with the doses in {shown(first.name)}."
    if having(Role.NAMES):
        yield f"Curves are told apart by {having(Role.NAMES)}."
    unused = [column for column in spare if column not in roles]
    if why := [f"{shown(headers.curve_name(c.name))} ({spare[c]})" for c in unused]:
        yield f"Not read as curves: {', '.join(why)}."


def dialect_roles(columns: list[Column]) -> dict[str, Role] | None:
    """Tables whose names are fixed: rxgui's own, and PEtab's measurements."""
    names = [column.header for column in columns]
    if {"time_s", "time", "theory"} <= set(names):
        keys = names[: names.index("time_s")]  # of a sweep
        curve = {"mean": Role.VALUES, "sem": Role.ERRORS} if "mean" in names else {}
        swept = {key: Role.NAMES for key in keys if f"{key}_si" not in keys}
        return {"time_s": Role.TIME, **swept, **(curve or {"theory": Role.VALUES})}
    if {"observableId", "measurement", "time"} <= set(names):
        roles = {"time": Role.TIME, "measurement": Role.VALUES}
        for c in columns:
            if c.header.endswith(("observableId", "ConditionId")) and len(set(c.cells)) > 1:
                roles[c.header] = Role.NAMES
            elif c.header == "noiseParameters" and len(c.numbers.filled) and not c.numbers.fault:
                roles[c.header] = Role.ERRORS  # and not the names of unknowns
        return roles
    return None


def _has_numbers(column: Column) -> bool:
    return not column.is_text and bool(column.numbers.fault or len(column.numbers.filled))


def _axes(columns: list[Column], expected: Role | None) -> tuple[Role, list[Column]]:
    """Times if a name says so, else doses, and else the first numbers that change."""
    numeric = list(filter(_has_numbers, columns)) or columns
    name = numeric[0].header
    if len(numeric) > 2 and name and headers.names_row_numbers(name) and _counts(numeric[0]):
        numeric = numeric[1:]
    numeric = [column for column in numeric if column.varies or column.numbers.fault] or numeric
    times = [column for column in columns if _is_time(column, columns)]
    times = [c for c in times if c in numeric] or [c for c in times if c.is_text]
    if any(not headers.names_only_x(column.header) for column in times):
        return Role.TIME, _one_of_neighbours(times)
    doses = [c for c in numeric if c.numbers.are_doses or headers.names_doses(c.header)]
    doses = [c for c in doses if not headers.names_a_result(c.header)] or [
        c for c in doses if c is numeric[0]
    ]
    has_times = expected is Role.TIME or (bool(times) and expected is None)
    if doses and (doses[0] is numeric[0] or not has_times):
        return Role.DOSES, [column for column in doses if column.header == doses[0].header]
    dated = [c for c in columns[:1] if c.is_text and looks_like_a_date(c.cells[0])]
    are_pairs = len(numeric) % 2 == 0 and all(_is_like(c, numeric[0]) for c in numeric[2::2])
    return expected or Role.TIME, times or dated or (numeric[::2] if are_pairs else numeric[:1])


def _is_time(column: Column, columns: list[Column]) -> bool:
    """An X needs two of three signs: a Y to go with, ascending numbers, and no plainer time."""
    if not headers.names_only_x(column.header):
        is_a_unit = column.position == 1 and bool(headers.unit_in(column.header))
        return headers.names_time(column.header) or column.numbers.are_seconds or is_a_unit
    following = (c.header for c in columns if c.position == column.position + 1)
    is_paired = any(map(headers.names_y, following)) or not column.header.strip("xX_0123456789")
    plain = (c for c in columns if not headers.names_only_x(c.header) and _is_time(c, columns))
    return [is_paired, column.numbers.ascend, not any(plain)].count(True) > 1


def _one_of_neighbours(times: list[Column]) -> list[Column]:
    """Side by side, they are one time in several units."""
    runs = groupby(times, lambda column: column.position - times.index(column))
    return [min(run, key=lambda c: not headers.unit_in(c.header)) for _, run in runs]


def _is_like(column: Column, times: Column) -> bool:
    """Whether a column with no telling name is plainly another column of times."""
    ours, theirs = column.numbers.values, times.numbers.values
    if np.array_equal(ours, theirs, equal_nan=True) or (np.isnan(theirs) > np.isnan(ours)).any():
        return True
    steps = np.diff(column.numbers.filled)
    return len(steps) > 3 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=1e-3, atol=0))


def _counts(column: Column) -> bool:
    """Whole numbers that go up by one. Under a counter's name, rows may be missing or sorted."""
    values = column.numbers.values
    if column.numbers.fault or (values != values.round()).any():
        return False
    is_named = column.position == 1 and headers.names_row_numbers(column.header)
    return bool((np.diff(values) == 1).all() or (is_named and len(set(values)) == len(values)))


def _restates(column: Column, axis: Column) -> bool:
    """In another unit, or one as the logarithm of the other."""
    a, b = column.numbers.values, axis.numbers.values
    with np.errstate(all="ignore"):
        gaps = np.array([np.log10(a / b), np.log10(a) - b, a - np.log10(b)])
    finite = (gap[np.isfinite(gap)] for gap in gaps)
    return any(len(gap) >= _ENOUGH_ROWS and np.ptp(gap) < 0.02 for gap in finite)


def _spare(left: list[Column], columns: list[Column], axis: Column) -> Iterator[tuple[Column, str]]:
    """Those that hold numbers and are no curves, each with what it is."""
    has_rows, measured = len(axis.cells) >= _ENOUGH_ROWS, []
    for column in left:
        values, name = column.numbers.filled, column.header
        is_dose = headers.names_doses(name) and 3 * len(np.unique(values)) <= len(column.cells)
        is_constant = has_rows and len(values) > 1 and not column.varies and values[0] != 0
        if _is_time(column, columns):
            yield column, "another time"
        elif headers.names_doses(name) and _restates(column, axis):
            yield column, "the same doses"
        elif _counts(column) and (has_rows or column.position < axis.position):
            yield column, "row numbers"
        elif is_repeats(columns, columns.index(column)):
            yield column, "numbers of repeats"
        elif headers.names_an_aside(name) or is_dose:
            yield column, "a setting or an aside"
        elif headers.names_errors(name):
            continue
        elif is_constant and not column.numbers.fault and any(each.varies for each in left):
            yield column, "it never changes"
        else:
            measured.append(column)
    yield from summaries_among(measured)


def is_repeats(columns: list[Column], index: int) -> bool:
    """As N is in Mean, SD, N. An N with errors of its own is a curve."""
    names = [column.header for column in columns[max(index - 1, 0) : index + 2]]
    if not index or index == len(columns) or not headers.names_repeats(names[1]):
        return False
    counts = columns[index].numbers.filled
    follows = headers.names_errors(names[0]) or headers.names_an_aside(names[0])
    has_errors = any(map(headers.names_errors, names[2:]))
    return follows and not has_errors and bool((counts == np.abs(counts.round())).all())


def axis_role(roles: list[Role]) -> Role:
    return Role.DOSES if Role.DOSES in roles and Role.TIME not in roles else Role.TIME


def naming_roles(roles: list[Role]) -> set[Role]:
    return {Role.NAMES, Role.DOSES} - {axis_role(roles)}


def axis_column_of(index: int, roles: list[Role]) -> int:
    """The nearest to the left, unless each curve's values stand before its times or doses."""
    times = [k for k, role in enumerate(roles) if role is axis_role(roles)]
    if not times:
        raise InputError("no column is the time or the dose. Choose one.")
    if Role.VALUES in roles[: times[0]] and Role.VALUES not in roles[times[-1] :]:
        return next((k for k in times if k > index), times[-1])
    return next((k for k in reversed(times) if k < index), times[0])


def error_columns(table: Table, roles: list[Role]) -> dict[int, int]:
    """For each column of values that has them: by name, or else by their order."""
    stems = [headers.without_error_word(column.header) for column in table.columns]
    values, owners = [k for k, role in enumerate(roles) if role is Role.VALUES], dict[int, int]()
    for k in (k for k, role in enumerate(roles) if role is Role.ERRORS):
        before = [j for j in values if j < k]
        namesakes = [j for j in before or values if stems[k] and stems[j] == stems[k]]
        if not (before or namesakes or len(values) == 1):
            name = shown(table.columns[k].name)
            raise InputError(f"the errors in {name} have no values to their left. Move them.")
        owner = namesakes[-1] if namesakes else _owner_by_order(k, before or values, roles, stems)
        if owner not in owners or re.search(r"(?i)s\.?e|err", table.columns[k].header):
            owners[owner] = k  # of a deviation and a standard error, the second is the mean's
    return owners


def _owner_by_order(index: int, values: list[int], roles: list[Role], stems: list[str]) -> int:
    """In A, B, error 1, error 2, the errors are in the order of their values."""
    run = [k for k in range(values[-1] + 1, len(roles)) if roles[k] is Role.ERRORS]
    run = [k for place, k in enumerate(run) if k == run[0] + place]
    is_block = index in run and len(run) == len(values) and len({stems[k] for k in run}) > 1
    return values[run.index(index)] if is_block else values[-1]
