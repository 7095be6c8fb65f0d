"""A dose-response curve in words."""

import math

import numpy as np

from rxgui.reports.labels import Units, number
from rxgui.reports.summary import Rows
from rxgui.scenario.dimensions import TIME
from rxgui.study.dose_response import DoseCurve, is_dose


def time_text(curve: DoseCurve, physical: bool) -> str:
    point = curve.points[0]
    time = float(point.experiment.times[curve.samples[0]])
    return Units(point.scenario, physical).text(time, TIME, 3)


def half_name(curve: DoseCurve) -> str:
    return "IC₅₀" if is_dose(curve.name) and curve.half.falls else "Half-maximum"


def half_text(curve: DoseCurve, physical: bool) -> str:
    unit, factor = Units(curve.points[0].scenario, physical).key_unit(curve.name, curve.half.value)
    value = f"{number(curve.half.value * factor, 3)} {unit}".rstrip().replace(" °", "°")
    return value + (" (as simulated)" if curve.is_simulated_half else "")


def why_no_half(curve: DoseCurve) -> str:
    """Only for a concentration, where one is expected."""
    is_expected = curve.prediction is not None and is_dose(curve.name) and len(curve.nodes) > 0
    if not is_expected or math.isfinite(curve.half.value):
        return ""
    if not curve.saturates:
        return "Without occupancy nothing saturates, so there is no half-maximum."
    if curve.is_simulated_half and not all(point.tally.releases for point in curve.points):
        return ""
    if np.ptp(curve.theory) == 0:
        return "At this time the concentration has no effect."
    return "The half-maximum is not within the swept values. Widen the sweep."


def half_rows(curves: list[DoseCurve], varied: tuple[str, ...], physical: bool) -> Rows:
    rows = {}
    for curve in (curve for curve in curves if math.isfinite(curve.half.value)):
        others = tuple(name for name in varied if name != curve.name)
        which = Units(curve.points[0].scenario, physical).point_label(others)
        value = f"{half_text(curve, physical)} at *t* = {time_text(curve, physical)}"
        rows[half_name(curve) + (f", {which}" if which else "")] = value
    return rows
