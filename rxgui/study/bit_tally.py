"""Bit errors at every threshold, summed over releases."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rxgui.system.arrays import ExactSums, Integers

HIGHEST_COUNT = 10**6  # higher ones are tallied as this


@dataclass(frozen=True, eq=False)
class BitTally:
    zeros: Integers  # by count: how many sent 0s read it
    ones: Integers
    # By threshold, from 0 to one past the highest count: Σ (a release's errors)².
    squares: ExactSums

    @classmethod
    def empty(cls) -> Self:
        none = np.zeros(0, dtype=np.int64)
        return cls(none, none, np.zeros(1, dtype=object))

    @classmethod
    def of(cls, bits: NDArray[np.bool_], readings: Integers) -> Self:
        """One release a row. As the threshold passes a count, its bit turns right or wrong."""
        if readings.size == 0:
            return cls.empty()
        packed = np.sort(2 * np.minimum(readings, HIGHEST_COUNT) + bits, axis=1)
        counts, sent = packed >> 1, packed & 1
        errors = np.cumsum(np.column_stack([(1 - sent).sum(axis=1), 2 * sent - 1]), axis=1)
        size = int(counts.max()) + 1
        changes = np.zeros(size + 1, dtype=np.int64)
        changes[0] = (errors[:, 0] ** 2).sum()
        np.add.at(changes, counts + 1, np.diff(errors**2, axis=1))
        zeros, ones = np.bincount(packed.ravel(), minlength=2 * size).reshape(-1, 2).T
        return cls(zeros, ones, changes.cumsum().astype(object))

    def padded(self, counts: int) -> Self:
        extra = (0, max(counts - len(self.zeros), 0))
        zeros, ones = np.pad(self.zeros, extra), np.pad(self.ones, extra)
        return type(self)(zeros, ones, np.pad(self.squares, extra, mode="edge"))

    def __add__(self, other: Self) -> Self:
        a, b = self.padded(len(other.zeros)), other.padded(len(self.zeros))
        return type(self)(a.zeros + b.zeros, a.ones + b.ones, a.squares + b.squares)

    @property
    def errors(self) -> Integers:
        """By threshold: a count at or above it reads as 1."""
        errors: Integers = np.cumsum(np.append(self.zeros.sum(), self.ones - self.zeros))
        return errors
