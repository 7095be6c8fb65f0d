"""The exact law of the count that on-off keying reads, with full cover and no occupancy.

The count in symbol m is Σ_j bit(m - j) · Binomial(N, p_j), with p_j = P(sample_at + j·symbol).
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.theory.laplace.closed_form import bound_fraction
from rxgui.theory.laplace.train import symbol_weights
from rxgui.theory.links.count_law import NOTHING, Law, added, added_half_the_time, binomials, reach
from rxgui.theory.receptors.rates import balanced_rates

_NEGLIGIBLE_TAIL = 1e-20  # molecules expected from all the symbols that are left out
LOWEST_RATE = 1e-18  # that what is left out cannot change by over 1%
_MOST_WORK = 2e11  # multiplications, about a minute
_CALL_COST = 3e4  # of one short convolution, in the same measure


@dataclass(frozen=True, eq=False)
class CountLaws:
    """By count: the probability that a symbol is a 0, or a 1, and reads that count."""

    zeros: Floats
    ones: Floats

    def error_rates(self, thresholds: int) -> Floats:
        """For thresholds 0, 1, ...: a count at or above the threshold reads as 1."""
        padding = (0, max(thresholds - len(self.zeros), 0))
        false_ones = np.pad(self.zeros, padding)[::-1].cumsum()[::-1]
        missed_ones = np.append(0, np.pad(self.ones, padding).cumsum()[:-1])
        rates: Floats = np.minimum(false_ones + missed_ones, 1.0)
        return rates[:thresholds]


@lru_cache(maxsize=4)
def lag_fractions(setup: Setup, message: Message) -> Floats:
    """p_j by the `balanced` model, as far back as any molecule may be left."""
    fractions = bound_fraction(
        message.reading_times, balanced_rates(setup), setup.main.point.distance
    )
    tails = setup.main.point.molecules * fractions[::-1].cumsum()[::-1]
    return fractions[: max(np.count_nonzero(tails > _NEGLIGIBLE_TAIL), 1)]


def highest_count(setup: Setup, message: Message) -> int:
    """A count that no symbol will reach."""
    fractions = np.sort(lag_fractions(setup, message))[::-1]
    pulses = np.count_nonzero(symbol_weights(message))
    mean = setup.main.point.molecules * float(fractions[:pulses].sum())
    highest = int(mean + reach(mean)) + 1
    return min(highest, setup.receiver.receptors + 1) if setup.receiver.occupancy else highest


def interference_share(setup: Setup, message: Message) -> float:
    """Of the molecules read in a 1, the share from earlier symbols; occupancy is left out."""
    from scipy.signal import convolve  # slow to import

    weights, fractions = symbol_weights(message), lag_fractions(setup, message)
    earlier = convolve(weights, np.append(0.0, fractions[1:]))[: len(weights)]
    interference = max(float(weights @ earlier), 0.0)
    total = interference + float(weights.sum() * fractions[0])
    return interference / total if total > 0 else 0.0


def why_no_law(setup: Setup, message: Message) -> str | None:
    if setup.receiver.occupancy:
        return "No error rate in theory: occupancy narrows the count's spread below the binomial."
    if 0 < setup.receiver.receptors < setup.receiver.triangles:
        return (
            "No error rate in theory: with partial cover the mean is approximate, and a layout "
            "drawn for each release widens the count's spread beyond the binomial."
        )
    if _work(setup, message) > _MOST_WORK:
        return "No error rate in theory: the message is too long for so many lingering molecules."
    return None


def _work(setup: Setup, message: Message) -> float:
    fractions = lag_fractions(setup, message)
    means = setup.main.point.molecules * fractions
    widths = np.sqrt(550 * means) + 4
    if message.pattern is None:
        return float((means.sum() + reach(means.sum())) * widths.sum() + _CALL_COST * len(means))
    blocks = np.sqrt(np.add.reduceat(widths**2, np.arange(0, len(widths), 8)))
    return float(message.length * (2 * reach(means.sum()) * blocks + _CALL_COST).sum())


@lru_cache(maxsize=4)
def count_laws(setup: Setup, message: Message) -> CountLaws | None:
    """Averaged over the symbols of the message, and over random bits if it has those."""
    if why_no_law(setup, message):
        return None
    lags = binomials(setup.main.point.molecules, lag_fractions(setup, message))
    signal = next(lags)
    # The interference under the 0s and under the 1s; trimming differs slightly from `reach`.
    interference = np.zeros((2, 2 * highest_count(setup, message) + 64))
    if message.pattern is None:
        _average_over_bits(interference[0], lags, message.length)
        interference[1] = interference[0]
    else:
        _average_over_pattern(interference, list(lags), message.pattern)
    zeros, ones = interference[0], np.zeros(interference.shape[1] + signal.span.stop)
    if interference[1].any():
        with_signal = added(Law(0, interference[1]), signal)
        ones[with_signal.span] = with_signal.probabilities
    return CountLaws(zeros, ones[: len(zeros)])


def _average_over_bits(total: Floats, lags: Iterator[Law], length: int) -> None:
    law, position = NOTHING, 0
    for lag in lags:
        total[law.span] += law.probabilities
        law, position = added_half_the_time(law, lag), position + 1
    total[law.span] += (length - position) * law.probabilities
    total /= 2 * length


def _average_over_pattern(totals: Floats, lags: list[Law], pattern: str) -> None:
    @lru_cache(maxsize=200_000)
    def block_law(first_lag: int, bits: str) -> Law:
        if "1" not in bits:
            return NOTHING
        rest = block_law(first_lag + 1, bits[1:])
        return added(rest, lags[first_lag]) if bits[0] == "1" else rest

    backward = pattern[::-1]
    histories = Counter(backward[k : k + 1 + len(lags)] for k in range(len(pattern)))
    for history, repeats in histories.items():
        law, earlier = NOTHING, history[1:]
        for first_lag in reversed(range(0, len(earlier), 8)):  # the short laws first
            law = added(law, block_law(first_lag, earlier[first_lag : first_lag + 8]))
        totals[int(history[0]), law.span] += repeats / len(pattern) * law.probabilities
