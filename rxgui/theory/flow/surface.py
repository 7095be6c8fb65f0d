"""The density on a sphere that reflects, in spherical harmonics Y about the flow's axis.

If H solves the backward equation with -∂H/∂r = Y on the sphere, H(x)/δ is the factor of Y in the
density that one molecule from x leaves there. For x at a source that is c0 of the occupancy model,
in 1/a³, and for x on the sphere it is Z, in a/D. Each azimuthal order m stands alone, and its
arrays run over the degrees from m on. They leave out the factor that goes with cos mφ.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy

from rxgui.scenario.setup import Ligand
from rxgui.special.modes import scaled_arrival, surface_admittance
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.flow.backward import Equation
from rxgui.theory.flow.grid import Resolution
from rxgui.theory.flow.journey import Journey
from rxgui.theory.flow.rational import Rational, fitted
from rxgui.theory.laplace.contour import Contour, lean_in_flow
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.occupancy.medium import Span

ACROSS = 3.0  # the way from one side of the sphere to the other, in a
# For the order 0, and for those that change the count only through saturation.
_Z_ERRORS = (1e-3, 1e-2)  # as a share of Z at rest
_C0_ERRORS = (2e-5, 3e-4)  # of all that arrives, of which a small part may fill the receptors
_FAINT, _STRONG = 2e-3, 0.05  # orders of c0, as a share of its mean
_NEGLIGIBLE = 30.0  # e-folds


def polar_parts(orders: int, degree: int, half_versines: Floats) -> list[Floats]:
    """For each order, (places, degrees)."""
    angles = 2 * np.arcsin(np.sqrt(half_versines))
    table = scipy.special.sph_legendre_p_all(degree, orders - 1, angles)[0]
    return [table[m:, m].T for m in range(orders)]


class _Reflecting:
    """The equation with an infinite Robin length, whose loads are divided by 1 + p."""

    def __init__(self, journey: Journey, resolution: Resolution, order: int) -> None:
        self._equation = Equation(journey, resolution, order)
        self._grid, self._rings = self._equation.grid, resolution.rings
        self._order, self._peclet, self._degree = order, journey.peclet, resolution.degree
        on_sphere = self._grid.half_versine[: self._rings]
        self._loads = polar_parts(order + 1, resolution.degree, on_sphere)[order]

    def beyond_rest(self, p: complex) -> Complexes:
        """δZ less that of water at rest, flattened. A column is the degree of the uptake."""
        loads = np.pad(self._loads, ((0, len(self._grid.radius) - self._rings), (0, 0)))
        fields = self._equation.solver(np.array([1, p, 1 / (1 + p)]))(loads)[: self._rings]
        flowing = 4 * np.pi * (fields.T * self._grid.ring_shares) @ self._loads / (1 + p)
        admittance = surface_admittance(np.sqrt(np.array(p * (p + self._peclet))), self._degree + 1)
        return np.ravel(flowing - np.diag(1 / admittance[self._order :]))

    def at_source(self, p: complex) -> Complexes:
        """y there, for each load."""
        adjoint = self._equation.solver(np.array([1, p, 1 / (1 + p)]))(self._grid.at_source, 1)
        return np.asarray(adjoint[: self._rings] @ self._loads / (1 + p))


@dataclass(frozen=True, eq=False)
class FlowPart:
    """Z less that of water at rest: Σ factor(s) matrix, between harmonics order after order."""

    journey: Journey
    ligand: Ligand
    by_order: list[Rational]  # what each adds to the factors
    matrices: Floats

    def factors(self, s: Complexes) -> Complexes:
        p = self.journey.attenuation_of(s, self.ligand)
        return np.asarray(sum(each(p) for each in self.by_order)).T


@lru_cache(maxsize=6)
def flow_part(
    journey: Journey, resolution: Resolution, orders: int, ligand: Ligand, span: Span
) -> FlowPart:
    p = journey.attenuation_of(span.contour.nodes, ligand)
    q: Floats = np.abs(wavenumber(span.contour.nodes, ligand))
    parts = [
        fitted(_Reflecting(journey, resolution, m).beyond_rest, p, _Z_ERRORS[m > 0] / (1 + m + q))
        for m in range(orders)
    ]
    # A few real matrices span them at all s.
    some = slice(None, None, 1 + len(p) // 150)
    samples = np.hstack([part(p[some]) for part in parts]) * (1 + q[some, None])
    _, sizes, basis = np.linalg.svd(np.vstack([samples.real, samples.imag]), full_matrices=False)
    basis = basis[: max((sizes > _Z_ERRORS[0]).sum(), 1)]
    counts = resolution.degree + 1 - np.arange(orders)
    order_of = np.repeat(np.arange(orders), counts)
    matrices = np.zeros((len(basis), len(order_of), len(order_of)))
    matrices[:, order_of[:, None] == order_of] = basis / ligand.diffusion
    blocks = np.split(basis.T, np.cumsum(counts**2)[:-1])
    by_order = [replace(x, values=x.values @ block) for x, block in zip(parts, blocks, strict=True)]
    return FlowPart(journey, ligand, by_order, matrices)


@dataclass(frozen=True, eq=False)
class Incoming:
    """δ c0 of one molecule from a point: a multiple of that in water at rest, plus harmonics."""

    contour: Contour
    at_rest: float
    harmonics: list[Complexes]  # by order: (nodes, degrees)
    strong_orders: int  # so many need the flow's Z too
    unresolved: float  # the size of the highest two degrees of the harmonics, over the mean of c0


@lru_cache(maxsize=16)
def incoming(journey: Journey, resolution: Resolution, ligand: Ligand, end: float) -> Incoming:
    """A near source lights a spot that is sharper than any harmonic, as in water at rest. The
    highest two degrees tell how much of that spot there is."""
    contour, degree = _contour(journey, ligand, end), resolution.degree
    flowing = _in_flow(journey, resolution, journey.attenuation_of(contour.nodes, ligand))
    q = wavenumber(contour.nodes, ligand)
    radial = scaled_arrival(q, journey.distance, degree + 1) / surface_admittance(q, degree + 1)
    radial *= np.exp(-q * (journey.distance - 1))
    polar = polar_parts(len(flowing), degree, np.array([journey.half_versine]))
    resting = [radial[m:].T * each for m, each in enumerate(polar)]
    top, spot = (np.hstack([x[:, -2:] for x in each]) for each in (flowing, resting))
    mean = np.linalg.norm(flowing[0][:, 0]) + 1e-100
    share = float(np.vdot(spot, top).real / (np.linalg.norm(spot) ** 2 + (_FAINT * mean) ** 2))
    share = share if share > 0.01 else 0.0
    return Incoming(
        contour,
        share,
        [x - share * y for x, y in zip(flowing, resting, strict=True)],
        max(sum(bool(np.linalg.norm(each) > _STRONG * mean) for each in flowing), 1),
        float(np.linalg.norm(top - share * spot) / mean),
    )


def _contour(journey: Journey, ligand: Ligand, end: float) -> Contour:
    """It ends where diffusion over the gap has wiped all out, and so serves all ages from 0."""
    gap = journey.distance - 1
    shortest = min(gap**2 / ligand.diffusion, 1 / (1 / end + ligand.kd)) / _NEGLIGIBLE**2
    whole = Contour.spanning(shortest, end, 1e-8, lean_in_flow(journey.peclet * (gap + ACROSS)))
    p = journey.attenuation_of(whole.nodes, ligand)
    kept = (p - p[0]).real * gap < _NEGLIGIBLE
    return Contour(whole.nodes[kept], whole.weights[kept])


def _in_flow(journey: Journey, resolution: Resolution, p: Complexes) -> list[Complexes]:
    """δ c0 as (p, degrees), for as many orders as matter."""
    delays = np.exp(-p * (journey.distance - 1)) / journey.distance
    found: list[Complexes] = []
    for order in range(1 if journey.is_axial else resolution.degree + 1):
        sphere = _Reflecting(journey, resolution, order)
        if order == 0:
            mean = abs(sphere.at_source(p[0])[0] * delays[0]) + 1e-100
        allowed = _C0_ERRORS[order > 0] * mean / (abs(delays) + 1e-100)
        found.append(fitted(sphere.at_source, p, allowed)(p) * delays[:, None])
        if abs(found[-1]).max() < _FAINT * mean:
            break
    return found
