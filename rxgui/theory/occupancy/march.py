"""The occupancy model through time, by Radau IIA collocation (Hairer and Wanner 1996).

Steps start small at each event of the sources' schedules, and grow as fast as their error allows.
In each, `Supply` and `Memory` give c as a linear function of the uptake J, and `Balance` finds the
J that the receptors then take.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Bath, Point, Secretion, Source
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.occupancy.collocation import Collocation, radau
from rxgui.theory.occupancy.kinetics import Balance, Kinetics, Offer, Stages
from rxgui.theory.occupancy.medium import (
    Change,
    Event,
    Memory,
    Supply,
    memory_contour,
    transport_of,
)
from rxgui.theory.occupancy.zones import Zones

_MOST_GROWTH = 4.0  # a step over the time since the last event
_FINEST_SHARE = 1e-7  # of that time; a step this short is taken whatever its error
_MOST_TRIES = 1500  # between two events, where a hard case takes 200
_FAINTEST = 1e-5  # a source with less of the highest peak is lost in its rounding
_NOISE = 1e-8  # of a point source; a lower peak is too near the error of the contour to follow
_SAME_TIME = 1e-13  # events this close, relative to their time, differ only by rounding


@dataclass(frozen=True, eq=False)
class Step:
    start: float
    age: float  # of the latest event, at the start
    length: float
    stages: Stages


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The steps of one march, and its curves at any times."""

    rule: Collocation
    kinetics: Kinetics
    medium: Memory
    steps: list[Step]

    @cached_property
    def _spans(self) -> Floats:
        """The starts and the lengths of the steps."""
        return np.array([(step.start, step.length) for step in self.steps]).T

    @cached_property
    def stage_times(self) -> Floats:
        starts, lengths = self._spans
        return np.asarray(starts[:, None] + lengths[:, None] * self.rule.stages).ravel()

    def most_taken(self, times: Floats) -> Floats:
        """The highest share of receptors that has been taken in any zone so far."""
        taken = np.hstack([step.stages.bound.sum(axis=0) + step.stages.away for step in self.steps])
        highest = np.maximum.accumulate(taken.max(axis=0) / self.kinetics.receptor_density)
        return np.asarray(np.interp(times, self.stage_times, highest))

    def _interpolated(self, rises: Floats, times: Floats) -> Floats:
        """(times, ...): a curve that starts at 0, from its rises by step, ..., and stage."""
        starts, lengths = self._spans
        index = np.maximum(np.searchsorted(starts, times) - 1, 0)
        weights = self.rule.interpolation(np.clip((times - starts[index]) / lengths[index], 0, 1))
        before = np.concatenate([0 * rises[:1, ..., -1], rises[:-1, ..., -1].cumsum(axis=0)])
        values: Floats = before[index] + np.einsum("t...k,tk->t...", rises[index], weights)
        values[times <= starts[0]] = 0
        return values

    def densities(self, times: Floats) -> Floats:
        """(times, sources, zones): b in 1/a²."""
        rises = np.array([step.stages.rises for step in self.steps])
        return np.clip(self._interpolated(rises, times), 0, self.kinetics.receptor_density)

    def away(self, times: Floats) -> Floats:
        """(times, zones): receptors inside the cell, in 1/a²."""
        away = np.array([step.stages.away for step in self.steps])
        rises = away - np.concatenate([0 * away[:1], away[:-1]])[..., -1:]
        return np.clip(self._interpolated(rises, times), 0, self.kinetics.receptor_density)

    def counts(self, times: Floats) -> Floats:
        """(2, sources, times): molecules bound, and taken in so far."""
        areas = self.kinetics.zones.areas
        rises = np.array([areas @ step.stages.rises for step in self.steps])
        bound = np.array([areas @ step.stages.bound for step in self.steps])
        taken_in = (self.kinetics.ki[:, 0] * bound) @ self.rule.integral.T
        taken_in *= self._spans[1][:, None, None]
        return self._interpolated(np.stack([rises, taken_in], axis=1), times).transpose(1, 2, 0)

    def final_counts(self) -> Floats:
        """(2, sources, receivers): the same at the end, for each receiver."""
        bound = self.kinetics.zones.to_counts @ np.array([s.stages.bound for s in self.steps])
        held = np.tensordot(self._spans[1], bound @ self.rule.integral[-1], 1)
        return np.array([bound[-1, ..., -1], self.kinetics.ki[:, 0] * held])


@dataclass(frozen=True)
class Accuracy:
    stages: int
    tolerance: float  # of a step's roughness, as a share of each source's peak
    stiffest: float  # the least resistance of binding, as a share of that of diffusion


def _first_step(source: Source) -> float:
    """Short enough not to miss a point source's arrival. A bath's steps find their own length."""
    match source.place:
        case Bath():
            return math.inf
        case Point() | Secretion():
            flight = (source.point.distance - 1) ** 2 / source.ligand.diffusion
            return min(flight, math.sqrt(flight / max(source.ligand.kd, 1e-300))) / 8


def _noise(source: Source) -> float:
    return max(_NOISE * source.place.molecules, 1e-100)


def _quickest_rate(receiver: Receiver, source: Source) -> float:
    ligand = source.ligand
    match source.place:
        case Bath(concentration):
            load = concentration / receiver.receptors
            steady = 4 * math.pi * load * ligand.diffusion
            arriving = min(load * ligand.kf, steady + steady**2 / ligand.diffusion)
        case Point() | Secretion():
            arriving = 1 / _first_step(source)
    return max(ligand.kb / (1 + ligand.reactivity), ligand.ki, arriving)


def _shortest_step(receiver: Receiver, sources: list[Source], times: list[float]) -> float:
    """Far below any time in which something changes; a power of 100, so that it seldom moves."""
    rates = [
        1 / (late - early) for early, late in pairwise(times) if late - early > _SAME_TIME * late
    ]
    rates += [1 / times[-1], *(_quickest_rate(receiver, source) for source in sources)]
    return float(100.0 ** math.floor(math.log(1e-5 / max(rates), 100)))


class March:
    def __init__(
        self,
        receiver: Receiver,
        sources: list[Source],
        events: list[Event],
        end: float,
        zones: Zones,
        accuracy: Accuracy,
        dilutions: Floats | float = 1.0,
    ) -> None:
        """`dilutions` multiply the baths' concentrations, as (sources, zones, 1)."""
        self._dilutions = dilutions
        self._sources, self._events, self._accuracy = sources, events, accuracy
        self._times = [*(event.time for event in events), end]
        self._rule, self._zones = radau(accuracy.stages), zones
        self._shortest = _shortest_step(receiver, sources, self._times)
        span = self._shortest, end
        contour = memory_contour(*span)
        transports = [transport_of(receiver, source, zones, *span) for source in sources]
        self._medium = Memory(zones, contour.nodes, [t.resistance for t in transports])
        self._supply = Supply(receiver, sources, zones, contour, transports)
        self._kinetics = Kinetics(receiver, sources, zones)
        self._absorbed = nothing = np.zeros((len(sources), len(zones.areas), 1))
        self._now = Stages(nothing, nothing, nothing[0], nothing, nothing)
        self._peaks = np.array([[_noise(source)] for source in sources])
        self._steps: list[Step] = []

    def run(self) -> Trajectory:
        for event, end in zip(self._events, self._times[1:], strict=True):
            self._supply.apply(event)
            if event.change is Change.WASH_OUT:
                self._medium.wash_out(event.source)
            if end > event.time:
                self._cross(event.time, end - event.time)
                self._supply.advance(end - event.time)
        return Trajectory(self._rule, self._kinetics, self._medium, self._steps)

    def _cross(self, origin: float, length: float) -> None:
        """From one event to the next."""
        age, step = 0.0, min(map(_first_step, self._sources))
        for _ in range(_MOST_TRIES):
            if age >= length:
                return
            check_thread_stop()
            finest = max(self._shortest, _FINEST_SHARE * age)
            step = max(step, finest)
            if is_last := age + 1.05 * step >= length:
                step = length - age
            is_forced = step <= 1.05 * finest
            error = self._try_step(origin, age, step, is_forced)
            if error > 1 and not is_forced:
                step = self._shrunk(age, step, error)
            else:
                age, step = length if is_last else age + step, self._grown(age, step, error)
        raise ArithmeticError("the occupancy model did not converge")

    def _shrunk(self, age: float, step: float, error: float) -> float:
        if age == 0:  # just after an event the curve is a power of the age, whatever the rule
            return step * max(0.7 * math.pow(error, -2 / 3), 0.02)
        return step * max(0.7 * math.pow(error, -1 / self._accuracy.stages), 0.2)

    def _grown(self, age: float, step: float, error: float) -> float:
        """Diffusion gets smoother with age, so the same error allows a longer step than before."""
        smoother = math.sqrt(1 + step / age) if age else _MOST_GROWTH
        allowed = 0.85 * math.pow(max(error, 1e-9), -1 / self._accuracy.stages)
        return min(step * smoother * allowed, _MOST_GROWTH * (age + step))

    def _try_step(self, origin: float, age: float, step: float, is_forced: bool) -> float:
        """The error over its tolerance. The step is taken if that is at most 1, or if forced."""
        absorbed, bath = self._supply.at(age + step * self._rule.stages)
        supplied = (absorbed - self._absorbed) @ self._rule.derivative.T / step
        offer = self._offer(step, supplied, bath * self._dilutions)
        stages = Balance(self._kinetics, self._rule, step, self._now, offer).solve(self._allowed)
        if stages is None:
            if is_forced:
                raise ArithmeticError("the occupancy model did not converge")
            return math.inf
        newly_negative = np.minimum(self._now.bound[..., -1], 0) - stages.bound[..., -1]
        flaws = np.maximum(np.abs(stages.rises @ self._rule.roughness), newly_negative)
        # A step that is too long still shows how high the curve will get.
        self._peaks = self._highest(stages.bound)
        shares = flaws @ self._zones.to_counts.T / self._peaks
        error = float(shares.max()) / self._accuracy.tolerance
        if error <= 1 or is_forced:
            self._medium.end_step(supplied - stages.uptake)
            self._steps.append(Step(origin + age, age, step, stages))
            self._now, self._absorbed = stages, absorbed[..., -1:]
        return error

    def _offer(self, step: float, supplied: Floats, bath: Floats) -> Offer:
        past, resistances = self._medium.begin_step(self._rule, step)
        by_mode = resistances @ (self._zones.to_modes @ supplied)[..., None]
        least = self._accuracy.stiffest * resistances[:, 0, -1].sum(axis=1).min()
        return Offer(bath + past + self._zones.shapes @ by_mode[..., 0], resistances, least)

    def _highest(self, bound: Floats) -> Floats:
        """(sources, receivers)"""
        highest = (self._zones.to_counts @ np.abs(bound)).max(axis=2)
        highest = np.minimum(highest, self._kinetics.receiver.receptors)
        faintest = _FAINTEST * highest.max(axis=0)
        peaks: Floats = np.maximum(np.maximum(self._peaks, highest), faintest)
        return peaks

    def _allowed(self, bound: Floats) -> Floats:
        return self._accuracy.tolerance * self._highest(bound)
