"""The linear noise approximation of the occupancy model (van Kampen 2007, chapter X).

The state y counts, for each lump of zones, the receptors that hold each source's molecules and
those that are away. Small departures from the mean obey d(δy)/dt = -Λ δy + noise of strength Q, so

    dΣ/dt = -ΛΣ - ΣΛᵀ + Q

for their covariance Σ. Λ is in D/a², and Q in molecules² D/a². The medium is taken to have no
memory: a molecule that comes off binds again at once or never, by the resistance Z at s = 1/age.

If receptors were independent, y would be multinomial, with the covariance Σ0. Only the rest,
W = Σ - Σ0, is integrated. It is 0 without saturation, in equilibrium, and where reaction limits the
cell, so errors in it seldom matter. The sensitivities of y are split in the same way.

With w the states that signal, the variance is wᵀΣw, and Cov(t1, t2) = wᵀ Φ(t2, t1) Σ(t1) w, where Φ
is the product of exp(-Λh) over the steps h between the two times.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.noise.independent import Pairs, symmetric
from rxgui.theory.occupancy.kinetics import Kinetics, Stages
from rxgui.theory.occupancy.medium import Medium
from rxgui.theory.occupancy.solution import Solution
from rxgui.theory.occupancy.trajectory import Step, Trajectory
from rxgui.theory.occupancy.zones import Zones

_LEAST_INVERSE_RATE = 1e-9  # as a share of the medium's resistance
_LEAST_FREE = 1e-6
_MOST_STATES = 48  # on more, the coarsest zones are used
_BLOCK = 300_000  # numbers, in the matrices of the times that are held together
_FAR_TOO_MANY = 300  # states on the coarsest zones; the time grows with their cube


class Coefficients(NamedTuple):
    """Each by time, and then over states."""

    relaxation: Floats  # Λ
    source: Floats  # of W
    # Of the sensitivities: to ln N of each source, and to one more receptor in each zone.
    forcing: Floats


def _diagonal(values: Floats) -> Floats:
    return values[..., None] * np.eye(values.shape[-1])


def _by_time(arrays: list[Floats]) -> Floats:
    return np.moveaxis(np.concatenate(arrays, axis=-1), -1, 0)


def _flat(blocks: Floats) -> Floats:
    """From (times, kinds, zones, kinds, zones) to matrices."""
    return blocks.reshape(len(blocks), blocks.shape[1] * blocks.shape[2], -1)


def _same_zone(first: Floats, second: Floats) -> Floats:
    return _flat(np.einsum("tir,tjr,rq->tirjq", first, second, np.eye(first.shape[2])))


class LinearNoise:
    """Arrays run over times, kinds and zones. The kinds are the sources, and then any `away`."""

    def __init__(self, trajectory: Trajectory, steps: list[Step]) -> None:
        kinetics = self._kinetics = trajectory.kinetics
        areas = kinetics.zones.areas
        self._receptors = kinetics.receptor_density * areas
        bound, away, concentration, uptake = (
            _by_time([getattr(step.stages, name) for step in steps])
            for name in ("bound", "away", "concentration", "uptake")
        )
        self._bound, self._away, self._uptake = bound * areas, away * areas, uptake * areas
        self._ki = kinetics.ki[:, 0]
        ages = np.concatenate([step.age + step.length * trajectory.rule.stages for step in steps])
        resistance = trajectory.memory.between_lumps(1 / ages)
        free_share = np.clip(1 - (bound.sum(axis=1) + away) / kinetics.receptor_density, 0, 1)
        least = _LEAST_INVERSE_RATE * (resistance @ areas).max(axis=2, keepdims=True)
        inverse_rate = np.maximum(kinetics.inverse_rate(free_share.T).transpose(2, 0, 1), least)
        # The rates at which one free receptor binds, and one bound molecule comes off.
        self._on = np.maximum(concentration, 0) / (inverse_rate * kinetics.receptor_density)
        self._off = kinetics.dissociation[..., 0] / inverse_rate
        catching = (areas * free_share[:, None] / inverse_rate)[..., None] * resistance
        # T: the net loss from each zone, for a molecule that comes off in one.
        self._escape = np.linalg.inv(np.eye(len(areas)) + catching)

    def coefficients(self) -> Coefficients:
        state, slope = self._state_and_slope()
        relaxation, strength = self._relaxation_and_strength()
        count, kinds, zones = state.shape
        shares, share_slopes = state / self._receptors, slope / self._receptors
        multinomial = _diagonal(state.reshape(count, -1)) - _same_zone(state, shares)
        half = relaxation @ multinomial - _same_zone(slope, shares)
        source = strength - _diagonal(slope.reshape(count, -1)) - half - half.swapaxes(1, 2)

        def columns(by_source: Floats, by_zone: Floats) -> Floats:
            own = by_source[..., None] * np.eye(kinds, self._bound.shape[1])[:, None]
            return np.concatenate([own, by_zone], axis=3).reshape(count, kinds * zones, -1)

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
            slope[:, -1] = taken_in.sum(axis=1) - self._kinetics.recycling * self._away
        return state, slope

    def _relaxation_and_strength(self) -> tuple[Floats, Floats]:
        """Λ and Q."""
        count, kinds, zones = self._padded(self._bound).shape
        relaxation, strength = np.zeros((2, count, kinds, zones, kinds, zones))
        identity, taken_in = np.eye(zones), self._ki * self._bound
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
            recycling = self._kinetics.recycling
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


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """Of the signal. The last axis runs over times."""

    poisson: Floats  # its covariance if sources sent Poisson numbers, on a given layout
    gains: Floats  # by active source: its slope in the logarithm of that source's size
    zones: Zones
    marginals: Floats  # by zone: what one more receptor there adds to it
    free_shares: Floats  # by zone


def has_too_many_states(medium: Medium) -> bool:
    return len(medium.setup.sources) * int(medium.zones(1).lumps.max() + 1) > _FAR_TOO_MANY


def _lumped(trajectory: Trajectory) -> Trajectory:
    """With one zone for each lump, which includes its mirror images."""
    kinetics, zones = trajectory.kinetics, trajectory.kinetics.zones
    if zones.to_cells.shape == (1, zones.lumps.max() + 1):
        return trajectory
    numbers, first = np.unique(zones.lumps, return_index=True)
    members = np.equal.outer(numbers, zones.lumps)
    mean, to_cells = members * zones.areas, zones.to_cells @ members.T
    mean /= mean.sum(axis=1, keepdims=True)
    lumps = replace(zones, cells=zones.cells[first], areas=to_cells.sum(axis=0), to_cells=to_cells)

    def of(stages: Stages) -> Stages:
        taken = (stages.bound.sum(axis=0) + stages.away) / kinetics.receptor_density[:, None]
        free = np.maximum(1 - taken, _LEAST_FREE)
        felt = (
            mean @ (stages.concentration * free) / (mean @ free)
        )  # by the receptors that are free
        rises, bound, away = mean @ stages.rises, mean @ stages.bound, mean @ stages.away
        return Stages(rises, bound, away, felt, mean @ stages.uptake)

    steps = [replace(step, stages=of(step.stages)) for step in trajectory.steps]
    return replace(trajectory, kinetics=Kinetics(kinetics.setup, lumps, True), steps=steps)


def fluctuations(solution: Solution, pairs: Pairs, exact: Floats) -> Fluctuations:
    """`exact` is the mean signal."""
    medium, times = solution.medium, pairs.times
    fineness, setup = medium.finenesses[0], medium.setup
    if len(setup.sources) * (medium.zones(fineness).lumps.max() + 1) > _MOST_STATES:
        fineness = 1
    trajectory = _lumped(solution.trajectory(fineness))
    zones, density = trajectory.kinetics.zones, trajectory.kinetics.receptor_density
    signals = np.array([source.signals for source in setup.sources], dtype=float)
    listening = np.array([cell.signals for cell in setup.cells])[zones.cells]
    counted, densities = np.outer(signals, listening), trajectory.densities(times)
    own = (densities @ (zones.areas * listening)).T
    shares = (counted * densities).sum(axis=1) / density
    # Σ0 with the signal, by time, kind and zone; its sum over those that signal is the variance.
    multinomial = densities * zones.areas * (counted - shares[:, None])
    if trajectory.kinetics.loses_receptors:
        away = -trajectory.away(times) * zones.areas * shares
        multinomial = np.concatenate([multinomial, away[:, None]], axis=1)
        counted = np.vstack([counted, 0 * listening])
    poisson, rest = _propagated(trajectory, counted.ravel(), pairs, multinomial)
    # The count on these few zones is a little off, and the noise with it.
    ratio = np.clip(exact / np.maximum(signals @ own, 1e-100), 0.0, 2.0)
    missing = np.maximum(exact - ratio * (signals @ own), 0)
    poisson *= pairs.products(np.sqrt(ratio)[None])
    return Fluctuations(
        poisson + (np.diag(missing) if pairs.crossed else missing),
        ratio * (signals[:, None] * own + rest[: len(signals)]),
        zones,
        ratio * (shares.T + rest[len(signals) :]),
        1 - (densities.sum(axis=1) / density).T,
    )


def _propagated(
    trajectory: Trajectory, counted: Floats, pairs: Pairs, multinomial: Floats
) -> tuple[Floats, Floats]:
    """The Poisson part, and what the sensitivities have beyond those of independent receptors."""
    times, grid = pairs.times, np.unique(trajectory.stage_times)
    if pairs.crossed:
        grid = np.union1d(grid, times[times > grid[0]])
    with_signal = multinomial.reshape(len(times), -1)
    upper, carried = pairs.filled(0.0), np.zeros((len(counted), len(times)))
    excesses, sensitivities, known = [], [], 0
    for time, (kept, excess, sensitivity) in zip(grid, _states(trajectory, grid), strict=True):
        excesses.append(counted @ excess @ counted)
        sensitivities.append(counted @ sensitivity)
        if pairs.crossed:
            carried[:, :known] = kept @ carried[:, :known]
            due = int(np.searchsorted(times, time, side="right"))
            carried[:, known:due] = (with_signal[known:due] + excess @ counted).T
            upper[:due, known:due] = (counted @ carried[:, :due])[:, None]
            known = due
    rest = np.array([np.interp(times, grid, row) for row in np.transpose(sensitivities)])
    if pairs.crossed:
        return symmetric(upper), rest
    return with_signal @ counted + np.interp(times, grid, excesses), rest


def _states(trajectory: Trajectory, grid: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """At each time of the grid: exp(-Λh) since the time before, W, and the sensitivities' rest."""
    lengths = np.diff(grid, prepend=grid[0])
    state: tuple[Floats, Floats] | None = None
    kinetics = trajectory.kinetics
    together = 4 + _BLOCK // (len(kinetics.ki) * len(kinetics.zones.areas) + 40) ** 2
    for first in range(0, len(grid), together):
        check_thread_stop()
        block = slice(first, first + together)
        rates = _coefficients_at(trajectory, grid[block] - lengths[block] / 2)
        for kept, added, forced in zip(*over_steps(rates, lengths[block]), strict=True):
            excess, sensitivity = state or (0 * added, 0 * forced)
            state = kept @ excess @ kept.T + added, kept @ sensitivity + forced
            yield kept, *state


def _coefficients_at(trajectory: Trajectory, times: Floats) -> Coefficients:
    """Interpolated between the stages."""
    stages, known = len(trajectory.rule.stages), trajectory.stage_times
    position = np.interp(times, known, np.arange(len(known)))
    before = np.minimum(position.astype(np.int64), len(known) - 2)
    first, last = before[0] // stages, (before[-1] + 1) // stages
    found = LinearNoise(trajectory, trajectory.steps[first : last + 1]).coefficients()
    share, index = (position - before)[:, None, None], before - first * stages
    return Coefficients(*((1 - share) * each[index] + share * each[index + 1] for each in found))
