"""The `occupancy` model, in which a receptor holds one molecule at a time.

It is a mean field: `kinetics` has its equations on the surface, and `medium` the diffusion outside.
`march` takes them through time. Baths alone need one zone. With point sources the model is solved
on two sets of `zones`, and extrapolated to small ones (Richardson).
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Bath, Point, Secretion, Setup, Source
from rxgui.system.arrays import Floats
from rxgui.theory.linear import bound_and_taken_in
from rxgui.theory.occupancy.march import Accuracy, March, Trajectory
from rxgui.theory.occupancy.medium import events_of
from rxgui.theory.occupancy.zones import Spots, graded_zones, spots_of, zone_count, zones_apart
from rxgui.theory.solver import Counts
from rxgui.theory.sphere.responses import sphere_response
from rxgui.theory.threads import one_blas_thread

# Fits differentiate the curves of baths, which also cost little.
FOR_BATHS, FOR_POINTS = Accuracy(8, 1e-6, 1e-8), Accuracy(3, 4e-3, 1e-6)
# The tolerance bounds the error within a step. At its end the order is about twice as high.
_FOR_DOSES = Accuracy(8, 1e-4, 1e-8)
# Where ligands that bind all but infinitely fast compete for a free share that is lost in rounding.
_GENTLER = (Accuracy(2, 4e-3, 1e-3), Accuracy(1, 4e-3, 3e-2))
_FINENESSES = (2, 3, 5, 8)
_NEARLY = 0.015  # of the peak; extrapolation leaves about a tenth of such a gap
_NO_COUNT = 1e-6  # molecules
_MOST_REFINED = 300  # zones times sources, beyond which no finer set is tried
_LEAST_GAP = 1e-4  # as a share of the distance that molecules travel
_HARDLY_TAKEN = 1e-3  # as a share of a zone's receptors
_MOST_ZONES = 1600  # at the start; the time of finding their modes grows with the cube


@dataclass(frozen=True, eq=False)
class Solution:
    setup: Setup
    end: float
    message: Message | None
    active: list[int]  # the sources that bind at all; trajectories hold only these
    accuracy: Accuracy | None
    _marched: dict[int, Trajectory] = field(default_factory=dict)

    @cached_property
    def _sources(self) -> list[Source]:
        return [_off_the_surface(self.setup.sources[index], self.end) for index in self.active]

    @cached_property
    def _spots(self) -> Spots:
        return spots_of(replace(self.setup, sources=tuple(self._sources)), self.end)

    @property
    def _wanted(self) -> Accuracy:
        return self.accuracy or (FOR_POINTS if self._spots else FOR_BATHS)

    def trajectory(self, fineness: int) -> Trajectory:
        fineness = fineness if self._spots else 1
        if fineness not in self._marched:
            self._marched[fineness] = self._march(fineness, self._wanted, *_GENTLER)
        return self._marched[fineness]

    def _march(self, fineness: int, accuracy: Accuracy, *fallbacks: Accuracy) -> Trajectory:
        receiver, events = self.setup.receiver, events_of(self._sources, self.message, self.end)
        try:
            with one_blas_thread(), np.errstate(all="ignore"):
                zones = graded_zones(self._spots, fineness)
                return March(receiver, self._sources, events, self.end, zones, accuracy).run()
        except ArithmeticError:
            if not fallbacks:
                raise
        return self._march(fineness, *fallbacks)

    @cached_property
    def _finenesses(self) -> tuple[int, int]:
        """The first two in a row that nearly agree. A sharp front of saturation needs more."""
        for coarse, fine, finer in zip(_FINENESSES, _FINENESSES[1:], _FINENESSES[2:], strict=False):
            if not self._spots or self._gap(coarse, fine) < _NEARLY:
                return coarse, fine
            if len(self.active) * zone_count(self._spots, finer) > _MOST_REFINED:
                return coarse, fine
        return _FINENESSES[-2], _FINENESSES[-1]

    def _gap(self, coarse: int, fine: int) -> float:
        """The largest between their curves, as a share of a source's peak."""
        times = self.trajectory(fine).stage_times
        first, second = (self.trajectory(each).counts(times)[0] for each in (coarse, fine))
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
        return self.trajectory(self._finenesses[1])

    def counts(self, times: Floats) -> Counts:
        found = self.fine.counts(times)
        if self._spots:  # the error goes with the square of a zone's width
            coarse, fine = self._finenesses
            found += (found - self.trajectory(coarse).counts(times)) / ((fine / coarse) ** 2 - 1)
            self._blend_with_unsaturated(found, times)
        return self._of_all_sources(found)

    def diluted(self, dilutions: Floats) -> Counts:
        """At the end, for baths alone, with their concentrations times each column of `dilutions`.

        All are marched together, since a step takes hardly longer for many than for one.
        """
        receiver, events = self.setup.receiver, events_of(self._sources, self.message, self.end)
        zones, shares = zones_apart(dilutions.shape[1]), dilutions[self.active, :, None]
        with one_blas_thread(), np.errstate(all="ignore"):
            march = March(receiver, self._sources, events, self.end, zones, _FOR_DOSES, shares)
            return self._of_all_sources(march.run().final_counts())

    def _of_all_sources(self, found: Floats) -> Counts:
        bound, internalised = counts = np.zeros((2, len(self.setup.sources), found.shape[2]))
        counts[:, self.active] = np.maximum(found, 0)
        receptors = self.setup.receiver.receptors
        bound /= np.maximum(bound.sum(axis=0) / receptors, 1)
        return Counts(np.minimum(bound, receptors), internalised)

    def _blend_with_unsaturated(self, found: Floats, times: Floats) -> None:
        """While hardly a receptor is taken, both models are the same. The steps' error is a share
        of the peak, which would show in the first rise on a logarithmic axis."""
        weights = np.exp(-((self.fine.most_taken(times) / _HARDLY_TAKEN) ** 2))
        early = weights > 1e-9
        for row, index in enumerate(self.active):
            source = self.setup.sources[index]
            response = sphere_response(self.setup.receiver, source)
            exact = bound_and_taken_in(source, response, times[early], self.message)
            found[:, row, early] += weights[early] * (exact - found[:, row, early])


def _off_the_surface(source: Source, end: float) -> Source:
    """Steps cannot follow molecules that all arrive in an instant."""
    match source.place:
        case Bath():
            return source
        case Point() | Secretion():
            point, ligand = source.point, source.ligand
            reach = min(1.0, math.sqrt(ligand.diffusion * end / (1 + ligand.kd * end)))
            distance = max(point.distance, 1 + _LEAST_GAP * reach)
            return replace(source, place=replace(point, distance=distance))


def is_too_large(setup: Setup) -> bool:
    spots = spots_of(setup, np.inf)
    return bool(spots) and zone_count(spots, _FINENESSES[1]) > _MOST_ZONES


@lru_cache(maxsize=8)  # a curve, its summary and its spread need the same solution
def solve(
    setup: Setup, end: float, message: Message | None, accuracy: Accuracy | None = None
) -> Solution | None:
    """From 0 to `end`, for bits that are not random. None if nothing binds."""
    active = [
        index
        for index, source in enumerate(setup.sources)
        if source.ligand.kf > 0 and source.place.amount > 0 and events_of([source], message, end)
    ]
    binds = active and setup.receiver.receptors
    return Solution(setup, end, message, active, accuracy) if binds else None
