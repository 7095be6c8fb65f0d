"""The cells as kernels know them, and finding those that are nearest to a point.

Each cell lists all others by how far their surfaces are from its centre. A search starts from the
cell that the molecule was nearest to before, and stops where the triangle inequality rules out the
rest of that list. So its cost does not grow with the number of cells.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from rxgui.scenario.setup import Setup
from rxgui.simulator.primitives.jit import inlined, unsigned, widened
from rxgui.simulator.primitives.records import Records, as_records
from rxgui.simulator.primitives.vectors import length, moved, scaled
from rxgui.system.arrays import Floats, Vector


class Body(NamedTuple):
    x: float
    y: float
    z: float
    radius: float
    signals: bool


class Surroundings(NamedTuple):
    others: NDArray[np.int16]  # (cells, cells - 1), the nearest first
    reaches: NDArray[np.float32]  # from the cell's centre to the surface of each of those
    box: Floats  # (2, 3): the corners between which all cells lie
    floor: float  # its y, or -inf


class Nearest(NamedTuple):
    cell: int
    gap: float
    body: Body  # a constant for a lone receiver, so that its steps need no change of units
    second: int
    second_gap: float  # inf if there is none
    second_is_image: bool  # in the floor


def make_bodies(setup: Setup) -> Records:
    return as_records(Body, ((*cell.centre, cell.radius, cell.signals) for cell in setup.cells))


def has_surroundings(setup: Setup) -> bool:
    return setup.has_neighbours or setup.medium.floor is not None


def make_surroundings(setup: Setup) -> Surroundings | None:
    if not has_surroundings(setup):
        return None
    return _surroundings(tuple((*c.centre, c.radius) for c in setup.cells), setup.medium.floor)


@lru_cache(maxsize=4)
def _surroundings(spheres: tuple[tuple[float, ...], ...], floor: float | None) -> Surroundings:
    centres, radii = np.hsplit(np.array(spheres), [3])
    reaches = scipy.spatial.distance.cdist(centres, centres) - radii.T
    others = np.argsort(reaches, axis=1, kind="stable")[:, 1:]  # the first is the cell itself
    box = np.array([(centres - radii).min(axis=0), (centres + radii).max(axis=0)])
    if floor is not None:  # the cells' images lie below it
        box[0, 1] = -math.inf
    return Surroundings(
        np.ascontiguousarray(others, np.int16),
        np.ascontiguousarray(np.take_along_axis(reaches, others, axis=1), np.float32),
        box,
        -math.inf if floor is None else -floor,
    )


@inlined
def centre_of(body: Body) -> Vector:
    return body.x, body.y, body.z


@inlined
def from_centre(body: Body, point: Vector) -> Vector:
    """In the cell's own radius."""
    return scaled(moved(point, centre_of(body), -1.0), 1 / body.radius)


@inlined
def in_space(body: Body, offset: Vector) -> Vector:
    """The reverse of `from_centre`."""
    return moved(centre_of(body), offset, body.radius)


@inlined
def _gap(body: Body, point: Vector) -> float:
    return length(moved(point, centre_of(body), -1.0)) - body.radius


@inlined
def mirrored(around: Surroundings, point: Vector) -> Vector:
    return point[0], 2 * around.floor - point[1], point[2]


@inlined
def above_floor(around: Surroundings | None, point: Vector) -> Vector:
    """A reflecting plane folds a path exactly."""
    if around is None:
        return point
    return point[0], max(point[1], 2 * around.floor - point[1]), point[2]


@inlined
def nearest_two(around: Surroundings | None, bodies: Records, start: int, point: Vector) -> Nearest:
    """Any cell may be the `start`. Of the images, only that of the nearest cell can be second."""
    if around is None:
        return Nearest(0, length(point) - 1, Body(0.0, 0.0, 0.0, 1.0, True), 0, math.inf, False)
    cell, gap = start, _gap(bodies[unsigned(start)], point)
    second, second_gap, away = start, math.inf, gap + bodies[unsigned(start)].radius
    for rank in range(around.others.shape[1]):
        if around.reaches[unsigned(start), rank] - away > second_gap:
            break
        other = widened(around.others[unsigned(start), rank])
        other_gap = _gap(bodies[unsigned(other)], point)
        farther = cell if other_gap < gap else other
        second = farther if other_gap < second_gap else second
        cell = other if other_gap < gap else cell
        gap, second_gap = min(gap, other_gap), min(second_gap, max(gap, other_gap))
    own = bodies[unsigned(cell)]
    body = Body(own.x, own.y, own.z, own.radius, own.signals)
    image_gap = _gap(own, mirrored(around, point))
    if image_gap < second_gap:
        return Nearest(cell, gap, body, cell, image_gap, True)
    return Nearest(cell, gap, body, second, second_gap, False)


@inlined
def nearest_other(
    around: Surroundings, bodies: Records, cell: int, point: Vector
) -> tuple[int, bool]:
    """Of the images and all cells but this one, and whether it is an image."""
    near = nearest_two(around, bodies, cell, above_floor(around, point))
    if point[1] < around.floor:
        return near.cell, True
    return (near.second, near.second_is_image) if near.cell == cell else (near.cell, False)


@inlined
def beyond_cells(around: Surroundings | None, point: Vector) -> tuple[float, Vector]:
    """The gap to a plane that has all cells behind it, and its normal.

    It is a lone receiver's tangent plane, or else the farthest face of the cells' box.
    """
    if around is None:
        radius = length(point)
        return radius - 1, scaled(point, 1 / radius)
    x, y, z = point
    box = around.box
    gaps = (
        max(box[0, 0] - x, x - box[1, 0]),
        max(box[0, 1] - y, y - box[1, 1]),
        max(box[0, 2] - z, z - box[1, 2]),
    )
    if gaps[0] > max(gaps[1], gaps[2]):
        return gaps[0], (math.copysign(1.0, x), 0.0, 0.0)  # the box holds the origin
    if gaps[1] > gaps[2]:
        return gaps[1], (0.0, math.copysign(1.0, y), 0.0)
    return gaps[2], (0.0, 0.0, math.copysign(1.0, z))
