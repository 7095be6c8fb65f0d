"""One Bromwich contour for a whole range of times, which makes f(t) a sum of exponentials."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rxgui.system.arrays import Complexes, Floats

_STEP = 0.18  # the error is exp(-π²/(2·step)) = 1e-12


@dataclass(frozen=True, eq=False)
class Contour:
    """f(t) = Re Σ weights F(nodes) exp(nodes t), if F is analytic off the negative real axis."""

    nodes: Complexes
    weights: Complexes

    @classmethod
    def spanning(cls, shortest: float, longest: float) -> Self:
        """The upper half of the hyperbola s = (1 + sin(iu - π/4))/longest."""
        u = np.arange(_STEP / 2, math.log(90 * longest / shortest), _STEP)
        angle = (1j * u - np.pi / 4).astype(np.complex128)
        weights = (_STEP / np.pi / longest * np.cos(angle)).astype(np.complex128)
        return cls(((1 + np.sin(angle)) / longest).astype(np.complex128), weights)

    def invert(self, transform: Complexes, times: Floats) -> Floats:
        """The last axis of `transform` runs over nodes, and that of the result over times."""
        values: Floats = ((transform * self.weights) @ np.exp(np.outer(self.nodes, times))).real
        return values
