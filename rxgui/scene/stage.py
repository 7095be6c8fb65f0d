"""Where the cells and the transmitters of a scene are."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from rxgui.geometry.icosphere import normalised
from rxgui.scenario.setup import Point, Secretion, Setup
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats, Integers


@dataclass(frozen=True)
class Stage:
    """What stands still during a release, and so decides where the camera goes."""

    setup: Setup

    @cached_property
    def centres(self) -> Floats:
        return np.array([cell.centre for cell in self.setup.cells])

    @cached_property
    def radii(self) -> Floats:
        return np.array([cell.radius for cell in self.setup.cells])

    @cached_property
    def counts(self) -> NDArray[np.bool_]:
        return np.array([cell.counts for cell in self.setup.cells])

    @cached_property
    def transmitters(self) -> dict[int, Floats]:
        """The places of the sources that are points, by their numbers."""
        places = enumerate(source.place for source in self.setup.sources)
        return {k: np.array(place.position) for k, place in places if isinstance(place, Point)}

    @cached_property
    def secreting(self) -> dict[int, int]:
        """The cells of the sources that are cells, by their numbers."""
        places = enumerate(source.place for source in self.setup.sources)
        return {k: self.setup.number_of(p.cell) for k, p in places if isinstance(p, Secretion)}

    @property
    def is_level(self) -> bool:
        """Whether y is up, as on a dish. A lone receiver is shown with a cap tilting upward."""
        return self.setup.has_neighbours or self.setup.medium.floor is not None

    @cached_property
    def reach(self) -> float:
        """From the receiver's centre to the farthest transmitter or cell, and at least 1."""
        places = (*self.transmitters.values(), *self.centres)
        return max(1.0, *(math.hypot(*place) for place in places))

    @cached_property
    def footprint(self) -> tuple[Floats, float]:
        """The middle and the radius of a circle under all cells and transmitters."""
        places = np.array([*self.centres, *self.transmitters.values()]) * (1, 0, 1)
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        radii = np.pad(self.radii, (0, len(self.transmitters)))
        return middle, 1.12 * float((np.linalg.norm(places - middle, axis=1) + radii).max())

    def nearest(self, points: Points | Floats) -> Integers:
        """The number of the cell that each point is nearest to."""
        squares = (points * points).sum(axis=1)[:, None] - 2 * points @ self.centres.T
        distances = np.sqrt(np.maximum(squares + (self.centres**2).sum(axis=1), 0))
        cells: Integers = (distances - self.radii).argmin(axis=1)
        return cells

    def feet(self, points: Points | Floats) -> tuple[Floats, Floats]:
        """For each point, the nearest point on any cell, and the outward normal there."""
        nearest = self.nearest(points)
        normals = normalised(points - self.centres[nearest])
        return self.centres[nearest] + self.radii[nearest, None] * normals, normals


stage_of = lru_cache(maxsize=4)(Stage)
