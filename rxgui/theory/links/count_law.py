"""Laws of whole numbers, added by direct convolution, which keeps their far tails accurate.

    P(X + Y = n) = Σ_k P(X = k) P(Y = n − k)   for independent X and Y.

No term is negative, so each probability keeps its relative accuracy, which an FFT would lose.
"""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy

from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop

_NEGLIGIBLE = 1e-30


class Law(NamedTuple):
    lowest: int
    probabilities: Floats

    def span(self, first: int) -> slice:
        """Its place in an array that begins at the value `first`."""
        return slice(self.lowest - first, self.lowest - first + len(self.probabilities))


NOTHING = Law(0, np.ones(1))


def _trimmed(lowest: int, probabilities: Floats) -> Law:
    check_thread_stop()
    kept = np.flatnonzero(probabilities > _NEGLIGIBLE)
    return Law(lowest + int(kept[0]), probabilities[kept[0] : kept[-1] + 1])


def added(first: Law, second: Law) -> Law:
    """The law of the sum of two independent counts."""
    sums = np.convolve(first.probabilities, second.probabilities).astype(np.float64, copy=False)
    return _trimmed(first.lowest + second.lowest, sums)


def mixed(parts: Iterable[tuple[float, Law]]) -> Law:
    """The sum of laws with these weights."""
    total = Law(0, np.zeros(1))
    for weight, law in parts:
        lowest = min(total.lowest, law.lowest)
        sums = np.zeros(max(total.span(lowest).stop, law.span(lowest).stop))
        sums[total.span(lowest)] = total.probabilities
        sums[law.span(lowest)] += weight * law.probabilities
        total = Law(lowest, sums)
    return total


def reach(mean: float) -> float:
    """A binomial or Poisson count strays this far with a probability below 1e-30.

    By Bernstein's inequality, that is c/3 + √((c/3)² + 2c · mean), with c = ln 1e30 rounded up.
    """
    return float(23.1 + (23.1**2 + 138.2 * mean) ** 0.5)


def of_molecules(number: int, chances: Floats, lowest: int) -> Iterator[Law]:
    """For each row: the sum over molecules that add `lowest` or more with these chances, else 0."""
    if chances.shape[1] == 2:
        yield from _binomials(number, chances[:, 1])
        return
    for row in chances:
        one = _trimmed(lowest, row + np.eye(1, len(row), -lowest)[0] * max(1 - row.sum(), 0))
        total = NOTHING
        for digit in f"{number:b}":
            total = added(added(total, total), one if digit == "1" else NOTHING)
        yield total


def _binomials(trials: int, probabilities: Floats) -> Iterator[Law]:
    for block in np.array_split(probabilities, 1 + len(probabilities) // 256):
        means = trials * block
        margin = reach(float(means.max(initial=0)))
        lowest = np.maximum(means - margin, 0).astype(np.int64)
        counts = lowest[:, None] + np.arange(min(int(2 * margin), trials) + 2)
        # Boost overflows on subnormal probabilities.
        rows = np.asarray(
            scipy.stats.binom.pmf(counts, trials, np.where(block < 1e-200, 0, block)[:, None])
        )
        for start, row in zip(lowest.tolist(), rows, strict=True):
            yield _trimmed(start, row)


def of_poisson_molecules(means: Floats, lowest: int) -> Iterator[Law]:
    """Likewise, for a Poisson number of them: those that add each value are then independent."""
    for row in means.tolist():
        parts = (_poisson(mean, value) for value, mean in enumerate(row, lowest) if mean > 0)
        yield reduce(added, parts, NOTHING)


def _poisson(mean: float, step: int) -> Law:
    counts = np.arange(int(max(mean - reach(mean), 0)), int(mean + reach(mean)) + 2)
    values, chances = step * counts, np.asarray(scipy.stats.poisson.pmf(counts, mean))
    return _trimmed(int(values.min()), np.bincount(values - values.min(), chances).astype(float))
