"""Saving a fit: its values or its curves as CSV, its scenario, or its figure."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from pathlib import Path

from rxgui.charts.figure_style import FIGURE_TYPES, FigureStyle
from rxgui.charts.figures import make_figure, write_figure
from rxgui.charts.fits import fit_charts
from rxgui.fitting.solving import Solution
from rxgui.formats.tables import as_ascii, as_comments, check_with_companion, write_pair
from rxgui.measurements.curve import origin_of
from rxgui.reports.fits import held_line, plain_errors_line, shown_unit
from rxgui.reports.labels import prefers_physical
from rxgui.scenario.keys import FIT_KEYS
from rxgui.scenario.scenario import as_toml, resolved
from rxgui.system.errors import InputError, printable
from rxgui.system.files import PathLike, write_bytes
from rxgui.theory.models import roughness
from rxgui.version import __version__

FIT_TYPES = (".csv", ".toml", *FIGURE_TYPES)
_FORMULA_STARTS = ("=", "+", "-", "@")


def check_fit_outputs(paths: Iterable[PathLike], inputs: Iterable[PathLike] = ()) -> list[Path]:
    inputs = list(inputs)
    return list(dict.fromkeys(check_with_companion(path, FIT_TYPES, inputs) for path in paths))


def save_fit(solution: Solution, path: Path, style: FigureStyle) -> None:
    physical = style.is_physical(solution.scenario)
    if path.suffix.lower() == ".csv":
        write_pair(path, _value_rows(solution, physical), _as_toml(solution))
    elif path.suffix.lower() == ".toml":
        write_bytes(path, _as_toml(solution).encode())
    else:
        write_figure(path, make_figure(fit_charts(solution, physical), style.size), style.dpi)


def check_has_curves(curves: object) -> None:
    if not curves:
        raise InputError("there are no fitted curves to write without data.", "curves")


def save_curves(solution: Solution, path: Path) -> None:
    check_has_curves(solution.problem.curves)
    write_pair(path, _curve_rows(solution), _as_toml(solution))


def _value_rows(solution: Solution, physical: bool) -> Iterator[Sequence[object]]:
    yield "key", "unit", "value", "error", "low", "high", "shown_value", "shown_unit"
    for each in solution.all_estimates:
        unit, size = shown_unit(solution, each, physical)
        in_si = as_ascii(each.key.unit), each.value, each.error, each.low, each.high
        yield each.key.label, *in_si, each.value / size, as_ascii(unit)


def _curve_rows(solution: Solution) -> Iterator[Sequence[object]]:
    problem, model = solution.problem, solution.problem.model
    yield "curve", "dose" if problem.doses else "time_s", "value", "fit", "residual"
    parts = zip(problem.curves, model.traces, model.split(solution.fitted), strict=True)
    for curve, trace, fitted in parts:
        columns = (each.tolist() for each in (trace.x, curve.values, fitted, curve.values - fitted))
        yield from zip(repeat(_as_text(curve.name)), *columns)


def _as_text(name: str) -> str:
    """A spreadsheet would run a name like =A1 as a formula. An apostrophe keeps it text."""
    return f"'{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name


def _as_toml(solution: Solution) -> str:
    """With what is no part of a scenario in comments."""
    free = ", ".join(each.key.label for each in solution.estimates)
    comments = [f"Made by rxgui {__version__}. Free in the fit: {free}."]
    own = {each.key.label: each.value for each in solution.estimates if each.key.name in FIT_KEYS}
    if own := {**solution.problem.model.held, **own}:
        values = ", ".join(f"{name} {value!r}" for name, value in own.items())
        comments.append(f"data = scale * bound + offset + background * c, in SI, with {values}.")
    scenario, origins = solution.scenario, map(origin_of, solution.problem.curves)
    physical = prefers_physical(scenario)
    comments += [held_line(solution.problem, physical), *solution.findings]
    comments += filter(None, [plain_errors_line(solution, physical)])
    comments += (f"{printable(each.name)}: {note}" for each in origins for note in each.notes)
    fitted = resolved(scenario).experiment
    comments += roughness(fitted.setup, scenario.model, fitted.message, fitted.duration)
    return as_comments(comments) + as_toml(scenario)
