"""An approximate error rate for any link, by moment matching.

Given the bits, the statistic y(m) gets a law of whole numbers with the mean μ, the variance v and
the third cumulant κ3 from `moments`:

- A count is J times a binomial or negative binomial number, with J = 2v/μ − κ3/v. That holds
  exactly for both laws. The number has the mean μ/J and the Fano factor v/(J μ), and its tail is a
  regularised incomplete beta function.
- A difference is a shift plus J (U − D), for Poisson numbers U and D whose means have the sum v/J²
  and the difference κ3/J³. U − D has Skellam's law (J. R. Stat. Soc. 109, 296, 1946), whose tail is
  a noncentral chi-square's. Its lower tail is too heavy for a difference that is narrower than
  Poisson and cannot be negative.

The mean of these laws over the symbols of each level gives the error rate, as in `decisions`. With
decision feedback that is multiplied by the factor from `propagation`. The combination is rxgui's
own and has no error bound: three cumulants do not settle a law's tails. `checked` says where it
was seen to hold.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, chndtr, ndtr, ndtri

from rxgui.scenario.decisions import cheapest, threshold_costs
from rxgui.scenario.experiment import Message
from rxgui.scenario.feedback import PARTS, Feedback
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.setup import Setup
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.system.arrays import Floats, Integers
from rxgui.theory.links.moments import Symbols, count_noise, symbols_of
from rxgui.theory.links.propagation import propagation_factor

_LOWEST = 1e-12  # below it, rounding shows
_KNOTS, _FEEDBACK_KNOTS = 160, 48  # thresholds that are computed; the others lie between those
_FAR_KNOTS = 8
_MEAN_BINS, _SPREAD_BINS = 48, 6
_SUPERPOSED = 2**15  # symbols that stand for random bits
_REACH = 6  # standard deviations
_TINY = 1e-12
_MOST_JUMPS = 200  # a wider law takes longer jumps, which keeps it quick


class _Statistics(NamedTuple):
    """Each is a count, or a difference of two, less what the detector subtracts."""

    mean: Floats
    variance: Floats
    third: Floats
    jump: Floats
    subtracted: Floats


_Law = Callable[[Floats, _Statistics], Floats]  # the chance that each reaches these levels


@dataclass(frozen=True, eq=False)
class Estimate:
    knots: Floats
    shares: Floats  # of the levels
    scores: Floats  # by level and knot: the chance to reach it, as a Gaussian's standard score
    factors: tuple[Floats, Floats]  # some thresholds, and the factor of error propagation there

    @property
    def span(self) -> tuple[int, int]:
        """The thresholds between which the rate changes."""
        return int(self.knots[0]), int(self.knots[-1])

    @property
    def propagates(self) -> bool:
        return len(self.factors[0]) > 1

    @cached_property
    def best(self) -> Integers:
        """The thresholds with the lowest rate."""
        thresholds = np.arange(self.span[0], self.span[1] + 1)
        return thresholds[cheapest(np.maximum(self._costs(thresholds), _LOWEST))]

    def error_rates(self, thresholds: Integers) -> Floats:
        """For each row of ascending thresholds."""
        columns = enumerate(thresholds.reshape(len(thresholds), -1).T)
        wrong = np.sum([self._costs(column)[number] for number, column in columns], axis=0)
        rates: Floats = np.clip(wrong / bits_per_symbol(len(self.shares)), 0, 1)
        return rates

    def _costs(self, thresholds: Integers) -> Floats:
        scores = np.array([np.interp(thresholds, self.knots, each) for each in self.scores])
        costs = threshold_costs(*(self.shares[:, None] * ndtr([-scores, scores])))
        costs *= np.interp(thresholds, *self.factors)
        return costs


@lru_cache(maxsize=MOST_POINTS)
def of_counts(setup: Setup, message: Message, feedback: Feedback | None = None) -> Estimate | None:
    """None where theory has no curve. With more than two levels, errors do not propagate."""
    if (symbols := _symbols(setup, message)) is None:
        return None
    counts = _counts(symbols, message)
    if feedback is None:
        return _matched(counts, symbols, message, _of_a_count)
    statistics = counts._replace(subtracted=np.ceil(feedback.expected(symbols.sent) / PARTS))
    if message.levels > 2:
        return _matched(statistics, symbols, message, _of_a_count)
    thresholds = _widened(_knots(statistics, _FEEDBACK_KNOTS), feedback, message.length)
    factors = thresholds, propagation_factor(symbols, feedback, thresholds)
    return replace(_matched(statistics, symbols, message, _of_a_count), factors=factors)


@lru_cache(maxsize=MOST_POINTS)
def of_differences(setup: Setup, message: Message) -> Estimate | None:
    """Likewise, for each count less the one before."""
    if (symbols := _symbols(setup, message)) is None:
        return None
    counts = _counts(symbols, message)
    previous = np.pad(counts.variance, ((0, 0), (1, 0)))[:, :-1]
    differences = counts._replace(
        mean=np.diff(counts.mean, prepend=0),
        variance=np.maximum(counts.variance + previous - 2 * symbols.count.with_previous, 0),
        third=symbols.count.third_of_difference,
    )
    return _matched(differences, symbols, message, _of_a_difference)


def _symbols(setup: Setup, message: Message) -> Symbols | None:
    return symbols_of(setup, message, count_noise, np.zeros(1, np.int64), _SUPERPOSED)


def _counts(symbols: Symbols, message: Message) -> _Statistics:
    count = symbols.count
    mean, variance = np.maximum(count.mean, 0), np.maximum(count.variance, 0)
    jump = jump_size(mean, variance, count.third, message.reads)
    return _Statistics(mean, variance, count.third, jump, 0 * mean)


def _matched(statistics: _Statistics, symbols: Symbols, message: Message, law: _Law) -> Estimate:
    knots = _knots(statistics, _KNOTS)
    by_level = [symbols.sent == level for level in range(message.levels)]
    reached = [
        _reached(_Statistics(*(each[chosen] for each in statistics)), knots, law)
        for chosen in by_level
    ]
    scores = ndtri(np.clip(reached, 1e-16, 1 - 1e-16))
    return Estimate(knots, np.mean(by_level, axis=(1, 2)), scores, (np.zeros(1), np.ones(1)))


def _knots(statistics: _Statistics, most: int) -> Floats:
    centres = statistics.mean - statistics.subtracted
    reaches = _REACH * (np.sqrt(statistics.variance) + statistics.jump)
    ends = (centres - reaches).min(), (centres + reaches).max()
    # Many symbols may give exactly 0.
    return np.union1d(np.linspace(*ends, most).round(), [0, 1])


def _widened(knots: Floats, feedback: Feedback, length: int) -> Floats:
    """Out to where every bit is read alike, as decision feedback pulls a wrong threshold back."""
    most = feedback.expected(np.ones(length, dtype=np.uint8)).max() / PARTS
    beyond = most * np.linspace(0, 1, _FAR_KNOTS)
    return np.unique(np.concatenate([knots[0] - beyond, knots, knots[-1] + beyond]).round())


def _reached(statistics: _Statistics, thresholds: Floats, law: _Law) -> Floats:
    """By threshold: the share of these symbols that reach it."""
    if len(statistics.mean) == 0:
        return np.zeros_like(thresholds)
    shares, binned = _binned(statistics)
    return law(thresholds[:, None] + binned.subtracted, binned) @ shares


def _of_a_count(levels: Floats, each: _Statistics) -> Floats:
    return count_reaches(levels, each.mean, each.variance, each.jump)


def _of_a_difference(levels: Floats, each: _Statistics) -> Floats:
    return difference_reaches(levels, each.mean, each.variance, each.third, each.jump)


def _binned(statistics: _Statistics) -> tuple[Floats, _Statistics]:
    """Symbols that are nearly alike share one law, so that a long message costs no more."""
    centres = statistics.mean - statistics.subtracted
    keys = _bin(centres, _MEAN_BINS) * _SPREAD_BINS + _bin(statistics.variance**0.5, _SPREAD_BINS)
    _, bins, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    binned = _Statistics(*(np.bincount(bins, each) / sizes for each in statistics))
    scatter = np.bincount(bins, (centres - (binned.mean - binned.subtracted)[bins]) ** 2) / sizes
    return sizes / len(centres), binned._replace(variance=binned.variance + scatter)


def _bin(values: Floats, bins: int) -> Integers:
    shares = (values - values.min()) / (np.ptp(values) + 1e-9)
    chosen: Integers = np.minimum(shares * bins, bins - 1).astype(np.int64)
    return chosen


def jump_size(mean: Floats, variance: Floats, third: Floats, reads: int) -> Floats:
    """A molecule that is read several times moves the count by several at once."""
    size = 2 * variance / np.maximum(mean, _TINY) - third / np.maximum(variance, _TINY)
    return np.clip(size, 1, reads)


def count_reaches(levels: Floats, mean: Floats, variance: Floats, jump: Floats) -> Floats:
    """For `jump` times a binomial count, or a negative binomial one if it is wider than Poisson."""
    mean = np.maximum(mean, _TINY) / jump
    excess = np.maximum(variance, _TINY) / (jump**2 * mean) - 1
    excess = np.where(np.abs(excess) < 1e-7, 1e-7, np.maximum(excess, _TINY - 1))
    jumps, trials = np.maximum((levels - 0.5) / jump + 0.5, 1), mean / np.abs(excess)
    others = np.where(excess > 0, trials, trials - jumps + 1)
    chance = np.where(excess > 0, excess / (1 + excess), -excess)
    reached = np.where(others > 0, betainc(jumps, np.maximum(others, _TINY), chance), 0)
    return np.where(levels > 0.5, reached, 1)


def difference_reaches(
    levels: Floats, mean: Floats, variance: Floats, third: Floats, jump: Floats
) -> Floats:
    """For a shifted multiple of the difference of two Poisson counts (Skellam's law)."""
    variance = np.maximum(variance, _TINY)
    jump = np.maximum(jump, np.sqrt(variance / _MOST_JUMPS))
    total = variance / jump**2
    surplus = np.clip(third / jump**3, -total, total)
    up, down = total + surplus, total - surplus  # twice the two means
    jumps = (levels - 0.5 - mean) / jump + surplus + 0.5
    above = chndtr(up, 2 * np.maximum(jumps, 1), down)
    below = 1 - chndtr(down, 2 * np.maximum(1 - jumps, 1), up)
    between = np.clip(jumps, 0, 1)
    # With no jump at all the difference is one value, and 0 if the shift is less than a jump.
    shift = mean - jump * surplus
    is_reached = np.where(np.abs(shift) < jump - 1, 0, shift) > levels - 0.5
    unsmoothed = np.exp(-total) * (is_reached - (1 - between))
    reached: Floats = between * above + (1 - between) * below + unsmoothed
    return reached
