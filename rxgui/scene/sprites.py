"""Molecules and marks: small shaded shapes, sorted from far to near around the receiver.

A part of the scene gives `Sprites`, made by `marks` or `strokes`.
"""

from enum import IntEnum
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from rxgui.scene.lens import Lens
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats

# A row for each. They are stored by columns, along which NumPy is then several times as fast.
Sprites = NDArray[np.float32]
PLACE, ACROSS, ALONG, COLOUR = slice(0, 2), slice(2, 4), slice(4, 6), slice(6, 9)
OPACITY, SHAPE, DETAIL, MARGIN, NEARNESS, SIDE = range(9, 15)
NO_SPRITES: Sprites = np.zeros((0, SIDE + 1), np.float32)
BEHIND, INSIDE, IN_FRONT = range(3)  # the sides of the receiver
Values = Floats | NDArray[Any] | float
Number = TypeVar("Number", np.float32, np.float64)


class Shape(IntEnum):
    BALL = 0
    GLOW = 1
    RING = 2
    STROKE = 3
    BUBBLE = 4
    BOWL = 5


def marks(
    lens: Lens,
    shape: Shape,
    points: Points | Floats,
    radii: Values,
    colours: Floats,
    opacities: Values = 1.0,
    edges: Values = 1.0,
) -> Sprites:
    """Round shapes that face the camera. Their `radii` at the focus are in pixels, as are `edges`:
    the blur of a ball's outline, or half the width of a ring's line."""
    places, nearness, scales = lens.project(points)
    radii = np.maximum(radii * scales, 1e-3)
    sprites = np.zeros((len(points), SIDE + 1), np.float32, order="F")
    sprites[:, PLACE], sprites[:, COLOUR], sprites[:, SHAPE] = places, colours, shape
    sprites[:, ACROSS.start] = sprites[:, ALONG.stop - 1] = radii
    sprites[:, OPACITY], sprites[:, DETAIL] = opacities * (scales > 0), radii / edges
    has_outline = shape in (Shape.BALL, Shape.BUBBLE)
    sprites[:, MARGIN] = 1 + has_outline * 0.5 * edges / radii
    sprites[:, NEARNESS], sprites[:, SIDE] = nearness, IN_FRONT * lens.is_in_front(points)
    return sprites


def laid_flat(lens: Lens, sprites: Sprites, points: Points | Floats) -> Sprites:
    """Marks at these points of the receiver, foreshortened to lie on it."""
    normals = points @ lens.axes.T
    outward = normals[:, :2] + 1e-9
    outward /= np.hypot(*outward.T)[:, None]
    direction, height = lens.horizon
    facing = np.clip(points @ direction - height, 0.2, 1)
    radii = sprites[:, ACROSS.start, None].copy()
    sprites[:, ACROSS] = radii * outward * facing[:, None]
    sprites[:, ALONG] = radii * outward[:, ::-1] * (-1, 1)
    return sprites


def strokes(
    lens: Lens, starts: Floats, ends: Floats, width: float, colours: Floats, opacities: Values = 1.0
) -> Sprites:
    """Short straight lines, so many pixels wide."""
    (first, _, first_scales), (last, _, last_scales) = lens.project(starts), lens.project(ends)
    opacities = opacities * (first_scales * last_scales > 0)
    sprites = marks(lens, Shape.STROKE, (starts + ends) / 2, width / 2, colours, opacities)
    half, half_widths = (last - first) / 2 + 1e-6, sprites[:, ACROSS.start].copy()
    sprites[:, PLACE], sprites[:, MARGIN] = (first + last) / 2, 1 + 0.5 / half_widths
    sprites[:, ACROSS] = half / sprites[:, MARGIN, None]
    sprites[:, ALONG] = half[:, ::-1] * (-1, 1) * (half_widths / np.hypot(*half.T))[:, None]
    return sprites


def lifted(sprites: Sprites, by: float) -> Sprites:
    """Drawn as if nearer by so many a."""
    sprites[:, NEARNESS] += by
    return sprites


def joined(parts: list[Sprites]) -> Sprites:
    whole = np.empty((sum(map(len, parts)), SIDE + 1), np.float32, order="F")
    return np.concatenate(parts, out=whole)


def rows_of(table: NDArray[Number], rows: NDArray[np.integer[Any]]) -> NDArray[Number]:
    """`table[rows]`, stored by columns."""
    return table.T.take(rows, axis=1).T


def visible_in_order(lens: Lens, sprites: Sprites) -> tuple[Sprites, Sprites]:
    """Those to draw before the receiver, and those to draw after it."""
    x, y = sprites[:, PLACE].T
    sizes = sum(np.abs(sprites[:, column]) for column in range(ACROSS.start, ALONG.stop)) / 2
    middle, radius = lens.disc
    is_hidden = (sprites[:, SIDE] == BEHIND) & (
        (x - float(middle[0])) ** 2 + (y - float(middle[1])) ** 2 < (0.9 * radius) ** 2
    )
    is_in_view = np.maximum(np.abs(x) - lens.size[0] / 2, np.abs(y) - lens.size[1] / 2) < 2 * sizes
    kept = np.flatnonzero(is_in_view & ~is_hidden & (sprites[:, OPACITY] > 0.02))
    sides, nearness = sprites[:, SIDE].take(kept), sprites[:, NEARNESS].take(kept)
    ordered = rows_of(sprites, kept[np.argsort(np.arctan(nearness / lens.depth) + 4.0 * sides)])
    first_in_front = np.count_nonzero(sides != IN_FRONT)
    return ordered[:first_in_front], ordered[first_in_front:]
