"""A scenario as theory and simulator see it: plain dimensionless numbers, already validated.

Lengths are in a, times in a²/D, kb and kd in D/a², and kf in D·a.
"""

import math
from dataclasses import astuple, dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.channel import Channel
from rxgui.scenario.feedback import Feedback
from rxgui.scenario.gray import Levels, as_levels, bits_per_symbol
from rxgui.scenario.setup import MAIN, Bath, Place, Setup, Source
from rxgui.system.arrays import Floats

PASSIVE = "passive"
Number = TypeVar("Number", np.int64, np.float64)


@dataclass(frozen=True)
class Message:
    """Symbol k starts at k·symbol, and sends one of several levels. Two are on-off keying."""

    symbol: float
    pattern: str | None = None  # None: `random_bits` equally likely bits, new in each release
    random_bits: int = 0
    sample_at: float | None = None  # of a symbol's last reading; None: at the peak of one pulse
    reads: int = 1  # evenly spaced up to `sample_at`; a symbol's count is their sum
    detector: str = "threshold"
    # For theory alone: names of keyed sources, with bits in place of their random ones.
    other_patterns: tuple[tuple[str, str], ...] = ()
    levels: int = 2
    level_power: float = 1.0

    @property
    def bits_per_symbol(self) -> int:
        return bits_per_symbol(self.levels)

    @property
    def length(self) -> int:
        """In symbols."""
        bits = self.random_bits if self.pattern is None else len(self.pattern)
        return bits // self.bits_per_symbol

    def levels_of(self, source: str = MAIN) -> Levels | None:
        """None if they are random."""
        pattern = self.pattern if source == MAIN else dict(self.other_patterns).get(source)
        return None if pattern is None else as_levels(pattern, self.levels)

    def amounts(self, place: Place) -> Floats:
        """The molecules or the concentration of each level."""
        amounts: Floats = place.amount * np.linspace(0, 1, self.levels) ** self.level_power
        return amounts if place.is_poisson else np.floor(amounts + 0.5)

    def shares(self, place: Place) -> Floats:
        """Those over the highest."""
        return (
            self.amounts(place) / place.amount if place.amount else np.linspace(0, 1, self.levels)
        )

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
        """`reads` a symbol, always before the next pulse; none until `sample_at` is settled."""
        if self.sample_at is None:
            return np.zeros(0)
        index = np.arange(symbols, dtype=np.float64)[:, None]
        ends = np.nextafter(self.symbol * (index + 1), 0)
        within = self.sample_at * (np.arange(1, self.reads + 1) / self.reads)
        times: Floats = np.minimum(self.symbol * index + within, ends).ravel()
        return times

    def by_symbol(self, readings: NDArray[Number]) -> NDArray[Number]:
        """Each symbol's count, from readings along the last axis."""
        shape = *readings.shape[:-1], readings.shape[-1] // self.reads, self.reads
        counts: NDArray[Number] = readings.reshape(shape).sum(axis=-1)
        return counts


def spans_of(source: Source, message: Message | None) -> Floats:
    """(2, symbols): when it would begin and end to release, or to fill the medium, in each."""
    symbols, (start, stop) = np.arange(message.length if message else 1), astuple(source.schedule)
    symbol = message.symbol if message else 0.0
    if stop is None:
        stop = math.inf if isinstance(source.place, Bath) else start
    # One that lasts to the symbol's end must not end before its last reading, by rounding.
    ends = symbol * (symbols + 1) if stop == symbol else symbol * symbols + stop
    return np.array([symbol * symbols + start, ends])


@dataclass(frozen=True)
class Experiment:
    """A setup, what is sent through it, and how it is simulated and sampled."""

    setup: Setup
    duration: float
    samples: int = 120
    method: str = "contact"  # PASSIVE for that receiver, whatever the scenario says
    time_step: float = 0.001
    seed: int = 1
    message: Message | None = None  # None: one pulse at t = 0
    feedback: Feedback | None = field(default=None, compare=False)  # None: from theory, if needed
    channel: Channel | None = field(default=None, compare=False)  # likewise

    @property
    def end(self) -> float:
        """Until when molecules are followed: a message is read to its end."""
        return max(self.duration, self.message.duration if self.message else 0.0)

    def spans_of(self, source: Source) -> Floats:
        return spans_of(source, self.message)

    @property
    def times(self) -> Floats:
        return self.duration * np.arange(self.samples + 1) / self.samples
