"""Finding the triangle under a point of the sphere, in constant time."""

from itertools import product

import numpy as np

from rxgui.geometry.icosphere import face_centres, icosahedron
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.vectors import dot
from rxgui.system.arrays import Floats, Vector

# By symmetry, the face nearest to (|x|, |y|, |z|) is one of the four with no negative coordinate.
_FACE_CENTRES = face_centres()
_OCTANT_CENTRES = _FACE_CENTRES[(_FACE_CENTRES > -1e-9).all(axis=1)]
_MIRRORS = np.array(list(product((1, -1), repeat=3)))
_MIRRORED_FACE = ((_MIRRORS[:, None] * _OCTANT_CENTRES) @ _FACE_CENTRES.T).argmax(axis=2)
_TO_BARYCENTRIC = np.ascontiguousarray(np.linalg.inv(icosahedron().transpose(0, 2, 1)).round(14))


@inlined
def row_of(table: Floats, index: int) -> Vector:
    row = unsigned(index)
    return table[row, 0], table[row, 1], table[row, 2]


@inlined
def face_under(point: Vector) -> int:
    """Of the icosahedron."""
    x, y, z = point
    folded = abs(x), abs(y), abs(z)
    nearest, nearness = 0, -1.0
    for candidate in range(4):
        cosine = dot(row_of(_OCTANT_CENTRES, candidate), folded)
        nearest = candidate if cosine > nearness else nearest
        nearness = max(cosine, nearness)
    return int(_MIRRORED_FACE[unsigned(4 * (x < 0) + 2 * (y < 0) + (z < 0)), unsigned(nearest)])


@inlined
def barycentric(face: int, point: Vector) -> Vector:
    """The point as a sum of the face's corners."""
    weights = _TO_BARYCENTRIC[unsigned(face)]
    return (
        dot(row_of(weights, 0), point),
        dot(row_of(weights, 1), point),
        dot(row_of(weights, 2), point),
    )


@inlined
def triangle_at(divisions: int, face: int, weights: Vector) -> int:
    (u, v, w), n = weights, divisions
    # Shrunk a little, so that rounding never puts a point past the face's far edge.
    scale = n * (1 - 1e-13) / (u + v + w)
    u, v = u * scale, v * scale
    i, j = int(u), int(v)
    inverted = (u - i) + (v - j) > 1
    return face * n * n + i * (2 * n - i) + 2 * j + inverted


@inlined
def locate(divisions: int, point: Vector) -> int:
    """The triangle in the direction of `point`, numbered as in `geometry.icosphere`."""
    face = face_under(point)
    return triangle_at(divisions, face, barycentric(face, point))
