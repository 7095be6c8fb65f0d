"""The curves that a user names, by name or by number from 1."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from rxgui.measurements.curve import Curve
from rxgui.measurements.headers import curve_name
from rxgui.measurements.reading import Reading, named_apart
from rxgui.measurements.roles import Role, axis_column_of, axis_role, error_columns, naming_roles
from rxgui.system.errors import InputError, bad_value, printable, shown

Columns = str | int | Iterable[str | int] | None


def joined(files: Sequence[tuple[str, list[Curve]]]) -> list[Curve]:
    """The curves of several files, by their names. A name that two have gains its file's."""
    counts = Counter(curve.name for _, curves in files for curve in curves)
    return named_apart(
        [
            replace(curve, name=f"{printable(Path(file).stem)}: {curve.name}")
            if counts[curve.name] > 1
            else curve
            for file, curves in files
            for curve in curves
        ]
    )


def chosen_in(reading: Reading, columns: Columns) -> list[Curve]:
    """A name may also be that of a column that is no curve so far."""
    names = [curve_name(column.name) for column in reading.table.columns]
    return [curve for each in _wanted(columns, names) for curve in _curves_called(reading, each)]


def chosen_among(curves: Sequence[Curve], columns: Columns) -> list[Curve]:
    """Of several files: numbers count on from file to file, and a name serves for all of them."""
    wanted = _wanted(columns, [curve.name for curve in curves])
    return [curves[k] for each in wanted for k in places_of(curves, each, "columns")]


def places_of(curves: Sequence[Curve], wanted: object, option: str) -> list[int]:
    text = " ".join(str(wanted).split()).lower()
    named = [k for k, curve in enumerate(curves) if curve.name.lower() == text]
    named = named or [k for k, c in enumerate(curves) if c.name.lower().endswith(f": {text}")]
    numbered = [k for k in range(len(curves)) if str(k + 1) == text]
    if places := (named or numbered) if isinstance(wanted, str) else numbered:
        return places
    listed = ", ".join(f"{k} {shown(curve.name)}" for k, curve in enumerate(curves[:12], 1))
    raise bad_value(option, wanted, f"is none of the curves, which are {listed}.")


def _wanted(columns: Columns, names: Sequence[str]) -> list[object]:
    if isinstance(columns, str):
        columns = [columns] if columns in names else columns.split(",")
    wanted: list[object] = list(columns) if isinstance(columns, Iterable) else [columns]
    if not wanted:
        raise InputError("columns is empty. Name a curve, or leave it out for all.", "columns")
    return wanted


def _curves_called(reading: Reading, wanted: object) -> list[Curve]:
    """Only those columns are read, so that a fault in another does not stand in the way."""
    text, columns = " ".join(str(wanted).split()), reading.table.columns
    values = [k for k, role in enumerate(reading.roles) if role is Role.VALUES]
    spare = [k for k, role in enumerate(reading.roles) if role in (Role.UNUSED, Role.ERRORS)]
    named = [k for k in values + spare if text in (columns[k].name, curve_name(columns[k].name))]
    number = int(text) if text.isdecimal() and len(text) < 9 else 0
    is_long = not naming_roles(reading.roles).isdisjoint(reading.roles)
    numbered = values[number - 1 : number] if number and not is_long else []
    if isinstance(wanted, str) and len({*named, *numbered}) > 1:
        remedy = "is ambiguous: it may mean two curves. Rename one in the file."
        raise bad_value("columns", wanted, remedy)
    if found := numbered or named:
        return _only(reading, found[0]).curves()
    curves = reading.curves()
    return [curves[places_of(curves, wanted, "columns")[0]]]


def _only(reading: Reading, index: int) -> Reading:
    roles, errors = reading.roles, error_columns(reading.table, reading.roles).get(index)
    kept = {index: Role.VALUES, axis_column_of(index, roles): axis_role(roles)}
    kept |= {k: role for k, role in enumerate(roles) if role in naming_roles(roles)}
    kept |= {} if errors is None else {errors: Role.ERRORS}
    return replace(reading, roles=[kept.get(k, Role.UNUSED) for k in range(len(roles))])
