"""A fit's data as a saved run holds them. Runs are shared, and a workbook may hide much else."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from rxgui.fitting.choices import completed
from rxgui.measurements.curve import Curve, as_read, is_of_doses, origin_of, unit_of_values
from rxgui.measurements.files import read_files
from rxgui.measurements.grid import MOST_COLUMNS, MOST_ROWS
from rxgui.measurements.headers import value_unit_in
from rxgui.measurements.roles import Role
from rxgui.scenario.fit_plan import DataFile, FitPlan
from rxgui.scenario.scenario import Scenario
from rxgui.system.errors import InputError


def with_only_its_curves(plan: FitPlan, scenario: Scenario) -> FitPlan:
    """The same fit, of new tables that hold the curves which it uses and nothing else."""
    if not plan.files:
        return plan
    curves = read_files(plan.files, plan.columns, plan.dose_unit)[0]
    with suppress(InputError):  # an unfinished fit says so when it is run
        whole, curves, _ = completed(plan, curves, scenario)
        plan = replace(plan, vary=whole.vary, reads=whole.reads)  # which the file may have told
    return replace(plan, files=tuple(map(_table, _batches(curves))), columns=None)


def _batches(curves: Sequence[Curve]) -> Iterator[list[Curve]]:
    """In their order: of one file each, and small enough to be read."""
    batch = [curves[0]]
    for curve in curves[1:]:
        longest = max(len(each.values) for each in (*batch, curve))
        is_full = len(batch) == MOST_COLUMNS // 3 or longest * (len(batch) + 1) > MOST_ROWS
        if is_full or origin_of(curve) != origin_of(batch[0]):
            yield batch
            batch = []
        batch.append(curve)
    yield batch


def _header(curve: Curve) -> str:
    """With the unit of concentrations, which a long table states apart from its curves' names."""
    unit = unit_of_values(curve) if is_of_doses(curve) else None
    return f"{curve.name} ({unit})" if unit and unit != value_unit_in(curve.name) else curve.name


def _table(curves: list[Curve]) -> DataFile:
    roles, columns = [], []
    for curve in curves:
        (x, unit), axis = as_read(curve), Role.DOSES if is_of_doses(curve) else Role.TIME
        roles += [axis, Role.VALUES]
        columns += [[f"{axis.value} ({unit})" if unit else axis.value, *x.tolist()]]
        columns += [[_header(curve), *curve.values.tolist()]]
        if curve.errors is not None:
            roles.append(Role.ERRORS)
            columns.append(["Error", *curve.errors.tolist()])
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(zip_longest(*columns))
    name, stated = f"{Path(origin_of(curves[0]).name).stem}.txt", tuple(r.value for r in roles)
    return DataFile(name, content=text.getvalue().encode(), roles=stated)
