"""All that the occupancy model knows of geometry and flow.

Let every surface reflect, and take up the flux density J. The medium is linear, so on the surfaces

    c(s) = c0 - Z J,    Z = 1/(δμ) + exchange

in the Laplace domain. c0 is what a source would leave there with no binding, in 1/a³, and Z is the
response to uptake, in a/D. 1/μ is the inverse of a lone sphere's Dirichlet-to-Neumann map in a
fluid at rest, and is diagonal in the modes of each cell. The exchange is all that other cells, a
floor or a flow add. It is smooth along the surface, so that a few patterns carry it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rxgui.scenario.setup import Setup, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import WIDEST_LEAN, Contour
from rxgui.theory.occupancy.zones import Matrix, Zones

_NEAREST_SHELL = 0.03
_SHELLS_PER_E_FOLD = 2


@dataclass(frozen=True)
class Span:
    """The ages, in a²/D, that a medium must remember."""

    shortest: float
    longest: float
    lean: float = WIDEST_LEAN
    error: float = 1e-10

    @cached_property
    def contour(self) -> Contour:
        return Contour.spanning(self.shortest, self.longest, self.error, self.lean)

    @cached_property
    def s(self) -> Complexes:
        """The contour's nodes, and last 1/shortest, which stands for all that is quicker."""
        return np.append(self.contour.nodes, 1 / self.shortest)


@dataclass(frozen=True, eq=False)
class Exchange:
    """patterns · Σ factor(s) matrix · to_patterns, in a/D."""

    patterns: Matrix  # (zones, patterns)
    to_patterns: Matrix
    matrices: Floats  # (terms, patterns, patterns)
    factors: Callable[[Complexes], Complexes]  # (terms, s)

    def of(self, flux: Complexes, s: Complexes) -> Complexes:
        """Both the flux and the result are (zones, s)."""
        parts = self.to_patterns @ flux
        terms = zip(self.matrices, self.factors(s), strict=True)
        total = sum(
            m @ np.ascontiguousarray(parts * factor).view(np.float64) for m, factor in terms
        )
        return np.asarray(self.patterns @ np.asarray(total).view(np.complex128))


class Untouched(NamedTuple):
    """c0 for one molecule of a pulse."""

    contour: Contour  # for all ages of the span; a delay needs a steep one
    transform: Complexes  # (zones, nodes)


class Transport(NamedTuple):
    """How one source's molecules move."""

    own: Complexes  # 1/(δμ), by mode and at the span's s
    exchange: Exchange | None
    untouched: Untouched | None  # None for a bath, whose c0 is its concentration


class Arrival(NamedTuple):
    """What a time step must not pass over after a release."""

    first_step: float
    passing_step: float = math.inf  # a flow may bring a pulse that is as brief as this,
    passed: float = 0.0  # until this age


@dataclass(frozen=True)
class Medium(ABC):
    """For the sources that bind at all, from the time 0 to `end`."""

    setup: Setup
    end: float

    @property
    def finenesses(self) -> tuple[int, ...]:
        """With more than one, the error of its zones goes with the inverse square of these."""
        return (1,)

    @abstractmethod
    def zones(self, fineness: int) -> Zones:
        """The same object for the same geometry, so that what depends on it can be remembered."""

    @abstractmethod
    def arrival(self, source: Source) -> Arrival:
        """Of a point or a secretion."""

    @abstractmethod
    def transport(self, source: Source, zones: Zones, span: Span) -> Transport: ...

    def span(self, shortest: float) -> Span:
        return Span(shortest, self.end)

    def why_too_large(self) -> str | None:
        """Known without computing anything, whatever the end."""
        return None

    def roughness(self) -> str | None:
        """If its zones or patterns do not resolve the field."""
        return None


def flight_step(gap: float, source: Source) -> float:
    """Short enough not to miss the molecules that diffuse across a gap, in a."""
    flight = gap**2 / source.ligand.diffusion
    return min(flight, math.sqrt(flight / max(source.ligand.kd, 1e-300))) / 8


def radial_response(
    q: Complexes, eigenvalues: Floats, distance: float
) -> tuple[Complexes, Complexes]:
    """(modes, nodes): μ in 1/a and g, as in `special.modes`, for degrees that need not be whole.

    u = rc obeys u'' = (q² + L/r²) u, where L is the eigenvalue. This is solved exactly in shells
    where L/r² is taken as constant, from the outside in, and extrapolated to thin shells.
    """
    if not eigenvalues.any():
        q = np.tile(q, (len(eigenvalues), 1))
        return 1 + q, np.asarray(np.exp(-q * (distance - 1)) / distance, complex)
    shells = round(_SHELLS_PER_E_FOLD * math.log(8 * distance / _NEAREST_SHELL))
    radii = np.union1d(1 + np.geomspace(_NEAREST_SHELL, 8 * distance, shells), [1.0, distance])
    halved = np.union1d(radii, np.sqrt(radii[1:] * radii[:-1]))
    coarse, fine = (_through_shells(q, eigenvalues[:, None], r, distance) for r in (radii, halved))
    admittance, arrival = (4 * fine - coarse) / 3
    return admittance, arrival


def _through_shells(q: Complexes, eigenvalues: Floats, radii: Floats, distance: float) -> Complexes:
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
    return np.array([1 + slope, arrival])
