"""The medium as the receptors feel it: what the sources supply, and a memory of what was taken.

For each ligand and angular mode, the density of free molecules at the receptors is

    c(s) = Z (supply - J),    Z = (1/μ + 4πA)/δ

in the Laplace domain. 1/μ is the inverse of the sphere's Dirichlet-to-Neumann map, and A the
layout's access resistance, so that Z is in a/D. A contour turns Z into a sum of exponentials in
time, and the medium's whole past is then one number for each (Schädle, López-Fernández and Lubich
2006).

A pulse of N molecules supplies N F g/(1 + 4πAμ) to each angular mode, in the Laplace domain: what
absorbing receptors would take of it. g carries the mode from the source to the sphere, and F is the
layout's form factor. The same contour inverts that, so no time step has to resolve it.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Ligand, Point, Secretion, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.occupancy.collocation import Collocation
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.receptors.effective import access_at, form_factor
from rxgui.theory.timing import Keying

_NEAREST_SHELL = 0.03
_SHELLS_PER_E_FOLD = 2


def radial_response(
    q: Complexes, eigenvalues: Floats, distance: float
) -> tuple[Complexes, Complexes]:
    """(modes, nodes): μ in 1/a and g, as in `special.modes`, for degrees that need not be whole.

    u = rc obeys u'' = (q² + L/r²) u, where L is the eigenvalue. This is solved exactly in shells
    where L/r² is taken as constant, from the outside in, and extrapolated to thin shells.
    """
    if not eigenvalues.any():
        q = np.tile(q, (len(eigenvalues), 1))
        return 1 + q, np.asarray(np.exp(-q * (distance - 1)) / distance, complex)
    shells = round(_SHELLS_PER_E_FOLD * math.log(8 * distance / _NEAREST_SHELL))
    radii = np.union1d(1 + np.geomspace(_NEAREST_SHELL, 8 * distance, shells), [1.0, distance])
    halved = np.union1d(radii, np.sqrt(radii[1:] * radii[:-1]))
    coarse, fine = (_through_shells(q, eigenvalues[:, None], r, distance) for r in (radii, halved))
    admittance, arrival = (4 * fine - coarse) / 3
    return admittance, arrival


def _through_shells(q: Complexes, eigenvalues: Floats, radii: Floats, distance: float) -> Complexes:
    degrees = np.sqrt(eigenvalues + 0.25) - 0.5
    slope = np.sqrt(q * q + (degrees / radii[-1]) ** 2)  # -u'/u
    arrival = np.full_like(slope, 1 / distance)
    for inner, outer in zip(radii[-2::-1], radii[:0:-1], strict=True):
        rate = np.sqrt(q * q + eigenvalues / (inner * outer))
        less_one = np.expm1(-rate * (outer - inner))
        tanh_top = -less_one * (2 + less_one)
        divisor = (2 - tanh_top) * rate + tanh_top * slope
        if outer <= distance:
            arrival *= 2 * (1 + less_one) * rate / divisor
        slope = rate * ((2 - tanh_top) * slope + tanh_top * rate) / divisor
    return np.array([1 + slope, arrival])


class Kernel(NamedTuple):
    """A transform Z as a sum of exponentials in time, by mode and node of the contour."""

    weighted: Complexes  # Z times the contour's weights
    instant: Floats  # the part of Z that is quicker than any node


def remembered(transform: Complexes, shortest: float, longest: float) -> Kernel:
    """From Z at the contour's nodes, and last at s = 1/shortest."""
    contour = memory_contour(shortest, longest)
    weighted = contour.weights * transform[:, :-1]
    instant = transform[:, -1] - weighted @ (1 / (1 / shortest - contour.nodes))
    return Kernel(weighted, instant.real)


@dataclass(frozen=True, eq=False)
class Transport:
    """How one source's molecules move, by mode and node of the contour."""

    resistance: Kernel
    arrival: Complexes  # g: what a perfect absorber would take of a point source


def transport_of(
    receiver: Receiver, source: Source, zones: Zones, shortest: float, longest: float
) -> Transport:
    free = Ligand(0.0, kd=source.ligand.kd, diffusion=source.ligand.diffusion)
    s, own, arrival = _open_medium(free, source.place.distance, zones, shortest, longest)
    resistance = own + 4 * np.pi * access_at(s, receiver, source.ligand) / free.diffusion
    absorbed = arrival * own / resistance
    return Transport(remembered(resistance, shortest, longest), absorbed[:, :-1])


def memory_contour(shortest: float, longest: float) -> Contour:
    return Contour.spanning(shortest, longest, error=1e-10)


@lru_cache(maxsize=32)  # it does not change with the rates of binding
def _open_medium(
    ligand: Ligand, distance: float, zones: Zones, shortest: float, longest: float
) -> tuple[Complexes, Complexes, Complexes]:
    """s, 1/(δμ) and g at the contour's nodes, and last at s = 1/shortest."""
    s = np.append(memory_contour(shortest, longest).nodes, 1 / shortest)
    admittance, arrival = radial_response(wavenumber(s, ligand), zones.eigenvalues, distance)
    return s, 1 / (ligand.diffusion * admittance), arrival


class Memory:
    """The medium's memory of all that came and went. Arrays run over sources first."""

    def __init__(self, zones: Zones, nodes: Complexes, kernels: list[Kernel]) -> None:
        self._zones, self._nodes = zones, nodes
        self._resistance = np.array([each.weighted for each in kernels])
        self._instant = np.array([each.instant for each in kernels])
        self._memory = np.zeros_like(self._resistance)

    def wash_out(self, source: int) -> None:
        self._memory[source] = 0

    def begin_step(self, rule: Collocation, step: float) -> tuple[Floats, Floats]:
        """At the stages, c if nothing came or went; and by mode, the matrix from inflow to c."""
        rates, self._projectors = rule.spectrum
        size = len(rates)
        # Each exponential's equation, m' = node·m + inflow, is diagonal in the rule's spectrum.
        self._resolvent = 1 / (rates / step - self._nodes[:, None])
        from_start = self._projectors.reshape(size, size, size).sum(axis=2) * rates[:, None] / step
        self._fading = self._resolvent @ from_start
        past = ((self._resistance * self._memory) @ self._fading).real
        matrices = (self._resistance @ self._resolvent @ self._projectors).real
        matrices[..., :: size + 1] += self._instant[..., None]
        return self._zones.shapes @ past, matrices.reshape(*past.shape, size)

    def end_step(self, inflow: Floats) -> None:
        """`inflow` is (sources, zones, stages), in D/a⁴: supply less uptake."""
        to_end = self._resolvent @ self._projectors[:, -inflow.shape[-1] :]
        self._memory *= self._fading[:, -1]
        self._memory += self._zones.to_modes @ inflow @ to_end.T

    def resistances(self, rates: Floats) -> Floats:
        """(sources, modes, rates): Z at these real s, which are above 1/longest."""
        slow: Floats = (self._resistance @ (1 / (rates - self._nodes[:, None]))).real
        return slow + self._instant[..., None]


class Change(IntEnum):
    WASH_OUT = 0  # first, where one symbol's bath ends as the next begins
    STOP = 1
    START = 2


class Event(NamedTuple):
    time: float
    change: Change
    source: int
    share: float  # of the source's full amount


def events_of(sources: list[Source], message: Message | None, end: float) -> list[Event]:
    events: list[Event] = []
    for index, source in enumerate(sources):
        keying = Keying.of(source, message)
        origins, shares = keying.sent, keying.sent_shares.tolist()
        starts = origins + source.schedule.start
        events += map(Event, starts.tolist(), repeat(Change.START), repeat(index), shares)
        if source.schedule.stop is not None:
            stops = origins + source.schedule.stop
            ending = Change.STOP if source.wash_out is None else Change.WASH_OUT
            if ending is Change.WASH_OUT:  # rounding must not wash out the next bath
                stops[:-1] = np.minimum(stops[:-1], starts[1:])
            events += map(Event, stops.tolist(), repeat(ending), repeat(index), shares)
    return sorted(event for event in events if event.time < end)


class Supply:
    """Arrays run over sources first.

    A point source is described by what a perfect absorber would have taken, which conserves
    molecules however brief their arrival is. A bath is described by its concentration.
    """

    def __init__(
        self,
        receiver: Receiver,
        sources: list[Source],
        zones: Zones,
        contour: Contour,
        transports: list[Transport],
    ) -> None:
        self._sources, self._nodes = sources, contour.nodes
        self._amplitudes = contour.weights * np.array(
            [
                _transform(receiver, source, zones, contour.nodes, transport)
                for source, transport in zip(sources, transports, strict=True)
            ]
        )
        self._are_baths = all(isinstance(source.place, Bath) for source in sources)
        self._sent = np.zeros((len(sources), 1, len(contour.nodes)), dtype=np.complex128)
        self._rates, self._levels = np.zeros((2, len(sources), 1, 1))

    def apply(self, event: Event) -> None:
        source, index = self._sources[event.source], event.source
        starts, schedule = event.change is Change.START, source.schedule
        if isinstance(source.place, Bath):
            self._levels[index] = source.place.concentration * event.share if starts else 0.0
        elif schedule.stop is None:
            self._sent[index] += source.place.molecules * event.share
        else:
            length, change = schedule.stop - schedule.start, event.share if starts else -event.share
            # Counted in whole molecules, so that rounding leaves no trickle.
            under_way = np.rint(self._rates[index] * length + change * source.place.molecules)
            self._rates[index] = under_way / length

    def _sent_by(self, ages: Floats) -> Complexes:
        """(sources, ages, nodes): each release so far, times exp(node · its age)."""
        exponents = ages[:, None] * self._nodes
        sent: Complexes = self._sent * np.exp(exponents)
        if self._rates.any():
            sent += self._rates * (np.expm1(exponents) / self._nodes)
        return sent

    def at(self, ages: Floats) -> tuple[Floats, Floats]:
        """(sources, zones, ages) since the last event: absorbed in 1/a², and the bath in 1/a³."""
        if self._are_baths:
            return np.zeros((*self._amplitudes.shape[:2], len(ages))), self._levels
        return (self._amplitudes @ self._sent_by(ages).transpose(0, 2, 1)).real, self._levels

    def advance(self, age: float) -> None:
        """To the next event."""
        self._sent = self._sent_by(np.array([age]))


def _transform(
    receiver: Receiver, source: Source, zones: Zones, s: Complexes, transport: Transport
) -> Complexes:
    """(zones, nodes): what absorbing receptors would have taken of one molecule of a pulse."""
    match source.place:
        case Bath():
            return np.zeros((len(zones.areas), len(s)), np.complex128)
        case Point() | Secretion():
            blur = np.exp(-zones.eigenvalues * _receptor_variance(receiver) / 2)
            modes = (zones.modes_of_point(source.point.angle) * blur)[:, None] * transport.arrival
            factor = form_factor(s, receiver, source.ligand, source.place)
            transform: Complexes = zones.shapes @ modes * factor / s
            return transform


def _receptor_variance(receiver: Receiver) -> float:
    """In a², along one axis. A receptor is taken as a whole, wherever on it a molecule binds, so it
    feels the source's field blurred by this. An equilateral triangle has its area over 6√3."""
    match receiver:
        case PatchyReceiver():
            return 4 * np.pi / receiver.triangles / (6 * 3**0.5)
        case ProteinReceiver() | PassiveReceiver():
            return 0.0
