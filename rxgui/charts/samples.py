"""Simulated means, with their uncertainty."""

import numpy as np
from scipy.special import stdtrit

from rxgui.charts.chart import INK, Series
from rxgui.study.tally import Sums
from rxgui.system.arrays import Floats

_MARKERS_PER_CURVE = 15


def confidence(sums: Sums) -> Floats:
    """Half the width of the mean's 95% interval."""
    return sums.sem * errors_in_interval(sums.releases)


def errors_in_interval(releases: int) -> float:
    """The standard errors in half a 95% interval."""
    return float(stdtrit(max(releases - 1, 1), 0.975))


def sample_markers(times: Floats, sums: Sums, stagger: float) -> Series:
    """A few of the samples, shifted from curve to curve so that equal curves all show."""
    if sums.releases == 0:
        return Series("markers", INK)
    every = max((len(times) - 1) // _MARKERS_PER_CURVE, 1)
    chosen = slice(1 + int(stagger * every), None, every)
    mean, margin = sums.mean[chosen], np.nan_to_num(confidence(sums)[chosen])
    return Series("markers", INK, times[chosen], mean, low=mean - margin, high=mean + margin)
