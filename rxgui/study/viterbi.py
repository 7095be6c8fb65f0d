"""The most likely message, by Viterbi's algorithm on the model of `scenario.channel`.

A state is the latest few levels. Each survivor forecasts the counts from all of its own levels
(per-survivor processing: Raheli, Polydoros and Tzou, IEEE Trans. Commun. 43, 354, 1995), so no
interference is left out, however long it lasts. In a short message no two survivors share a state,
and the search is exhaustive.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.channel import NEAR_LAGS, Channel, group_starts
from rxgui.scenario.gray import Levels, bits_per_symbol
from rxgui.simulator.primitives.jit import inlined, kernel, unsigned, widened
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import StopFlag

_EXHAUSTIVE_BITS = 10
_STATES = {2: 8, 4: 16, 8: 64}  # of a longer message, by the number of levels
_MARGIN = 14.0  # a survivor that is a million times less likely than the best is dropped
_MOST_SKEW, _MOST_CERTAIN = 0.995, 0.9  # as shares of the variance, so that no count is impossible


class _Survivors(NamedTuple):
    """By state, in two generations that take turns."""

    costs: Floats  # −ln of the likelihood
    paths: Integers  # the latest levels as digits, with the latest lowest
    residuals: Floats  # of the latest symbol, by group; and then its last forecast


class _Scratch(NamedTuple):
    sums: Floats  # by symbol: `far_shares`, summed over the levels before it
    settled: Floats  # by group: the forecast from what can no longer be revised
    earlier: Floats  # with what a survivor's earlier symbols add
    residuals: Floats  # of two symbols


def most_likely(channel: Channel, readings: Integers, reads: int, stop: StopFlag) -> Levels:
    """One message a row."""
    (levels, _, groups), length = channel.near.shape, readings.shape[1] // reads
    by_symbol = readings.reshape(len(readings), length, reads)
    counts = np.add.reduceat(by_symbol, group_starts(reads), axis=2) / channel.jump
    counts[counts > 0] = np.maximum(counts[counts > 0], 1)  # a brief visit is a whole molecule
    bits = bits_per_symbol(levels)
    states = 2**_EXHAUSTIVE_BITS if length * bits <= _EXHAUSTIVE_BITS else _STATES[levels]
    shape = 2, min(states, levels ** min(length, NEAR_LAGS))
    survivors = _Survivors(
        np.zeros(shape), np.zeros(shape, np.int64), np.zeros((*shape, groups + 1))
    )
    scratch = _Scratch(*map(np.zeros, (length + 1, groups, groups, 2 * groups)))
    read = np.zeros((len(readings), length), np.uint8)
    _read_each(channel, counts, bits, survivors, scratch, read, stop.byte)
    stop.check()
    return read


@kernel
def _read_each(
    channel: Channel,
    counts: Floats,
    bits: int,
    survivors: _Survivors,
    scratch: _Scratch,
    read: Levels,
    stop: NDArray[np.uint8],
) -> None:
    length, highest, states = read.shape[1], (1 << bits) - 1, survivors.costs.shape[1]
    for row in range(len(read)):
        best = widened(0)
        for state in range(states):
            survivors.costs[0, state] = math.inf
        survivors.costs[0, 0], survivors.paths[0, 0] = 0.0, 0
        for group in range(survivors.residuals.shape[2]):
            survivors.residuals[0, 0, group] = 0.0
        for symbol in range(length):
            if stop[0]:
                return
            old = symbol - NEAR_LAGS
            if old >= 0:
                level = survivors.paths[symbol & 1, best] >> bits * (NEAR_LAGS - 1) & highest
                read[row, old] = level
                scratch.sums[old + 1] = scratch.sums[old] + channel.far_shares[level]
            _forecast_settled(channel, symbol, scratch)
            best = _extend(channel, counts[row, symbol], bits, symbol & 1, best, survivors, scratch)
        for lag in range(min(length, NEAR_LAGS)):
            read[row, length - 1 - lag] = survivors.paths[length & 1, best] >> bits * lag & highest


@inlined
def _forecast_settled(channel: Channel, symbol: int, scratch: _Scratch) -> None:
    edges, sums, settled = channel.far_edges, scratch.sums, scratch.settled
    for group in range(len(settled)):
        settled[group] = channel.background[min(symbol, len(channel.background) - 1), group]
    for block in range(len(channel.far)):
        if edges[block] > symbol:
            return
        sent = sums[symbol + 1 - edges[block]] - sums[max(symbol + 1 - edges[block + 1], 0)]
        for group in range(len(settled)):
            settled[group] += sent * channel.far[block, group]


@inlined
def _forecast_earlier(
    channel: Channel, path: int, residuals: Floats, bits: int, scratch: _Scratch
) -> None:
    for group in range(len(scratch.earlier)):
        total, levels = scratch.settled[group], path
        for lag in range(1, channel.near.shape[1]):
            total += channel.near[unsigned(levels & ((1 << bits) - 1)), unsigned(lag), group]
            levels >>= bits
        scratch.earlier[group], scratch.residuals[group] = total, residuals[group]


@inlined
def _extend(
    channel: Channel,
    counts: Floats,
    bits: int,
    now: int,
    best: int,
    survivors: _Survivors,
    scratch: _Scratch,
) -> int:
    """Each survivor by each level, beginning with the best. Returns the state of the new best."""
    costs, paths, residuals = survivors
    states, groups, highest, after = costs.shape[1], len(counts), (1 << bits) - 1, 1 - now
    for state in range(states):
        costs[after, state] = math.inf
    lowest, leader = math.inf, 0
    for turn in range(states):
        state = (best + turn) & (states - 1)
        if costs[now, state] > min(costs[now, best], lowest) + _MARGIN:
            continue
        _forecast_earlier(channel, paths[now, state], residuals[now, state], bits, scratch)
        for level in range(highest + 1):
            path = (paths[now, state] << bits | level) & ((1 << bits * NEAR_LAGS) - 1)
            target, history = path & (states - 1), path & (len(channel.weights) - 1)
            cost, forecast = costs[now, state], residuals[now, state, groups]
            limit = min(costs[after, target], lowest + _MARGIN)
            for group in range(groups):
                previous, forecast = (
                    forecast,
                    scratch.earlier[group] + channel.near[level, 0, group],
                )
                scratch.residuals[groups + group] = counts[group] - forecast
                cost += _cost(channel, history, group, forecast, previous, scratch.residuals)
                if cost >= limit:
                    break
            if cost < limit:
                costs[after, target], paths[after, target] = cost, path
                for group in range(groups):
                    residuals[after, target, group] = scratch.residuals[groups + group]
                residuals[after, target, groups] = forecast
                if cost < lowest:
                    lowest, leader = cost, target
    return leader


@inlined
def _cost(
    channel: Channel, history: int, group: int, forecast: float, previous: float, residuals: Floats
) -> float:
    own, terms = len(residuals) // 2 + group, channel.cumulants[history, group]
    innovation = residuals[own]
    for earlier in range(own):
        innovation -= channel.weights[history, group, earlier] * residuals[earlier]
    mean = terms[0, 0] + terms[0, 1] * forecast + terms[0, 2] * previous
    variance = terms[1, 0] + terms[1, 1] * forecast + terms[1, 2] * previous
    third = terms[2, 0] + terms[2, 1] * forecast + terms[2, 2] * previous
    variance = max(variance, channel.least_variance[history, group])
    added = max(channel.leaving[history, group] * residuals[own - 1], -_MOST_CERTAIN * variance)
    third += added * (1 - 2 * channel.weights[history, group, own - 1])
    return surprise(innovation - mean, variance + added, third)


@inlined
def surprise(deviation: float, variance: float, third: float) -> float:
    """−ln of the chance that a count is so far from its mean.

    The count is taken as arrivals less departures, two Poisson numbers that give it these
    cumulants. Its chance is the saddlepoint approximation, with 1/(2π) added under the root so
    that it is 1 where nothing varies.
    """
    surplus = min(max(third, -_MOST_SKEW * variance), _MOST_SKEW * variance)
    net = deviation + surplus
    if net < 0:
        net, surplus = -net, -surplus
    root = math.sqrt(net**2 + variance**2 - surplus**2)
    tilt = math.log((net + root) / (variance + surplus))
    return net * tilt - root + variance + math.log(1 + 2 * math.pi * root) / 2
