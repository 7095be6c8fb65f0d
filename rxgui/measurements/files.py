"""From files, or the contents that were kept of them, to curves."""

import os
from collections.abc import Sequence
from dataclasses import replace

from rxgui.measurements.choosing import Columns, chosen_among, chosen_in, joined
from rxgui.measurements.curve import Curve, Origin, origin_of, with_dose_unit
from rxgui.measurements.grid import MOST_BYTES, check_size
from rxgui.measurements.headers import read_dose_unit, read_time_unit
from rxgui.measurements.reading import Reading
from rxgui.measurements.roles import Role, guess_roles
from rxgui.measurements.spreadsheets import COMPOUND, PRISM_PROJECT, ZIP, spreadsheet_grid
from rxgui.measurements.table import Table, find_table
from rxgui.measurements.text import text_grid
from rxgui.scenario.fit_plan import DataFile, found_data
from rxgui.system.errors import InputError, bad_value, blaming, printable
from rxgui.system.files import PathLike
from rxgui.system.reading import decode, read_bytes

_ROLES = {role.value.lower(): role for role in Role}


def data_file(path: PathLike, **reading: object) -> DataFile:
    """At that path, or else the bundled data of that name."""
    if not isinstance(path, str | os.PathLike):
        raise bad_value("path", path, "must be the path of a file.")
    file = DataFile.at(path, **reading)
    return replace(file, path=file.path and found_data(file.path))


def with_content(file: DataFile) -> DataFile:
    if file.content is not None:
        return file
    if file.path is None:
        raise InputError("was not kept with this run. Give the file.")
    content = read_bytes(file.path, MOST_BYTES)
    check_size(len(content))
    return replace(file, content=content)


def table_of(file: DataFile) -> Table:
    content = with_content(file).content or b""
    check_size(len(content))
    if content.startswith((ZIP, COMPOUND)):
        sheet = None if file.sheet is None else str(file.sheet)
        return find_table(spreadsheet_grid(content, sheet))
    if file.sheet is not None:
        raise bad_value("sheet", file.sheet, "needs a spreadsheet, and this file is text.")
    return find_table(text_grid(_text_of(content)))


def _text_of(content: bytes) -> str:
    text = decode(content)
    start = (text or "").lstrip()[:2000]
    if content.startswith(b"PCFFGRA") or "<GraphPadPrismFile" in start:
        raise InputError(PRISM_PROJECT)
    if text is None:
        raise InputError("is neither text nor a spreadsheet. Export it as CSV, xlsx, xls or ods.")
    if start.lower().startswith(("<?xml", "<html", "<!doctype")):
        raise InputError(
            "is XML or a web page. Export its table as CSV, or save it from a spreadsheet as xlsx."
        )
    return text


def traced_to(file: DataFile, reading: Reading, curves: Sequence[Curve]) -> list[Curve]:
    origin = Origin(file.name, file.path and file.path.absolute(), tuple(reading.notes()))
    return [replace(curve, _origin=origin) for curve in curves]


def reading_of(file: DataFile, table: Table, dose_unit: str | None = None) -> Reading:
    is_dimensionless = file.time_unit is not None and read_time_unit(file.time_unit).seconds is None
    guesses: list[str] = []
    if file.roles is not None:
        roles = _stated_roles(file.roles, table)
    else:
        axis = Role.TIME if file.time_unit else Role.DOSES if dose_unit else None
        roles = guess_roles(table, axis, guesses)
        names = [column.name for column in table.columns]
        if is_dimensionless and {"time_s", "time"} <= set(names):  # as rxgui writes them
            other = {"time_s": Role.UNUSED, "time": Role.TIME}
            roles = [other.get(name, role) for name, role in zip(names, roles, strict=True)]
    return Reading(table, roles, file.time_unit, file.time_zero, file.name, guesses)


def _stated_roles(names: Sequence[str], table: Table) -> list[Role]:
    for name in names:
        if name.lower() not in _ROLES:
            raise bad_value("roles", name, f"is none of {', '.join(r.value for r in Role)}.")
    if len(names) != len(table.columns):
        raise InputError(
            f"has {len(table.columns)} columns, but the fit lists roles for {len(names)}. If the "
            "file has changed, remove them from [fit]."
        )
    return [_ROLES[name.lower()] for name in names]


def read_files(
    files: Sequence[DataFile], columns: Columns = None, dose_unit: str | None = None
) -> tuple[list[Curve], list[str]]:
    """The curves in the files' order, and notes on how they were read."""
    dose_unit = None if dose_unit is None else read_dose_unit(dose_unit)
    for unit in {file.time_unit for file in files if isinstance(file.time_unit, str)}:
        read_time_unit(unit)
    by_file, notes = [], []
    for file in files:
        with blaming(place := file.path or file.name):
            reading = reading_of(file, table_of(file), dose_unit)
            is_chosen_here = columns is not None and len(files) == 1
            curves = chosen_in(reading, columns) if is_chosen_here else reading.curves()
            curves = traced_to(file, reading, curves)
        notes += [f"{printable(place)}: {note}" for note in origin_of(curves[0]).notes]
        by_file.append((file.name, [with_dose_unit(curve, dose_unit) for curve in curves]))
    if len(by_file) == 1:
        return by_file[0][1], notes
    curves = joined(by_file)
    return curves if columns is None else chosen_among(curves, columns), notes
