"""A scenario as theory and simulator see it: plain dimensionless numbers, already validated.

Lengths are in a, times in a²/D, kb and kd in D/a², and kf in D·a.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats


@dataclass(frozen=True)
class Message:
    """On-off keying: bit k starts at k·symbol, and a 1 releases the molecules then."""

    symbol: float
    pattern: str | None = None  # None: `random_bits` equally likely bits, new in each release
    random_bits: int = 0
    sample_at: float | None = None  # None: at the peak of one pulse

    @property
    def length(self) -> int:
        return self.random_bits if self.pattern is None else len(self.pattern)

    @property
    def bits(self) -> NDArray[np.bool_] | None:
        if self.pattern is None:
            return None
        return np.equal(np.frombuffer(self.pattern.encode(), dtype=np.uint8), ord("1"))

    @property
    def duration(self) -> float:
        return self.length * self.symbol

    @property
    def starts(self) -> Floats:
        return self.symbol * np.arange(self.length, dtype=np.float64)

    @property
    def reading_times(self) -> Floats:
        return self.first_reading_times(self.length)

    def first_reading_times(self, symbols: int) -> Floats:
        """When bits are read, always before the next pulse; none until `sample_at` is settled."""
        if self.sample_at is None:
            return np.zeros(0)
        index = np.arange(symbols, dtype=np.float64)
        ends = np.nextafter(self.symbol * (index + 1), 0)
        return np.minimum(self.symbol * index + self.sample_at, ends)


@dataclass(frozen=True)
class Experiment:
    """A setup, what is sent through it, and how it is simulated and sampled."""

    setup: Setup
    duration: float
    samples: int = 120
    method: str = "contact"
    time_step: float = 0.001
    seed: int = 1
    message: Message | None = None  # None: one pulse at t = 0

    @property
    def end(self) -> float:
        """Until when molecules are followed: a message is read to its end."""
        return max(self.duration, self.message.duration if self.message else 0.0)

    @property
    def times(self) -> Floats:
        return self.duration * np.arange(self.samples + 1) / self.samples
