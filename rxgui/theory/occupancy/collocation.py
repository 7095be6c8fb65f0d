"""Radau collocation: over one step, a curve is a polynomial that meets its equation at the stages.

With n stages it has the order 2n - 1, and it damps what is too fast for the step.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from rxgui.system.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Collocation:
    """The matrices act on a curve's rises from the step's start to each stage, in a step of 1."""

    stages: Floats  # as shares of the step; the last is 1

    @cached_property
    def _to_legendre(self) -> Floats:
        points = 2 * np.append(0, self.stages) - 1
        return np.linalg.inv(legendre.legvander(points, len(self.stages)))[:, 1:]

    @cached_property
    def derivative(self) -> Floats:
        slopes = 2 * legendre.legder(self._to_legendre)
        return np.asarray(legendre.legvander(2 * self.stages - 1, len(self.stages) - 1) @ slopes)

    @cached_property
    def integral(self) -> Floats:
        """From slopes at the stages to rises."""
        return np.asarray(np.linalg.inv(self.derivative))

    @property
    def roughness(self) -> Floats:
        """Gives the highest Legendre coefficient, which bounds the polynomial's error."""
        return np.asarray(self._to_legendre[-1])

    @cached_property
    def spectrum(self) -> tuple[Complexes, Complexes]:
        """The eigenvalues of `derivative`, and their projectors, each flattened to one row."""
        values, vectors = np.linalg.eig(self.derivative)
        projectors = vectors.T[:, :, None] * np.linalg.inv(vectors)[:, None, :]
        return values.astype(np.complex128), projectors.reshape(len(values), -1) + 0j

    @cached_property
    def algebra(self) -> Floats:
        """Orthonormal rows, of which every real function of `derivative` is a sum."""
        projectors = self.spectrum[1]
        return np.linalg.svd(np.vstack([projectors.real, projectors.imag]))[2][: len(projectors)]

    def interpolation(self, shares: Floats) -> Floats:
        """(shares, stages): from the rises at the stages to those at any shares of the step."""
        return np.asarray(legendre.legvander(2 * shares - 1, len(self.stages)) @ self._to_legendre)


@cache
def radau(stages: int) -> Collocation:
    roots = legendre.legroots(np.append(np.zeros(stages - 1), [-1.0, 1.0])).real
    return Collocation(np.append((np.sort(roots)[:-1] + 1) / 2, 1.0))
