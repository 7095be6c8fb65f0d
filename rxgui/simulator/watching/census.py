"""Sorting the pool of molecules by what each is doing, in one pass."""

from typing import NamedTuple

import numpy as np

from rxgui.simulator.molecule import BOUND, SINKING, UNSEEN, Molecule, Molecules, position
from rxgui.simulator.primitives.jit import inlined, kernel
from rxgui.simulator.primitives.vectors import length
from rxgui.simulator.watching.frame import Numbers, Points, Sources
from rxgui.system.arrays import Floats, Integers

ON_RECEPTORS, INSIDE, DRAWN_FREE, ALL_FREE, DEGRADED, UNRELEASED = range(6)


class Drawn(NamedTuple):
    ids: Numbers
    positions: Points
    sources: Sources


class Census(NamedTuple):
    from_points: int  # so many molecules at the front of the pool; a bath's follow
    of_transmitter: int  # so many of those
    stride: int  # one in so many free molecules of a point is drawn
    shells_per_length: float
    shells: Integers  # the last takes all that are farther out
    counts: Integers  # by the groups above; the last three are of point sources alone
    members: Numbers  # the slots of those on receptors and inside
    free: Drawn


def make_census(
    capacity: int, from_points: int, of_transmitter: int, stride: int, shell_edges: Floats
) -> Census:
    return Census(
        from_points,
        of_transmitter,
        stride,
        float(1 / (shell_edges[1] - shell_edges[0])),
        np.zeros(len(shell_edges), dtype=np.int64),
        np.zeros(6, dtype=np.int64),
        np.zeros((2, capacity), dtype=np.int32),
        Drawn(
            np.zeros(capacity, np.int32),
            np.zeros((capacity, 3), np.float32),
            np.zeros(capacity, np.uint8),
        ),
    )


def take_census(
    pool: Molecules, census: Census, clock: float
) -> tuple[Drawn, Molecules, Molecules]:
    """The free molecules to draw, those bound, and those inside the cell."""
    census.shells.fill(0)
    census.counts.fill(0)
    _sort(pool, census, clock)
    bound, inside = (
        pool.take(census.members[k, : census.counts[k]]) for k in (ON_RECEPTORS, INSIDE)
    )
    count, (ids, positions, sources) = census.counts[DRAWN_FREE], census.free
    return (
        Drawn(ids[:count].copy(), positions[:count].copy(), sources[:count].copy()),
        bound,
        inside,
    )


@kernel
def _sort(pool: Molecules, census: Census, clock: float) -> None:
    for index in range(len(pool)):
        molecule, of_point = pool[index], index < census.from_points
        if molecule.state == SINKING or (molecule.state == BOUND and molecule.time > clock):
            group = ON_RECEPTORS if molecule.time > clock else INSIDE
            census.members[group, census.counts[group]] = index
            census.counts[group] += 1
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
def _draw(drawn: Drawn, row: int, molecule: Molecule) -> None:
    drawn.ids[row], drawn.sources[row] = molecule.number, molecule.source
    drawn.positions[row, 0], drawn.positions[row, 1], drawn.positions[row, 2] = position(molecule)
