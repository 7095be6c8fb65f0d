"""Noise with occupancy: the equations of `linear_noise`, followed through time.

With w the states that signal, the variance is wᵀΣw, and Cov(t1, t2) = wᵀ Φ(t2, t1) Σ(t1) w, where Φ
is the product of exp(-Λh) over the steps h between the two times.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.noise.independent import Pairs, symmetric
from rxgui.theory.noise.linear_noise import Coefficients, LinearNoise, over_steps
from rxgui.theory.occupancy.solver import Solution
from rxgui.theory.occupancy.trajectory import Trajectory
from rxgui.theory.occupancy.zones import Zones, spots_of, zone_count

_MOST_STATES = 48  # on more, the coarsest zones are used
_BLOCK = 300_000  # numbers, in the matrices of the times that are held together
_FAR_TOO_MANY = 300  # states on the coarsest zones; the time grows with their cube


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """Of the signal. The last axis runs over times."""

    poisson: Floats  # its covariance if sources sent Poisson numbers, on a given layout
    gains: Floats  # by active source: its slope in the logarithm of that source's size
    zones: Zones
    marginals: Floats  # by zone: what one more receptor there adds to it
    free_shares: Floats  # by zone


def has_too_many_states(setup: Setup) -> bool:
    return len(setup.sources) * zone_count(spots_of(setup, np.inf), 1) > _FAR_TOO_MANY


def fluctuations(solution: Solution, pairs: Pairs) -> Fluctuations:
    trajectory, times = solution.trajectory(2), pairs.times
    if len(solution.active) * len(trajectory.kinetics.zones.areas) > _MOST_STATES:
        trajectory = solution.trajectory(1)
    zones, density = trajectory.kinetics.zones, trajectory.kinetics.receptor_density
    signals = np.array([solution.setup.sources[i].signals for i in solution.active], dtype=float)
    densities = trajectory.densities(times)
    own = (densities @ zones.areas).T
    shares = signals @ densities / density
    # Σ0 with the signal, by time, source and zone; its sum over those that signal is the variance.
    multinomial = densities * zones.areas * (signals[:, None] - shares[:, None])
    poisson, rest = _propagated(trajectory, signals, pairs, multinomial)
    # The count on these few zones is a little off, and the noise with it.
    exact = signals @ solution.counts(times).bound[solution.active]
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
    trajectory: Trajectory, signals: Floats, pairs: Pairs, multinomial: Floats
) -> tuple[Floats, Floats]:
    """The Poisson part, and what the sensitivities have beyond those of independent receptors."""
    kinetics, times = trajectory.kinetics, pairs.times
    by_state = np.append(signals, 0) if kinetics.loses_receptors else signals
    counted = np.repeat(by_state, multinomial.shape[2])
    grid = np.unique(trajectory.stage_times)
    if pairs.crossed:
        grid = np.union1d(grid, times[times > grid[0]])
    with_signal = multinomial.reshape(len(times), -1)
    if kinetics.loses_receptors:
        with_signal = np.hstack([with_signal, _away_with_signal(trajectory, signals, times)])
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


def _away_with_signal(trajectory: Trajectory, signals: Floats, times: Floats) -> Floats:
    kinetics = trajectory.kinetics
    shares = signals @ trajectory.densities(times) / kinetics.receptor_density
    return np.asarray(-trajectory.away(times) * kinetics.zones.areas * shares)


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
