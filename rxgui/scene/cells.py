"""Finding the triangle that lies in a direction, in the way that the receiver's shader does."""

from functools import cache

import numpy as np

from rxgui.geometry.icosphere import divisions, icosahedron, icosphere
from rxgui.system.arrays import Floats, Integers


@cache
def face_matrices() -> Floats:
    """(10, 3, 3): from a direction to barycentric coordinates, for each pair of opposite faces."""
    faces = icosahedron()
    upper = faces[faces.sum(axis=1) @ (1.0, 0.1, 0.01) > 0]
    matrices: Floats = np.linalg.inv(upper.transpose(0, 2, 1)).astype(np.float64)
    return matrices


def cells_at(directions: Floats, triangles: int) -> Integers:
    """Cells are the triangles, numbered so that the shader needs no table to find them."""
    n, rows = divisions(triangles), np.arange(len(directions))
    weights = (directions @ face_matrices().reshape(30, 3).T).reshape(-1, 10, 3)
    face = np.abs(weights.sum(axis=2)).argmax(axis=1)
    sums = weights[rows, face].sum(axis=1)
    u, v = np.clip(weights[rows, face, :2].T / sums, 0, 1 - 1e-9) * n
    i, j = u.astype(np.int64), v.astype(np.int64)
    is_flipped = ((u - i) + (v - j) > 1) & (i + j < n - 1)
    cells: Integers = (face + 10 * (sums < 0)) * n * n + i * (2 * n - i) + 2 * j + is_flipped
    return cells


@cache
def triangles_of_cells(triangles: int) -> Integers:
    return np.argsort(cells_at(icosphere(triangles).centres, triangles))


def triangles_at(directions: Floats, triangles: int) -> Integers:
    return triangles_of_cells(triangles)[cells_at(directions, triangles)]
