"""The highest value of a curve that is known only through noise."""

from typing import NamedTuple

import numpy as np

from rxgui.system.arrays import Floats

# Standard errors. With so many, averaging takes from the top what picking the highest adds, as
# tests/validation/peaks.py measures.
_CAUTION = 4.5
_WIDTHS = np.unique(np.rint(1.4 ** np.arange(36))).astype(int)


class Peak(NamedTuple):
    value: float
    error: float  # the standard error
    sample: int


def peak_of(mean: Floats, sem: Floats) -> Peak:
    """The average over the stretch of samples whose lower confidence bound is the highest.

    The highest single sample would be too high by up to several standard errors. Where noise is
    small beside the curve's bend, the stretch is that one sample.
    """
    variance = np.where(np.isnan(sem), mean, sem**2)  # one release counts as Poisson
    correlation, best, found = _correlation(mean, variance), -np.inf, Peak(0.0, 0.0, 0)
    sums = np.pad(np.cumsum([mean, variance], axis=1), ((0, 0), (1, 0)))
    for width in _WIDTHS[len(mean) >= _WIDTHS].tolist():
        values, variances = (sums[:, width:] - sums[:, :-width]) / width
        lags = np.arange(1, width)
        share = (1 + 2 * ((1 - lags / width) * correlation**lags).sum()) / width
        errors = np.sqrt(share * variances)
        # Of the root of the count, whose noise is even from few molecules to many.
        bounds = np.full_like(values, -np.inf)
        np.divide(values - _CAUTION / 2 * errors, np.sqrt(values), out=bounds, where=values > 0)
        if bounds[first := int(bounds.argmax())] > best:
            best = bounds[first]
            found = Peak(float(values[first]), float(errors[first]), first + width // 2)
    return found


def _correlation(mean: Floats, variance: Floats) -> float:
    """ρ of neighbouring samples' noise, whose second differences have the variance
    (6 - 8ρ + 2ρ²)σ²."""
    ratio = (np.diff(mean, 2) ** 2).sum() / max(variance[1:-1].sum(), 1e-300)
    return float(np.clip(2 - np.sqrt(1 + ratio / 2), 0, 1))
