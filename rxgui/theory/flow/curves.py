"""What one molecule does in a flow, from the backward equation's H(x, s)."""

import math
from dataclasses import dataclass

import numpy as np

from rxgui.scenario.setup import Bath, Setup, Source
from rxgui.system.arrays import Complexes
from rxgui.theory.flow.backward import reduced_equation
from rxgui.theory.flow.journey import Journey
from rxgui.theory.laplace.contour import Bands, Inverse
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.receptors.effective import balanced_rates
from rxgui.theory.receptors.transients import is_like_uniform, layout_factor


@dataclass(frozen=True)
class FlowCurves:
    """Of a point source."""

    setup: Setup
    source: Source

    @property
    def journey(self) -> Journey:
        return Journey.of(self.setup.medium, self.source)

    @property
    def passed(self) -> float:
        """By this age, the flow has carried the pulse past."""
        return self.journey.passing_time / self.source.ligand.diffusion

    @property
    def _bands(self) -> Bands:
        return Bands(edge=1.0, ratio=30.0, error=1e-12, steep_until=self.passed)

    def arrival(self) -> Inverse:
        """P(s) = H(x0)/(s + ki). Its time is counted from just before the first arrival."""
        journey, ligand = self.journey, self.source.ligand
        origin, onset = (journey.earliest(exponent) / ligand.diffusion for exponent in (36, 25))

        def transform(s: Complexes) -> Complexes:
            p = self._attenuation(s)
            delay = np.exp(s * origin - p * (journey.distance - 1)) / journey.distance
            at_source, _ = reduced_equation(journey)(p, self._robin_length(s))
            bound: Complexes = delay * at_source / (s + ligand.ki)
            return bound

        is_absorbing = math.isinf(balanced_rates(self.setup.receiver, ligand).kf)
        at_once = float(is_absorbing and journey.distance == 1)
        return Inverse(transform, at_once, bands=self._bands, origin=origin, onset=onset)

    def staying(self) -> Inverse:
        """S(s) = (1 + kb H/(s + ki))/(s + kb + ki), with H averaged over where molecules bind.

        That place changes with time, which is left out.
        """
        journey, ligand = self.journey, self.source.ligand
        rates = balanced_rates(self.setup.receiver, ligand)

        def transform(s: Complexes) -> Complexes:
            _, on_sphere = reduced_equation(journey)(self._attenuation(s), self._own_length(s))
            held = s + rates.ki
            bound: Complexes = (1 + rates.kb * on_sphere / held) / (held + rates.kb)
            return bound

        return Inverse(transform, 1.0, bands=self._bands)

    def _attenuation(self, s: Complexes) -> Complexes:
        ligand = self.source.ligand
        return self.journey.attenuation((s + ligand.kd) / ligand.diffusion)

    def _own_length(self, s: Complexes) -> Complexes:
        """z = (s + kb + ki)/(K (s + ki)) with the balanced rates, in a."""
        rates = balanced_rates(self.setup.receiver, self.source.ligand)
        return (1 + rates.kb / (s + rates.ki)) / max(rates.reactivity, 1e-100)

    def _robin_length(self, s: Complexes) -> Complexes:
        """That of the uniform sphere which binds from a still bath as the layout does."""
        receiver, ligand, z = self.setup.receiver, self.source.ligand, self._own_length(s)
        if is_like_uniform(receiver, ligand):
            return z
        outside = 1 / (1 + wavenumber(s, ligand))
        return (outside + z) / layout_factor(s, receiver, ligand, Bath(1.0)) - outside
