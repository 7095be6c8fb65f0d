"""The passive receiver: the unit sphere counts the molecules inside it, and changes none.

A molecule that has diffused for t is Gaussian around a centre that drifts with the fluid. If that
is m from the receiver's centre, the molecule's own distance ρ has the density

    p(ρ) = ρ/(m √(4πδt)) · [exp(-(ρ - m)²/4δt) - exp(-(ρ + m)²/4δt)]

in a and a²/D, and it is inside with the chance P = exp(-kd t) ∫₀¹ p dρ. That integral has a closed
form in error functions, whose terms cancel at long times. So it is taken by quadrature, to about
1e-13. No use is made of the density at the centre times the volume.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.scenario.setup import Bath, Ligand, Medium, Point, Source
from rxgui.system.arrays import Floats
from rxgui.theory.linear import Response
from rxgui.theory.solver import Solver

VOLUME = 4 * math.pi / 3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(6)
_WINDOW = 8.5  # standard deviations, beyond which p is below 1e-15
_BLOCK = 4096  # ages whose integrands are held together


class Passive(Solver):
    where = "for a passive receiver"

    def response(self, source: Source) -> Response:
        returning = Return(source.ligand, self.setup.medium)
        if isinstance(source.place, Bath):
            return Response(_filled, returning, binds=False)
        passage = Passage(source.point, source.ligand, self.setup.medium)
        return Response(passage, returning, passage.passed, binds=False)


def _mean_of(weight: Callable[[Floats], Floats], reach: float, m: Floats, time: Floats) -> Floats:
    """∫ weight(ρ) p(ρ) dρ from 0 to `reach`, after the times δt > 0."""
    values = np.empty_like(time)
    for block in np.array_split(np.arange(len(time)), 1 + len(time) // _BLOCK):
        centre, t = np.maximum(m[block, None], 1e-100), time[block, None]
        low, high = (
            np.clip(centre + side * _WINDOW * np.sqrt(2 * t), 0, reach) for side in (-1, 1)
        )
        rho = low + (high - low) * (1 + _NODES) / 2
        density = np.exp(-((rho - centre) ** 2) / (4 * t)) * -np.expm1(-rho * centre / t) / centre
        integrand = weight(rho) * rho * density * (high - low) / np.sqrt(16 * np.pi * t)
        values[block] = np.einsum("tn,n->t", integrand, _WEIGHTS)
    return values


@dataclass(frozen=True, eq=False)
class Passage:
    """P, for a molecule of a pulse. The ages may have any shape."""

    point: Point
    ligand: Ligand
    medium: Medium

    @property
    def passed(self) -> float:
        """By this age a drift has carried the pulse past; 0 in a fluid at rest."""
        way, speed = self.point.distance + 3, self.medium.velocity
        return 4 * way / (speed + 20 * self.ligand.diffusion / way) if speed else 0.0

    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        """P, or its integral from 0."""
        assert integrals < 2
        values, running = np.zeros_like(ages), ages > 0
        values[running] = (self._integral if integrals else self._inside)(ages[running])
        return values

    def _inside(self, ages: Floats) -> Floats:
        drift = self.medium.velocity * np.array(self.medium.direction)
        apart = np.linalg.norm(self.point.position + ages[:, None] * drift, axis=1)
        inside = _mean_of(np.ones_like, 1.0, apart, self.ligand.diffusion * ages)
        return inside * np.exp(-self.ligand.kd * ages)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Ages between which P is smooth, and its integral up to each."""
        edges = np.union1d(np.geomspace(1e-14, 1e20, 300), np.linspace(0, self.passed, 800))
        return edges, np.append(0.0, self._between(edges[:-1], edges[1:]).cumsum())

    def _between(self, begins: Floats, ends: Floats) -> Floats:
        ages = begins[:, None] + (ends - begins)[:, None] * (1 + _PANEL_NODES) / 2
        return self(ages) @ _PANEL_WEIGHTS * (ends - begins) / 2

    def _integral(self, ages: Floats) -> Floats:
        edges, totals = self._table
        before = np.searchsorted(edges, ages, side="right") - 1
        integral: Floats = totals[before] + self._between(edges[before], ages)
        return integral


@dataclass(frozen=True, eq=False)
class Return:
    """The chance to be inside again, for a molecule that was anywhere inside at the age 0.

    Two unit spheres that are d apart share 1 - 3d/4 + d³/16 of their volume. That is exact for a
    bath. A pulse does not fill the sphere evenly, which is left out.
    """

    ligand: Ligand
    medium: Medium

    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        assert integrals == 0
        values, lags = np.where(ages == 0, 1.0, 0.0), ages[ages > 0]
        carried, time = self.medium.velocity * lags, self.ligand.diffusion * lags
        shared = _mean_of(lambda d: 1 - 3 * d / 4 + d**3 / 16, 2.0, carried, time)
        values[ages > 0] = shared * np.exp(-self.ligand.kd * lags)
        return values


def _filled(ages: Floats, integrals: int = 0) -> Floats:
    """Inside, per unit concentration of a bath, which fills the sphere as it fills all space."""
    assert integrals == 0
    return np.where(ages >= 0, VOLUME, 0.0)
