"""A costly matrix at any s, from a few.

Whatever diffuses from surface to surface is a sum over the lengths d of its ways,

    Σ amplitude · exp(-pd)/(1 + pR)²,      p² + Up = x = (s + kd)/δ

where R is a radius and U the speed over δ. On the imaginary axis of x these functions span a small
space, and so few values of x fix a member of it (Chaturantabut and Sorensen 2010). The error is
then as small in the whole right half-plane, and so for any history of the uptake.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop

_ERROR = 1e-5
_LARGE = 10**6  # numbers
_STEADY, _DAMPED = 1e-5, 30.0  # values of pd, below and above which nothing changes any more


@dataclass(frozen=True)
class Ways:
    """Lengths are in a, and the speed in 1/a."""

    shortest: float
    longest: float
    radius: float
    speed: float = 0.0

    def _spaced(self, low: float, high: float) -> Floats:
        """Closely enough to follow the phase of a delay."""
        per_e_fold = 6 + math.sqrt(self.speed * self.longest) / 2
        return np.geomspace(low, high, 2 + round(per_e_fold * math.log(high / low)))

    def _kernels(self, x: Complexes) -> Complexes:
        """(x, kernels). In a flow those at rest are needed too, since theirs is taken away."""
        lengths = self._spaced(self.shortest, self.longest)
        roots = (x / (u / 2 + np.sqrt(u**2 / 4 + x)) for u in {0.0, self.speed})
        each = [np.exp(-np.outer(p, lengths)) / (1 + self.radius * p[:, None]) ** 2 for p in roots]
        return np.asarray(np.hstack(each), np.complex128)

    @cached_property
    def _candidates(self) -> Complexes:
        highest = _DAMPED / self.shortest
        sizes = self._spaced((_STEADY / self.longest) ** 2, highest * (highest + self.speed))
        return np.asarray(1j * sizes, np.complex128)

    @cached_property
    def _to_factors(self) -> Floats:
        kernels = self._kernels(self._candidates)
        _, sizes, mixes = np.linalg.svd(np.vstack([kernels.real, kernels.imag]), False)
        return np.asarray((mixes / sizes[:, None])[sizes > _ERROR * sizes[0]])

    def factors(self, x: Complexes) -> Complexes:
        """(terms, x)"""
        return np.asarray(self._to_factors @ self._kernels(x).T)

    def _samples(self) -> Complexes:
        """Each is where the earlier ones say least."""
        factors = self.factors(self._candidates).T
        rest, chosen = np.stack([factors.real, factors.imag], axis=1), []
        for _ in range((factors.shape[1] + 1) // 2):
            chosen.append(int(np.linalg.det(rest @ rest.swapaxes(1, 2)).argmax()))
            known = np.linalg.qr(rest[chosen[-1]].T)[0]
            rest = rest - rest @ known @ known.T
        return self._candidates[chosen]

    def matrices(self, matrix_at: Callable[[complex], Complexes]) -> Floats:
        """(terms, ...): their sum, weighed by the `factors`, is the matrix at any x."""
        samples, parts = self._samples(), []
        for x in samples.tolist():
            check_thread_stop()
            matrix = matrix_at(x)
            parts += [matrix.real, matrix.imag]
        known = np.ascontiguousarray(self.factors(samples)).view(np.float64)
        found = np.tensordot(np.linalg.pinv(known.T), parts, 1)
        # Large ones take as long to use as to fetch from memory.
        return found.astype(np.float32 if found.size > _LARGE else np.float64)
