"""The medium around the receiver, as seen from rings of its surface.

For each angular mode, the free density at the surface is c(s) = [source·g - s b(s)]/μ. The rings
are finite volumes, finest toward the transmitter. Unlike a truncated Legendre series they keep
densities positive at a sharp front of saturation, and for a transmitter on the surface.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rxgui.system.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Rings:
    edges: Floats  # angles from the transmitter, in radians
    areas: Floats  # in a²
    eigenvalues: Floats  # of minus the angular Laplacian; they tend to n(n + 1)
    shapes: Floats  # (rings, modes), orthonormal under `areas`

    @classmethod
    def between(cls, edges: Floats) -> Self:
        areas = 4 * np.pi * np.diff(np.sin(edges / 2) ** 2)
        middles = (edges[1:] + edges[:-1]) / 2
        conductances = 2 * np.pi * np.sin(edges[1:-1]) / np.diff(middles)
        differences = np.diff(np.diag(areas**-0.5), axis=0)
        eigenvalues, vectors = np.linalg.eigh(differences.T @ (conductances[:, None] * differences))
        eigenvalues[0] = 0.0
        return cls(edges, areas, eigenvalues, vectors / np.sqrt(areas)[:, None])

    @classmethod
    def graded(cls, finest: float) -> Self:
        """Even up to the angle `finest`, and growing geometrically past it."""
        stretch = math.asinh(math.pi / finest)
        return cls.between(finest * np.sinh(np.linspace(0, stretch, round(20 + 7 * stretch))))


def radial_response(
    q: Complexes, eigenvalues: Floats, distance: float
) -> tuple[Complexes, Complexes]:
    """(modes, nodes): μ in D/a and g, as in `special.modes`, for degrees that need not be whole.

    u = rc obeys u'' = (q² + λ/r²) u. This is solved exactly in shells where λ/r² is taken as
    constant, from the outside in, and is exact for the uniform mode.
    """
    gaps = np.geomspace(2e-3, 8 * distance, round(4 * math.log(4000 * distance)))
    radii = np.union1d(1 + gaps, [1.0, distance])
    eigenvalues = eigenvalues[:, None]
    degrees = np.sqrt(eigenvalues + 0.25) - 0.5
    slope = np.sqrt(q * q + (degrees / radii[-1]) ** 2)  # -u'/u
    arrival = np.full_like(slope, 1 / distance)
    for inner, outer in zip(radii[-2::-1], radii[:0:-1], strict=True):
        rate = np.sqrt(q * q + eigenvalues / (inner * outer))
        less_one = np.expm1(-rate * (outer - inner))
        tanh_top = -less_one * (2 + less_one)
        divisor = (2 - tanh_top) * rate + tanh_top * slope
        if outer <= distance:
            arrival *= 2 * (1 + less_one) * rate / divisor
        slope = rate * ((2 - tanh_top) * slope + tanh_top * rate) / divisor
    return 1 + slope, arrival


class Surroundings:
    """The medium's memory of all that was released and bound, advanced by backward Euler steps."""

    def __init__(self, rings: Rings, nodes: Complexes, uptake: Complexes, source: Complexes):
        """`uptake` and `source` are the contour's weights times 1/μ and g/μ."""
        self._rings, self._nodes = rings, nodes
        self._uptake, self._source = uptake, source * rings.shapes[0][:, None]
        self._to_modes = rings.shapes.T * rings.areas
        self._memory = np.zeros_like(uptake)

    def release(self, molecules: float) -> None:
        self._memory += molecules * self._source

    def begin_step(self, step: float) -> tuple[Floats, Floats]:
        """The density c0 at the step's end if nothing binds, and A with Δb = A (c0 - c), in a."""
        self._fading = 1 / (1 - step * self._nodes)
        self._memory *= self._fading
        undisturbed = self._rings.shapes @ self._memory.sum(axis=1).real
        depletion = (self._uptake @ self._fading).real
        return undisturbed, (self._rings.shapes / depletion) @ self._to_modes

    def end_step(self, newly_bound: Floats) -> None:
        self._memory -= (self._to_modes @ newly_bound)[:, None] * (self._uptake * self._fading)
