"""One Bromwich contour for a whole range of times, which makes f(t) a sum of exponentials.

f(t) = ∫ F(s) exp(st) ds/2πi is taken by the midpoint rule along a hyperbola, as in Weideman and
Trefethen (2007), Math. Comp. 76, 1341, but with fixed parameters. t is in a²/D, and s in D/a².
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from rxgui.system.arrays import Complexes, Floats, Integers
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.threads import one_blas_thread

WIDEST_LEAN = math.pi / 4
_LEAN = 0.1  # of a steep contour from the vertical, in radians
_STEEP_STEP = 0.025  # its error is exp(-2π·lean/step) = 1e-11
_SHORTEST_AGE = 1e-60
_UNDERFLOW = 700.0  # exp(-700) is 0 for every purpose
_BLOCK = 1024  # ages whose exponentials are held together


@dataclass(frozen=True, eq=False)
class Contour:
    """f(t) = Re Σ weights F(nodes) exp(nodes t), if F is analytic off the negative real axis."""

    nodes: Complexes
    weights: Complexes

    @classmethod
    def spanning(
        cls, shortest: float, longest: float, error: float = 1e-12, lean: float = WIDEST_LEAN
    ) -> Self:
        """It leans from the vertical by that angle. The less it does, the more nodes it has."""
        reach = math.log(90 * WIDEST_LEAN / lean * longest / shortest)
        return cls._hyperbola(longest, lean, -2 * math.pi * lean / math.log(error), reach)

    @classmethod
    def steep(cls, shortest: float, longest: float) -> Self:
        """For a delay, which grows without bound to the left of the imaginary axis."""
        reach = math.log(50 / _LEAN * longest / shortest)
        return cls._hyperbola(longest, _LEAN, _STEEP_STEP, reach)

    @classmethod
    def _hyperbola(cls, longest: float, lean: float, step: float, reach: float) -> Self:
        """s = (1 + sin(iu - lean))/longest, for u from 0 to `reach`."""
        angle = (1j * np.arange(step / 2, reach, step) - lean).astype(np.complex128)
        weights = (step / np.pi / longest * np.cos(angle)).astype(np.complex128)
        return cls(((1 + np.sin(angle)) / longest).astype(np.complex128), weights)

    def invert(self, transform: Complexes, times: Floats, integrals: int = 0) -> Floats:
        """The last axis of `transform` runs over nodes, and that of the result over times."""
        amplitudes = transform * self.weights / self.nodes**integrals
        values: Floats = (amplitudes @ self._terms(np.outer(self.nodes, times), integrals)).real
        return values

    def _terms(self, x: Complexes, integrals: int) -> Complexes:
        return np.exp(x)


def lean_in_flow(peclet: float) -> float:
    """For a journey whose length times its speed is so many δ. On a ray that leans by α, its delay
    grows to exp(peclet α²/4) before diffusion damps it."""
    return 2 / math.sqrt(max(peclet, (2 / WIDEST_LEAN) ** 2))


class WholeContour(Contour):
    """One that spans all ages from 0, so that its sum can be integrated term by term."""

    def _terms(self, x: Complexes, integrals: int) -> Complexes:
        if integrals < 2:
            return np.expm1(x) if integrals else np.exp(x)
        series = x * x * (1 / 2 + x * (1 / 6 + x / 24))  # where the difference would cancel
        return np.where(abs(x) < 1e-3, series, np.expm1(x) - x)


@dataclass(frozen=True)
class Bands:
    """Each has its own contour, so that early values are not lost in the error of late ones.

    Band k holds the ages from edge·ratioᵏ to edge·ratioᵏ⁺¹.
    """

    edge: float = 10.0
    ratio: float = 100.0
    error: float = 1e-15  # integrals of f have poles of high order, which lose six digits of it
    steep_until: float = 0.0  # the age by which a delayed pulse has passed
    # If nodes are costly, each band from 0 on reaches down to this age, which stands for 0.
    whole_from: float | None = None
    lean: float = WIDEST_LEAN  # of such a contour

    def of(self, times: Floats) -> Integers:
        bands = np.ceil(np.log(times / self.edge) / math.log(self.ratio)).astype(np.int64) - 1
        return bands if self.whole_from is None else np.maximum(bands, 0)

    def contour(self, band: int) -> Contour:
        shortest, longest = self.edge * self.ratio**band, self.edge * self.ratio ** (band + 1)
        if self.whole_from is not None:
            return WholeContour.spanning(self.whole_from, longest, self.error, self.lean)
        if shortest <= self.steep_until:
            return Contour.steep(shortest, longest)
        return Contour.spanning(shortest, longest, self.error)


@dataclass(frozen=True, eq=False)
class Inverse:
    """The function f ≥ 0, at any ages, given the transform of f(origin + t); 0 before the age 0."""

    transform: Callable[[Complexes], Complexes]
    initial: float | None = 0.0  # f(0); with None, f at the shortest age
    decay: float = 0.0  # no singularity is right of -decay; a shift by it keeps tails accurate
    bands: Bands = field(default_factory=Bands)
    origin: float = 0.0
    onset: float = 0.0  # f is negligible until this age, which is no earlier than `origin`
    _known: dict[tuple[int, float], tuple[Contour, Complexes]] = field(default_factory=dict)

    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        """f, integrated up to twice from 0."""
        shift, initial = (0.0, 0.0) if integrals else (self.decay, self.initial)
        flat = ages.ravel()
        values = np.where(flat == 0, initial or 0.0, 0.0)
        has_begun = flat >= 0 if initial is None else flat > self.onset
        running = np.flatnonzero(has_begun & (flat * shift < _UNDERFLOW))
        times = np.maximum(flat[running] - self.origin, self.bands.whole_from or _SHORTEST_AGE)
        bands = self.bands.of(times)
        with one_blas_thread():
            for band in np.unique(bands).tolist():
                contour, transform = self._on_contour(band, shift)
                within = np.flatnonzero(bands == band)
                for block in np.array_split(within, 1 + len(within) // _BLOCK):
                    check_thread_stop()
                    shifted = contour.invert(transform, times[block], integrals)
                    values[running[block]] = np.exp(-shift * times[block]) * shifted
        return np.maximum(values, 0.0).reshape(ages.shape)

    def _on_contour(self, band: int, shift: float) -> tuple[Contour, Complexes]:
        if (band, shift) not in self._known:
            contour = self.bands.contour(band)
            self._known[band, shift] = contour, self.transform(contour.nodes - shift)
        return self._known[band, shift]
