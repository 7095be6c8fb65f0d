"""Refusing to fit as repeats what plainly are none, such as other doses or unrelated columns."""

from collections.abc import Sequence

import numpy as np

from rxgui.fitting.traces import Trace
from rxgui.measurements.curve import Curve
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, shown

_MOST_NOISES = 8.0
_FEWEST_POINTS = 5


def check_repeats(traces: Sequence[Trace], curves: Sequence[Curve]) -> None:
    """For a fit in which curves of the same scenario share all keys."""
    firsts: dict[object, tuple[Floats, Curve]] = {}
    for trace, curve in zip(traces, curves, strict=True):
        x, first = firsts.setdefault(trace.subject, (trace.x, curve))
        if curve is not first and _are_far_apart((x, first.values), (trace.x, curve.values)):
            raise InputError(
                f"{shown(first.name)} and {shown(curve.name)} would be fitted as repeats, but they "
                "differ by over half of their size. Say what they differ in, free a key for each "
                "curve, or leave curves out. In a command: --vary, --each scale or --columns.",
                "vary",
            )


def _are_far_apart(*curves: tuple[Floats, Floats]) -> bool:
    """By over half of the larger one, and by far more than noise could do."""
    start, end = max(x[0] for x, _ in curves), min(x[-1] for x, _ in curves)
    shared = np.unique([point for point in curves[0][0] if start <= point <= end])
    if len(shared) < _FEWEST_POINTS or not all(np.ptp(values) for _, values in curves):
        return False
    ours, theirs = (np.interp(shared, *curve) for curve in curves)
    gap, size = _rms(ours - theirs), max(_rms(ours), _rms(theirs))
    # The median second difference of white noise is 1.65 times its deviation.
    noise = float(np.median(np.abs(np.diff(ours - theirs, 2)))) / 1.65
    if all((values == values.round()).all() for _, values in curves):
        noise = max(noise, size**0.5 / 2)  # a count of few molecules strays far, and slowly
    return gap > max(size / 2, _MOST_NOISES * noise)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
