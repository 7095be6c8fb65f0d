"""Curves that would count as repeats and plainly are none, such as other doses or samples."""

import re
from collections.abc import Sequence

import numpy as np

from rxgui.fitting.traces import Trace
from rxgui.measurements.curve import Curve
from rxgui.system.arrays import Floats
from rxgui.system.errors import shown

# How far curves may differ, as a share of their size and in deviations of their noise.
_IF_NAMED_ALIKE, _IF_NAMED_APART = (0.5, 8.0), (0.15, 3.0)
_FEWEST_POINTS = 5
_CLEAR_TREND = 0.7  # a correlation with the doses' ranks


def unlike_repeats(traces: Sequence[Trace], curves: Sequence[Curve]) -> str | None:
    """In words, the first two that have the same scenario and are far apart."""
    firsts: dict[object, tuple[Floats, Curve]] = {}
    for trace, curve in zip(traces, curves, strict=True):
        x, first = firsts.setdefault(trace.subject, (trace.x, curve))
        if curve is first:
            continue
        limits = _IF_NAMED_ALIKE if _stem(first) == _stem(curve) else _IF_NAMED_APART
        if _are_far_apart(limits, (x, first.values), (trace.x, curve.values)):
            return f"{shown(first.name)} and {shown(curve.name)} differ by over {limits[0]:.0%}"
    return None


def go_one_way(traces: Sequence[Trace], curves: Sequence[Curve]) -> bool:
    """Whether all rise or all fall, as samples of one assay do and unrelated columns do not."""
    with np.errstate(all="ignore"):
        pairs = zip(traces, curves, strict=True)
        trends = np.array([np.corrcoef(trace.places, curve.values)[0, 1] for trace, curve in pairs])
    return bool((trends > _CLEAR_TREND).all() or (trends < -_CLEAR_TREND).all())


def _stem(curve: Curve) -> str:
    """Repeats are numbered or lettered, as in "rep 1" and "A", and samples have names."""
    return re.sub(r"[\W\d_]+|\b[a-z](?![a-z])", "", curve.name.lower())


def _are_far_apart(limits: tuple[float, float], *curves: tuple[Floats, Floats]) -> bool:
    start, end = max(x[0] for x, _ in curves), min(x[-1] for x, _ in curves)
    points = curves[0][0]
    shared = np.unique(points[(start <= points) & (points <= end)])
    if len(shared) < _FEWEST_POINTS or not all(np.ptp(values) for _, values in curves):
        return False
    ours, theirs = (np.interp(shared, *curve) for curve in curves)
    gap, size = _rms(ours - theirs), max(_rms(ours), _rms(theirs))
    # The median second difference of white noise is 1.65 times its deviation.
    noise = float(np.median(np.abs(np.diff(ours - theirs, 2)))) / 1.65
    if all((values == values.round()).all() for _, values in curves):
        noise = max(noise, size**0.5 / 2)  # a count of few molecules strays far, and slowly
    return gap > max(limits[0] * size, limits[1] * noise)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
