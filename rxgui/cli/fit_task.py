"""What `rxgui fit` does. It checks all its input and outputs before it starts any work."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rxgui.charts.figure_style import FigureStyle
from rxgui.cli.measured import DataRequest, curves_of
from rxgui.fitting.problem import pose
from rxgui.fitting.solving import solve
from rxgui.formats.fit_files import check_fit_outputs, check_has_curves, save_curves, save_fit
from rxgui.formats.run_file import read_run
from rxgui.formats.tables import check_with_companion
from rxgui.reports.fits import fit_report
from rxgui.scenario.fit_plan import FitPlan, followed
from rxgui.scenario.keys import LINEAR_KEYS
from rxgui.scenario.loading import is_run_file, load, scenario_path, with_settings
from rxgui.scenario.names import tidy_name
from rxgui.scenario.scenario import data_paths, plan_of
from rxgui.system.errors import InputError, blaming, printable, shown
from rxgui.system.files import check_not_held, write_each


class Request(NamedTuple):
    source: str
    settings: list[str] | None
    outputs: list[str] | None
    size: str
    dpi: float
    axes: str
    data: DataRequest


def fit(
    request: Request, curves_file: str | None, reads: list[str] | None, **options: object
) -> None:
    source, (held, settings) = scenario_path(request.source), _held(request.settings or [])
    scenario = read_run(source).scenario if is_run_file(source) else load(request.source)
    with blaming(f"{request.source} with --set"):
        scenario = with_settings(scenario, settings)
    plan = _plan(request, plan_of(scenario), {**options, "reads": _by_column(reads)}, held)
    style = FigureStyle(request.size, request.dpi, request.axes)
    inputs = [source, *data_paths(scenario), *filter(None, (file.path for file in plan.files))]
    paths = check_fit_outputs(request.outputs or [], inputs)
    curves_path = None if curves_file is None else _curves_path(curves_file, plan, paths, inputs)
    paths += filter(None, [curves_path])
    for path in paths:
        check_not_held(path)
    solution = solve(pose(scenario, curves_of(plan) if plan.files else None, **plan.options))
    print(fit_report(solution, style.is_physical(scenario)))

    def write(path: Path) -> None:
        if path == curves_path:
            save_curves(solution, path)
        else:
            save_fit(solution, path, style)

    write_each(paths, write)


def _held(settings: list[str]) -> tuple[dict[str, str], list[str]]:
    """Those of scale, offset and background, and the others, which are the scenario's."""
    pairs = {text: text.partition("=")[::2] for text in settings}
    held = {tidy_name(k): v.strip("\"' ") for k, v in pairs.values() if tidy_name(k) in LINEAR_KEYS}
    return held, [text for text, (name, _) in pairs.items() if tidy_name(name) not in held]


def _by_column(reads: list[str] | None) -> dict[str, str] | None:
    for text in reads or []:
        if "=" not in text:
            raise InputError(f"--reads {shown(text)} must be COLUMN=SERIES, as in 2=internalised.")
    return dict(text.rpartition("=")[::2] for text in reads) if reads else None


def _plan(
    request: Request, saved: FitPlan | None, options: dict[str, object], held: dict[str, str]
) -> FitPlan:
    asked = FitPlan((), request.data.columns, options)
    plan = followed(saved, asked, bool(request.data.paths))
    if request.data.paths and (taken := [name for name in plan.options if not options.get(name)]):
        print(f"From the scenario's [fit]: {', '.join(taken)}.", file=sys.stderr)
    if held:  # an empty value lets go of one that was saved
        saved_hold = plan.options.get("hold")
        hold = {**(saved_hold if isinstance(saved_hold, dict) else {}), **held}
        hold = {name: value for name, value in hold.items() if value != ""}
        plan = replace(plan, options={**plan.options, "hold": hold})
    return replace(plan, files=request.data.files(plan.files))


def _curves_path(name: str, plan: FitPlan, outputs: list[Path], inputs: list[Path]) -> Path:
    check_has_curves(plan.files)
    path = check_with_companion(name, [".csv"], inputs)
    if path.resolve() in map(Path.resolve, outputs):
        raise InputError(f"{printable(path)}: is both an output and --curves. Name two files.")
    return path
