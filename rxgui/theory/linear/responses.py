"""How the receiver answers one molecule. Every curve without occupancy is built from this.

The curves are the inverses of `laplace.transforms`, at ages in a²/D. Patches enter by boundary
homogenisation, as the rates of a uniform sphere, and `layout_factor` adds what that leaves out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Bath, Ligand, Place, Point, Secretion, Setup, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.flow.curves import FlowCurves
from rxgui.theory.laplace.closed_form import bound_fraction
from rxgui.theory.laplace.contour import Inverse
from rxgui.theory.laplace.transforms import arrival_transform, slowest_decay, staying_transform
from rxgui.theory.neighbours.curves import arrival_on, signalling_cells, staying_on
from rxgui.theory.passive import Passage, Return, filled
from rxgui.theory.receptors.effective import balanced_rates, paper_rates
from rxgui.theory.receptors.transients import is_like_uniform, layout_factor


class Curve(Protocol):
    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        """At ages of any shape, and 0 before the age 0; integrated up to twice from 0."""


@dataclass(frozen=True)
class Response:
    arrival: Curve  # bound per molecule of a pulse, or per unit concentration of a lasting bath
    staying: Curve  # the chance of being bound, for a molecule that was bound at the age 0
    sharp_until: float = 0.0  # before this age, a flow may bring a pulse that is brief for its age
    binds: bool = True  # if not, a wash-out leaves nothing


def model_rates(receiver: Receiver, ligand: Ligand, model: str) -> Ligand:
    return (paper_rates if model == "paper" else balanced_rates)(receiver, ligand)


def response_of(setup: Setup, source: Source, model: str = "balanced") -> Response:
    """Of the cells that signal."""
    if setup.is_passive:
        return _of_passive(setup, source)
    if not setup.is_lone_receiver:
        return response_on(setup, source, signalling_cells(setup))
    rates = model_rates(setup.receiver, source.ligand, model)
    if not setup.medium.is_still and rates.kf > 0:
        return _in_flow(setup, source)
    if model == "paper" or is_like_uniform(setup.receiver, source.ligand):
        return _of_uniform_sphere(rates, source.place)
    return _of_layout(setup.receiver, source, rates)


def response_on(setup: Setup, source: Source, cells: Sequence[int]) -> Response:
    """Of some cells, in a scene that is more than a lone receiver."""
    return Response(arrival_on(setup, source, cells), staying_on(setup, source.ligand, cells))


def _of_passive(setup: Setup, source: Source) -> Response:
    returning = Return(source.ligand, setup.medium)
    if isinstance(source.place, Bath):
        return Response(filled, returning, binds=False)
    passage = Passage(source.point, source.ligand, setup.medium)
    return Response(passage, returning, passage.passed, binds=False)


def _in_flow(setup: Setup, source: Source) -> Response:
    curves = FlowCurves(setup, source)
    return Response(curves.arrival(), curves.staying(), curves.passed)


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
        return bound_fraction(rates.diffusion * ages, in_own_units(rates), point.distance)

    return arrival


def in_own_units(rates: Ligand) -> Ligand:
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


_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


def after_release(response: Response, length: float, ages: Floats, integrals: int = 0) -> Floats:
    """The curve, averaged over a release that begins at the age 0 and has this length."""
    arrival, sharp_until = response.arrival, response.sharp_until
    if length == 0:
        return arrival(ages, integrals)
    values = np.empty_like(ages)
    # Long after the release, a difference of integrals would cancel.
    late = ages > 2 * length + (sharp_until if length > 1e-4 * sharp_until else 0)
    within = ages[late][:, None] - length * (1 + _GAUSS_NODES) / 2
    values[late] = arrival(within, integrals) @ _GAUSS_WEIGHTS / 2
    begun, ended = (arrival(ages[~late] - lag, integrals + 1) for lag in (0, length))
    values[~late] = np.maximum(begun - ended, 0) / length
    return values
