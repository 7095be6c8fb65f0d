"""Sorting the pool of molecules by what each is doing, in one pass."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rxgui.simulator.molecule import BOUND, SINKING, UNSEEN, Molecule, Molecules, position
from rxgui.simulator.primitives.jit import inlined, kernel, unsigned
from rxgui.simulator.primitives.vectors import length
from rxgui.simulator.watching.frame import Numbers, Points, Sources
from rxgui.system.arrays import Floats, Integers

ON_RECEPTORS, INSIDE, OCCUPIED, DRAWN_FREE, ALL_FREE, DEGRADED, UNRELEASED = range(7)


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
        np.zeros(UNRELEASED + 1, np.int64),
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


def clear(census: Census) -> None:
    census.holdings.occupants[: census.counts[OCCUPIED]] = 0
    for tally in (census.shells, census.counts, census.taken):
        tally.fill(0)


@kernel
def take_census(pool: Molecules, census: Census, before: float, clock: float) -> None:
    """Into one that is clear. `before` is the time of the last."""
    for index in range(len(pool)):
        molecule, of_point = pool[index], index < census.from_points
        if molecule.state == SINKING or (molecule.state == BOUND and molecule.time > clock):
            _count_taken(census, molecule, before, clock)
        elif molecule.state == UNSEEN or molecule.time >= molecule.death:
            census.counts[UNRELEASED if molecule.state == UNSEEN else DEGRADED] += of_point
        else:
            census.counts[ALL_FREE] += of_point
            shell = (length(position(molecule)) - 1) * census.shells_per_length
            census.shells[int(min(shell, len(census.shells) - 1))] += index < census.of_transmitter
            if census.stride == 1 or not of_point or index % census.stride == 0:
                _draw(census.free, census.counts[DRAWN_FREE], molecule)
                census.counts[DRAWN_FREE] += 1


@inlined
def _count_taken(census: Census, molecule: Molecule, before: float, clock: float) -> None:
    is_bound = molecule.time > clock
    group, drawn = (ON_RECEPTORS, census.bound) if is_bound else (INSIDE, census.inside)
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
    holdings, listed = census.holdings, census.counts[OCCUPIED]
    if holdings.rows[triangle] >= listed or holdings.triangles[holdings.rows[triangle]] != triangle:
        holdings.rows[triangle], holdings.triangles[listed] = listed, triangle
        holdings.has_news[listed] = False
        census.counts[OCCUPIED] += 1
    holdings.occupants[holdings.rows[triangle], molecule.source] += 1
    holdings.has_news[holdings.rows[triangle]] |= molecule.bound_at > before


@inlined
def _draw(drawn: Drawn, index: int, molecule: Molecule) -> None:
    row = unsigned(index)
    drawn.ids[row], drawn.sources[row] = molecule.number, molecule.source
    drawn.positions[row, 0], drawn.positions[row, 1], drawn.positions[row, 2] = position(molecule)
