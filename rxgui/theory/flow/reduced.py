"""The backward equation of a sphere that binds evenly, for any rates.

It is solved for a few p and z, and projected on those solutions, which makes it cheap for all
others: a reduced-basis method.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.flow.backward import Equation, factors_at, frequencies
from rxgui.theory.flow.grid import Resolution
from rxgui.theory.flow.journey import Journey

# By the highest demand that each serves. A fit's differences are unlikely to straddle one.
_RESOLUTIONS = {
    12.34: Resolution(48, 16, 9),
    43.21: Resolution(64, 24, 11),
    math.inf: Resolution(84, 32, 13),
}


class Outputs(NamedTuple):
    at_source: Complexes  # y
    where_bound: Complexes  # the mean of y over where the source's molecules bind
    slope: Complexes  # ∂y/∂r at the source, in 1/a


@dataclass(frozen=True, eq=False)
class Reduced:
    """The equation on a few solutions."""

    terms: Floats
    load: Floats
    outputs: Floats

    def __call__(self, p: Complexes, z: Complexes) -> Outputs:
        matrices = np.tensordot(factors_at(p, z), self.terms, axes=(0, 0))
        fields = np.linalg.solve(matrices, self.load[None, :, None])[..., 0]
        return Outputs(*(self.outputs @ fields.T / (1 + z * (1 + p))))


@lru_cache(maxsize=128)
def reduced_equation(journey: Journey, resolution: Resolution | None = None) -> Reduced:
    demand = max(journey.peclet, 10 * journey.headwind)
    resolution = resolution or next(each for top, each in _RESOLUTIONS.items() if demand < top)
    equation = Equation(journey, resolution)
    grid = equation.grid
    load = (np.arange(len(grid.radius)) < resolution.rings).astype(np.float64)
    solvers = map(equation.solver, _samples(journey, resolution.frequencies).T)
    # The adjoint fields make the projection's error of second order.
    solutions = [(solve(load), solve(grid.at_source, trans=1)) for solve in solvers]
    fields, adjoints = (_basis(np.array(side)) for side in zip(*solutions, strict=True))
    binding = load * np.abs(solutions[-1][1]) + 1e-300 * load
    return Reduced(
        np.array([adjoints.T @ (term @ fields) for term in equation.terms]),
        load @ adjoints,
        np.array([grid.at_source, binding / binding.sum(), grid.at_source @ grid.outward]) @ fields,
    )


def _samples(journey: Journey, count: int) -> Complexes:
    """The factors at which to solve."""
    root = math.sqrt(journey.peclet)
    p = frequencies(journey, count, journey.distance - 1 + 0.3 / (1 + root))
    surfaces = np.resize([0.02, 20.0], len(p)) * (1 - 0.5j)
    p = np.append(p, [0.03j / journey.distance, p[0] / 3])
    z = np.append(surfaces, [0.02 - 0.02j, 1 - 1j]) / (1 + abs(p) + root)
    return factors_at(p, z)


def _basis(solutions: Complexes) -> Floats:
    return np.linalg.qr(np.vstack([solutions.real, solutions.imag]).T)[0]
