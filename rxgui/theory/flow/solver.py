"""What one molecule does in a flow, from the backward equation's H(x, s), and where that fails."""

import math
from dataclasses import dataclass

import numpy as np

from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Bath, Ligand, Setup, Source
from rxgui.system.arrays import Complexes
from rxgui.theory.flow.backward import Journey, reduced_equation
from rxgui.theory.laplace.contour import Bands, Inverse
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.linear import Response
from rxgui.theory.receptors.effective import (
    balanced_rates,
    is_like_uniform,
    layout_factor,
    total_kf,
)
from rxgui.theory.receptors.roughness import homogenised_caveat, layout_caveat
from rxgui.theory.solver import Solver
from rxgui.theory.sphere.responses import sphere_response

_FASTEST = 300.0  # Péclet number
_RAREST = 1e-5  # of a source's molecules, that reach the sphere


class Flow(Solver):
    where = "in a flow"

    def response(self, source: Source) -> Response:
        if balanced_rates(self.setup.receiver, source.ligand).kf == 0:
            return sphere_response(self.setup.receiver, source)  # nothing binds
        curves = _Curves(self.setup, source)
        return Response(curves.arrival(), curves.staying(), curves.passed)

    def roughness(self, duration: float) -> list[str | None]:
        setup = self.setup
        if self.why_no_curve():
            return []
        by_source = (_caveat(setup, source) for source in setup.sources)
        first = homogenised_caveat(setup) or next(filter(None, by_source), None)
        return [first, layout_caveat(setup, duration, self.message)]


@dataclass(frozen=True)
class _Curves:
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


def _caveat(setup: Setup, source: Source) -> str | None:
    journey = Journey.of(setup.medium, source)
    if journey.peclet > _FASTEST:
        return f"Theory is only rough above a Péclet number of {_FASTEST:g}."
    if _arriving_share(journey) < _RAREST / journey.distance:
        return "Theory is only rough where the flow lets so few molecules reach the receiver."
    radius = _patch_radius(setup.receiver) * _access_share(setup.receiver, source.ligand)
    if radius > _largest_patch(journey):
        return "Theory is only rough where the flow is felt across one receptor or cluster."
    return None


def _arriving_share(journey: Journey) -> float:
    steady = np.zeros(1, dtype=np.complex128)
    return float(reduced_equation(journey)(steady, steady)[0, 0].real) / journey.distance


def _largest_patch(journey: Journey) -> float:
    """A radius in a: part of the boundary layer. Drift, unlike Stokes flow, acts on the surface."""
    return 0.5 * float(journey.peclet ** (-1 / 3)) if journey.is_stokes else 0.15 / journey.peclet


def _access_share(receiver: Receiver, ligand: Ligand) -> float:
    """Of the surface's resistance, the part that lies in finding a patch. Flow changes no other."""
    total = total_kf(receiver, ligand)
    return 1 - balanced_rates(receiver, ligand).kf / total if 0 < total < math.inf else 1.0


def _patch_radius(receiver: Receiver) -> float:
    """Of a receptor or a cluster, in a; 0 if the surface is uniform."""
    if receiver.is_uniform or receiver.receptors == 0:
        return 0.0
    return receiver.group_radius
