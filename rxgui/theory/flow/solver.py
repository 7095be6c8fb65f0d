"""What one molecule does in a flow, from the backward equation's H(x, s), and where that fails."""

import math

import numpy as np

from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Bath, Ligand, Point, Secretion, Setup, Source
from rxgui.system.arrays import Complexes
from rxgui.theory.flow.journey import Journey
from rxgui.theory.flow.medium import Stream
from rxgui.theory.flow.reduced import reduced_equation
from rxgui.theory.laplace.contour import Bands, Inverse
from rxgui.theory.linear import Response
from rxgui.theory.receptors.effective import (
    balanced_rates,
    effective_robin_length,
    is_like_uniform,
    total_kf,
)
from rxgui.theory.receptors.roughness import homogenised_caveat, layout_caveat
from rxgui.theory.solver import Solver
from rxgui.theory.sphere.responses import sphere_response

_FASTEST = 300.0  # Péclet number
_RAREST = 1e-5  # of a source's molecules, that reach the sphere


class Flow(Solver):
    where = "in a flow"
    medium = Stream

    def response(self, source: Source) -> Response:
        if total_kf(self.setup.receiver, source.ligand) == 0:  # nothing binds, flow or not
            return sphere_response(self.setup.receiver, source)
        return _response(self.setup.receiver, source, Journey.of(self.setup.medium, source))

    def roughness(self, duration: float) -> list[str | None]:
        setup = self.setup
        if self.why_no_curve():
            return []
        by_source = (_caveat(setup, source) for source in setup.sources)
        first = homogenised_caveat(setup) or next(filter(None, by_source), None)
        return [first, layout_caveat(setup, duration, self.message)]


def _response(receiver: Receiver, source: Source, journey: Journey) -> Response:
    """The arrival is timed from just before the first molecule comes."""
    ligand = source.ligand
    rates, passed = balanced_rates(receiver, ligand), journey.passing_time / ligand.diffusion
    origin, onset = (journey.earliest(exponent) / ligand.diffusion for exponent in (36, 25))

    def arrival(s: Complexes) -> Complexes:
        """P(s) = H(x0)/(s + ki), where a secretion's x0 is anywhere on the sphere.

        A bath's deficit obeys the equation of H in the reversed flow, which is the mirror image of
        this one. So a bath has -δ ∮ ∂H/∂r dS/s in place of H(x0).
        """
        p = journey.attenuation_of(s, ligand)
        y = reduced_equation(journey)(p, effective_robin_length(s, receiver, ligand))
        match source.place:
            case Point() | Secretion():
                delay = np.exp(s * origin - p * (journey.distance - 1)) / journey.distance
                taken = delay * y.at_source
            case Bath():
                taken = 4 * np.pi * ligand.diffusion * ((1 + p) * y.at_source - y.slope) / s
        bound: Complexes = taken / (s + ligand.ki)
        return bound

    def staying(s: Complexes) -> Complexes:
        """S(s) = (1 + kb H/(s + ki))/(s + kb + ki), with H averaged over where molecules bind.

        That place changes with time, which is left out. The rates are the balanced ones.
        """
        p, held = journey.attenuation_of(s, ligand), s + rates.ki
        z = (1 + rates.kb / held) / max(rates.reactivity, 1e-100)
        on_sphere = reduced_equation(journey)(p, z).where_bound
        bound: Complexes = (1 + rates.kb * on_sphere / held) / (held + rates.kb)
        return bound

    bands = Bands(edge=1.0, ratio=30.0, error=1e-12, steep_until=passed)
    touches = journey.distance == 1 and source.place.molecules > 0
    at_once = float(math.isinf(rates.kf) and touches)
    return Response(
        Inverse(arrival, at_once, bands=bands, origin=origin, onset=onset),
        Inverse(staying, 1.0, bands=bands),
        passed,
    )


def _caveat(setup: Setup, source: Source) -> str | None:
    journey = Journey.of(setup.medium, source)
    if journey.peclet > _FASTEST:
        return f"Theory is only rough above a Péclet number of {_FASTEST:g}."
    if _arriving_share(journey) < _RAREST / journey.distance:
        return "Theory is only rough where the flow lets so few molecules reach the receiver."
    if is_like_uniform(receiver := setup.receiver, source.ligand):
        return None
    if receiver.group_radius * _access_share(receiver, source.ligand) > _largest_patch(journey):
        return "Theory is only rough where the flow is felt across one receptor or cluster."
    return None


def _arriving_share(journey: Journey) -> float:
    steady = np.zeros(1, dtype=np.complex128)
    return float(reduced_equation(journey)(steady, steady).at_source[0].real) / journey.distance


def _largest_patch(journey: Journey) -> float:
    """A radius in a: part of the boundary layer. Drift, unlike Stokes flow, acts on the surface."""
    return 0.5 * float(journey.peclet ** (-1 / 3)) if journey.is_stokes else 0.15 / journey.peclet


def _access_share(receiver: Receiver, ligand: Ligand) -> float:
    """Of the surface's resistance, the part that lies in finding a patch. Flow changes no other."""
    total = total_kf(receiver, ligand)
    return 1 - balanced_rates(receiver, ligand).kf / total if 0 < total < math.inf else 1.0
