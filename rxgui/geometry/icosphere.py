"""The triangles of `pyvista.Icosphere`, built without VTK.

Each face of an icosahedron is divided flat and then projected. The receiver is the exact unit
sphere, and the triangles only label it. Saved runs hold triangle numbers, so their order is part
of the file format.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from math import isqrt

import numpy as np

from rxgui.system.arrays import Floats, Integers

TRIANGLE_COUNTS = tuple(20 * 4**level for level in range(7))
GOLDEN_RATIO = (1 + 5**0.5) / 2


def normalised(vectors: Floats) -> Floats:
    unit: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return unit


@dataclass(frozen=True, eq=False)
class Icosphere:
    points: Floats  # (vertices, 3), on the unit sphere
    faces: Integers  # (triangles, 3), anticlockwise from outside

    @cached_property
    def corners(self) -> Floats:
        return self.points[self.faces]

    @cached_property
    def centres(self) -> Floats:
        return normalised(self.corners.sum(axis=1))

    @cached_property
    def areas(self) -> Floats:
        """Spherical areas in a²: tan(A/2) = a·(b×c) / (1 + a·b + b·c + c·a)."""
        following = np.roll(self.corners, -1, axis=1)
        cosines = (self.corners * following).sum(axis=(1, 2))
        areas: Floats = 2 * np.arctan2(np.linalg.det(self.corners), 1 + cosines)
        return areas

    @cached_property
    def edge_normals(self) -> Floats:
        """(triangles, 3, 3): the inward normal of the great circle from corner k to k + 1."""
        following = np.roll(self.corners, -1, axis=1)
        return normalised(np.cross(self.corners, following).astype(np.float64))

    @cached_property
    def opposite_edges(self) -> Integers:
        """(triangles, 3): 3·neighbour + its edge number, for the same edge seen from beyond."""
        start, end = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        forward, backward = start * len(self.points) + end, end * len(self.points) + start
        order = np.argsort(forward)
        return order[np.searchsorted(forward, backward, sorter=order)].reshape(-1, 3)


@cache
def icosahedron() -> Floats:
    """(20, 3, 3): the corners of each face, anticlockwise from outside."""
    rectangle = np.array([(0, y, z * GOLDEN_RATIO) for y in (1, -1) for z in (1, -1)])
    vertices = normalised(np.concatenate([np.roll(rectangle, k, axis=1) for k in range(3)]))
    faces = [
        face if np.linalg.det(face) > 0 else face[::-1]
        for face in map(np.array, combinations(vertices, 3))
        if (face @ face.T > 0).all()
    ]
    return np.array(faces)


def face_centres() -> Floats:
    """(20, 3): the middle of each face of the icosahedron, on the unit sphere."""
    return normalised(icosahedron().sum(axis=1))


def divisions(triangles: int) -> int:
    """The number of pieces into which each edge of the icosahedron is cut."""
    return isqrt(triangles // 20)


def _divided_face(n: int) -> Integers:
    """(n², 3, 3): barycentric corners in units of 1/n; (i, j) is number i(2n - i) + 2j."""
    pieces = []
    for i in range(n):
        for j in range(n - i):
            pieces.append([(i, j), (i + 1, j), (i, j + 1)])
            if i + j < n - 1:
                pieces.append([(i + 1, j), (i + 1, j + 1), (i, j + 1)])
    first_two = np.array(pieces)
    return np.concatenate([first_two, n - first_two.sum(axis=2, keepdims=True)], axis=2)


@cache
def icosphere(triangles: int) -> Icosphere:
    weights = _divided_face(divisions(triangles))
    corners = normalised(np.einsum("tck,fkx->ftcx", weights, icosahedron()).reshape(-1, 3))
    # Corners that coincide differ by rounding; distinct ones differ by over 0.01.
    grid = np.rint(corners * 2**19).astype(np.int64)
    labels = (grid[:, 0] << 42) + (grid[:, 1] << 21) + grid[:, 2]
    _, first, vertex = np.unique(labels, return_index=True, return_inverse=True)
    return Icosphere(corners[first], vertex.reshape(-1, 3).astype(np.int64))
