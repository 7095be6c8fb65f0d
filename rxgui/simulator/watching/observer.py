"""Turning the pool of molecules into a frame."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.molecule import Molecules
from rxgui.simulator.watching.bath_sample import REACH, BathSample
from rxgui.simulator.watching.census import ALL_FREE, DEGRADED, UNRELEASED, Census, take_census
from rxgui.simulator.watching.frame import Frame, Numbers, Points, Sources
from rxgui.simulator.workload import is_thinned
from rxgui.simulator.world import World
from rxgui.system.arrays import Integers

_IDS_PER_BATH = 2**26
_GOLDEN_FRACTION = (5**0.5 - 1) / 2
_INSIDE_SHARE = 5  # of the drawing limit, one part in so many

_Drawn = tuple[Numbers, Points, Sources]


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
        census, sources = self._census, len(self._signals)
        free, bound, inside = take_census(pool, census, clock)
        triangles = self._sites.triangles[bound["site"]]
        cells = triangles.astype(np.int64) * sources + bound["source"]
        occupants = np.bincount(cells, minlength=len(self._sites.capacities) * sources)
        occupants = occupants.reshape(-1, sources)
        held, by_source = occupants.sum(axis=1), occupants.sum(axis=0)
        absences = self._absences(held, clock) if len(inside) else 0 * held
        filled = {k: each for k, each in self._samples.items() if each.age(time) is not None}
        parts = [self._where(self._sampled(free))]
        parts += [
            self._untouched(source, time, int(held.sum() + absences.sum())) for source in filled
        ]
        ids, positions, origins = map(np.concatenate, zip(*parts, strict=True))
        some_inside = _thinned(inside, self._limit // _INSIDE_SHARE)
        (left, left_at), self._leaving = self._leaving, (triangles, bound["time"].copy())
        before, self._clock = self._clock, clock
        return Frame(
            time,
            census.from_points - int(census.counts[UNRELEASED]),
            int(census.counts[ALL_FREE]),
            int(census.counts[DEGRADED]),
            int(by_source[self._signals].sum()),
            int(self._signals[inside["source"]].sum()),
            by_source,
            ids,
            positions,
            origins,
            {source: sample.share for source, sample in filled.items()},
            *self._on_sites(_thinned(bound, self._limit)),
            *self._on_sites(some_inside),
            (clock - some_inside["time"]).astype(np.float32),
            self._sites.capacities,
            _nonzero(held),
            occupants[held > 0].astype(np.int32),
            _nonzero(absences),
            absences[absences > 0].astype(np.int32),
            _nonzero(np.bincount(triangles[bound["bound_at"] > before])),
            _nonzero(np.bincount(left[left_at <= clock])),
            census.shells[:-1].copy(),
        )

    def _absences(self, held: Integers, clock: float) -> Integers:
        receptors = self._world.receptors
        if not self._world.occupancy:
            return 0 * held
        touched = receptors.decided[: receptors.progress["decided"][0]]
        sites = receptors.sites.take(touched)
        unavailable = touched[(sites["inert_until"] > clock) & ~sites["is_excluded"]]
        return np.bincount(self._sites.triangles[unavailable], minlength=len(held)) - held

    def _sampled(self, free: Molecules) -> Molecules:
        """A bath's molecules that have touched the sphere, as densely as those that have not."""
        for source, sample in self._samples.items():
            is_near = free["x"] ** 2 + free["y"] ** 2 + free["z"] ** 2 < REACH**2
            is_chosen = is_near & (free["number"] * _GOLDEN_FRACTION % 1 < sample.share)
            free = free[(free["source"] != source) | is_chosen]
        return free

    def _untouched(self, source: int, time: float, taken: int) -> _Drawn:
        setup = self._experiment.setup
        reactivity = self._world.emitters["reactivity"][source]
        if is_thinned(self._experiment, setup.sources[source]):
            free_share = 1 - taken / setup.receiver.receptors
            reactivity = setup.sources[source].ligand.reactivity * free_share
        numbers, positions = self._samples[source].at(time, reactivity)
        ids = (-1 - source * _IDS_PER_BATH - numbers).astype(np.int32)
        return ids, positions, np.full(len(ids), source, dtype=np.uint8)

    def _where(self, molecules: Molecules) -> _Drawn:
        positions = np.empty((len(molecules), 3), dtype=np.float32)
        for column, axis in enumerate("xyz"):
            positions[:, column] = molecules[axis]
        return molecules["number"].copy(), positions, molecules["source"].astype(np.uint8)

    def _on_sites(self, molecules: Molecules) -> _Drawn:
        ids, positions, sources = self._where(molecules)
        points = self._sites.points
        return ids, points[molecules["site"]] if len(points) else positions, sources


def _thinned(molecules: Molecules, limit: int) -> Molecules:
    """By their numbers and a power of two, so that the same ones stay in view."""
    stride = 1 << (max(len(molecules) - 1, 0) // max(limit, 1)).bit_length()
    return molecules if stride == 1 else molecules[molecules["number"] % stride == 0]


def _nonzero(counts: Integers) -> Numbers:
    return np.flatnonzero(counts).astype(np.int32)
