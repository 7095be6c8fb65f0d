"""The occupancy model, linearised about its mean at the stages of a trajectory.

The state y counts, for each cell, the receptors that hold each source's molecules and those that
are away. Small departures obey d(δy)/dt = -Λ δy + noise of strength D. The medium is taken to have
no memory: a molecule that comes off binds again at once or never, by the resistance Z at s = 1/age.

If receptors were independent, y would be multinomial, with the covariance Σ0. The rest, W, follows
dW/dt = -ΛW - WΛᵀ + source. It is 0 without saturation, in equilibrium, and where reaction limits
the cell, so errors in it seldom matter. Sensitivities are split in the same way.
"""

from typing import NamedTuple

import numpy as np

from rxgui.system.arrays import Floats
from rxgui.theory.occupancy.trajectory import Step, Trajectory

_LEAST_DRAG = 1e-9  # as a share of the medium's resistance


class Coefficients(NamedTuple):
    """Each by time, and then over states."""

    relaxation: Floats  # Λ
    source: Floats  # of W
    # Of the sensitivities: to ln N of each source, and to one more receptor in each cell.
    forcing: Floats


def _diagonal(values: Floats) -> Floats:
    return values[..., None] * np.eye(values.shape[-1])


def _by_time(arrays: list[Floats]) -> Floats:
    return np.moveaxis(np.concatenate(arrays, axis=-1), -1, 0)


def _flat(blocks: Floats) -> Floats:
    """From (times, kinds, cells, kinds, cells) to matrices."""
    return blocks.reshape(len(blocks), blocks.shape[1] * blocks.shape[2], -1)


def _same_cell(first: Floats, second: Floats) -> Floats:
    return _flat(np.einsum("tir,tjr,rq->tirjq", first, second, np.eye(first.shape[2])))


class Linearised:
    """Arrays run over times, kinds and cells. The kinds are the sources, and then any `away`."""

    def __init__(self, trajectory: Trajectory, steps: list[Step]) -> None:
        kinetics = self._kinetics = trajectory.kinetics
        areas, shapes = kinetics.cells.areas, kinetics.cells.shapes
        self._receptors = kinetics.capacity * areas
        bound, away, free, uptake = (
            _by_time([getattr(step.stages, name) for step in steps])
            for name in ("bound", "away", "free", "uptake")
        )
        self._bound, self._away, self._uptake = bound * areas, away * areas, uptake * areas
        self._ki = kinetics.ki[:, 0]
        ages = np.concatenate([step.age + step.length * trajectory.rule.stages for step in steps])
        by_mode = np.moveaxis(trajectory.medium.resistances(1 / ages), -1, 0)
        share = np.clip(1 - (bound.sum(axis=1) + away) / kinetics.capacity, 0, 1)
        drag = kinetics.drag(share)[0]
        drag = np.maximum(drag.swapaxes(0, 1), _LEAST_DRAG * by_mode[..., :1])
        per_receptor = kinetics.cover / kinetics.capacity
        self._on = np.maximum(free, 0) / drag * per_receptor  # for each free one
        self._off = kinetics.affinity[:, 0] / drag
        resistance = (shapes * by_mode[:, :, None]) @ shapes.T
        catching = (areas * kinetics.cover * share[:, None] / drag)[..., None] * resistance
        # T: the net loss from each cell, for a molecule that comes off in one.
        self._escape = np.linalg.inv(np.eye(len(areas)) + catching)

    def coefficients(self) -> Coefficients:
        state, slope = self._state_and_slope()
        relaxation, strength = self._relaxation_and_strength()
        count, kinds, cells = state.shape
        shares, share_slopes = state / self._receptors, slope / self._receptors
        multinomial = _diagonal(state.reshape(count, -1)) - _same_cell(state, shares)
        half = relaxation @ multinomial - _same_cell(slope, shares)
        source = strength - _diagonal(slope.reshape(count, -1)) - half - half.swapaxes(1, 2)

        def columns(by_source: Floats, by_cell: Floats) -> Floats:
            own = by_source[..., None] * np.eye(kinds, self._bound.shape[1])[:, None]
            return np.concatenate([own, by_cell], axis=3).reshape(count, kinds * cells, -1)

        released = self._escape @ (self._off * self._bound)[..., None]
        arrivals = self._padded(self._uptake + released[..., 0])
        forcing = columns(arrivals, self._padded(self._escape * self._on[:, :, None]))
        forcing -= relaxation @ columns(state, _diagonal(shares))
        return Coefficients(relaxation, source, forcing - columns(slope, _diagonal(share_slopes)))

    def _padded(self, by_source: Floats) -> Floats:
        """With zeros for `away`."""
        away = 0 * by_source[:, : int(self._kinetics.loses_receptors)]
        return np.concatenate([by_source, away], axis=1)

    def _state_and_slope(self) -> tuple[Floats, Floats]:
        taken_in = self._ki * self._bound
        state, slope = self._padded(self._bound), self._padded(self._uptake - taken_in)
        if self._kinetics.loses_receptors:
            state[:, -1] = self._away
            slope[:, -1] = taken_in.sum(axis=1) - self._kinetics.receiver.recycling * self._away
        return state, slope

    def _relaxation_and_strength(self) -> tuple[Floats, Floats]:
        """Λ and D."""
        count, kinds, cells = self._padded(self._bound).shape
        relaxation, strength = np.zeros((2, count, kinds, cells, kinds, cells))
        identity, taken_in = np.eye(cells), self._ki * self._bound
        for i, ki in enumerate(self._ki[:, 0]):
            escape = self._escape[:, i]
            relaxation[:, i] = (escape * self._on[:, i, None])[:, :, None]
            relaxation[:, i, :, i] += escape * self._off[:, i, None] + ki * identity
            released = escape * (self._off * self._bound)[:, i, None]
            net = _diagonal(self._uptake[:, i] + taken_in[:, i])
            strength[:, i, :, i] = net + released + released.swapaxes(1, 2)
            if self._kinetics.loses_receptors:
                relaxation[:, -1, :, i] = -ki * identity
                strength[:, -1, :, i] = strength[:, i, :, -1] = -_diagonal(taken_in[:, i])
        if self._kinetics.loses_receptors:
            recycling = self._kinetics.receiver.recycling
            relaxation[:, -1, :, -1] = recycling * identity
            strength[:, -1, :, -1] = _diagonal(taken_in.sum(axis=1) + recycling * self._away)
        return _flat(relaxation), _flat(strength)


def over_steps(rates: Coefficients, lengths: Floats) -> Coefficients:
    """For constant coefficients: exp(-Λh), and what each step adds to W and to the sensitivities.

    A step is halved until it is short, and doubled back, which serves at any stiffness.
    """
    size = np.abs(rates.relaxation).sum(axis=1).max(axis=1) * lengths
    halvings = np.ceil(np.log2(np.maximum(16 * size, 1)))
    short = (lengths / 2**halvings)[:, None, None]
    scaled = rates.relaxation * short
    identity = np.eye(scaled.shape[1])
    # 1 - exp(-Λh), in which slow rates are not lost to rounding.
    lost = scaled - scaled @ scaled @ (identity / 2 - scaled / 6)
    half = scaled @ rates.source / 2
    added = short * (rates.source - half - half.swapaxes(1, 2))
    forced = short * (rates.forcing - scaled @ rates.forcing / 2)
    for level in range(int(halvings.max())):
        still = halvings > level
        kept = identity - lost[still]
        added[still] += kept @ added[still] @ kept.swapaxes(1, 2)
        forced[still] += kept @ forced[still]
        lost[still] += kept @ lost[still]
    return Coefficients(identity - lost, added, forced)
