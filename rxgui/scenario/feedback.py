"""What the `feedback` detector subtracts. It is in whole numbers, so that its sums are exact."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rxgui.system.arrays import Integers

PARTS = 10**6  # of a molecule
RECENT_BITS = 4


@dataclass(frozen=True, eq=False)
class Feedback:
    """The count that earlier bits leave in a symbol, in `PARTS`."""

    recent: Integers  # by the latest bits as a binary number, whose lowest digit is the latest
    older: Integers  # what a 1 adds to that, by its lag in symbols; 0 up to `RECENT_BITS`
    ceiling: int  # that the receptors can hold

    def expected(self, bits: NDArray[np.bool_]) -> Integers:
        """In each symbol, from those before it. Symbols run along the last axis."""
        length = bits.shape[-1]
        total = self.recent[recent_bits(bits)]
        if (older := self.older[:length]).any():
            size = 2 ** (length + len(older)).bit_length()
            sums = np.fft.irfft(np.fft.rfft(bits, size) * np.fft.rfft(older, size))
            total += np.rint(sums[..., :length]).astype(np.int64)
        return np.minimum(total, self.ceiling)


def recent_bits(bits: NDArray[np.bool_]) -> Integers:
    """For each symbol, its place in `Feedback.recent`."""
    number = np.zeros(bits.shape, dtype=np.int64)
    for lag in range(1, RECENT_BITS + 1):
        number[..., lag:] += bits[..., :-lag] * 2 ** (lag - 1)
    return number
