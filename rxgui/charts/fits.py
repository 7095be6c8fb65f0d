"""A fit: the data with the fitted curves, and the residuals beneath."""

from dataclasses import replace

import numpy as np

from rxgui.charts.chart import INK, Chart, Series, family_colour
from rxgui.charts.measured import labels_of, measured_series, value_range
from rxgui.fitting.free_keys import LINEAR
from rxgui.fitting.solving import Solution
from rxgui.reports.fits import fit_caption
from rxgui.reports.labels import Units
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.scenario import resolved
from rxgui.system.arrays import Floats

_SMOOTH = 600  # points on a fitted line
_PRECISION = "The best precision that one release allows (Cramér-Rao)."


def fit_charts(solution: Solution, physical: bool) -> list[Chart]:
    model, has_data = solution.problem.model, bool(solution.problem.curves)
    second = 1 / resolved(model.scenarios[0]).scales.in_si(1, TIME)
    end = max(times[-1] for times in model.times)
    unit, factor = Units(model.scenarios[0], physical).axis(TIME, end * second)
    x_label, per_second = f"Time *t* ({unit})", factor * second
    y_label = "Signal" if any(key.name in LINEAR for key in model.keys) else "Bound molecules"
    notes = [_PRECISION] * (not has_data) + fit_caption(solution, physical) + solution.doubts
    lines, looks = _fitted_lines(solution, per_second), _looks(solution, physical)
    if not has_data:
        pairs = zip(lines, looks, strict=True)
        series = [replace(line, colour=colour, label=label) for line, (colour, label) in pairs]
        return [Chart(x_label, y_label, series, notes, x_factor=factor)]
    points, misses = [], []
    for curve, times, fitted, (colour, label) in zip(
        solution.problem.curves, model.times, model.split(solution.fitted), looks, strict=True
    ):
        x = times * per_second
        points.append(measured_series(x, curve.values, curve.errors, colour, label))
        misses.append(measured_series(x, curve.values - fitted, curve.errors, colour, ""))
    series = [*points, *lines, Series("line", INK, label="Fit")]
    span = np.array([min(line.x[0] for line in lines), end * per_second])
    reach = max(map(abs, value_range(misses)))
    misses.append(Series("line", INK, span, np.zeros(2), width=0.6))
    return [
        Chart(x_label, y_label, series, notes, y_range=value_range(series), x_factor=factor),
        Chart(x_label, "Residual", misses, y_range=(-reach, reach), x_factor=factor, is_strip=True),
    ]


def _looks(solution: Solution, physical: bool) -> list[tuple[str, str]]:
    """Each curve's colour, and its varied values or else its name."""
    problem, count = solution.problem, len(solution.problem.model.times)
    labels = labels_of([curve.name for curve in problem.curves] or ["Theory"] * count)
    if problem.varied:
        varied = (
            Units(s, physical).point_label((*problem.varied,)) for s in problem.model.scenarios
        )
        labels = [label and values for label, values in zip(labels, varied, strict=True)]
    return [(family_colour(k, count), label) for k, label in enumerate(labels)]


def _fitted_lines(solution: Solution, per_second: float) -> list[Series]:
    def fine(times: Floats) -> Floats:
        even = np.linspace(min(times[0], 0), times[-1], _SMOOTH)
        return np.union1d(even, times[:: len(times) // _SMOOTH + 1])

    model = replace(solution.problem.model, times=list(map(fine, solution.problem.model.times)))
    curves = zip(model.times, model.split(model.signal(solution.values)), strict=True)
    return [Series("line", INK, times * per_second, y, width=0.75) for times, y in curves]
