"""Turning the pool of molecules into a frame, by a census of what each is doing."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.molecule import BOUND, MOLECULE, SINKING, UNSEEN, Molecule, Molecules, position
from rxgui.simulator.primitives.jit import inlined, kernel, unsigned
from rxgui.simulator.primitives.vectors import length
from rxgui.simulator.receptors.discs import GOLDEN_FRACTION
from rxgui.simulator.watching.bath_sample import BathSample
from rxgui.simulator.watching.frame import Frame, Numbers, Points, Sources
from rxgui.simulator.world import World
from rxgui.system.arrays import Floats, Integers

_ON_RECEPTORS, _INSIDE, _OCCUPIED, _DRAWN_FREE, _ALL_FREE, _DEGRADED, _UNRELEASED = range(7)
_INSIDE_SHARE = 5  # of the drawing limit, one part in so many
_NONE = np.zeros(0, dtype=np.int32)


class Drawn(NamedTuple):
    ids: Numbers
    positions: Points
    sources: Sources

    def first(self, count: int) -> Self:
        ids, positions, sources = self
        return type(self)(ids[:count].copy(), positions[:count].copy(), sources[:count].copy())

    def at(self, rows: Integers) -> Self:
        return type(self)(self.ids[rows], self.positions[rows], self.sources[rows])


class SiteMap(NamedTuple):
    """Of the receiver and the named cells."""

    triangles: Numbers  # of each site
    points: Points  # where a site's molecule is drawn; empty if that is where it landed
    capacities: Numbers  # per triangle


class Holdings(NamedTuple):
    """A row for each triangle that holds a molecule."""

    triangles: Numbers
    occupants: Numbers  # (rows, sources)
    has_news: NDArray[np.bool_]  # whether one of them has bound since the census before
    rows: Numbers  # by triangle; stale for those that hold none


class Census(NamedTuple):
    from_points: int  # so many molecules at the front of the pool; a bath's follow
    of_transmitter: int  # so many of those
    stride: int  # one in so many free molecules of a point is drawn
    shells_per_length: float
    sites: SiteMap
    shells: Integers  # the last takes all that are farther out
    counts: Integers  # by the groups above; the last three are of point sources alone
    taken: Integers  # (2, cells, sources): those on receptors, and those inside
    free: Drawn
    bound: Drawn
    inside: Drawn
    entered_at: Floats  # of those inside
    holdings: Holdings


def make_census(
    capacity: int, cells: int, counts: list[int], stride: int, shell_edges: Floats, sites: SiteMap
) -> Census:
    """`counts` are the molecules of each source, and 0 for a bath."""
    triangles = len(sites.capacities)
    free, bound, inside = (
        Drawn(
            np.zeros(capacity, np.int32),
            np.zeros((capacity, 3), np.float32),
            np.zeros(capacity, np.uint8),
        )
        for _ in range(3)
    )
    return Census(
        sum(counts),
        counts[0],
        stride,
        float(1 / (shell_edges[1] - shell_edges[0])),
        sites,
        np.zeros(len(shell_edges), np.int64),
        np.zeros(_UNRELEASED + 1, np.int64),
        np.zeros((2, cells, len(counts)), np.int64),
        free,
        bound,
        inside,
        np.zeros(capacity),
        Holdings(
            np.zeros(triangles, np.int32),
            np.zeros((triangles, len(counts)), np.int32),
            np.zeros(triangles, np.bool_),
            np.zeros(triangles, np.int32),
        ),
    )


@kernel
def take_census(pool: Molecules, census: Census, before: float, clock: float) -> None:
    """Into one that is clear. `before` is the time of the last."""
    for index in range(len(pool)):
        molecule, of_point = pool[index], index < census.from_points
        if molecule.state == SINKING or (molecule.state == BOUND and molecule.time > clock):
            _count_taken(census, molecule, before, clock)
        elif molecule.state == UNSEEN or molecule.time >= molecule.death:
            census.counts[_UNRELEASED if molecule.state == UNSEEN else _DEGRADED] += of_point
        else:
            census.counts[_ALL_FREE] += of_point
            shell = (length(position(molecule)) - 1) * census.shells_per_length
            census.shells[int(min(shell, len(census.shells) - 1))] += index < census.of_transmitter
            if census.stride == 1 or not of_point or index % census.stride == 0:
                _draw(census.free, census.counts[_DRAWN_FREE], molecule)
                census.counts[_DRAWN_FREE] += 1


@inlined
def _count_taken(census: Census, molecule: Molecule, before: float, clock: float) -> None:
    is_bound = molecule.time > clock
    group, drawn = (_ON_RECEPTORS, census.bound) if is_bound else (_INSIDE, census.inside)
    row = census.counts[group]
    census.counts[group] += 1
    census.taken[group, molecule.cell, molecule.source] += 1
    _draw(drawn, row, molecule)
    for axis in range(3 if molecule.site < len(census.sites.points) else 0):
        drawn.positions[row, axis] = census.sites.points[molecule.site, axis]
    if not is_bound:
        census.entered_at[row] = molecule.time
    elif molecule.site < len(census.sites.triangles):
        _hold(census, census.sites.triangles[molecule.site], molecule, before)


@inlined
def _hold(census: Census, triangle: int, molecule: Molecule, before: float) -> None:
    holdings, listed = census.holdings, census.counts[_OCCUPIED]
    if holdings.rows[triangle] >= listed or holdings.triangles[holdings.rows[triangle]] != triangle:
        holdings.rows[triangle], holdings.triangles[listed] = listed, triangle
        holdings.has_news[listed] = False
        census.counts[_OCCUPIED] += 1
    holdings.occupants[holdings.rows[triangle], molecule.source] += 1
    holdings.has_news[holdings.rows[triangle]] |= molecule.bound_at > before


@inlined
def _draw(drawn: Drawn, index: int, molecule: Molecule) -> None:
    row = unsigned(index)
    drawn.ids[row], drawn.sources[row] = molecule.number, molecule.source
    drawn.positions[row, 0], drawn.positions[row, 1], drawn.positions[row, 2] = position(molecule)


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
        holdings.occupants[: census.counts[_OCCUPIED]] = 0
        for tally in (census.shells, census.counts, census.taken):
            tally.fill(0)
        self._take_census(pool, census, self._clock, clock)
        self._clock, counts = clock, census.counts.tolist()
        free, rows = census.free.first(counts[_DRAWN_FREE]), slice(counts[_OCCUPIED])
        occupied, occupants = holdings.triangles[rows].copy(), holdings.occupants[rows].copy()
        absent, absences = self._absences(occupied, occupants) if counts[_INSIDE] else (_NONE,) * 2
        filled = {k: each for k, each in self._samples.items() if each.filling(time) is not None}
        if self._samples:
            untouched = (self._untouched(source, time) for source in filled)
            free = Drawn(*map(np.concatenate, zip(self._sampled(free), *untouched, strict=True)))
        bound, _ = _thinned(census.bound, counts[_ON_RECEPTORS], self._limit)
        inside, kept = _thinned(census.inside, counts[_INSIDE], self._limit // _INSIDE_SHARE)
        by_source = self._listening @ census.taken
        signal, internalised = (by_source @ self._signals).tolist()
        return Frame(
            time,
            census.from_points - counts[_UNRELEASED],
            counts[_ALL_FREE],
            counts[_DEGRADED],
            signal,
            internalised,
            by_source[_ON_RECEPTORS],
            census.taken[_ON_RECEPTORS] @ self._signals,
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
        """A bath's molecules that have touched a cell, as densely as those that have not."""
        chances, is_kept = free.ids * GOLDEN_FRACTION % 1, np.ones(len(free.ids), dtype=np.bool_)
        for source, sample in self._samples.items():
            is_kept[free.sources == source] = False
            rows = np.flatnonzero((free.sources == source) & (chances < sample.share))
            is_kept[rows] = sample.vicinity.holds(free.positions[rows].astype(np.float64))
        return free.at(np.flatnonzero(is_kept))

    def _untouched(self, source: int, time: float) -> Drawn:
        ids, positions = self._samples[source].at(time)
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
