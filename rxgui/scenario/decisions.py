"""From how a statistic falls for each level to bit errors, the best thresholds and information.

A symbol reads as the number of thresholds θ_1 ≤ θ_2 ≤ ... that its statistic y reaches. With
d(k, r) the bits in which levels k and r differ, and Δ_kj = d(k, j) - d(k, j - 1), the errors are

    Σ_j C_j(θ_j),      C_j(θ) = Σ_(k<j) Δ_kj P(k, y ≥ θ) - Σ_(k≥j) Δ_kj P(k, y < θ)

Each term has one threshold, so dynamic programming finds the true optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, entr

from rxgui.scenario.gray import bits_per_symbol, wrong_bits
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import check_thread_stop

LOWEST_RATE = 1e-18  # that what the exact laws leave out cannot change by over 1%


def threshold_costs(below: NDArray[Any], reached: NDArray[Any]) -> NDArray[Any]:
    """C_j by threshold, from P(k, y < θ) and P(k, y ≥ θ) by level and threshold."""
    changes = np.diff(wrong_bits(len(below))).T
    is_lower = np.tri(*changes.shape, dtype=np.int64)
    costs: NDArray[Any] = (changes * is_lower) @ reached - (changes * (1 - is_lower)) @ below
    return costs


def cheapest(costs: NDArray[Any]) -> Integers:
    """For each row the place of its threshold, so that they ascend and cost least together.

    Among equals it is the middle one, which leaves the most room on both sides.
    """
    costs = np.where(abs(costs) < LOWEST_RATE, 0, costs)
    places = [_middle_of_least(row) for row in costs]
    if places == sorted(places):
        return np.array(places)
    totals = [costs[0]]
    for row in costs[1:]:
        totals.append(row + np.minimum.accumulate(totals[-1]))
    places = [len(costs[0]) - 1]
    for total in reversed(totals):
        places.append(_middle_of_least(total[: places[-1] + 1]))
    return np.array(places[:0:-1])


def _middle_of_least(values: NDArray[Any]) -> int:
    least = np.flatnonzero(values == values.min())
    return int(least[len(least) // 2])


def locally_best(thresholds: Integers, errors: Callable[[Integers], int]) -> Integers:
    """For errors that couple the thresholds: from these, to where no move of one threshold or of
    all together gives fewer."""
    count, fewest = len(thresholds), errors(thresholds)
    moves = np.vstack([np.eye(count, dtype=np.int64), np.ones(count, np.int64)])
    step = max(int(np.ptp(thresholds)) // (4 * count), 1)
    while step and fewest:
        check_thread_stop()
        trials = (thresholds + sign * step * move for move in moves for sign in (1, -1))
        tried = [(errors(trial), trial) for trial in trials if (np.diff(trial) >= 0).all()]
        found, trial = min(tried, key=lambda each: each[0])
        if found < fewest:
            fewest, thresholds = found, trial
        else:
            step //= 2
    return thresholds


@dataclass(frozen=True, eq=False)
class Histogram:
    """By level and statistic: how many symbols had both, or the probability of that."""

    weights: NDArray[Any]
    lowest: int = 0  # the first statistic

    @property
    def highest(self) -> int:
        """The first threshold that no symbol reaches."""
        return self.lowest + len(self.weights[0])

    def covering(self, lowest: int, highest: int) -> Self:
        """With at least these thresholds."""
        extra = max(self.lowest - lowest, 0), max(highest - self.highest, 0)
        return type(self)(np.pad(self.weights, ((0, 0), extra)), self.lowest - extra[0])

    @cached_property
    def costs(self) -> NDArray[Any]:
        """C_j, from the threshold `lowest` to `highest`. Both tails are summed from their ends."""
        below = np.pad(self.weights, ((0, 0), (1, 0))).cumsum(axis=1)
        reached = np.pad(self.weights, ((0, 0), (0, 1)))[:, ::-1].cumsum(axis=1)[:, ::-1]
        return threshold_costs(below, reached)

    @cached_property
    def best(self) -> Integers:
        return self.lowest + cheapest(self.costs)

    def errors_at(self, thresholds: Integers) -> Any:
        """For ascending thresholds along the last axis."""
        places = np.clip(thresholds - self.lowest, 0, self.highest - self.lowest)
        return self.costs[np.arange(len(self.costs)), places].sum(axis=-1)

    def error_rates(self, thresholds: Integers) -> Floats:
        """Of probabilities, for each row of ascending thresholds."""
        wrong = self.errors_at(thresholds.reshape(len(thresholds), -1))
        rates: Floats = np.clip(wrong / bits_per_symbol(len(self.weights)), 0.0, 1.0)
        return rates

    @property
    def information(self) -> float:
        """Of probabilities: I = H(level) + H(y) - H(level, y), in bits."""
        shares = self.weights / self.weights.sum()
        nats = entr(shares.sum(axis=1)).sum() + entr(shares.sum(axis=0)).sum() - entr(shares).sum()
        return max(float(nats / np.log(2)), 0.0)

    @property
    def sampled_information(self) -> float:
        """Of numbers of symbols. The plain formula would be too high, by about
        (levels - 1)·(values seen)/(2N ln 2) for N symbols.

        So each entropy is that of Grassberger (2003, arXiv:physics/0307138). It needs about one
        symbol for each level in a bin, so values that are seen more rarely are pooled.
        """
        levels, seen = len(self.weights), self.weights.sum(axis=0)
        if not seen.any():
            return np.nan
        starts = np.unique((seen.cumsum() - seen) // levels, return_index=True)[1]
        pooled = np.add.reduceat(self.weights, starts, axis=1)
        nats = _entropy(pooled.sum(axis=1)) + _entropy(pooled.sum(axis=0)) - _entropy(pooled)
        return float(np.clip(nats / np.log(2), 0, bits_per_symbol(levels)))


def _entropy(counts: Integers) -> float:
    """ln N - Σ n G(n)/N, in nats, with G(2m) = G(2m + 1) = ψ(m + 1/2) + ln 2."""
    counts = counts[counts > 0]
    logarithms = digamma(counts // 2 + 0.5) + np.log(2)
    return float(np.log(counts.sum()) - counts @ logarithms / counts.sum())
