"""The space round the cells in which a bath is drawn, and beyond which it is let go."""

import math
from typing import NamedTuple

import numpy as np

from rxgui.geometry.icosphere import normalised
from rxgui.scenario.setup import Setup
from rxgui.simulator.bodies import Surroundings, make_bodies, make_surroundings, nearest_two
from rxgui.simulator.methods.flights import passage_time
from rxgui.simulator.methods.stokes import Current, is_left_behind
from rxgui.simulator.molecule import FREE, UNSEEN, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined, kernel
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.primitives.streams import uniform
from rxgui.simulator.primitives.vectors import length, moved
from rxgui.simulator.world import World
from rxgui.system.arrays import Floats, Integers, Vector

DEPTH = 3.0  # from the nearest cell's surface, in a
REACH = 1 + DEPTH  # from the centre of a lone receiver
_TRIALS = 20_000  # points that measure its volume


class Vicinity:
    """All that is above the floor, and within DEPTH of a cell. Only passive cells belong to it."""

    def __init__(self, setup: Setup) -> None:
        self._cells = make_surroundings(setup), make_bodies(setup)
        self._centres = np.array([cell.centre for cell in setup.cells])
        self._reaches = np.array([cell.radius + DEPTH for cell in setup.cells])
        self._volumes = 4 * math.pi / 3 * self._reaches**3
        self._lowest = -math.inf if setup.medium.floor is None else -setup.medium.floor
        self._least_gap = -math.inf if setup.is_passive else 0.0
        self._find = _find_nearest.compiled_for(*self._cells, *_columns(0))
        density = _TRIALS / self._volumes.sum()
        self.volume = len(self.scattered(density, np.random.default_rng(0))[0]) / density

    def scattered(self, density: float, draw: np.random.Generator) -> tuple[Floats, Integers]:
        """Points at random, and their nearest cells. Each cell draws those of its own."""
        owners = np.repeat(np.arange(len(self._volumes)), draw.poisson(density * self._volumes))
        radii = self._reaches[owners] * np.cbrt(draw.random(len(owners)))
        offsets = radii[:, None] * normalised(draw.normal(size=(len(owners), 3)))
        points = self._centres[owners] + offsets
        cells, gaps = self._nearest(points, owners)
        kept = (cells == owners) & (gaps > self._least_gap) & (points[:, 1] > self._lowest)
        return points[kept], cells[kept]

    def holds(self, points: Floats, hints: Integers | int = 0) -> np.ndarray:
        """Of points in the fluid. It is faster with a hint of each one's nearest cell."""
        return self._nearest(points, hints)[1] < DEPTH

    def _nearest(self, points: Floats, hints: Integers | int) -> tuple[Integers, Floats]:
        places, cells, gaps = _columns(len(points))
        places[:], cells[:] = points, hints
        self._find(*self._cells, places, cells, gaps)
        return cells, gaps


def _columns(count: int) -> tuple[Floats, Integers, Floats]:
    return np.zeros((count, 3)), np.zeros(count, np.int64), np.zeros(count)


@kernel
def _find_nearest(
    around: Surroundings | None, bodies: Records, points: Floats, cells: Integers, gaps: Floats
) -> None:
    for row in range(len(points)):
        point = points[row, 0], points[row, 1], points[row, 2]
        near = nearest_two(around, bodies, cells[row], point)
        cells[row], gaps[row] = near.cell, near.gap


class Outskirts(NamedTuple):
    """Beyond a sphere twice as wide as the vicinity. With a floor, its centre is on that."""

    centre: Vector
    radius: float
    along: Vector  # the flow, as in `Current`
    speed: float


def make_outskirts(setup: Setup) -> Outskirts:
    medium = setup.medium
    centre = 0.0, -float(medium.floor or 0), 0.0
    reach = max(math.dist(centre, cell.centre) + cell.radius + DEPTH for cell in setup.cells)
    return Outskirts(centre, 2 * reach, medium.direction, float(medium.velocity))


@inlined
def is_still_needed(outskirts: Outskirts, world: World, molecule: Molecule) -> bool:
    """Of a bath's molecule. In still water it returns from the radius r to R with the chance R/r.

    It does so in the direction that it left in, which matters little from so far.
    """
    offset = moved(position(molecule), outskirts.centre, -1.0)
    radius, diffusion = length(offset), world.emitters[molecule.source].diffusion
    if molecule.state == FREE and radius > outskirts.radius:
        if outskirts.speed > 0:
            if is_left_behind(Current(outskirts.along, outskirts.speed, diffusion), offset):
                return False
        elif uniform(world.stream) * radius > outskirts.radius:
            return False
        else:
            molecule.time += passage_time(world.stream, radius - outskirts.radius, 0.0) / diffusion
            molecule.state = UNSEEN
            place(molecule, moved(outskirts.centre, offset, outskirts.radius / radius))
    return molecule.time < molecule.death or molecule.state not in (FREE, UNSEEN)
