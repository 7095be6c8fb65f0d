"""From a table to curves, by a reading that can be corrected."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rxgui.measurements.conditions import labels_beside
from rxgui.measurements.curve import FILE, NAME, Curve, Label, in_order, part_of, read_time
from rxgui.measurements.doses import doses_in
from rxgui.measurements.headers import (
    SECOND,
    TimeUnit,
    curve_name,
    read_time_unit,
    unit_in,
)
from rxgui.measurements.long_tables import rows_of_curves
from rxgui.measurements.notes import column_notes
from rxgui.measurements.roles import (
    Role,
    axis_column_of,
    axis_role,
    error_columns,
    naming_roles,
    repeats_column,
)
from rxgui.measurements.table import Column, Table
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, shown
from rxgui.system.reading import IF_GARBLED


@dataclass(frozen=True, eq=False)
class Reading:
    """A table, and what its columns and times are taken to mean."""

    table: Table
    roles: list[Role]
    time_unit: str | None = None  # None: as the header says
    time_zero: object = None
    file_name: str = ""

    @property
    def is_of_doses(self) -> bool:
        return axis_role(self.roles) is Role.DOSES

    def curves(self) -> list[Curve]:
        if Role.VALUES not in self.roles:
            raise InputError(f"has no column of values beside its {self._axis}s.")
        errors = error_columns(self.table, self.roles)
        chosen = [k for k, role in enumerate(self.roles) if role is Role.VALUES]
        curves = [
            curve
            for k in chosen
            for curve in self._curves_in(k, errors.get(k), len(chosen) == 1)
            if len(curve.values)
        ]
        if not curves:
            raise InputError("has no values in the chosen columns.")
        return named_apart(curves)

    def notes(self) -> list[str]:
        """The choices that were made for the user, where another was possible."""
        grid, times = self.table.grid, self._columns_of({Role.TIME})
        notes = list(self.table.notes)
        if len(grid.sheets) > 1:
            notes.append(f"Of {len(grid.sheets)} sheets, {shown(grid.sheet)} is read.")
        notes += column_notes(self.table, self.roles)
        stated = {unit.seconds for column in times if (unit := _stated_unit(column))}
        if self.is_of_doses and (self.time_unit or self.time_zero is not None):
            notes.append("A dose table has no times, so their unit and their zero are not used.")
        elif self.time_unit and stated - {self.unit_of(times[0]).seconds}:
            notes.append(f"Times are read in {self.time_unit}, although the header says otherwise.")
        return [note[0].upper() + note[1:] for note in notes]

    def unit_of(self, times: Column) -> TimeUnit:
        if self.time_unit is not None and not times.numbers.are_seconds:
            return read_time_unit(self.time_unit)
        if unit := _stated_unit(times):
            return unit
        lack = f"{shown(times.header)} names no unit of time" if times.header else "has no header"
        if not times.header.isascii():
            lack += f". {IF_GARBLED}"
        raise InputError(
            f"{lack}. Give the time unit, such as s, min or dimensionless: --time-unit in a "
            "command, or time_unit in Python. If these are doses, give --dose-unit.",
            "time_unit",
        )

    @property
    def _axis(self) -> str:
        return "dose" if self.is_of_doses else "time"

    @cached_property
    def _naming(self) -> list[Column]:
        return self._columns_of(naming_roles(self.roles))

    @cached_property
    def _groups(self) -> dict[str, list[int]]:
        return rows_of_curves(self._naming)

    def _curves_in(self, index: int, errors_at: int | None, is_alone: bool) -> Iterator[Curve]:
        column, axis = (self.table.columns[k] for k in (index, axis_column_of(index, self.roles)))
        x, dose_unit = (
            doses_in(self.table, axis) if self.is_of_doses else (self._numbers(axis), None)
        )
        values = self._numbers(column)
        self._refuse(column, np.isnan(x) > np.isnan(values), f"has no {self._axis} beside it")
        errors = None if errors_at is None else self._errors(errors_at)
        unit = dose_unit or self.unit_of(axis)
        if self.time_zero is not None and isinstance(unit, TimeUnit):
            x = x - read_time("time_zero", self.time_zero, unit)
        name = curve_name(column.name)
        labels = (
            Label(NAME, name),
            *labels_beside(self.table, column, axis),
            Label(FILE, Path(self.file_name).stem),
        )
        whole = Curve(name, x, values, errors, unit, labels)
        if not self._groups:
            yield in_order(whole)
        for group, rows in self._groups.items():
            own = tuple(Label(each.name, each.cells[rows[0]].strip()) for each in self._naming)
            own_name = group if is_alone else f"{name}, {group}"
            yield in_order(replace(part_of(whole, rows), name=own_name, _labels=own + labels))

    def _columns_of(self, roles: set[Role]) -> list[Column]:
        return [c for c, own in zip(self.table.columns, self.roles, strict=True) if own in roles]

    def _errors(self, index: int) -> Floats:
        column = self.table.columns[index]
        errors = self._numbers(column)
        self._refuse(column, errors < 0, "is negative, so it is no error")
        if repeats := repeats_column(self.table, self.roles, index):
            return errors / np.sqrt(np.fmax(self._numbers(repeats), 1))
        return errors

    def _numbers(self, column: Column) -> Floats:
        if column.numbers.fault is not None:
            raise self.table.fault(column, *column.numbers.fault)
        return column.numbers.values

    def _refuse(self, column: Column, faulty: np.typing.NDArray[np.bool_], cause: str) -> None:
        if faulty.any():
            raise self.table.fault(column, int(faulty.argmax()), cause)


def _stated_unit(times: Column) -> TimeUnit | None:
    return SECOND if times.numbers.are_seconds else unit_in(times.header)


def named_apart(curves: list[Curve]) -> list[Curve]:
    counts = Counter(curve.name for curve in curves)
    return [
        replace(curve, name=f"{curve.name} ({k})") if counts[curve.name] > 1 else curve
        for k, curve in enumerate(curves, 1)
    ]
