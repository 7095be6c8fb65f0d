"""Users' own data in commands: reading it, and laying it over figures."""

import sys
from collections.abc import Sequence
from dataclasses import replace

from rxgui.charts.measured import Overlay
from rxgui.cli.options import Curves, Reading
from rxgui.measurements.curve import is_of_doses
from rxgui.measurements.files import data_file, read_files
from rxgui.scenario.fit_plan import DataFile
from rxgui.system.errors import InputError


def tell(note: str) -> None:
    print(note, file=sys.stderr)


def data_files(
    paths: list[str], reading: Reading, saved: Sequence[DataFile] = ()
) -> tuple[DataFile, ...]:
    """Those that were named, or else the saved ones, to be read as was asked."""
    given = {name: value for name, value in vars(reading).items() if value}
    if given and not (paths or saved):
        raise InputError(f"--{next(iter(given)).replace('_', '-')} needs a file of data.")
    given.pop("columns", None)
    return tuple(replace(file, **given) for file in [*map(data_file, paths)] or saved)


def overlay_of(options: Curves) -> Overlay | None:
    if not (files := data_files([] if options.data is None else [options.data], options.reading)):
        return None
    curves, notes = read_files(files, options.reading.columns)
    for note in notes:
        tell(note)
    if is_of_doses(curves[0]):
        raise InputError("--data lays curves over times, and `rxgui fit` draws a dose table.")
    return Overlay(curves)
