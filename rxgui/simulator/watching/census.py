"""Sorting the pool of molecules by what each is doing, in one pass."""

import math
from typing import NamedTuple

import numpy as np

from rxgui.simulator.molecule import BOUND, SINKING, UNSEEN, Molecules
from rxgui.simulator.primitives.jit import kernel
from rxgui.simulator.watching.frame import Numbers
from rxgui.system.arrays import Floats, Integers

DRAWN_FREE, ON_RECEPTORS, INSIDE, ALL_FREE, DEGRADED, UNRELEASED = range(6)


class Census(NamedTuple):
    from_points: int  # so many molecules at the front of the pool; a bath's follow
    of_transmitter: int  # so many of those
    stride: int  # one in so many free molecules of a point is drawn
    shells_per_length: float
    shells: Integers  # the last takes all that are farther out
    counts: Integers  # by the groups above; the last three are of point sources alone
    members: Numbers  # of the first three groups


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
        np.zeros((3, capacity), dtype=np.int32),
    )


def take_census(pool: Molecules, census: Census, clock: float) -> list[Molecules]:
    """The free molecules to draw, those bound, and those inside the cell."""
    census.shells.fill(0)
    census.counts.fill(0)
    _sort(pool, census, clock)
    return [
        pool.take(members[:count])
        for members, count in zip(census.members, census.counts, strict=False)
    ]


@kernel
def _sort(pool: Molecules, census: Census, clock: float) -> None:
    for index in range(len(pool)):
        molecule, of_point = pool[index], index < census.from_points
        if (molecule.state == BOUND or molecule.state == SINKING) and molecule.time > clock:
            group = ON_RECEPTORS
        elif molecule.state == SINKING:
            group = INSIDE
        elif molecule.state == UNSEEN or molecule.time >= molecule.death:
            census.counts[UNRELEASED if molecule.state == UNSEEN else DEGRADED] += of_point
            continue
        else:
            group = DRAWN_FREE
            census.counts[ALL_FREE] += of_point
            radius = math.sqrt(
                molecule.x * molecule.x + molecule.y * molecule.y + molecule.z * molecule.z
            )
            shell = min((radius - 1) * census.shells_per_length, len(census.shells) - 1)
            census.shells[int(shell)] += index < census.of_transmitter
            if of_point and index % census.stride:
                continue
        census.members[group, census.counts[group]] = index
        census.counts[group] += 1
