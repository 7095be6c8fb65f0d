"""The signal at one time against a swept key."""

from dataclasses import replace

import numpy as np
import scipy

from rxgui.charts.chart import BLUE, GREY, INK, MARKERS, Chart, Series, family_colour
from rxgui.charts.key_axis import KeyAxis, key_axis
from rxgui.charts.response import model_label
from rxgui.charts.samples import MOST_LABELS, confidence, markers_label
from rxgui.reports.doses import half_name, half_text, time_text, why_no_half
from rxgui.reports.labels import Units, counted_label
from rxgui.scenario.keys import Kind, key_of
from rxgui.scenario.scenario import resolved
from rxgui.study.dose_response import DoseCurve
from rxgui.study.ensemble import Study
from rxgui.study.prediction import model_of
from rxgui.system.arrays import Floats

_SMOOTH = 240  # points on a line of theory


def dose_chart(study: Study, curves: list[DoseCurve], physical: bool) -> Chart:
    first, series = curves[0], []
    others = tuple(name for name in study.varied if name != first.name)
    as_choices = len(first.nodes) == 0
    axis = key_axis(first.points, first.name, physical, as_choices)
    for index, curve in enumerate(curves):
        own = _rescaled(axis, first, curve) if physical else axis
        name = Units(curve.points[0].scenario, physical).point_label(others)
        is_named = index % (1 + (len(curves) - 1) // MOST_LABELS) == 0
        drawn = _curve_series(curve, own, name, physical)
        if others:
            look = family_colour(index, len(curves)), MARKERS[index % len(MARKERS)]
            drawn = _as_one_of_many(drawn, *look, is_named)
        series += drawn
    if any(np.isfinite(curve.theory).any() for curve in curves):
        shape = Series("markers", INK, marker="X", width=2) if as_choices else Series("line", INK)
        series.append(replace(shape, label=model_label(map(model_of, study.points))))
    caveats = [note for curve in curves if curve.prediction for note in curve.prediction.caveats]
    notes = list(dict.fromkeys(filter(None, [*caveats, *map(why_no_half, curves)])))
    counted = counted_label(point.scenario for point in study.points)
    y_label = f"{counted} at *t* = {time_text(first, physical)}"
    return Chart(
        axis.label, y_label, series, notes, log_x=axis.logarithmic, x_names=axis.names, padded=True
    )


def _rescaled(axis: KeyAxis, first: DoseCurve, curve: DoseCurve) -> KeyAxis:
    """The first curve's physical axis for another, whose a or D may differ."""
    key = key_of(curve.name)
    if axis.names is not None or key.kind is not Kind.QUANTITY or key.dimension is None:
        return axis
    ours, theirs = (resolved(each.points[0].scenario).scales for each in (curve, first))
    return axis._replace(
        factor=axis.factor * float(ours.unit(key.dimension) / theirs.unit(key.dimension))
    )


def _curve_series(curve: DoseCurve, axis: KeyAxis, name: str, physical: bool) -> list[Series]:
    pairs = list(zip((point.tally.signal for point in curve.points), curve.samples, strict=True))
    mean = np.array([sums.mean[k] for sums, k in pairs])
    margin = np.nan_to_num([confidence(sums)[k] for sums, k in pairs])
    releases = {sums.releases for sums, _ in pairs}
    label = name or (markers_label(releases) if releases != {0} else "")
    if axis.names is None:
        values = np.array([getattr(point.scenario, curve.name) for point in curve.points])
        axis = axis._replace(x=values * axis.factor)
    series = [Series("markers", BLUE, axis.x, mean, label, mean - margin, mean + margin)]
    if axis.names is not None:
        return [Series("markers", INK, axis.x, curve.theory, marker="X", width=2), *series]
    series.append(Series("line", INK, *_smooth(curve.nodes * axis.factor, curve.theory, axis)))
    ends = axis.x[axis.x > 0][[0, -1]] if axis.logarithmic else axis.x[[0, -1]]
    if axis.logarithmic and axis.x[0] == 0:  # a control, for which the axis has no place
        level = mean[0] if np.isnan(curve.theory[0]) else curve.theory[0]
        series.append(Series("dashed", GREY, ends, np.full(2, level), "" if name else "At 0"))
    if np.isfinite(curve.half.value):
        half, label = (
            curve.half.value * axis.factor,
            f"{half_name(curve)} {half_text(curve, physical)}",
        )
        x, y = (
            np.array([min(ends[0], half), half, half]),
            curve.half.level * np.array([1.0, 1.0, 0.0]),
        )
        series.append(Series("dotted", GREY, x, y, label, width=1.2))
    return series


def _as_one_of_many(series: list[Series], colour: str, marker: str, is_named: bool) -> list[Series]:
    return [
        replace(
            each,
            colour=colour,
            marker=marker if each.marker == "o" else each.marker,
            label=each.label if is_named else "",
        )
        for each in series
    ]


def _smooth(nodes: Floats, theory: Floats, axis: KeyAxis) -> tuple[Floats, Floats]:
    known = np.isfinite(theory) & ((nodes > 0) | (not axis.logarithmic))
    if known.sum() < 2:
        return np.zeros(0), np.zeros(0)
    spaced = np.log(nodes[known]) if axis.logarithmic else nodes[known]
    fine = np.linspace(spaced[0], spaced[-1], _SMOOTH)
    smooth = scipy.interpolate.PchipInterpolator(spaced, theory[known])
    return np.exp(fine) if axis.logarithmic else fine, smooth(fine)
