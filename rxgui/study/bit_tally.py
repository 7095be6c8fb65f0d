"""What a link's detector found, summed over releases."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.decisions import Histogram
from rxgui.scenario.gray import Levels, wrong_bits
from rxgui.system.arrays import ExactSums, Integers

HIGHEST_COUNT = 10**6  # a statistic farther from 0 is tallied as this far


class Messages(NamedTuple):
    """One release a row, and one symbol a column."""

    sent: Levels
    counts: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class BitTally:
    """The histogram of the statistic, and what it takes to know how errors vary between releases.

    With one threshold that is tallied for each of its values. Sets of several thresholds are too
    many for that, so then the messages are kept, and read once the thresholds are known.
    """

    seen: Histogram  # its `lowest` is 0, unless a statistic was negative
    errors: Integers  # by threshold, from the histogram's lowest to its highest; 0 if `kept`
    squares: ExactSums  # likewise: Σ (a release's errors)²
    kept: tuple[Messages, ...] = ()

    @classmethod
    def empty(cls, levels: int = 2) -> Self:
        nothing = Histogram(np.zeros((levels, 0), np.int64))
        return cls(nothing, np.zeros(1, np.int64), np.zeros(1, dtype=object))

    @classmethod
    def of(cls, messages: Messages, statistics: Integers, levels: int) -> Self:
        """The errors are those of a statistic that does not depend on the threshold."""
        statistics = np.clip(statistics, -HIGHEST_COUNT, HIGHEST_COUNT)
        lowest = int(statistics.min(initial=0))
        size = int(statistics.max()) - lowest + 1
        packed = levels * (statistics - lowest) + messages.sent
        weights = np.bincount(packed.ravel(), minlength=levels * size).reshape(-1, levels).T
        seen = Histogram(weights, lowest)
        if levels > 2:
            return cls(seen, np.zeros(size + 1, np.int64), np.zeros(size + 1, object), (messages,))
        return cls(seen, seen.costs[0], _squares_by_threshold(packed, size).astype(object))

    @classmethod
    def of_decisions(cls, sent: Levels, read: Levels, levels: int) -> Self:
        """The statistic is the level that was read, and no threshold changes the errors."""
        weights = np.bincount((levels * sent + read).ravel(), minlength=levels**2)
        errors = wrong_bits(levels)[sent, read].sum(axis=1)
        squares = np.full(levels + 1, int(errors @ errors), dtype=object)
        return cls(
            Histogram(weights.reshape(levels, -1)), np.full(levels + 1, errors.sum()), squares
        )

    @property
    def messages(self) -> Messages:
        return Messages(*map(np.concatenate, zip(*self.kept, strict=True)))

    def covering(self, lowest: int, highest: int) -> Self:
        """With at least these thresholds."""
        seen = self.seen.covering(lowest, highest)
        extra = self.seen.lowest - seen.lowest, seen.highest - self.seen.highest
        errors, squares = np.pad(self.errors, extra, "edge"), np.pad(self.squares, extra, "edge")
        return replace(self, seen=seen, errors=errors, squares=squares)

    def __add__(self, other: Self) -> Self:
        a = self.covering(other.seen.lowest, other.seen.highest)
        b = other.covering(self.seen.lowest, self.seen.highest)
        seen = Histogram(a.seen.weights + b.seen.weights, a.seen.lowest)
        return type(self)(seen, a.errors + b.errors, a.squares + b.squares, a.kept + b.kept)


def _squares_by_threshold(packed: Integers, size: int) -> Integers:
    """Of 2·statistic + bit. As the threshold passes a statistic, its bit turns right or wrong."""
    packed = np.sort(packed, axis=1)
    places, sent = packed >> 1, packed & 1
    errors = np.cumsum(np.column_stack([(1 - sent).sum(axis=1), 2 * sent - 1]), axis=1)
    changes = np.zeros(size + 1, dtype=np.int64)
    changes[0] = (errors[:, 0] ** 2).sum()
    np.add.at(changes, places + 1, np.diff(errors**2, axis=1))
    return changes.cumsum()
