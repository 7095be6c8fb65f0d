"""The density on a sphere that reflects, in spherical harmonics Y about the flow's axis.

If H solves the backward equation with -∂H/∂r = Y on the sphere, H(x)/δ is the factor of Y in the
density that one molecule from x leaves there. For x at a source that is c0 of the occupancy model,
in 1/a³, and for x on the sphere it is Z, in a/D. Each azimuthal order m stands alone, and arrays
run over the degrees from m on. The factors leave out cos mφ.
"""

from functools import lru_cache

import numpy as np
import scipy

from rxgui.scenario.setup import Ligand
from rxgui.special.modes import surface_admittance
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.flow.backward import Equation
from rxgui.theory.flow.grid import Resolution
from rxgui.theory.flow.journey import Journey
from rxgui.theory.flow.rational import Rational, fitted
from rxgui.theory.occupancy.medium import Span

_Z_ERROR = 1e-3  # as a share of Z at rest
_C0_ERROR = 2e-5  # of all that arrives; far fewer molecules than that may fill the receptors
_FAINT = 1e-3  # of that too: the last order


def polar_parts(order: int, degree: int, half_versines: Floats) -> Floats:
    """(places, degrees)"""
    angles = 2 * np.arcsin(np.sqrt(half_versines))[:, None]
    return np.asarray(scipy.special.sph_legendre_p(np.arange(order, degree + 1), order, angles)[0])


def attenuation(journey: Journey, ligand: Ligand, s: Complexes) -> Complexes:
    """p, in 1/a."""
    return journey.attenuation((s + ligand.kd) / ligand.diffusion)


class _Reflecting:
    def __init__(self, journey: Journey, resolution: Resolution, order: int) -> None:
        self._equation = Equation(journey, resolution, order)
        self._grid, self._rings = self._equation.grid, resolution.rings
        on_sphere = self._grid.half_versine[: self._rings]
        self._loads = polar_parts(order, resolution.degree, on_sphere)

    def _factors(self, p: complex) -> Complexes:
        """Those of an infinite Robin length. The loads are divided by 1 + p."""
        return np.array([1, p, 1 / (1 + p)])

    def between_harmonics(self, p: complex) -> Complexes:
        """δZ, from the uptake in each column's degree."""
        loads = np.pad(self._loads, ((0, len(self._grid.radius) - self._rings), (0, 0)))
        fields = self._equation.solver(self._factors(p))(loads)[: self._rings] / (1 + p)
        return np.asarray(4 * np.pi * (fields.T * self._grid.ring_shares) @ self._loads)

    def at_source(self, p: complex) -> Complexes:
        """y there, for each load."""
        adjoint = self._equation.solver(self._factors(p))(self._grid.at_source, trans=1)
        return np.asarray(adjoint[: self._rings] @ self._loads / (1 + p))


@lru_cache(maxsize=128)
def flow_part(
    journey: Journey, resolution: Resolution, order: int, ligand: Ligand, span: Span
) -> Rational:
    """δZ less that of a fluid at rest, flattened, as a function of p on the span's contour."""
    sphere = _Reflecting(journey, resolution, order)

    def part(p: complex) -> Complexes:
        q = np.sqrt(np.array(p * (p + journey.peclet)))
        at_rest = 1 / surface_admittance(q, resolution.degree + 1)[order:]
        return np.ravel(sphere.between_harmonics(p) - np.diag(at_rest))

    p = attenuation(journey, ligand, span.s[:-1])
    least = 1 + order + np.sqrt(abs(p * (p + journey.peclet)))
    return fitted(part, p, _Z_ERROR / least)


def arrivals(journey: Journey, resolution: Resolution, p: Complexes) -> list[Complexes]:
    """δ c0 as (p, degrees) for each order, as far as they matter."""
    delays = np.exp(-p * (journey.distance - 1)) / journey.distance
    found: list[Complexes] = []
    is_on_axis = journey.half_versine is None or not 1e-12 < journey.half_versine < 1 - 1e-12
    for order in range(1 if is_on_axis else resolution.degree + 1):
        sphere = _Reflecting(journey, resolution, order)
        if order == 0:
            total = abs(sphere.at_source(p[0])[0] * delays[0]) + 1e-100
        allowed = _C0_ERROR * total / (abs(delays) + 1e-100)
        found.append(fitted(sphere.at_source, p, allowed)(p) * delays[:, None])
        if abs(found[-1]).max() < _FAINT * total:
            break
    return found
