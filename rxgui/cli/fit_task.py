"""What `rxgui fit` does. It checks all its input and outputs before it starts any work."""

from dataclasses import replace
from pathlib import Path

from rxgui.api.fits import solve_plan
from rxgui.charts.figure_style import FigureStyle
from rxgui.cli.measured import data_files, tell
from rxgui.cli.options import Fitting, Output, Reading
from rxgui.formats.fit_files import check_fit_outputs, check_has_curves, save_curves, save_fit
from rxgui.formats.run_file import read_run
from rxgui.formats.tables import check_with_companion
from rxgui.reports.fits import fit_report
from rxgui.scenario.fit_plan import FitPlan, followed
from rxgui.scenario.keys import FIT_KEYS
from rxgui.scenario.loading import is_run_file, load, scenario_path, with_settings
from rxgui.scenario.names import tidy_name
from rxgui.scenario.scenario import Scenario, data_paths, plan_of
from rxgui.system.errors import InputError, blaming, printable, shown
from rxgui.system.files import check_not_held, write_each


def fit(
    source: str, scenario: Scenario, plan: FitPlan, output: Output, curves_file: str | None
) -> None:
    style = FigureStyle(output.size, output.dpi, output.axes)
    inputs = [scenario_path(source), *data_paths(scenario), *(f.path for f in plan.files if f.path)]
    paths = check_fit_outputs(output.paths or [], inputs)
    curves_path = None if curves_file is None else _curves_path(curves_file, plan, paths, inputs)
    paths += filter(None, [curves_path])
    for path in paths:
        check_not_held(path)
    solution = solve_plan(scenario, plan, tell=tell)
    print(fit_report(solution, style.is_physical(scenario)))

    def write(path: Path) -> None:
        if path == curves_path:
            save_curves(solution, path)
        else:
            save_fit(solution, path, style)

    write_each(paths, write)


def opened(source: str, settings: list[str]) -> tuple[Scenario, dict[str, str]]:
    """With its settings. A fit's own, such as scale, are no scenario's, so they come apart."""
    pairs = {text: text.partition("=")[::2] for text in settings}
    held = {tidy_name(k): v.strip("\"' ") for k, v in pairs.values() if tidy_name(k) in FIT_KEYS}
    others = [text for text, (name, _) in pairs.items() if tidy_name(name) not in held]
    path = scenario_path(source)
    scenario = read_run(path).scenario if is_run_file(path) else load(source)
    with blaming(f"{source} with --set"):
        return with_settings(scenario, others), held


def asked(
    scenario: Scenario, data: list[str], reading: Reading, given: Fitting, held: dict[str, str]
) -> FitPlan:
    """What the options say, and the rest as the scenario's [fit] has it."""
    saved = followed(plan_of(scenario), bool(data), given.free, given.each)
    plan = saved.with_options(
        **vars(given) | {"reads": _by_column(given.reads)},
        columns=reading.columns,
        hold={name: value for name, value in {**saved.hold, **held}.items() if value != ""},
    )
    taken = [name for name, value in saved.options.items() if value == getattr(plan, name)]
    if data and taken and not (given.free or given.each):
        tell(f"From the scenario's [fit]: {', '.join(taken)}.")
    return replace(plan, files=data_files(data, reading, saved.files))


def _by_column(reads: list[str] | None) -> dict[str, str] | None:
    for text in reads or []:
        if "=" not in text:
            raise InputError(f"--reads {shown(text)} must be COLUMN=SERIES, as in 2=internalised.")
    return dict(text.rpartition("=")[::2] for text in reads) if reads else None


def _curves_path(name: str, plan: FitPlan, outputs: list[Path], inputs: list[Path]) -> Path:
    check_has_curves(plan.files)
    path = check_with_companion(name, [".csv"], inputs)
    if path.resolve() in map(Path.resolve, outputs):
        raise InputError(f"{printable(path)}: is both an output and --curves. Name two files.")
    return path
