"""The `occupancy` model, in which a receptor holds one molecule at a time.

It is a mean field: `kinetics` has its equations on the surfaces, and a `medium` the diffusion
outside. `march` takes them through time. Where a medium offers several sets of zones, the model is
solved on two, and extrapolated to small ones (Richardson).
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from rxgui.system.arrays import Floats
from rxgui.theory.linear import bound_and_taken_in
from rxgui.theory.occupancy.kinetics import Kinetics
from rxgui.theory.occupancy.march import Accuracy, March
from rxgui.theory.occupancy.medium import Medium
from rxgui.theory.occupancy.supply import events_of
from rxgui.theory.occupancy.trajectory import Trajectory
from rxgui.theory.occupancy.zones import Zones, zones_apart
from rxgui.theory.solver import Solver
from rxgui.theory.threads import one_blas_thread

# Fits differentiate the curves of baths, which on one zone also cost little.
FOR_ONE_ZONE, FOR_MANY_ZONES = Accuracy(8, 1e-6, 1e-8), Accuracy(3, 4e-3, 1e-6)
# The tolerance bounds the error within a step. At its end the order is about twice as high.
_FOR_DOSES = Accuracy(8, 1e-4, 1e-8)
# Where ligands that bind all but infinitely fast compete for a free share that is lost in rounding.
_GENTLER = (Accuracy(2, 4e-3, 1e-3), Accuracy(1, 4e-3, 3e-2))
_NEARLY = 0.015  # of the peak; extrapolation leaves about a tenth of such a gap
_NO_COUNT = 1e-6  # molecules
_HARDLY_TAKEN = 1e-3  # as a share of a zone's receptors


@dataclass(frozen=True, eq=False)
class Solution:
    linear: Solver  # of the same scene, for molecules that are independent
    end: float
    active: list[int]  # the sources that bind at all; trajectories hold only these
    accuracy: Accuracy | None
    _marched: dict[int, Trajectory] = field(default_factory=dict)

    @cached_property
    def medium(self) -> Medium:
        setup = self.linear.setup
        sources = tuple(setup.sources[index] for index in self.active)
        return self.linear.medium(replace(setup, sources=sources), self.end)

    @cached_property
    def is_one_zone(self) -> bool:
        zones = self.medium.zones(self.medium.finenesses[0])
        return zones.to_cells.shape == (1, 1)

    @property
    def _wanted(self) -> Accuracy:
        return self.accuracy or (FOR_ONE_ZONE if self.is_one_zone else FOR_MANY_ZONES)

    def trajectory(self, fineness: int) -> Trajectory:
        if fineness not in self._marched:
            zones = self.medium.zones(fineness)
            self._marched[fineness] = self._march(zones, 1.0, self._wanted, *_GENTLER)
        return self._marched[fineness]

    def _march(
        self, zones: Zones, dilutions: Floats | float, accuracy: Accuracy, *fallbacks: Accuracy
    ) -> Trajectory:
        setup = self.medium.setup
        kinetics = Kinetics(setup, zones, fills=self.linear.model == "occupancy")
        events = events_of(setup.sources, self.linear.message, self.end)
        try:
            with one_blas_thread(), np.errstate(all="ignore"):
                return March(self.medium, kinetics, events, accuracy, dilutions).run()
        except ArithmeticError:
            if not fallbacks:
                raise
        return self._march(zones, dilutions, *fallbacks)

    @cached_property
    def _finenesses(self) -> tuple[int, ...]:
        """The first two in a row that nearly agree. A sharp front of saturation needs more."""
        offered = self.medium.finenesses
        agreeing = (pair for pair in pairwise(offered[:-1]) if self._gap(*pair) < _NEARLY)
        return next(agreeing, offered[-2:])

    def _gap(self, coarse: int, fine: int) -> float:
        """The largest between their curves, as a share of a source's peak."""
        times = self.trajectory(fine).stage_times
        first, second = (self.trajectory(each).counts(times)[0, :, 0] for each in (coarse, fine))
        peaks = np.maximum(second.max(axis=1), max(1e-3 * second.max(), _NO_COUNT))
        return float((np.abs(first - second).max(axis=1) / peaks).max())

    @cached_property
    def converges(self) -> bool:
        """If not, all that needs a trajectory raises ArithmeticError."""
        try:
            for fineness in self._finenesses:
                self.trajectory(fineness)
        except ArithmeticError:
            return False
        return True

    @property
    def is_coarse(self) -> bool:
        """Whether the curve took a method of lower order than was wanted."""
        rules = (self.trajectory(fineness).rule for fineness in self._finenesses)
        return any(len(rule.stages) < self._wanted.stages for rule in rules)

    @property
    def fine(self) -> Trajectory:
        return self.trajectory(self._finenesses[-1])

    def counts(self, times: Floats, groups: Floats) -> Floats:
        """As a trajectory's, but for all sources."""
        found = self.fine.counts(times, groups)
        if len(self._finenesses) > 1:  # the error goes with the square of a zone's width
            coarse, fine = self._finenesses
            gap = found - self.trajectory(coarse).counts(times, groups)
            found += gap / ((fine / coarse) ** 2 - 1)
            self._blend_with_unsaturated(found[:, :, 0], times)
        receptors = groups @ [cell.surface.receptors for cell in self.linear.setup.cells]
        return self._of_all_sources(found, receptors[:, None])

    def diluted(self, dilutions: Floats) -> Floats:
        """(2, sources, doses) at the end, for one zone, with c0 times each column of `dilutions`.

        All are marched together, since a step takes hardly longer for many than for one.
        """
        zones, shares = zones_apart(dilutions.shape[1]), dilutions[self.active, :, None]
        found = self._march(zones, shares, _FOR_DOSES).counts(np.array([self.end]))[..., 0]
        return self._of_all_sources(found, self.linear.setup.receiver.receptors)

    def _of_all_sources(self, found: Floats, receptors: Floats | int) -> Floats:
        counts = np.zeros((2, len(self.linear.setup.sources), *found.shape[2:]))
        counts[:, self.active] = np.maximum(found, 0)
        if self.linear.model == "occupancy":
            counts[0] /= np.maximum(counts[0].sum(axis=0) / np.maximum(receptors, 1), 1)
            counts[0] = np.minimum(counts[0], receptors)
        return counts

    def _blend_with_unsaturated(self, found: Floats, times: Floats) -> None:
        """While hardly a receptor is taken, both models are the same. The steps' error is a share
        of the peak, which would show in the first rise on a logarithmic axis."""
        weights = np.exp(-((self.fine.most_taken(times) / _HARDLY_TAKEN) ** 2))
        early = weights > 1e-9
        for row, source in enumerate(self.medium.setup.sources):
            response = self.linear.response(source)
            exact = bound_and_taken_in(source, response, times[early], self.linear.message)
            found[:, row, early] += weights[early] * (exact - found[:, row, early])


@lru_cache(maxsize=8)  # a curve, its summary and its spread need the same solution
def solve(linear: Solver, end: float, accuracy: Accuracy | None = None) -> Solution | None:
    """From 0 to `end`, for bits that are not random. None if nothing binds."""
    active = [
        index
        for index, source in enumerate(linear.setup.sources)
        if source.ligand.kf > 0
        and source.place.amount > 0
        and events_of([source], linear.message, end)
    ]
    binds = active and any(cell.binds for cell in linear.setup.unlike_cells)
    return Solution(linear, end, active, accuracy) if binds else None
