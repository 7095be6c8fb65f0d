"""The occupancy model through time, by Radau IIA collocation (Hairer and Wanner 1996).

Steps start small at each event of the sources' schedules, and grow as fast as their error allows.
In each, the `supply` and the `Memory` give c as a linear function of the uptake J, and `Balance`
finds the J that the receptors then take.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rxgui.scenario.setup import Bath, Setup, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.occupancy.collocation import radau
from rxgui.theory.occupancy.kinetics import Balance, Kinetics, Offer, Stages, kinds_of
from rxgui.theory.occupancy.medium import Arrival, Medium
from rxgui.theory.occupancy.memory import Memory
from rxgui.theory.occupancy.supply import Change, Event, Releasing, Steeping
from rxgui.theory.occupancy.trajectory import Step, Trajectory
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.receptors.effective import access_at

_MOST_GROWTH = 4.0  # a step over the time since the last event
_FINEST_SHARE = 1e-7  # of that time; a step this short is taken whatever its error
_MOST_TRIES = 1500  # between two events, where a hard case takes 200
_FAINTEST = 1e-5  # a source with less of the highest peak is lost in its rounding
_FAINTEST_CELL = 3e-3  # of the fullest; the slow rise of a far cell then costs few steps
_NOISE = 1e-8  # of a point source; a lower peak is too near the error of the contour to follow
_SAME_TIME = 1e-13  # events this close, relative to their time, differ only by rounding


@dataclass(frozen=True)
class Accuracy:
    stages: int
    tolerance: float  # of a step's roughness, as a share of each source's peak
    stiffest: float  # the least resistance of binding, as a share of that of diffusion


def _noise(source: Source) -> float:
    return max(_NOISE * source.place.molecules, 1e-100)


def _quickest_rate(setup: Setup, source: Source) -> float:
    ligand, arriving = source.ligand, 0.0
    if isinstance(source.place, Bath):
        load = source.place.concentration / max(setup.receiver.receptors, 1)
        steady = 4 * math.pi * load * ligand.diffusion
        arriving = min(load * ligand.kf, steady + steady**2 / ligand.diffusion)
    return max(ligand.kb / (1 + ligand.reactivity), ligand.ki, arriving)


def _shortest_step(setup: Setup, first_step: float, times: list[float]) -> float:
    """Far below any time in which something changes; a power of 100, so that it seldom moves."""
    rates = [
        1 / (late - early) for early, late in pairwise(times) if late - early > _SAME_TIME * late
    ]
    rates += [1 / times[-1], 1 / first_step, *(_quickest_rate(setup, x) for x in setup.sources)]
    return float(100.0 ** math.floor(math.log(1e-5 / max(rates), 100)))


def _access(setup: Setup, source: Source, zones: Zones, s: Complexes) -> Complexes:
    """(modes, s): 4πA/δ, in a/D."""
    cells, kinds = kinds_of(setup, zones)
    by_cell = [
        c.radius * access_at(s * c.radius**2, c.surface, setup.ligand_at(c, source.ligand))
        for c in cells
    ]
    return np.asarray(4 * np.pi / source.ligand.diffusion * np.array(by_cell)[kinds])


class March:
    def __init__(
        self,
        medium: Medium,
        kinetics: Kinetics,
        events: list[Event],
        accuracy: Accuracy,
        dilutions: Floats | float = 1.0,
    ) -> None:
        """`dilutions` multiply c0, as (sources, zones, 1)."""
        setup, zones, sources = medium.setup, kinetics.zones, medium.setup.sources
        self._kinetics, self._events, self._accuracy = kinetics, events, accuracy
        self._times = [*(event.time for event in events), medium.end]
        self._rule, self._zones, self._dilutions = radau(accuracy.stages), zones, dilutions
        # A bath's steps find their own length.
        self._arrivals = [
            Arrival(math.inf) if isinstance(each.place, Bath) else medium.arrival(each)
            for each in sources
        ]
        self._first_step = min(each.first_step for each in self._arrivals)
        self._shortest = _shortest_step(setup, self._first_step, self._times)
        span = medium.span(self._shortest)
        ways = [(source, medium.transport(source, zones, span)) for source in sources]
        own = np.array([way.own + _access(setup, source, zones, span.s) for source, way in ways])
        exchanges = {k: way.exchange for k, (_, way) in enumerate(ways) if way.exchange}
        self._memory = Memory(zones, span, own, exchanges)
        self._supplies = [
            Releasing(source, way.untouched) if way.untouched else Steeping(source, len(own[0]))
            for source, way in ways
        ]
        nothing = np.zeros((len(sources), len(zones.areas), 1))
        self._now = Stages(nothing, nothing, nothing[0], nothing, nothing)
        self._peaks = np.array([[_noise(source)] for source in sources])
        self._most = zones.to_counts @ np.minimum(kinetics.receptor_density, 1e200)
        self._steps: list[Step] = []

    def run(self) -> Trajectory:
        for event, end in zip(self._events, self._times[1:], strict=True):
            self._supplies[event.source].apply(event)
            if event.change is Change.WASH_OUT:
                self._memory.wash_out(event.source)
            if end > event.time:
                self._cross(event.time, end - event.time)
                for supply in self._supplies:
                    supply.advance(end - event.time)
        return Trajectory(self._rule, self._kinetics, self._memory, self._steps)

    def _cross(self, origin: float, length: float) -> None:
        """From one event to the next."""
        age, step = 0.0, self._first_step
        for _ in range(_MOST_TRIES):
            if age >= length:
                return
            check_thread_stop()
            finest = max(self._shortest, _FINEST_SHARE * age)
            passing = (each.passing_step for each in self._arrivals if age < each.passed)
            step = max(min([step, *passing]), finest)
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
        if (stages := self._solved(age, step)) is None:
            if is_forced:
                raise ArithmeticError("the occupancy model did not converge")
            return math.inf
        flaws = np.abs(stages.rises @ self._rule.roughness)
        # The few patterns of an exchange may leave a far side below 0 at any length of step.
        if not self._memory.has_exchange:
            newly_negative = np.minimum(self._now.bound[..., -1], 0) - stages.bound[..., -1]
            flaws = np.maximum(flaws, newly_negative)
        shares = flaws @ self._zones.to_counts.T / self._peaks
        error = float(shares.max()) / self._accuracy.tolerance
        if error <= 1 or is_forced:
            self._memory.end_step(stages.uptake)
            self._steps.append(Step(origin + age, age, step, stages))
            self._now = stages
        return error

    def _solved(self, age: float, step: float) -> Stages | None:
        untouched = np.array([each.at_stages(self._rule, age, step) for each in self._supplies])
        past, depletion = self._memory.begin_step(self._rule, step)
        least = self._accuracy.stiffest * depletion.by_mode[:, 0, -1].sum(axis=1).min()
        offer = Offer(untouched * self._dilutions - past, depletion, least)
        stages = Balance(self._kinetics, self._rule, step, self._now, offer).solve(self._allowed)
        if stages:  # a step that is too long still shows how high the curve will get
            self._peaks = self._highest(stages.bound)
        return stages

    def _highest(self, bound: Floats) -> Floats:
        """(sources, counts)"""
        highest = (self._zones.to_counts @ np.abs(bound)).max(axis=2)
        highest = np.minimum(highest, self._most)
        faintest = _FAINTEST * highest.max(axis=0)
        if not self._zones.are_apart:
            faintest = np.maximum(faintest, _FAINTEST_CELL * highest.max(axis=1, keepdims=True))
        peaks: Floats = np.maximum(np.maximum(self._peaks, highest), faintest)
        return peaks

    def _allowed(self, bound: Floats) -> Floats:
        return self._accuracy.tolerance * self._highest(bound)
