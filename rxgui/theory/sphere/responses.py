"""How a lone receiver answers one molecule: in all, and by Legendre mode.

The curves are the inverses of `laplace.transforms`, at ages in a²/D. Patches enter by boundary
homogenisation, as the rates of a uniform sphere, and `layout_factor` adds what that leaves out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Bath, Ligand, Place, Point, Secretion, Source
from rxgui.special.modes import scaled_arrival, surface_admittance
from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.closed_form import bound_fraction
from rxgui.theory.laplace.contour import Contour, Inverse
from rxgui.theory.laplace.transforms import (
    arrival_transform,
    binding_response,
    slowest_decay,
    staying_transform,
    wavenumber,
)
from rxgui.theory.linear import Curve, Response, fading_sums, release_length
from rxgui.theory.receptors.effective import (
    balanced_rates,
    is_like_uniform,
    layout_factor,
    paper_rates,
)
from rxgui.theory.timing import Keying

_BRIEF = 1e-7  # of the last time; a shorter release counts as a pulse


def model_rates(receiver: Receiver, ligand: Ligand, model: str) -> Ligand:
    return (paper_rates if model == "paper" else balanced_rates)(receiver, ligand)


def sphere_response(receiver: Receiver, source: Source, model: str = "balanced") -> Response:
    rates = model_rates(receiver, source.ligand, model)
    if model == "paper" or is_like_uniform(receiver, source.ligand):
        return _of_uniform_sphere(rates, source.place)
    return _of_layout(receiver, source, rates)


def _of_uniform_sphere(rates: Ligand, place: Place) -> Response:
    decay = slowest_decay(rates)
    staying = Inverse(lambda s: staying_transform(s, rates), 1.0, decay)
    match place:
        case Point():
            return Response(_pulse_arrival(rates, place, decay), staying)
        case Bath() | Secretion():
            return Response(Inverse(lambda s: arrival_transform(s, rates, place)), staying)


def _pulse_arrival(rates: Ligand, point: Point, decay: float) -> Curve:
    at_once = float(math.isinf(rates.kf) and point.distance == 1)
    inverted = Inverse(lambda s: arrival_transform(s, rates, point), at_once, decay)

    def arrival(ages: Floats, integrals: int = 0) -> Floats:
        if integrals or rates.ki > 0:
            return inverted(ages, integrals)
        return bound_fraction(rates.diffusion * ages, _in_own_units(rates), point.distance)

    return arrival


def _in_own_units(rates: Ligand) -> Ligand:
    """For the time δt, in which the ligand diffuses as the paper's does."""
    return Ligand(*(rate / rates.diffusion for rate in (rates.kf, rates.kb, rates.kd, rates.ki)))


def _of_layout(receiver: Receiver, source: Source, rates: Ligand) -> Response:
    def arrival(s: Complexes) -> Complexes:
        factor = layout_factor(s, receiver, source.ligand, source.place)
        return factor * arrival_transform(s, rates, source.place)

    def staying(s: Complexes) -> Complexes:
        # By reciprocity, a layout lets molecules go as it takes them from a bath.
        factor = layout_factor(s, receiver, source.ligand, Bath(1.0))
        transform: Complexes = (1 - factor) / (s + rates.ki) + factor * staying_transform(s, rates)
        return transform

    return Response(Inverse(arrival), Inverse(staying, 1.0))


def moment_transforms(s: Complexes, rates: Ligand, distance: float, modes: int) -> Complexes:
    """(modes, s): Σ P_n(cos θ) over the bound molecules of a pulse, with θ from its source.

    For one molecule it is K g_n / ((s + kb + ki) μ_n + K (s + ki)).
    """
    q = wavenumber(s, rates)
    arrival = scaled_arrival(q, distance, modes) * np.exp(-q * (distance - 1))
    return arrival * binding_response(s, surface_admittance(q, modes), rates)


@dataclass(frozen=True, eq=False)
class Releases:
    """All that a point source has released by some times, ready for any number of transforms."""

    source: Source
    keying: Keying
    times: Floats

    @cached_property
    def contour(self) -> Contour:
        longest = max(float(self.times.max()), 1e-60)
        return Contour.spanning(1e-12 * longest, longest)

    def by_node(self) -> Iterator[Complexes]:
        """Times a pulse's transform at that node, these add up to the curve, as the real part."""
        start, length = self.source.schedule.start, release_length(self.source.schedule)
        for node, weight in zip(self.contour.nodes, self.contour.weights, strict=True):
            check_thread_stop()
            sent = self._faded(node, start)
            if length > _BRIEF * self.times.max():
                sent = (sent - self._faded(node, start + length)) / (node * length)
            yield self.source.point.molecules * weight * sent

    def _faded(self, node: complex, delay: float) -> Complexes:
        """Σ mean · exp(node · age), over the symbols that began more than `delay` ago."""
        origins = self.keying.origins + delay
        latest = np.searchsorted(origins, self.times * (1 - 1e-12)) - 1
        ages = np.maximum(self.times - origins[latest], 0)
        return np.where(
            latest >= 0, fading_sums(node, self.keying)[latest] * np.exp(node * ages), 0
        )
