"""The steps of one march, and its curves at any times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.system.arrays import Floats
from rxgui.theory.occupancy.collocation import Collocation
from rxgui.theory.occupancy.kinetics import Kinetics, Stages
from rxgui.theory.occupancy.memory import Memory


@dataclass(frozen=True, eq=False)
class Step:
    start: float
    age: float  # of the latest event, at the start
    length: float
    stages: Stages


@dataclass(frozen=True, eq=False)
class Trajectory:
    rule: Collocation
    kinetics: Kinetics
    memory: Memory
    steps: list[Step]

    @cached_property
    def _spans(self) -> Floats:
        """The starts and the lengths of the steps."""
        return np.array([(step.start, step.length) for step in self.steps]).T

    @cached_property
    def _rises(self) -> Floats:
        """(steps, sources, zones, stages)"""
        return np.array([step.stages.rises for step in self.steps])

    @cached_property
    def stage_times(self) -> Floats:
        starts, lengths = self._spans
        return np.asarray(starts[:, None] + lengths[:, None] * self.rule.stages).ravel()

    @property
    def ripple(self) -> float:
        """The most that zones have lain below 0 together, over the peak. Where a series of
        harmonics is cut too short, its crests fill the receptors but its troughs have no limit."""
        bound = np.array([step.stages.bound[..., -1].sum(axis=0) for step in self.steps])
        areas = self.kinetics.zones.to_cells.sum(axis=0)
        below, above = ((np.maximum(sign * bound, 0) @ areas).max() for sign in (-1, 1))
        return float(below / max(above, 1.0))

    def most_taken(self, times: Floats) -> Floats:
        """The highest share of receptors that has been taken in any zone so far."""
        taken = np.hstack([step.stages.bound.sum(axis=0) + step.stages.away for step in self.steps])
        shares = taken / self.kinetics.receptor_density[:, None]
        return np.interp(times, self.stage_times, np.maximum.accumulate(shares.max(axis=0)))

    def _interpolated(self, rises: Floats, times: Floats) -> Floats:
        """(times, ...): a curve that starts at 0, from its rises by step, ..., and stage."""
        starts, lengths = self._spans
        index = np.maximum(np.searchsorted(starts, times) - 1, 0)
        weights = self.rule.interpolation(np.clip((times - starts[index]) / lengths[index], 0, 1))
        values: Floats = _at_starts(rises)[index]
        values += np.einsum("t...k,tk->t...", rises[index], weights)
        values[times <= starts[0]] = 0
        return values

    def densities(self, times: Floats) -> Floats:
        """(times, sources, zones): b in 1/a²."""
        return np.clip(self._interpolated(self._rises, times), 0, self.kinetics.receptor_density)

    def away(self, times: Floats) -> Floats:
        """(times, zones): receptors inside the cell, in 1/a²."""
        away = np.array([step.stages.away for step in self.steps])
        rises = away - np.concatenate([0 * away[:1], away[:-1]])[..., -1:]
        return np.clip(self._interpolated(rises, times), 0, self.kinetics.receptor_density)

    def counts(self, times: Floats, groups: Floats | None = None) -> Floats:
        """(2, sources, groups, times): molecules bound, and taken in so far.

        A group is a row with 1 for each of its cells. By default each cell is one.
        """
        to_cells = self.kinetics.zones.to_cells
        rises = (to_cells if groups is None else groups @ to_cells) @ self._rises
        bound = _at_starts(rises)[..., None] + rises
        taken_in = (self.kinetics.ki * bound) @ self.rule.integral.T
        taken_in *= self._spans[1][:, None, None, None]
        return np.moveaxis(self._interpolated(np.stack([rises, taken_in], axis=1), times), 0, -1)


def _at_starts(rises: Floats) -> Floats:
    return np.concatenate([0 * rises[:1, ..., -1], rises[:-1, ..., -1].cumsum(axis=0)])
