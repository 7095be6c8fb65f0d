"""Boundary elements: the mean of 1/(2π·chord) between triangles with a flat flux on each."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.geometry.icosphere import icosphere, normalised
from rxgui.system.arrays import Complexes, Floats, Integers

# Of an equilateral triangle of side 1, in the resistance of a flat flux and of the true one,
# whose capacitance is 0.25086.
_FLAT_RESISTANCE = 4 * math.log(3) / (2 * math.pi)
_TRUE_RESISTANCE = 1 / (2 * math.pi * 0.25086)
TRIANGLE_GAIN = 1 - _TRUE_RESISTANCE / _FLAT_RESISTANCE
# These make a mesh agree with itself cut 16 or 64 times finer; see tests/validation/access.py.
_GAIN_PER_SIDE = np.array([0, 0.184, 0.065, TRIANGLE_GAIN / 3])  # by the number of exposed sides
_OPENNESS = np.array([1, 0.65, 0.05])  # by the number of other receptors round the inert triangle
_NEAR = 1.3  # centres apart, in sides: the triangles that touch
_GAUSS_POINTS = 5


@dataclass(frozen=True, eq=False)
class Elements:
    triangles: int  # of the mesh
    chosen: Integers

    @cached_property
    def centres(self) -> Floats:
        return icosphere(self.triangles).centres[self.chosen]

    @cached_property
    def corners(self) -> Floats:
        return icosphere(self.triangles).corners[self.chosen]

    @cached_property
    def areas(self) -> Floats:
        return icosphere(self.triangles).areas[self.chosen]

    @cached_property
    def spreads(self) -> Floats:
        """The mean squared distance of a triangle's points from its centre."""
        sides = np.roll(self.corners, -1, axis=1) - self.corners
        spreads: Floats = (sides**2).sum(axis=(1, 2)) / 36
        return spreads

    @cached_property
    def chords(self) -> Floats:
        return np.sqrt(np.maximum(2 - 2 * self.centres @ self.centres.T, 0))

    @cached_property
    def own_resistances(self) -> Floats:
        """(4/3) Σ ln(P/(P - 2ℓ))/ℓ over the sides ℓ of a triangle of perimeter P, over 2π."""
        corners = self._flattened(np.arange(len(self.chosen)), self.centres)
        lengths = np.abs(_sides(corners))
        perimeters = lengths.sum(axis=1, keepdims=True)
        sums = (np.log(perimeters / (perimeters - 2 * lengths)) / lengths).sum(axis=1)
        resistances: Floats = sums * 2 / (3 * np.pi) * np.sqrt(_area(corners) / self.areas)
        return resistances

    @cached_property
    def edge_gains(self) -> Floats:
        """Flux crowds toward each side beside inert ground, which lowers the resistance."""
        neighbours = icosphere(self.triangles).opposite_edges // 3
        is_receptor = np.isin(np.arange(self.triangles), self.chosen)
        beyond = neighbours[self.chosen]
        is_exposed = ~is_receptor[beyond]
        openness = _OPENNESS[is_receptor[neighbours[beyond]].sum(axis=2) - 1] * is_exposed
        shares = _GAIN_PER_SIDE[is_exposed.sum(axis=1)] * openness.sum(axis=1)
        gains: Floats = shares * self.own_resistances
        return gains

    @cached_property
    def resistances(self) -> Floats:
        spreads = np.add.outer(self.spreads, self.spreads)
        inverse = 1 / (self.chords + np.eye(len(self.chosen)))
        means = inverse * (1 + spreads / 4 * (inverse**2 + 0.25))
        first, second = np.nonzero(np.triu(self.chords**2 < 6 * _NEAR**2 * spreads, 1))
        means[first, second] = means[second, first] = self._near_means(first, second)
        np.fill_diagonal(means, 2 * np.pi * self.own_resistances)
        resistances: Floats = means / (2 * np.pi)
        return resistances

    @property
    def points(self) -> Floats:
        """(elements, 3, 3): their mean is exact for any quadratic."""
        return normalised(self.corners + self.centres[:, None])

    def _near_means(self, first: Integers, second: Integers) -> Floats:
        """In a plane ∫∫ dA dA'/r = -∮∮ r dl·dl', whose integrand is bounded."""
        middles = normalised(self.centres[first] + self.centres[second])
        one, other = (self._flattened(index, middles) for index in (first, second))
        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        points, others = (
            corners[..., None] + _sides(corners)[..., None] * (nodes + 1) / 2
            for corners in (one, other)
        )
        gaps = np.abs(points[:, :, None, :, None] - others[:, None, :, None, :])
        mean_gaps = (
            gaps.reshape(-1, 3, 3, _GAUSS_POINTS**2) @ np.outer(weights, weights).ravel() / 4
        )
        alignments = (_sides(one)[:, :, None] * _sides(other)[:, None].conj()).real
        is_shared = np.abs(points.mean(axis=2)[:, :, None] - others.mean(axis=2)[:, None]) < 1e-9
        mean_gaps[is_shared] = np.sqrt(-alignments[is_shared]) / 3  # the rule misses this kink
        scales = [
            _area(corners) ** 0.75 * self.areas[index] ** 0.25
            for corners, index in ((one, first), (other, second))
        ]
        means: Floats = -(mean_gaps * alignments).sum(axis=(1, 2)) / (scales[0] * scales[1])
        return means

    def _flattened(self, index: Integers, poles: Floats) -> Complexes:
        """(len(index), 3): corners in Lambert's equal-area plane about each pole."""
        east = normalised(np.cross(poles, (1.0, math.e, math.pi)))  # no mesh has a pole there
        axes = np.stack([east, np.cross(poles, east), poles], axis=2)
        x, y, height = np.moveaxis(self.corners[index] @ axes, 2, 0)
        flattened: Complexes = (x + 1j * y) * np.sqrt(2 / (1 + height))
        return flattened


def _sides(corners: Complexes) -> Complexes:
    return np.roll(corners, -1, axis=1) - corners


def _area(corners: Complexes) -> Floats:
    area: Floats = (corners.conj() * _sides(corners)).imag.sum(axis=1) / 2
    return area
