"""The steady flux into triangles by plain boundary elements, with nothing of rxgui's theory.

Each triangle is cut into n² pieces with an even flux into each. A piece acts on the others as a
point, and on itself as an equilateral triangle of its area, over which the mean of 1/distance is
4 ln 3/side. The error falls as 1/n, and is extrapolated away.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist

from rxgui.geometry.icosphere import icosphere


def _distances(centres, areas):
    distances = cdist(centres, centres)
    np.fill_diagonal(distances, np.sqrt(areas * 4 / math.sqrt(3)) / (4 * math.log(3)))
    return distances


def steady_flux(triangles, chosen, kf):
    """In D·a, at a concentration of 1 far away."""

    def flux(pieces):
        mesh = icosphere(triangles * pieces**2)
        sides = icosphere(triangles).edge_normals[chosen] @ mesh.centres.T
        inside = (sides > 0).all(axis=1).any(axis=0)
        assert inside.sum() == len(chosen) * pieces**2
        chords = _distances(mesh.centres[inside], mesh.areas[inside])
        # The Green's function between two points of a reflecting sphere.
        resistances = (1 / chords - np.log1p(2 / chords) / 2) / (2 * np.pi)
        resistances += np.diag(4 * np.pi / kf / mesh.areas[inside])
        return np.linalg.solve(resistances, np.ones(inside.sum())).sum()

    return 2 * flux(4) - flux(2)


def triangle_capacitance(rings=32):
    """Of a flat equilateral triangle, in its side, to about 1e-5.

    One sixth of it is cut into panels that narrow toward the edge and the corner. Each has an even
    charge, whose potential is known in closed form, and the potential is 1 at each one's middle.
    """
    graded = 1 - np.linspace(1, 0, rings + 1) ** 3
    grid = graded[:, None] * (0.5 / math.sqrt(3) + 0.5j * graded)
    panels = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], -1).reshape(
        -1, 4
    )
    areas = (panels.conj() * np.roll(panels, -1, axis=1)).imag.sum(axis=1) / 2
    middles = panels.mean(axis=1)
    turns = np.exp(2j * np.pi * np.arange(3) / 3)
    images = [turn * each for turn in turns for each in (middles, middles.conj())]
    potentials = sum(_potentials(panels, points) for points in images)
    return 6 * areas @ np.linalg.solve(potentials, np.ones(len(areas)))


def _potentials(panels, points):
    """(points, panels): ∫ dA/distance over polygons in the complex plane, side by side."""
    total = 0
    for start, end in zip(panels.T, np.roll(panels, -1, axis=1).T, strict=True):
        length = np.abs(end - start)
        seen = (start - points[:, None]) * np.exp(-1j * np.angle(end - start))
        gap = np.maximum(np.abs(seen.imag), 1e-300)
        total -= seen.imag * (np.arcsinh((seen.real + length) / gap) - np.arcsinh(seen.real / gap))
    return total
