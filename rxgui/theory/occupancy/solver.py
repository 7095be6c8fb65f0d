"""The `occupancy` model: a receptor holds one molecule at a time.

`kinetics` has the equations. Baths alone need one cell. With point sources the model is solved on
two sets of cells, and extrapolated to small ones.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.theory.counts import Counts, amount
from rxgui.theory.linear.sources import unsaturated
from rxgui.theory.occupancy.cells import Spots, cell_count, graded_cells, spots_of
from rxgui.theory.occupancy.march import Accuracy, March
from rxgui.theory.occupancy.supply import events_of
from rxgui.theory.occupancy.trajectory import Trajectory
from rxgui.theory.threads import one_blas_thread

# Fits differentiate the curves of baths, which also cost little.
FOR_BATHS, FOR_POINTS = Accuracy(8, 1e-6, 1e-8), Accuracy(3, 4e-3, 1e-6)
_COARSE, _FINE = 2, 3
_HARDLY_TAKEN = 1e-3  # as a share of a cell's receptors
_MOST_UNKNOWNS = 1000  # cells times sources, which take about a minute


@dataclass(frozen=True, eq=False)
class Solution:
    setup: Setup
    end: float
    message: Message | None
    active: list[int]  # the sources that bind at all; trajectories hold only these
    accuracy: Accuracy | None

    @cached_property
    def _binding(self) -> Setup:
        return replace(self.setup, sources=tuple(self.setup.sources[i] for i in self.active))

    @cached_property
    def _spots(self) -> Spots:
        return spots_of(self._binding, self.end)

    @cached_property
    def fine(self) -> Trajectory:
        return self._march(_FINE)

    @cached_property
    def coarse(self) -> Trajectory:
        return self._march(_COARSE) if self._spots else self.fine

    @cached_property
    def coarsest(self) -> Trajectory:
        return self._march(1)

    def _march(self, fineness: int) -> Trajectory:
        receiver, sources = self.setup.receiver, list(self._binding.sources)
        accuracy = self.accuracy or (FOR_POINTS if self._spots else FOR_BATHS)
        events = events_of(sources, self.message, self.end)
        with one_blas_thread(), np.errstate(all="ignore"):
            cells = graded_cells(self._spots, fineness)
            return March(receiver, sources, events, self.end, cells, accuracy).run()

    def counts(self, times: Floats) -> Counts:
        found = self.fine.counts(times)
        if self.coarse is not self.fine:  # the error goes with the square of a cell's width
            found += (found - self.coarse.counts(times)) / ((_FINE / _COARSE) ** 2 - 1)
            self._blend_with_unsaturated(found, times)
        bound, internalised = counts = np.zeros((2, len(self.setup.sources), len(times)))
        counts[:, self.active] = np.maximum(found, 0)
        receptors = self.setup.receiver.receptors
        bound /= np.maximum(bound.sum(axis=0) / receptors, 1)
        return Counts(np.minimum(bound, receptors), internalised)

    def _blend_with_unsaturated(self, found: Floats, times: Floats) -> None:
        """While hardly a receptor is taken, the exact curve without occupancy is the better one."""
        weights = np.exp(-((self.fine.most_taken(times) / _HARDLY_TAKEN) ** 2))
        early = weights > 1e-9
        for row, index in enumerate(self.active):
            exact = unsaturated(self.setup, self.setup.sources[index], times[early], self.message)
            found[:, row, early] += weights[early] * (exact - found[:, row, early])


def is_too_large(setup: Setup) -> bool:
    spots = spots_of(setup, np.inf)
    return bool(spots) and len(setup.sources) * cell_count(spots, _FINE) > _MOST_UNKNOWNS


@lru_cache(maxsize=8)  # a curve, its summary and its spread need the same solution
def solve(
    setup: Setup, end: float, message: Message | None, accuracy: Accuracy | None = None
) -> Solution | None:
    """From 0 to `end`, for bits that are not random. None if nothing binds."""
    active = [
        index
        for index, source in enumerate(setup.sources)
        if source.ligand.kf > 0 and amount(source) > 0 and events_of([source], message, end)
    ]
    return (
        Solution(setup, end, message, active, accuracy)
        if active and setup.receiver.receptors
        else None
    )
