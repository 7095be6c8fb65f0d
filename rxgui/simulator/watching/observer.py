"""Turning the pool of molecules into a frame, in one pass."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.simulator.molecule import BOUND, Molecule, Molecules, position
from rxgui.simulator.primitives.jit import inlined, kernel
from rxgui.simulator.primitives.vectors import length
from rxgui.simulator.watching.frame import Frame, Points
from rxgui.system.arrays import Floats, Integers


class _Drawn(NamedTuple):
    ids: NDArray[np.int32]
    positions: Points


class _Census(NamedTuple):
    stride: int
    shells_per_length: float
    free: _Drawn
    bound: _Drawn
    shells: Integers  # the last takes all that are farther out
    occupied: NDArray[np.bool_]
    newly_bound: NDArray[np.bool_]


class Observer:
    """Draws every `stride`-th free molecule, and up to `limit` bound ones."""

    def __init__(self, limit: int, stride: int, shell_edges: Floats, triangles: int) -> None:
        free, bound = (
            _Drawn(np.zeros(limit + 1, np.int32), np.zeros((limit + 1, 3), np.float32))
            for _ in range(2)
        )
        self._census = _Census(
            stride,
            float(1 / (shell_edges[1] - shell_edges[0])),
            free,
            bound,
            np.zeros(len(shell_edges), dtype=np.int64),
            np.zeros(triangles, dtype=np.bool_),
            np.zeros(triangles, dtype=np.bool_),
        )

    def frame(self, pool: Molecules, time: float, clock: float, before: float) -> Frame:
        """`clock` and `before` are the times of this frame and the last, as kernels count them."""
        census = self._census
        for marks in (census.shells, census.occupied, census.newly_bound):
            marks.fill(0)
        drawn_free, bound, degraded = _count(pool, census, clock, before)
        drawn_bound = min(bound, len(census.bound.ids) - 1)
        return Frame(
            time=time,
            released=len(pool),
            free=int(census.shells.sum()),
            bound=bound,
            degraded=degraded,
            free_ids=census.free.ids[:drawn_free].copy(),
            free_positions=census.free.positions[:drawn_free].copy(),
            bound_ids=census.bound.ids[:drawn_bound].copy(),
            bound_positions=census.bound.positions[:drawn_bound].copy(),
            occupied=census.occupied.nonzero()[0].astype(np.int32),
            newly_bound=census.newly_bound.nonzero()[0].astype(np.int32),
            shell_counts=census.shells[:-1].copy(),
        )


@kernel
def _count(pool: Molecules, census: _Census, clock: float, before: float) -> tuple[int, int, int]:
    drawn = bound = degraded = 0
    for index in range(len(pool)):
        molecule = pool[index]
        if molecule.state == BOUND and molecule.time > clock:
            _draw(census.bound, bound, index, molecule)
            bound += 1
            census.occupied[molecule.triangle] = True
            census.newly_bound[molecule.triangle] |= molecule.bound_at > before
        elif molecule.time < molecule.death:
            shell = (length(position(molecule)) - 1) * census.shells_per_length
            census.shells[int(min(shell, len(census.shells) - 1))] += 1
            if census.stride == 1 or index % census.stride == 0:
                _draw(census.free, drawn, index, molecule)
                drawn += 1
        else:
            degraded += 1
    return drawn, bound, degraded


@inlined
def _draw(drawn: _Drawn, row: int, index: int, molecule: Molecule) -> None:
    row = min(row, len(drawn.ids) - 1)  # the last row takes the overflow
    drawn.ids[row] = index
    drawn.positions[row, 0], drawn.positions[row, 1], drawn.positions[row, 2] = position(molecule)
