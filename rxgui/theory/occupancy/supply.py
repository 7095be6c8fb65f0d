"""What the sources bring to the surface, from one event of their schedules to the next.

A pulse of N molecules supplies N F g/(1 + 4πAμ) to each angular mode, in the Laplace domain: what
absorbing receptors would take of it. g carries the mode from the source to the sphere, and F is the
layout's form factor. The contour of `memory` inverts that, so no time step has to resolve it.
"""

from enum import IntEnum
from itertools import repeat
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Point, Secretion, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.occupancy.memory import Transport
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.receptors.effective import form_factor_at
from rxgui.theory.timing import Keying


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
            factor = form_factor_at(s, receiver, source.ligand, source.place)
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
