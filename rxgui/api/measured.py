"""Users' own data, for programs."""

import os
import warnings
from collections.abc import Iterable
from typing import Any

from rxgui.measurements.curve import Curve, from_arrays
from rxgui.measurements.reading import read_file
from rxgui.system.errors import InputError, printable
from rxgui.system.files import PathLike


def read_data(
    path: PathLike,
    time_unit: str | None = None,
    *,
    time_zero: float | str | None = None,
    columns: str | int | Iterable[str | int] | None = None,
    sheet: str | None = None,
) -> list[Curve]:
    """The curves in a text file or a spreadsheet. Each has `name`, `time_s`, `values`, `errors`.

    `time_unit` is required where the header names none. `time_zero` is the file's time that is
    t = 0, and `columns` are curves by name or by number from 1. Where the file could be read in
    another way, a warning says how it was.
    """
    curves, notes = read_file(path, time_unit, time_zero, columns, sheet)
    for note in notes:
        warnings.warn(f"{printable(path)}: {note}", stacklevel=2)
    return curves


def as_curves(data: Any) -> list[Curve]:
    """From a path, a curve, (time_s, values) or (time_s, values, errors), or a list of those."""
    if isinstance(data, str | os.PathLike):
        return read_data(data)
    if isinstance(data, Curve):
        return [data]
    if isinstance(data, list | tuple) and not data:
        raise InputError("there are no curves in the data.")
    if not isinstance(data, list | tuple) or not any(map(_is_a_curve, data)):
        return [from_arrays("data", data)]
    return [
        curve
        for number, each in enumerate(data, 1)
        for curve in (
            as_curves(each)
            if isinstance(each, Curve | str | os.PathLike)
            else [from_arrays(f"curve {number}", each)]
        )
    ]


def _is_a_curve(item: object) -> bool:
    """And not one of a curve's arrays."""
    if isinstance(item, list | tuple):
        return any(isinstance(part, Iterable) for part in item[:1])
    return isinstance(item, Curve | str | os.PathLike)
