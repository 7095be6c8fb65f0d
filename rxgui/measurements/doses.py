"""The column of a dose table that stands in place of times."""

import numpy as np

from rxgui.measurements.headers import (
    DoseUnit,
    dose_unit_in,
    names_another_logarithm,
    names_doses,
    names_no_dose,
    read_dose_unit,
    sign_of_logarithm,
)
from rxgui.measurements.table import Column, Table
from rxgui.scenario.notation import NotationError, read_unit, split_quantity
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, shown

_MOST_SPELLED_OUT = 10_000
_MOST_DECADES = 30


def doses_in(table: Table, column: Column) -> tuple[Floats, DoseUnit]:
    """As plain doses, also where the file has their logarithms."""
    if names_another_logarithm(column.header):
        raise InputError(f"{shown(column.header)}: give plain doses, or logarithms to base 10.")
    numbers, unit = column.numbers.values, dose_unit_in(column.header)
    if column.numbers.fault is not None:
        if (spelled := spelled_doses(column)) is None:
            raise table.fault(column, *column.numbers.fault)
        numbers, unit = spelled[0], spelled[1] or unit
    sign = _sign_of_logarithm(column.header, numbers)
    faulty = np.abs(numbers) > _MOST_DECADES if sign else numbers < 0
    if faulty.any():
        cause = "is no logarithm of a dose" if sign else "is negative, so it is no dose"
        remedy = "" if sign else '. For logarithms, put "log" in the header'
        raise table.fault(column, int(faulty.argmax()), cause + remedy)
    if not sign:
        return numbers, DoseUnit(unit)
    is_control = (numbers == 0) & _has_control(sign * numbers)
    is_control |= [names_no_dose(cell) for cell in column.cells]
    return np.where(is_control, 0.0, 10.0 ** (sign * numbers)), DoseUnit(unit, True)


def _sign_of_logarithm(header: str, numbers: Floats) -> int:
    return sign_of_logarithm(header) or bool((numbers < 0).any() and not (numbers > 0).any())


def _has_control(logarithms: Floats) -> bool:
    """Among logarithms like -9 to -5, a 0 stands for no dose, and not for 1 M."""
    others = logarithms[np.abs(logarithms) > 0]
    return bool(len(others) and (logarithms == 0).any() and others.max() <= -3)


def note_on_doses(column: Column) -> str | None:
    numbers, unit = column.numbers.filled, dose_unit_in(column.header)
    if not (sign := _sign_of_logarithm(column.header, numbers)):
        return None
    return (
        f"The doses are read as logarithms to base 10, of {unit or 'M'}"
        + (" unless a dose unit is given" if unit is None else "")
        + (", and 0 as no dose" if _has_control(sign * numbers) else "")
        + "."
    )


def spelled_doses(column: Column) -> tuple[Floats, str | None] | None:
    """Of cells like "30 nM", "1 µM" and "vehicle", in the first unit among them, if any has one."""
    if column.numbers.fault is None or len(column.cells) > _MOST_SPELLED_OUT:
        return None
    try:
        pairs = [split_quantity("0" if names_no_dose(c) else c.strip()) for c in column.cells]
        has_units = any(unit for _, unit in pairs)
        units = [read_dose_unit(unit) for number, unit in pairs if number and has_units]
        sizes = {unit: read_unit(unit).size / read_unit(units[0]).size for unit in units}
        doses = np.array([float(number * sizes.get(unit, 1)) for number, unit in pairs])
    except (NotationError, InputError, OverflowError):
        return None
    kinds = {read_unit(unit).powers for unit in units}
    are_doses = len(kinds) == 1 if has_units else names_doses(column.header)
    return (doses, next(iter(units), None)) if are_doses and np.isfinite(doses).all() else None
