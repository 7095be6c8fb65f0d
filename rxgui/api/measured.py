"""Users' own data, for programs."""

import os
from collections.abc import Iterable
from typing import Any

from rxgui.api.caveats import warn
from rxgui.measurements.choosing import joined
from rxgui.measurements.curve import Curve, from_arrays
from rxgui.measurements.files import data_file, read_files
from rxgui.measurements.headers import read_dose_unit
from rxgui.system.errors import InputError
from rxgui.system.files import PathLike


def read_data(
    path: PathLike,
    time_unit: str | None = None,
    *,
    time_zero: float | str | None = None,
    columns: str | int | Iterable[str | int] | None = None,
    sheet: str | None = None,
    dose_unit: str | None = None,
) -> list[Curve]:
    """The curves in a text file or a spreadsheet. Each has `name`, `time_s`, `values`, `errors`.

    `time_unit` is required where the header names none. `time_zero` is the file's time that is
    t = 0, and `columns` are curves by name or by number from 1. Where the file could be read in
    another way, a warning says how it was. The curves of a dose table have `dose`, in 1/m³, in
    place of `time_s`; `dose_unit` serves where the file names none.
    """
    file = data_file(path, time_unit=time_unit, time_zero=time_zero, sheet=sheet)
    curves, notes = read_files([file], columns, dose_unit)
    warn(*notes)
    return curves


def as_curves(data: Any, dose_unit: str | None = None) -> list[Curve]:
    """From a path, a curve, (time_s, values) or (time_s, values, errors), or a list of those.

    With a unit of doses, arrays are doses in place of times.
    """
    dose_unit = None if dose_unit is None else read_dose_unit(dose_unit)
    if isinstance(data, list | tuple) and not data:
        raise InputError("there are no curves in the data.")
    if isinstance(data, Curve | str | os.PathLike):
        data = [data]
    if not isinstance(data, list | tuple) or not any(map(_is_a_curve, data)):
        return [from_arrays("data", data, dose_unit)]
    parts = []
    for number, each in enumerate(data, 1):
        if isinstance(each, str | os.PathLike):
            parts.append((str(each), read_data(each, dose_unit=dose_unit)))
        else:
            name = f"curve {number}"
            curve = each if isinstance(each, Curve) else from_arrays(name, each, dose_unit)
            parts.append((name, [curve]))
    return joined(parts)


def _is_a_curve(item: object) -> bool:
    """And not one of a curve's arrays."""
    if isinstance(item, list | tuple):
        return any(isinstance(part, Iterable) for part in item[:1])
    return isinstance(item, Curve | str | os.PathLike)
