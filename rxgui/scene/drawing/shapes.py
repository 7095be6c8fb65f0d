"""What the parts of the scene hand to their actors. Lengths are in a."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.geometry.icosphere import normalised
from rxgui.scene.camera import Eye
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats

Bytes = NDArray[np.uint8]
Values = NDArray[Any] | float
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def as_bytes(shares: Floats) -> Bytes:
    return (255 * np.clip(shares, 0, 1) + 0.5).astype(np.uint8)


def _rgba(count: int, colours: Floats, opacities: Values) -> Bytes:
    shares = np.empty((count, 4))
    shares[:, :3], shares[:, 3] = colours, opacities
    return as_bytes(shares)


class Marks(NamedTuple):
    """Round shapes that face the camera."""

    points: Points
    radii: NDArray[np.float32]
    colours: Bytes  # red, green, blue and opacity


def marks(
    points: Points | Floats, radii: Values, colours: Floats, opacities: Values = 1.0
) -> Marks:
    sizes = np.full(len(points), radii, np.float32)
    return Marks(points.astype(np.float32), sizes, _rgba(len(points), colours, opacities))


NO_MARKS = marks(np.zeros((0, 3)), 0.0, np.zeros(3))


def joined(parts: Iterable[Marks]) -> Marks:
    return Marks(*map(np.concatenate, zip(NO_MARKS, *parts, strict=True)))


def lifted(eye: Eye, these: Marks, by: Values) -> Marks:
    """Moved toward the camera, so that the surface on which they sit does not cut them."""
    points = these.points + eye.toward(these.points) * np.reshape(by, (-1, 1))
    return these._replace(points=points.astype(np.float32))


class Quads(NamedTuple):
    """Rectangles that each show the same image, in a colour of their own."""

    corners: Floats  # (quads, 4, 3), anticlockwise from the image's lower left
    colours: Bytes
    image: Bytes | None = None  # rows of RGBA from the bottom up, in place of the actor's own


def quads(
    middles: Floats, across: Floats, up: Floats, colours: Floats, opacities: Values = 1.0
) -> Quads:
    """`across` and `up` lead from a middle to two of its sides."""
    sides = np.stack(np.broadcast_arrays(middles, across, up)[1:], axis=1)
    return Quads(middles[:, None] + _CORNERS @ sides, _rgba(len(middles), colours, opacities))


NO_QUADS = Quads(np.zeros((0, 4, 3)), np.zeros((0, 4), np.uint8))


def decals(
    points: Floats, normals: Floats, radii: Values, colours: Floats, opacities: Values
) -> Quads:
    """Squares that lie flat on a surface, just above it."""
    if not len(points):
        return NO_QUADS
    across = normalised(np.cross(normals, (0.36, 0.48, 0.8)) + 1e-9) * np.reshape(radii, (-1, 1))
    up = np.cross(normals, across).astype(np.float64)
    return quads(points + 0.006 * normals, across, up, colours, opacities)


def strokes(
    eye: Eye, starts: Floats, ends: Floats, width: float, colours: Floats, opacities: Values = 1.0
) -> Quads:
    """Straight lines, as ribbons that face the camera. Their soft edges add to the width."""
    middles, halves = (starts + ends) / 2, (ends - starts) / 2
    sideways = normalised(np.cross(eye.toward(middles), halves) + 1e-12)
    return quads(middles, halves, sideways * (width + 1 / eye.pixels_per_a) / 2, colours, opacities)


def all_of(parts: Iterable[Quads]) -> Quads:
    corners, colours, _ = zip(NO_QUADS, *parts, strict=True)
    return Quads(np.concatenate(corners), np.concatenate(colours))
