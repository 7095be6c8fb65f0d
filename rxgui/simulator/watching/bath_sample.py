"""A fair sample of the molecules of a bath that have not touched a cell. It changes no count.

From frame to frame its points walk on, and are dropped where they touch a cell or leave the
vicinity. Newcomers are found as first contacts are: points are scattered over the vicinity and
walked back. Those are kept that were not there in the last frame, and have come untouched.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Source
from rxgui.simulator.baths.walking import Walk, make_walk, stays_untouched
from rxgui.simulator.molecule import AWAY, place, position
from rxgui.simulator.primitives.jit import kernel
from rxgui.simulator.watching.frame import Numbers, Points
from rxgui.simulator.watching.vicinity import Vicinity
from rxgui.simulator.workload import is_thinned
from rxgui.simulator.world import World
from rxgui.system.arrays import Floats, Integers

_IDS_PER_BATH = 2**26
_FORGOTTEN = 100.0  # a²/δ, after which so few points are still there that all are drawn anew

# Moves points, with their nearest cells, from one time to each one's own, which may be earlier.
# Gives which of them stay untouched.
Mover = Callable[[Floats, Integers, float, Floats], NDArray[np.bool_]]


class BathSample:
    def __init__(
        self,
        experiment: Experiment,
        index: int,
        doses: Floats,
        most: int,
        vicinity: Vicinity,
        move: Mover,
        draw: np.random.Generator,
    ) -> None:
        """Of the source with this number, which has the concentrations `doses` in its symbols.

        About `most` points are drawn of its full concentration.
        """
        self._source: Source = experiment.setup.sources[index]
        self._index, self._doses, self._move, self._draw = index, doses, move, draw
        self._spans, self.vicinity = experiment.spans_of(self._source)[:, : len(doses)], vicinity
        self.share = min(most / max(self._source.place.amount * vicinity.volume, 1e-300), 1.0)
        self._points, self._cells = np.zeros((0, 3)), np.zeros(0, np.int64)
        self._numbers, self._numbered, self._time = np.zeros(0, np.int64), 0, -math.inf

    def filling(self, time: float) -> int | None:
        """The symbol in which it was filled, or None while it is not."""
        begins, ends = self._spans
        found = np.flatnonzero((begins <= time) & (time < ends) & (self._doses > 0))
        return int(found[0]) if len(found) else None

    def at(self, time: float) -> tuple[Numbers, Points]:
        """The numbers and positions of those to draw, at ascending times."""
        before, self._time = self._time, time
        if (symbol := self.filling(time)) is None:
            return np.zeros(0, np.int32), np.zeros((0, 3), np.float32)
        filled_at = self._spans[0, symbol]
        if before < filled_at or self._source.ligand.diffusion * (time - before) > _FORGOTTEN:
            before = -math.inf
        kept = np.flatnonzero(self._lifetimes(len(self._points)) > time - before)
        points, cells = self._points[kept], self._cells[kept]
        stays = self._move(points, cells, before, np.full(len(kept), time))
        stays &= self.vicinity.holds(points, cells)
        new, their_cells = self._newcomers(self._doses[symbol], filled_at, before, time)
        self._points = np.vstack([points[stays], new])
        self._cells = np.append(cells[stays], their_cells)
        self._numbers = np.append(self._numbers[kept][stays], self._numbered + np.arange(len(new)))
        self._numbered += len(new)
        ids = -1 - self._index * _IDS_PER_BATH - self._numbers % _IDS_PER_BATH
        return ids.astype(np.int32), self._points.astype(np.float32)

    def _lifetimes(self, count: int) -> Floats:
        return self._draw.exponential(size=count) / max(self._source.ligand.kd, 1e-300)

    def _newcomers(
        self, dose: float, filled_at: float, before: float, time: float
    ) -> tuple[Floats, Integers]:
        points, cells = self.vicinity.scattered(self.share * dose, self._draw)
        births = np.maximum(time - self._lifetimes(len(points)), filled_at)
        past, near = points.copy(), cells.copy()
        is_new = self._move(past, near, time, np.maximum(births, before))
        is_new &= (births > before) | ~self.vicinity.holds(past, near)
        older = np.flatnonzero(is_new & (births < before))
        is_new[older] = self._move(past[older], near[older], before, births[older])
        return points[is_new], cells[is_new]


def walking_mover(
    experiment: Experiment, index: int, world: World, draw: np.random.Generator
) -> Mover:
    """For cells that bind. It has its own random streams, and leaves those of the release alone."""
    stream, angle_stream = draw.integers(2**64, size=(2, 4), dtype=np.uint64)
    world = world._replace(stream=stream, angle_stream=angle_stream)
    forward, back = (make_walk(experiment, is_backward, True) for is_backward in (False, True))
    forward.walker["source"] = back.walker["source"] = index
    thinned = is_thinned(experiment, experiment.setup.sources[index])
    none = np.zeros((0, 3)), np.zeros(0, np.int64), 0.0, np.zeros(0), np.zeros(0, np.bool_)
    walk_all = _walk_all.compiled_for(back, world, thinned, *none)

    def move(points: Floats, cells: Integers, start: float, ends: Floats) -> NDArray[np.bool_]:
        untouched = np.zeros(len(points), np.bool_)
        walk = forward if (ends > start).any() else back
        walk_all(walk, world, thinned, points, cells, float(start), ends, untouched)
        return untouched

    return move


@kernel
def _walk_all(
    walk: Walk,
    world: World,
    is_thinned: bool,
    points: Floats,
    cells: Integers,
    start: float,
    ends: Floats,
    untouched: NDArray[np.bool_],
) -> None:
    walker = walk.walker[0]
    for row in range(len(points)):
        place(walker, (points[row, 0], points[row, 1], points[row, 2]))
        walker.cell, walker.site = cells[row], AWAY
        untouched[row] = stays_untouched(walk, world, start, ends[row], is_thinned)
        points[row, 0], points[row, 1], points[row, 2] = position(walker)
        cells[row] = walker.cell
