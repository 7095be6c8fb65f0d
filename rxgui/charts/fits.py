"""A fit: the data with the fitted curves, and the residuals beneath."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rxgui.charts.chart import GREY, INK, Chart, Series, family_colour
from rxgui.charts.measured import Overlay, labels_of, measured_series, value_range
from rxgui.fitting.derived import HALF_MAXIMUM
from rxgui.fitting.free_keys import LINEAR
from rxgui.fitting.model import Model
from rxgui.fitting.problem import Problem
from rxgui.fitting.solving import Solution
from rxgui.measurements.curve import Curve, as_read, clock_of, is_of_doses
from rxgui.reports.fits import dose_time, fit_caption, fit_row, held_line
from rxgui.reports.labels import Units, counted_label, literal
from rxgui.scenario.dimensions import CONCENTRATION, TIME
from rxgui.scenario.keys import FIT_KEYS
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import INTERNALISED, SIGNAL
from rxgui.system.arrays import Floats

_SMOOTH, _SMOOTH_DOSES = 600, 60  # points on a fitted line; each dose is a solution of its own
_PRECISION = "The best precision that one release allows (Cramér-Rao)."
_UNDONE = "The data are drawn as molecules, by the fit's scale and offset."
_CONTROLS = "A dose of 0 is drawn at a tenth of the lowest other."


class _Axis(NamedTuple):
    label: str
    per_si: float  # from seconds, or doses in 1/m³, to the axis
    factor: float = 1.0  # from dimensionless values to the axis
    zero: float | None = None  # on an axis of doses, which is logarithmic: where 0 stands

    def placed(self, x: Floats) -> Floats:
        return x * self.per_si if self.zero is None else np.maximum(x * self.per_si, self.zero)

    def chart(self, y_label: str, series: list[Series], notes: list[str]) -> Chart:
        chart = Chart(self.label, y_label, series, notes, x_factor=self.factor)
        return chart if self.zero is None else replace(chart, log_x=True, padded=True)


def fit_charts(solution: Solution, physical: bool) -> list[Chart]:
    problem = solution.problem
    axis, looks = _axis(problem, physical), _looks(problem, physical)
    notes = [] if problem.curves else [_PRECISION]
    notes += fit_caption(solution, physical)
    notes += [*filter(None, [held_line(problem, physical)]), *solution.doubts, *_notes(problem)]
    lines = _lines(problem, solution.drawn, axis)
    if not problem.curves:
        pairs = zip(lines, looks, strict=True)
        series = [replace(line, colour=colour, label=label) for line, (colour, label) in pairs]
        return [axis.chart(_y_label(problem, physical), series, notes)]
    are_logistic = len({k for fit in solution.logistics for k in fit.curves}) == len(lines)
    name = "Logistic" if are_logistic else "Fit"
    series = [*_points(problem, axis, looks), *lines, Series("line", INK, label=name)]
    upper = axis.chart(_y_label(problem, physical), [*series, *_half(solution, axis)], notes)
    misses = _points(problem, axis, [(colour, "") for colour, _ in looks], solution.fitted)
    span = np.array([min(line.x[0] for line in lines), max(line.x[-1] for line in lines)])
    reach = max(map(abs, value_range(misses)))
    lower = axis.chart("Residual", [*misses, Series("line", INK, span, np.zeros(2), width=0.6)], [])
    return [
        replace(upper, y_range=value_range(series)),
        replace(lower, y_range=(-reach, reach), is_strip=True),
    ]


def start_chart(problem: Problem, values: Floats, physical: bool) -> Chart:
    """The data on their own scale, with the curves from which a fit would start."""
    axis = _axis(problem, physical)
    points = _points(problem, axis, _looks(problem, physical))
    starts = _lines(problem, lambda model: model.split(model.signal(values)), axis)
    lines = [replace(line, shape="dashed", colour=GREY) for line in starts]
    series = [*points, *lines, Series("dashed", GREY, label="Before the fit")]
    chart = axis.chart(_y_label(problem, physical), series, _notes(problem))
    return replace(chart, y_range=value_range(points))


def as_molecules(solution: Solution) -> Overlay:
    """The fitted curves of the signal against time, with scale, offset and background undone."""
    problem, model = solution.problem, solution.problem.model
    lines, beside = model.lines(solution.values), model.terms(solution.values) @ [0, 1, 1]
    curves = [
        replace(
            curve,
            values=(curve.values - shift) / scale,
            errors=None if curve.errors is None else curve.errors / abs(scale),
        )
        for curve, trace, scale, shift in zip(
            problem.curves, model.traces, lines[:, 0], model.split(beside), strict=True
        )
        if trace.series == SIGNAL and not problem.doses
    ]
    return Overlay(curves, [_UNDONE] if (lines != [*LINEAR.values()]).any() else [])


def data_chart(curves: Sequence[Curve]) -> Chart:
    """As they were read, with no scenario. Those in another unit than the first are left out."""
    unit = as_read(curves[0])[1]
    shown = [curve for curve in curves if as_read(curve)[1] == unit]
    axis = _Axis(f"Time ({unit})", 1.0)
    if is_of_doses(curves[0]):
        doses = np.concatenate([as_read(curve)[0] for curve in shown])
        axis = _Axis(f"Dose ({unit or 'no unit'})", 1.0, zero=_place_of_zero(doses))
    series = []
    for k, label in enumerate(labels_of([curve.name for curve in shown])):
        x, look = axis.placed(as_read(shown[k])[0]), (family_colour(k, len(shown)), label)
        series.append(measured_series(x, shown[k].values, shown[k].errors, *look))
    notes = [f"Only the curves in {unit} are drawn."] if len(shown) < len(curves) else []
    return replace(axis.chart("Value", series, notes), y_range=value_range(series))


def _place_of_zero(doses: Floats) -> float:
    return float(doses[doses > 0].min() / 10) if doses.any() else 1.0


def _axis(problem: Problem, physical: bool) -> _Axis:
    traces = problem.model.traces
    units, scales = Units(traces[0].scenario, physical), resolved(traces[0].scenario).scales
    if problem.doses is None:
        second = 1 / scales.in_si(1, TIME)
        unit, factor = units.axis(TIME, max(trace.span for trace in traces) * second)
        if physical and (clock := clock_of(problem.curves)):
            unit, factor = clock[0], 1 / (second * clock[1])
        return _Axis(f"Time *t* ({unit})", factor * second, factor)
    doses, size = np.concatenate([trace.x for trace in traces]), scales.in_si(1, CONCENTRATION)
    unit, factor = units.axis(CONCENTRATION, float(np.median(doses[doses > 0])) / size)
    source = problem.dosed_source
    label = f"Concentration *c*{source and ' of '}{source} ({unit})"
    return _Axis(label, factor / size, factor, _place_of_zero(doses) * factor / size)


def _notes(problem: Problem) -> list[str]:
    has_controls = problem.doses and any(trace.x[0] == 0 for trace in problem.model.traces)
    return [_CONTROLS] if has_controls else []


def _y_label(problem: Problem, physical: bool) -> str:
    model = problem.model
    has_uptake = any(trace.series == INTERNALISED for trace in model.traces)
    label = "Molecules" if has_uptake else counted_label(t.scenario for t in model.traces)
    if model.held or any(key.name in FIT_KEYS for key in model.keys):
        label = "Signal"
    return f"{label} {dose_time(problem.doses, physical)}" if problem.doses else label


def _looks(problem: Problem, physical: bool) -> list[tuple[str, str]]:
    """Each curve's colour, and its varied values or else its name."""
    traces = problem.model.traces
    labels = labels_of([curve.name for curve in problem.curves] or ["Theory"] * len(traces))
    if not problem.plan.varied:
        return [(family_colour(k, len(traces)), label) for k, label in enumerate(labels)]
    meanings = [
        Units(trace.scenario, physical).point_label((*problem.plan.varied,))
        + (f", {literal(trace.series)}" if trace.series != SIGNAL else "")
        for trace in traces
    ]
    distinct = list(dict.fromkeys(meanings))  # repeats share a colour, as they share their label
    return [
        (family_colour(distinct.index(meaning), len(distinct)), label and meaning)
        for label, meaning in zip(labels, meanings, strict=True)
    ]


def _points(
    problem: Problem, axis: _Axis, looks: list[tuple[str, str]], less: Floats | None = None
) -> list[Series]:
    model = problem.model
    taken = model.split(np.zeros(sum(model.sizes)) if less is None else less)
    parts = zip(problem.curves, model.traces, taken, looks, strict=True)
    return [
        measured_series(axis.placed(trace.x), curve.values - fitted, curve.errors, *look)
        for curve, trace, fitted, look in parts
    ]


def _lines(problem: Problem, draw: Callable[[Model], list[Floats]], axis: _Axis) -> list[Series]:
    def fine(x: Floats) -> Floats:
        if problem.doses:
            return np.union1d(x[:1], np.geomspace(x[x > 0][0], x[-1], _SMOOTH_DOSES))
        return np.union1d(np.linspace(min(x[0], 0), x[-1], _SMOOTH), x[:: len(x) // _SMOOTH + 1])

    model = problem.model.at(fine)
    curves = zip(model.traces, draw(model), strict=True)
    return [Series("line", INK, axis.placed(trace.x), y, width=0.75) for trace, y in curves]


def _half(solution: Solution, axis: _Axis) -> list[Series]:
    """A mark, where all curves share one and it lies among the doses."""
    doses = np.concatenate([trace.x for trace in solution.problem.model.traces])
    half = next((each for each in solution.derived if each.key.label == HALF_MAXIMUM), None)
    if half is None or not doses[doses > 0].min() < half.value < doses.max():
        return []
    label = fit_row(solution, half, True).key
    return [Series("verticals", GREY, np.array([half.value * axis.per_si]), label=label, width=0.8)]
