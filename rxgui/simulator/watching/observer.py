"""Turning the pool of molecules into a frame."""

from collections.abc import Mapping

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.molecule import MOLECULE, Molecules
from rxgui.simulator.receptors.discs import GOLDEN_FRACTION
from rxgui.simulator.watching.bath_sample import REACH, BathSample, first_bath_id
from rxgui.simulator.watching.census import (
    ALL_FREE,
    DEGRADED,
    DRAWN_FREE,
    INSIDE,
    OCCUPIED,
    ON_RECEPTORS,
    UNRELEASED,
    Census,
    Drawn,
    clear,
    take_census,
)
from rxgui.simulator.watching.frame import Frame, Numbers
from rxgui.simulator.workload import is_thinned
from rxgui.simulator.world import World
from rxgui.system.arrays import Integers

_INSIDE_SHARE = 5  # of the drawing limit, one part in so many
_NONE = np.zeros(0, dtype=np.int32)


class Observer:
    def __init__(
        self,
        experiment: Experiment,
        world: World,
        census: Census,
        samples: Mapping[int, BathSample],
        limit: int,
    ) -> None:
        self._experiment, self._world, self._census = experiment, world, census
        self._samples, self._limit, self._clock = samples, limit, -1.0
        self._take_census = take_census.compiled_for(np.zeros(0, MOLECULE), census, 0.0, 0.0)
        self._signals = np.array([int(source.signals) for source in experiment.setup.sources])
        self._listening = np.array([int(cell.signals) for cell in experiment.setup.cells])

    def frame(self, pool: Molecules, time: float, clock: float) -> Frame:
        """At ascending times. `clock` is the time as kernels count it."""
        census, holdings = self._census, self._census.holdings
        clear(census)
        self._take_census(pool, census, self._clock, clock)
        self._clock, counts = clock, census.counts.tolist()
        free, rows = census.free.first(counts[DRAWN_FREE]), slice(counts[OCCUPIED])
        occupied, occupants = holdings.triangles[rows].copy(), holdings.occupants[rows].copy()
        absent, absences = self._absences(occupied, occupants) if counts[INSIDE] else (_NONE,) * 2
        filled = {k: each for k, each in self._samples.items() if each.age(time) is not None}
        if self._samples:
            taken = counts[ON_RECEPTORS] + int(absences.sum())
            untouched = (self._untouched(source, time, taken) for source in filled)
            free = Drawn(*map(np.concatenate, zip(self._sampled(free), *untouched, strict=True)))
        bound, _ = _thinned(census.bound, counts[ON_RECEPTORS], self._limit)
        inside, kept = _thinned(census.inside, counts[INSIDE], self._limit // _INSIDE_SHARE)
        by_source = self._listening @ census.taken
        signal, internalised = (by_source @ self._signals).tolist()
        return Frame(
            time,
            census.from_points - counts[UNRELEASED],
            counts[ALL_FREE],
            counts[DEGRADED],
            signal,
            internalised,
            by_source[ON_RECEPTORS],
            census.taken[ON_RECEPTORS] @ self._signals,
            *free,
            {source: sample.share for source, sample in filled.items()},
            *bound,
            *inside,
            (clock - census.entered_at[kept]).astype(np.float32),
            census.sites.capacities,
            occupied,
            occupants,
            absent,
            absences,
            occupied[holdings.has_news[rows]],
            census.shells[:-1].copy(),
            int(census.taken.sum() - by_source.sum()),
        )

    def _absences(self, occupied: Numbers, occupants: Numbers) -> tuple[Numbers, Numbers]:
        """Receptors that cannot bind, less those that hold a molecule."""
        receptors, site_map = self._world.receptors, self._census.sites
        if not self._world.occupancy:
            return _NONE, _NONE
        mapped = receptors.of_cell[: len(self._experiment.setup.unlike_cells)]
        lists = zip(mapped["list_start"], mapped["decided"], strict=True)
        touched = np.concatenate([receptors.decided[at:][:size] for at, size in lists])
        unavailable = touched[receptors.sites["inert_until"][touched] > self._clock]
        counts = np.bincount(site_map.triangles[unavailable], minlength=len(site_map.capacities))
        counts[occupied] -= occupants.sum(axis=1)
        absent = np.flatnonzero(counts > 0).astype(np.int32)
        return absent, counts[absent].astype(np.int32)

    def _sampled(self, free: Drawn) -> Drawn:
        """A bath's molecules that have touched the sphere, as densely as those that have not."""
        is_near = (free.positions * free.positions).sum(axis=1) < REACH**2
        chances, is_kept = free.ids * GOLDEN_FRACTION % 1, np.ones(len(free.ids), dtype=np.bool_)
        for source, sample in self._samples.items():
            is_kept &= (free.sources != source) | (is_near & (chances < sample.share))
        return free.at(np.flatnonzero(is_kept))

    def _untouched(self, source: int, time: float, taken: int) -> Drawn:
        setup = self._experiment.setup
        reactivity = self._world.emitters["reactivity"][source]
        if is_thinned(self._experiment, setup.sources[source]):
            free_share = 1 - taken / setup.receiver.receptors
            reactivity = setup.sources[source].ligand.reactivity * free_share
        numbers, positions = self._samples[source].at(time, reactivity)
        ids = (first_bath_id(source) - numbers).astype(np.int32)
        return Drawn(ids, positions, np.full(len(ids), source, dtype=np.uint8))


def _thinned(drawn: Drawn, count: int, limit: int) -> tuple[Drawn, slice | Integers]:
    """Of the first so many, those to draw and their rows.

    They are chosen by their numbers and a power of two, so that the same ones stay in view.
    """
    if count <= limit:
        return drawn.first(count), slice(count)
    stride = 1 << ((count - 1) // max(limit, 1)).bit_length()
    rows = np.flatnonzero(drawn.ids[:count] % stride == 0)
    return drawn.at(rows), rows
