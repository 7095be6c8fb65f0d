"""Measured curves on a chart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rxgui.charts.chart import GREEN, ORANGE, PALETTE, PURPLE, SKY, Chart, Series, family_colour
from rxgui.charts.response import longest_point
from rxgui.measurements.curve import Curve, seconds_of
from rxgui.reports.labels import literal
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import Study
from rxgui.system.arrays import Floats, Integers

_BESIDE_A_RUN = (GREEN, PURPLE, ORANGE, SKY)  # whose own lines are black, blue and vermilion
_MOST_DOTS = 400
_MOST_STROKES = 600  # about one for each point of a figure's width
_MOST_LABELS, _LONGEST_LABEL = 12, 32


@dataclass(frozen=True, eq=False)
class Overlay:
    """Curves that lie on a plot of bound molecules."""

    curves: Sequence[Curve]
    notes: Sequence[str] = ()


def with_overlay(chart: Chart, overlay: Overlay, study: Study, physical: bool) -> Chart:
    """On the study's response chart. As many curves as a family has take its colours."""
    count, family = len(overlay.curves), len(study.points)
    scenario = longest_point(study, physical).scenario
    per_second = chart.x_factor / resolved(scenario).scales.in_si(1, TIME)
    colours = [family_colour(k, count) for k in range(count)]
    if count <= len(_BESIDE_A_RUN) and (family == 1 or count != family):
        colours = list(_BESIDE_A_RUN if family == 1 else PALETTE[::-1])
    series = [
        measured_series(
            seconds_of(curve, scenario) * per_second,
            curve.values,
            curve.errors,
            colour,
            label,
        )
        for curve, colour, label in zip(
            overlay.curves, colours, labels_of([c.name for c in overlay.curves]), strict=False
        )
    ]
    both = replace(chart, series=[*series, *chart.series], notes=[*chart.notes, *overlay.notes])
    low, high = value_range(series)
    return replace(both, y_range=(low, max(high, chart.highest * (1 if chart.y_range else 1.05))))


def labels_of(names: Sequence[str]) -> list[str]:
    """For a legend: text from a file, shortened in the middle, where it tells least."""
    named = set(np.linspace(0, len(names) - 1, _MOST_LABELS).round())
    half = _LONGEST_LABEL // 2
    short = [n if len(n) <= _LONGEST_LABEL else f"{n[:half]}…{n[-half:]}" for n in names]
    if len(set(short)) < len(short):
        short = [f"{k}: {name}" for k, name in enumerate(short, 1)]
    return [literal(name) if k in named else "" for k, name in enumerate(short)]


def measured_series(x: Floats, y: Floats, errors: Floats | None, colour: str, label: str) -> Series:
    """Dots, or a line where there are too many to tell apart."""
    if len(x) > _MOST_DOTS:
        shown = _extremes(y)
        return Series("line", colour, x[shown], y[shown], label, opacity=0.75, width=1.4)
    low, high = (None, None) if errors is None else (y - errors, y + errors)
    return Series("markers", colour, x, y, label, low, high, marker=".", width=1.01)


def _extremes(values: Floats) -> Integers:
    """The lowest and highest of each short stretch, which draw the same picture as all points."""
    length = -(-len(values) // _MOST_STROKES)
    stretches = np.pad(values, (0, -len(values) % length), "edge").reshape(-1, length)
    firsts = length * np.arange(len(stretches))
    ends = [0, len(values) - 1]
    return np.unique(
        np.r_[ends, firsts + stretches.argmin(axis=1), firsts + stretches.argmax(axis=1)]
    )


def value_range(series: Sequence[Series]) -> tuple[float, float]:
    """With 0, and a margin."""
    heights = [v for each in series for v in (each.y, each.low, each.high) if v is not None]
    low, high = (float(pick(np.concatenate([[0.0], *heights]))) for pick in (np.nanmin, np.nanmax))
    margin = 0.05 * (high - low) or 1.0
    return low - margin if low < 0 else low, high + margin
