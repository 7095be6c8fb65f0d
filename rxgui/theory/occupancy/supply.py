"""What the sources would leave on the surfaces if nothing bound: c0, through their schedules."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import repeat
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Secretion, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.occupancy.collocation import Collocation
from rxgui.theory.occupancy.medium import Untouched
from rxgui.theory.timing import Keying

_TRICKLE = 1e-9  # of a release's full rate; less is what rounding leaves of one that has stopped


class Change(IntEnum):
    WASH_OUT = 0  # first, where one symbol's bath ends as the next begins
    STOP = 1
    START = 2


class Event(NamedTuple):
    time: float
    change: Change
    source: int
    share: float  # of the source's full amount


def events_of(sources: Sequence[Source], message: Message | None, end: float) -> list[Event]:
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


class Steeping:
    """A bath stays even among reflecting bodies, at rest and in any incompressible flow."""

    def __init__(self, source: Source, zones: int) -> None:
        self._full, self._level = np.full(zones, float(source.place.amount)), 0.0

    def apply(self, event: Event) -> None:
        self._level = event.share if event.change is Change.START else 0.0

    def at_stages(self, rule: Collocation, age: float, step: float) -> Floats:
        """(zones, stages) in 1/a³, of a step that begins so long after the last event."""
        return np.outer(self._full, np.full_like(rule.stages, self._level))

    def advance(self, age: float) -> None:
        """To the next event."""


class Releasing:
    """The same for a point or a secretion, as a sum of exponentials."""

    def __init__(self, source: Source, untouched: Untouched) -> None:
        self._source, self._nodes = source, untouched.contour.nodes
        self._amplitudes = untouched.contour.weights * untouched.transform
        # What a steady release adds sooner than the quickest node.
        self._at_once = (self._amplitudes @ (1 / self._nodes[:, None])).real
        self._sent, self._rate = np.zeros_like(self._nodes), 0.0

    def apply(self, event: Event) -> None:
        schedule, amount = self._source.schedule, self._source.place.amount
        if schedule.stop is None:
            self._sent += amount * event.share
            return
        full = amount / (schedule.stop - schedule.start)
        self._rate += full * (event.share if event.change is Change.START else -event.share)
        if self._rate < _TRICKLE * full:
            self._rate = 0.0

    def _sent_by(self, ages: Floats) -> Complexes:
        """(nodes, ages): each release so far, times exp(node · its age)."""
        nodes = self._nodes[:, None]
        sent: Complexes = self._sent[:, None] * np.exp(nodes * ages)
        if self._rate:
            sent += self._rate * np.expm1(nodes * ages) / nodes
        return sent

    def at_stages(self, rule: Collocation, age: float, step: float) -> Floats:
        source, ages, nodes = self._source, age + step * rule.stages, self._nodes[:, None]
        if age == 0 and isinstance(source.place, Secretion) and source.schedule.stop is None:
            # c0 starts as 1/√t, which no stage would catch. These values have its integral.
            integrals = self._amplitudes @ (self._sent[:, None] * np.expm1(nodes * ages) / nodes)
            return np.asarray(integrals.real @ rule.derivative.T / step)
        values: Floats = (self._amplitudes @ self._sent_by(ages)).real
        return values + self._rate * self._at_once

    def advance(self, age: float) -> None:
        self._sent = self._sent_by(np.array([age]))[:, 0]
