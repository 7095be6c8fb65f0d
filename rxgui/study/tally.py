"""Counts summed over releases, exactly, so that the order of merging never shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import SIGNAL
from rxgui.simulator.releases import Releases
from rxgui.study.bit_tally import BitTally
from rxgui.system.arrays import ExactSums, Floats, Integers


@dataclass(frozen=True, eq=False)
class Sums:
    """Of one series or of each cell, at each sample time."""

    releases: int
    total: ExactSums  # Σ count
    squares: ExactSums  # Σ count²

    @classmethod
    def of(cls, counts: Integers) -> Self:
        """From the counts of some releases, one release a row."""
        fits = int(counts.max(initial=0)) ** 2 * len(counts) < 2**63
        exact = counts if fits else counts.astype(object)
        total, squares = exact.sum(axis=0).astype(object), (exact**2).sum(axis=0).astype(object)
        return cls(len(counts), total, squares)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.releases + other.releases, self.total + other.total, self.squares + other.squares
        )

    def row(self, index: int | None) -> Self:
        """Of one cell; or with None, one series as the only cell."""
        return type(self)(self.releases, self.total[index], self.squares[index])

    @cached_property
    def mean(self) -> Floats:
        """NaN before the first release."""
        if self.releases == 0:
            return np.full(self.total.shape, np.nan)
        return np.array(self.total / self.releases, dtype=np.float64)

    @cached_property
    def std(self) -> Floats:
        """The sample standard deviation of single releases; NaN before the second."""
        n = self.releases
        if n < 2:
            return np.full(self.total.shape, np.nan)
        variance = (n * self.squares - self.total * self.total) / (n * (n - 1))
        return np.array(variance, dtype=np.float64) ** 0.5

    @property
    def sem(self) -> Floats:
        sem: Floats = self.std / max(self.releases, 1) ** 0.5
        return sem


@dataclass(frozen=True, eq=False)
class Tally:
    series: Mapping[str, Sums]  # by the names of `Setup.series`
    # Per triangle: Σ bound over samples and mapped releases. Whole numbers, exact up to 2^53.
    surface: Floats
    mapped_releases: int
    bits: BitTally
    by_cell: Sums  # (cells, samples); no cells unless there are several

    @classmethod
    def empty(cls, experiment: Experiment) -> Self:
        setup = experiment.setup
        shape = 0, len(setup.cells) if setup.has_neighbours else 0, experiment.samples + 1
        nothing, by_cell = (Sums.of(np.zeros(each, np.int64)) for each in (shape[::2], shape))
        bits = BitTally.empty(experiment.message.levels if experiment.message else 2)
        surface = np.zeros(setup.receiver.triangles)
        return cls(dict.fromkeys(setup.series, nothing), surface, 0, bits, by_cell)

    @classmethod
    def of(cls, releases: Releases, bits: BitTally) -> Self:
        series = {name: Sums.of(each) for name, each in releases.counts.items()}
        mapped = series[SIGNAL].releases if releases.mapped else 0
        surface = releases.surface if releases.mapped else np.zeros_like(releases.surface)
        return cls(series, surface, mapped, bits, Sums.of(releases.by_cell))

    def __add__(self, other: Self) -> Self:
        return type(self)(
            {name: sums + other.series[name] for name, sums in self.series.items()},
            self.surface + other.surface,
            self.mapped_releases + other.mapped_releases,
            self.bits + other.bits,
            self.by_cell + other.by_cell,
        )

    @property
    def signal(self) -> Sums:
        return self.series[SIGNAL]

    @property
    def of_cells(self) -> Sums:
        """Also where the receiver is the only one."""
        return self.by_cell if len(self.by_cell.total) else self.signal.row(None)

    @property
    def releases(self) -> int:
        return self.signal.releases
