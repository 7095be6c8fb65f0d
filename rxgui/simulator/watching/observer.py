"""Turning the pool of molecules into a frame."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.molecule import Molecules
from rxgui.simulator.watching.bath_sample import REACH, BathSample
from rxgui.simulator.watching.census import (
    ALL_FREE,
    DEGRADED,
    UNRELEASED,
    Census,
    Drawn,
    take_census,
)
from rxgui.simulator.watching.frame import Frame, Numbers, Points
from rxgui.simulator.workload import is_thinned
from rxgui.simulator.world import World

_IDS_PER_BATH = 2**26
_GOLDEN_FRACTION = (5**0.5 - 1) / 2
_INSIDE_SHARE = 5  # of the drawing limit, one part in so many
_NONE = np.zeros(0, dtype=np.int32)


class SiteMap(NamedTuple):
    triangles: Numbers  # of each site
    points: Points  # where a site's molecule is drawn; empty if that is where it landed
    capacities: Numbers  # per triangle


class Observer:
    def __init__(
        self,
        experiment: Experiment,
        world: World,
        census: Census,
        sites: SiteMap,
        samples: Mapping[int, BathSample],
        limit: int,
    ) -> None:
        self._experiment, self._world, self._census = experiment, world, census
        self._sites, self._samples, self._limit = sites, samples, limit
        self._signals = np.array([source.signals for source in experiment.setup.sources])
        self._clock, self._leaving = -1.0, (np.zeros(0, np.int32), np.zeros(0))

    def frame(self, pool: Molecules, time: float, clock: float) -> Frame:
        """At ascending times. `clock` is the time as kernels count it."""
        census = self._census
        free, bound, inside = take_census(pool, census, clock)
        triangles = self._sites.triangles[bound["site"]]
        occupied, occupants = self._occupants(triangles, bound["source"])
        by_source = np.bincount(bound["source"], minlength=len(self._signals))
        absent, absences = self._absences(triangles, clock) if len(inside) else (_NONE, _NONE)
        filled = {k: each for k, each in self._samples.items() if each.age(time) is not None}
        if self._samples:
            untouched = (self._untouched(k, time, len(bound) + int(absences.sum())) for k in filled)
            free = Drawn(*map(np.concatenate, zip(self._sampled(free), *untouched, strict=True)))
        some_inside = _thinned(inside, self._limit // _INSIDE_SHARE)
        (left, left_at), self._leaving = self._leaving, (triangles, bound["time"])
        before, self._clock = self._clock, clock
        return Frame(
            time,
            census.from_points - int(census.counts[UNRELEASED]),
            int(census.counts[ALL_FREE]),
            int(census.counts[DEGRADED]),
            int(by_source @ self._signals),
            int(np.count_nonzero(self._signals[inside["source"]])),
            by_source,
            *free,
            {source: sample.share for source, sample in filled.items()},
            *self._on_sites(_thinned(bound, self._limit)),
            *self._on_sites(some_inside),
            (clock - some_inside["time"]).astype(np.float32),
            self._sites.capacities,
            occupied,
            occupants,
            absent,
            absences,
            self._distinct(triangles[bound["bound_at"] > before]),
            self._distinct(left[left_at <= clock]),
            census.shells[:-1].copy(),
        )

    def _distinct(self, triangles: Numbers) -> Numbers:
        is_listed = np.zeros(len(self._sites.capacities), dtype=np.bool_)
        is_listed[triangles] = True
        return is_listed.nonzero()[0].astype(np.int32)

    def _occupants(self, triangles: Numbers, sources: Numbers) -> tuple[Numbers, Numbers]:
        occupied, count = self._distinct(triangles), len(self._signals)
        rows = np.empty(len(self._sites.capacities), dtype=np.int64)
        rows[occupied] = np.arange(len(occupied))
        occupants = np.bincount(rows[triangles] * count + sources, minlength=len(occupied) * count)
        return occupied, occupants.reshape(-1, count).astype(np.int32)

    def _absences(self, holding: Numbers, clock: float) -> tuple[Numbers, Numbers]:
        """Receptors that cannot bind, less those that are `holding` a molecule."""
        receptors, size = self._world.receptors, len(self._sites.capacities)
        if not self._world.occupancy:
            return _NONE, _NONE
        touched = receptors.decided[: receptors.progress["decided"][0]]
        sites = receptors.sites.take(touched)
        unavailable = touched[(sites["inert_until"] > clock) & ~sites["is_excluded"]]
        counts = np.bincount(self._sites.triangles[unavailable], minlength=size)
        counts -= np.bincount(holding, minlength=size)
        absent = np.flatnonzero(counts > 0).astype(np.int32)
        return absent, counts[absent].astype(np.int32)

    def _sampled(self, free: Drawn) -> Drawn:
        """A bath's molecules that have touched the sphere, as densely as those that have not."""
        is_near = (free.positions * free.positions).sum(axis=1) < REACH**2
        chances, is_kept = free.ids * _GOLDEN_FRACTION % 1, np.ones(len(free.ids), dtype=np.bool_)
        for source, sample in self._samples.items():
            is_kept &= (free.sources != source) | (is_near & (chances < sample.share))
        return Drawn(free.ids[is_kept], free.positions[is_kept], free.sources[is_kept])

    def _untouched(self, source: int, time: float, taken: int) -> Drawn:
        setup = self._experiment.setup
        reactivity = self._world.emitters["reactivity"][source]
        if is_thinned(self._experiment, setup.sources[source]):
            free_share = 1 - taken / setup.receiver.receptors
            reactivity = setup.sources[source].ligand.reactivity * free_share
        numbers, positions = self._samples[source].at(time, reactivity)
        ids = (-1 - source * _IDS_PER_BATH - numbers).astype(np.int32)
        return Drawn(ids, positions, np.full(len(ids), source, dtype=np.uint8))

    def _on_sites(self, molecules: Molecules) -> Drawn:
        if len(self._sites.points):
            positions = self._sites.points[molecules["site"]]
        else:
            positions = np.empty((len(molecules), 3), dtype=np.float32)
            for column, axis in enumerate("xyz"):
                positions[:, column] = molecules[axis]
        return Drawn(molecules["number"].copy(), positions, molecules["source"].astype(np.uint8))


def _thinned(molecules: Molecules, limit: int) -> Molecules:
    """By their numbers and a power of two, so that the same ones stay in view."""
    stride = 1 << (max(len(molecules) - 1, 0) // max(limit, 1)).bit_length()
    return molecules if stride == 1 else molecules[molecules["number"] % stride == 0]
