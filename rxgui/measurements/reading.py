"""From a table and its columns' roles to curves, with notes on all that was not plain."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rxgui.measurements import headers
from rxgui.measurements.conditions import labels_beside
from rxgui.measurements.curve import FILE, NAME, Curve, Label, in_order, part_of, read_time
from rxgui.measurements.doses import from_logarithms, logarithm_sign
from rxgui.measurements.grouping import labels_in, restarts_in, rows_by_labels, run_starts
from rxgui.measurements.headers import SECOND, DoseUnit, TimeUnit
from rxgui.measurements.roles import (
    Role,
    axis_column_of,
    axis_role,
    dialect_roles,
    error_columns,
    is_repeats,
    naming_roles,
)
from rxgui.measurements.table import Column, Table
from rxgui.system.arrays import Floats, Integers
from rxgui.system.errors import InputError, counted, printable, shown
from rxgui.system.reading import IF_GARBLED

_DAY = 86_400  # seconds
_MOST_DECADES = 30


@dataclass(frozen=True, eq=False)
class Reading:
    """A table, and what its columns and times are taken to mean. The user may correct that."""

    table: Table
    roles: list[Role]
    time_unit: str | None = None  # None: as the header says
    time_zero: object = None
    file_name: str = ""
    guesses: Sequence[str] = ()  # notes on the roles, unless the user stated them
    _told: list[str] = field(default_factory=list)  # shared with readings of single columns

    @property
    def is_of_doses(self) -> bool:
        return axis_role(self.roles) is Role.DOSES

    def curves(self) -> list[Curve]:
        if Role.VALUES not in self.roles:
            raise InputError(f"has no column of values beside its {self._axis}s.")
        errors = error_columns(self.table, self.roles)
        chosen = [k for k, role in enumerate(self.roles) if role is Role.VALUES]
        curves = [c for k in chosen for c in self._curves_in(k, errors.get(k), len(chosen) == 1)]
        if not curves:
            raise InputError("has no values in the chosen columns.")
        names = [self.table.columns[k].name for k in errors.values()]
        if names and (len(chosen) > 1 or not headers.names_errors(names[0])):
            self._told.append(f"Read as errors: {', '.join(map(shown, names))}.")
        return named_apart(curves)

    def notes(self) -> list[str]:
        """The choices that were made for the user in reading the `curves`."""
        grid, notes = self.table.grid, [*self.table.notes, *self.guesses, *self._told]
        if len(grid.sheets) > 1:
            notes.append(f"Of {len(grid.sheets)} sheets, {shown(grid.sheet)} is read.")
        return [note[0].upper() + note[1:] for note in dict.fromkeys(notes)]

    @property
    def _axis(self) -> str:
        return "dose" if self.is_of_doses else "time"

    def _curves_in(self, index: int, errors_at: int | None, is_alone: bool) -> Iterator[Curve]:
        column, axis = (self.table.columns[k] for k in (index, axis_column_of(index, self.roles)))
        x, unit = self._doses(axis) if self.is_of_doses else self._times(axis)
        values = self._numbers(column)
        for row in np.flatnonzero(np.isnan(x) > np.isnan(values)).tolist():
            if not axis.cells[row].strip():
                raise self.table.fault(column, row, f"has no {self._axis} beside it")
        name = headers.curve_name(column.name)
        labels = (
            Label(NAME, name),
            *labels_beside(self.table, column, axis),
            Label(FILE, Path(self.file_name).stem),
        )
        errors = None if errors_at is None else self._errors(errors_at)
        whole, is_known = Curve(name, x, values, errors, unit), ~np.isnan(x + values)
        may_restart = not self.is_of_doses and dialect_roles(self.table.columns) is None
        for own, title, rows in self._groups:
            if not len(rows := rows[is_known[rows]]):
                continue
            runs = [rows[run] for run in restarts_in(x[rows])] if may_restart else [rows]
            title = name if not title else title if is_alone else f"{name}, {title}"
            if len(runs) > 1:
                place = self.table.grid.place(self.table.rows[runs[1][0]])
                self._told.append(f"The times start again in {place}, so a new curve begins.")
            for number, run in enumerate(runs, 1):
                numbered = f"{title} #{number}" if len(runs) > 1 else title
                yield in_order(replace(part_of(whole, run), name=numbered, _labels=own + labels))

    @cached_property
    def _groups(self) -> list[tuple[tuple[Label, ...], str, Integers]]:
        """Each with its labels, its name and its rows."""
        pairs = zip(self.table.columns, self.roles, strict=True)
        naming = [column for column, role in pairs if role in naming_roles(self.roles)]
        starts = run_starts(self.table.columns[axis_column_of(0, self.roles)].numbers.values)
        groups = rows_by_labels([labels_in(c, starts) for c in naming], len(self.table.rows))
        return [
            (
                tuple(Label(c.name, cell) for c, cell in zip(naming, cells, strict=True)),
                ", ".join(filter(None, map(_title, naming, cells))),
                rows,
            )
            for cells, rows in groups.items()
        ]

    def _times(self, column: Column) -> tuple[Floats, TimeUnit]:
        times, unit, zero = self._numbers(column), self._unit_of(column), self.time_zero
        known = column.numbers.filled
        if column.numbers.are_seconds and known.max() < _DAY and (np.diff(known) < -_DAY / 2).any():
            times = times.copy()
            times[~np.isnan(times)] = np.unwrap(known, period=_DAY)
            if zero is None:
                self._told.append("The clock passes midnight. Its first time is taken as t = 0.")
                return times - known[0], unit
            zero = np.unwrap([known[0], read_time("time_zero", zero, unit)], period=_DAY)[1]
        return times if zero is None else times - read_time("time_zero", zero, unit), unit

    def _unit_of(self, times: Column) -> TimeUnit:
        if times.numbers.are_seconds:
            return SECOND
        stated = headers.unit_in(times.header)
        unit = stated if self.time_unit is None else headers.read_time_unit(self.time_unit)
        if unit and stated and unit.seconds != stated.seconds:
            self._told.append(f"Times are read in {unit.name}, although the header says otherwise.")
        if unit:
            return unit
        lack = f"{shown(times.header)} names no unit of time" if times.header else "has no header"
        if times.line is not None:
            lack = "names no unit for the numbers along its header"
        if not times.header.isascii():
            lack += f". {IF_GARBLED}"
        raise InputError(
            f"{lack}. Give the time unit, such as s, min or dimensionless: --time-unit in a "
            "command, or time_unit in Python. If these are doses, give --dose-unit.",
            "time_unit",
        )

    def _doses(self, column: Column) -> tuple[Floats, DoseUnit]:
        """Plain, also where the file has their logarithms."""
        if headers.names_another_logarithm(column.header):
            raise InputError(f"{shown(column.header)}: give plain doses, or logarithms to base 10.")
        if self.time_unit or self.time_zero is not None:
            self._told.append("A dose table has no times, so their unit and zero are not used.")
        doses = self._numbers(column)
        unit = column.numbers.dose_unit or headers.dose_unit_in(column.header)
        if not (sign := logarithm_sign(column.header, doses)):
            remedy = 'For logarithms, put "log" in the header'
            self._refuse(column, doses < 0, f"is negative, so it is no dose. {remedy}")
            return doses, DoseUnit(unit)
        self._refuse(column, np.abs(doses) > _MOST_DECADES, "is no logarithm of a dose")
        doses = from_logarithms(sign * doses, column.cells)
        self._told.append(
            f"The doses are read as logarithms to base 10, of {unit or 'M unless a unit is given'}"
            + (", and 0 as no dose." if (doses == 0).any() else ".")
        )
        return doses, DoseUnit(unit, were_logarithms=True)

    def _errors(self, index: int) -> Floats:
        columns = self.table.columns
        errors = self._numbers(columns[index])
        self._refuse(columns[index], errors < 0, "is negative, so it is no error")
        is_spare = self.roles[index + 1 : index + 2] == [Role.UNUSED]
        is_deviation = headers.names_deviations(columns[index].header)
        if is_spare and is_deviation and is_repeats(columns, index + 1):
            self._told.append("The errors are SD/√N.")
            return errors / np.sqrt(np.fmax(self._numbers(columns[index + 1]), 1))
        return errors

    def _numbers(self, column: Column) -> Floats:
        if column.numbers.fault is not None:
            raise self.table.fault(column, *column.numbers.fault)
        values = column.numbers.values
        gaps = np.flatnonzero(np.isnan(values)).tolist()
        if marked := [row for row in gaps if column.cells[row].strip()]:
            first = self.table.cell(column, marked[0])
            self._told.append(f"Left out: {counted(len(marked), 'cell')} like that in {first}.")
        return values

    def _refuse(self, column: Column, faulty: np.typing.NDArray[np.bool_], cause: str) -> None:
        if faulty.any():
            raise self.table.fault(column, int(faulty.argmax()), cause)


def _title(column: Column, cell: str) -> str:
    is_worded = column.is_text or column.numbers.are_doses
    return printable(cell[:120]) if is_worded or not cell else f"{column.name} = {cell}"


def named_apart(curves: list[Curve]) -> list[Curve]:
    counts = Counter(curve.name for curve in curves)
    return [
        replace(curve, name=f"{curve.name} ({k})") if counts[curve.name] > 1 else curve
        for k, curve in enumerate(curves, 1)
    ]
