"""Users' own data in commands: reading it, and laying it over figures."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rxgui.charts.measured import Overlay
from rxgui.measurements.curve import Curve, is_of_doses
from rxgui.measurements.files import data_file, read_files
from rxgui.scenario.fit_plan import DataFile, FitPlan
from rxgui.system.errors import InputError


def curves_of(plan: FitPlan) -> list[Curve]:
    curves, notes = read_files(plan.files, plan.columns, plan.options.get("dose_unit"))
    for note in notes:
        print(note, file=sys.stderr)
    return curves


@dataclass(frozen=True)
class DataRequest:
    path: str | list[str] | None = None
    columns: str | None = None
    time_unit: str | None = None
    time_zero: str | None = None
    sheet: str | None = None

    @property
    def paths(self) -> list[Path]:
        return list(map(Path, [self.path] if isinstance(self.path, str) else self.path or []))

    def files(self, saved: Sequence[DataFile] = ()) -> tuple[DataFile, ...]:
        """Those that were named, or else the saved ones, to be read as was asked."""
        given = {name: value for name, value in vars(self).items() if value and name != "path"}
        if given and not (self.paths or saved):
            raise InputError(f"--{next(iter(given)).replace('_', '-')} needs a file of data.")
        reading: dict[str, Any] = {k: v for k, v in given.items() if k != "columns"}
        return tuple(replace(file, **reading) for file in [*map(data_file, self.paths)] or saved)

    def overlay(self) -> Overlay | None:
        if not (files := self.files()):
            return None
        curves = curves_of(FitPlan(files, self.columns))
        if is_of_doses(curves[0]):
            raise InputError("--data lays curves over times, and `rxgui fit` draws a dose table.")
        return Overlay(curves)
