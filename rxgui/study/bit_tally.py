"""Bit errors at every threshold, summed over releases."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rxgui.system.arrays import ExactSums, Integers

HIGHEST_COUNT = 10**6  # a statistic farther from 0 is tallied as this far


@dataclass(frozen=True, eq=False)
class BitTally:
    """Every array starts at the value `lowest`. A statistic at or above a threshold reads as 1."""

    lowest: int  # 0, unless a statistic was negative
    zeros: Integers  # by statistic: how many sent 0s gave it
    ones: Integers
    errors: Integers  # by threshold, to one past the highest statistic
    squares: ExactSums  # likewise: Σ (a release's errors)²

    @classmethod
    def empty(cls) -> Self:
        none = np.zeros(0, dtype=np.int64)
        return cls.counted(0, none, none, np.zeros(1, dtype=object))

    @classmethod
    def counted(cls, lowest: int, zeros: Integers, ones: Integers, squares: ExactSums) -> Self:
        """For a statistic that does not depend on the threshold, and so settles the errors."""
        return cls(lowest, zeros, ones, np.cumsum(np.append(zeros.sum(), ones - zeros)), squares)

    @classmethod
    def of(cls, bits: NDArray[np.bool_], statistics: Integers) -> Self:
        """One release a row. As the threshold passes a statistic, its bit turns right or wrong."""
        if statistics.size == 0:
            return cls.empty()
        statistics = np.clip(statistics, -HIGHEST_COUNT, HIGHEST_COUNT)
        lowest = int(statistics.min(initial=0))
        packed = np.sort(2 * (statistics - lowest) + bits, axis=1)
        places, sent = packed >> 1, packed & 1
        errors = np.cumsum(np.column_stack([(1 - sent).sum(axis=1), 2 * sent - 1]), axis=1)
        size = int(places.max()) + 1
        changes = np.zeros(size + 1, dtype=np.int64)
        changes[0] = (errors[:, 0] ** 2).sum()
        np.add.at(changes, places + 1, np.diff(errors**2, axis=1))
        zeros, ones = np.bincount(packed.ravel(), minlength=2 * size).reshape(-1, 2).T
        return cls.counted(lowest, zeros, ones, changes.cumsum().astype(object))

    @property
    def highest(self) -> int:
        """The last threshold."""
        return self.lowest + len(self.zeros)

    def covering(self, lowest: int, highest: int) -> Self:
        """With at least these thresholds."""
        extra = max(self.lowest - lowest, 0), max(highest - self.highest, 0)
        zeros, ones = np.pad(self.zeros, extra), np.pad(self.ones, extra)
        errors, squares = np.pad(self.errors, extra, "edge"), np.pad(self.squares, extra, "edge")
        return type(self)(self.lowest - extra[0], zeros, ones, errors, squares)

    def __add__(self, other: Self) -> Self:
        a, b = self.covering(other.lowest, other.highest), other.covering(self.lowest, self.highest)
        return type(self)(
            a.lowest, a.zeros + b.zeros, a.ones + b.ones, a.errors + b.errors, a.squares + b.squares
        )
