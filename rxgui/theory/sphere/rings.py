"""A lone receiver's surface in zones.

The zones are finite volumes, finest toward the point sources. Unlike a truncated series of
harmonics they keep densities positive, which matters where a faint edge of the cloud is enough to
saturate. They are rings about the transmitter's axis. If a source is off that axis, each ring is
cut into sectors, each of which includes its mirror image in the plane of the sources.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from rxgui.scenario.layouts import Cap
from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.theory.occupancy.zones import Zones

# For each point source, its angle and the width of what it lights first, both in radians.
Spots = tuple[tuple[float, float], ...]
# Further rings and sectors at fineness 1, for a field that is uneven even without a spot.
Evenly = tuple[int, int]

# At fineness 1: intervals over a half turn, and more for each e-fold of distance from a spot.
_RINGS, _SECTORS = (3.0, 2.4), (1.5, 2.0)
_MANY_E_FOLDS = 10  # so many get half as many intervals each, since few molecules are in the first


@dataclass(frozen=True, eq=False, kw_only=True)
class Rings(Zones):
    """Ring by ring."""

    edges: Floats  # of the rings, in radians from the transmitter
    sector_edges: Floats  # of each ring, in radians from the plane of the sources

    @property
    def sectors(self) -> int:
        return len(self.sector_edges) - 1

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """(zones, points, 3) directions, and the share of a zone that each point stands for."""
        nodes, weights = np.polynomial.legendre.leggauss(4)
        heights, azimuths = (
            edges[:-1, None] + np.outer(np.diff(edges), 1 + nodes) / 2
            for edges in (np.cos(self.edges), self.sector_edges)
        )
        z, azimuth = np.broadcast_arrays(heights[:, None, :, None], azimuths[:, None])
        x, y = np.sqrt(1 - z**2) * [np.cos(azimuth), np.sin(azimuth)]
        directions = np.stack([x, y, z], axis=-1).reshape(len(self.areas), -1, 3)
        return directions, np.outer(weights, weights).ravel() / 4

    def within(self, angles: Floats, densities: Floats) -> Floats:
        """The molecules within each angle from the transmitter."""
        in_rings = (densities * self.areas).reshape(-1, self.sectors).sum(axis=1)
        totals = np.append(0, in_rings.cumsum())
        return np.asarray(np.interp(-np.cos(angles), -np.cos(self.edges), totals))

    def modes_of_point(self, degrees: float) -> Floats:
        """Of one molecule at this angle, shared between the rings on both sides of it."""
        middles = (self.edges[1:] + self.edges[:-1]) / 2
        at = np.interp(math.radians(degrees), middles, np.arange(len(middles)))
        rings = np.maximum(1 - np.abs(np.arange(len(middles)) - at), 0)
        sectors = self.areas[: self.sectors] / self.areas[: self.sectors].sum()
        if 0 < degrees < 180:
            sectors = np.eye(self.sectors)[0]
        return np.asarray(np.kron(rings, sectors) @ self.shapes)


def spots_of(setup: Setup, end: float) -> Spots:
    widths: dict[float, float] = {}
    receiver = setup.receiver
    if isinstance(receiver.layout, Cap) and receiver.cover < 0.5:
        return ()  # rings would spread the cap over the sphere, so its receptors fill together
    for source in setup.sources:
        if (place := source.place) in setup.points:
            reach = math.sqrt(source.ligand.diffusion * end)
            width = max(place.distance - 1, min(receiver.receptor_radius, reach) / 4, 1e-4)
            widths[place.angle] = min(widths.get(place.angle, math.pi), width)
    return tuple((math.radians(angle), width) for angle, width in sorted(widths.items()))


def _e_folds(spots: Spots, angles: Floats) -> Floats:
    return np.asarray(sum(np.arcsinh((angles - angle) / width) for angle, width in spots))


def _graded_edges(spots: Spots, density: tuple[float, float], fineness: int) -> Floats:
    """From 0 to π, with an edge on each spot. The number of intervals is ∝ `fineness`."""
    half = np.append(0, np.geomspace(1e-6, 0.5, 1000))
    shares = np.append(half, 1 - half[-2::-1])
    per_e_fold = density[1] / (1 + np.ptp(_e_folds(spots, np.pi * shares)) / _MANY_E_FOLDS)
    edges = [np.zeros(1)]
    for low, high in pairwise(sorted({0.0, math.pi, *(angle for angle, _ in spots)})):
        angles = low + (high - low) * shares
        stretched = density[0] * angles / math.pi + per_e_fold * _e_folds(spots, angles)
        intervals = fineness * max(round(stretched[-1] - stretched[0]), 1)
        even = np.linspace(stretched[0], stretched[-1], intervals + 1)
        edges.append(np.interp(even[1:], stretched, angles))
    return np.concatenate(edges)


def _edges(spots: Spots, fineness: int, evenly: Evenly) -> tuple[Floats, Floats]:
    """Of the rings, and of the sectors."""
    whole = np.array([0, np.pi])
    across = [width / math.sin(angle) for angle, width in spots if 0 < angle < math.pi]
    toward = (spots, ((0.0, min(across)),) if across else ())
    rings, sectors = (
        _graded_edges(these, (even + more, per_e_fold), fineness) if these or more else whole
        for these, (even, per_e_fold), more in zip(toward, (_RINGS, _SECTORS), evenly, strict=True)
    )
    return rings, sectors


def zone_count(spots: Spots, fineness: int, evenly: Evenly) -> int:
    return math.prod(len(edges) - 1 for edges in _edges(spots, fineness, evenly))


def _laplacian(edges: Floats, widths: Floats | float) -> Floats:
    """Of a row of zones whose shared borders have these widths."""
    differences = np.diff(np.eye(len(edges) - 1), axis=0)
    conductances = widths / np.diff((edges[1:] + edges[:-1]) / 2)
    matrix: Floats = differences.T @ (conductances[:, None] * differences)
    return matrix


@lru_cache(maxsize=16)
def graded_rings(spots: Spots, fineness: int, evenly: Evenly) -> Rings:
    """Without any spot or further ring, the whole sphere is one zone."""
    rings, sectors = _edges(spots, fineness, evenly)
    arcs, middles = np.diff(sectors), (rings[1:] + rings[:-1]) / 2
    areas = 4 * np.kron(np.diff(np.sin(rings / 2) ** 2), arcs)
    along = np.kron(_laplacian(rings, np.sin(rings[1:-1])), np.diag(arcs))
    around = np.kron(np.diag(np.diff(rings) / np.sin(middles)), _laplacian(sectors, 1.0))
    roots = np.sqrt(areas)
    eigenvalues, vectors = np.linalg.eigh(2 * (along + around) / np.outer(roots, roots))
    eigenvalues[0] = 0.0
    shapes, each, whole = vectors / roots[:, None], np.arange(len(areas)), areas[None]
    return Rings(
        0 * each, areas, eigenvalues, shapes, whole, whole, each, edges=rings, sector_edges=sectors
    )
