"""The `sequence` detector's model of the channel, from theory's means and covariances.

`scenario.channel` has its form. The coefficients are those of least squares, over messages that
stand for random ones, with the noise averaged analytically. This is pattern-dependent noise
prediction (Kavčić and Moura, IEEE Trans. Inf. Theory 46, 291, 2000). Where symbols add, the
forecast is theory's mean itself. What a keyed interferer sends is unknown, and so counts as noise.
"""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from rxgui.scenario.channel import NEAR_LAGS, Channel, group_starts
from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Setup
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.system.arrays import Floats, Integers
from rxgui.theory.links.moments import (
    SOLVED_SYMBOLS,
    Symbols,
    convolved,
    symbols_of,
    third_cumulant,
)
from rxgui.theory.links.readings import after_lone_levels, in_groups, symbols_add, transmitter_alone
from rxgui.theory.models import expected_counts

_SUPERPOSED, _SHORTEST = 2048, 8  # symbols that stand for the message
_HISTORY = {2: 3, 4: 2, 8: 1}  # its symbols, by the number of levels
# The weight of other histories with the same latest level: some are rare, and a keyed interferer
# makes a few samples misleading.
_OTHERS, _OTHERS_WITH_INTERFERERS = 0.01, 0.3
_BLOCK_GROWTH = 1.03
_FAINT = 1e-6  # molecules
_RIDGE = 0.01  # molecules²: what varies less than this predicts nothing


@lru_cache(maxsize=MOST_POINTS)
def channel_from_theory(setup: Setup, message: Message) -> Channel | None:
    """It is the same whatever bits are sent. None where theory has no curve."""
    length = max(message.length, _SHORTEST)
    message, starts = _random(message, length), group_starts(message.reads)
    shorter = _random(message, min(length, _SUPERPOSED if symbols_add(setup) else SOLVED_SYMBOLS))
    describe = partial(_of_groups, np.append(starts, starts + message.reads))
    for each in (setup, transmitter_alone(setup)):
        if symbols := symbols_of(each, shorter, describe, starts, _SUPERPOSED):
            lone = in_groups(after_lone_levels(each, message), message.reads, starts)
            is_disturbed = any(source.keyed for source in each.sources[1:])
            others = _OTHERS_WITH_INTERFERERS if is_disturbed else _OTHERS
            return _fitted(symbols, lone, _background(each, message, starts), message.reads, others)
    return None


def _random(message: Message, length: int) -> Message:
    return replace(message, pattern=None, random_bits=length * message.bits_per_symbol)


def _of_groups(starts: Integers, _: Floats, blocks: Floats) -> Floats:
    grouped = np.add.reduceat(np.add.reduceat(blocks, starts, axis=1), starts, axis=2)
    return grouped.reshape(len(blocks), -1).T


def _background(setup: Setup, message: Message, starts: Integers) -> Floats:
    """Of the sources that send no bits, as if they were alone."""
    counts = np.zeros(message.length * message.reads)
    if others := tuple(source for source in setup.sources if source.signals and not source.keyed):
        counts = expected_counts(replace(setup, sources=others), "auto", message.reading_times)
    return in_groups(np.nan_to_num(counts), message.reads, starts)


def _fitted(
    symbols: Symbols, lone: Floats, background: Floats, reads: int, others: float
) -> Channel:
    """`lone` is by level, lag and group."""
    (levels, _, groups), sent = lone.shape, symbols.sent
    length = sent.shape[1]
    forecasts = background[:length] + sum(
        np.moveaxis(convolved(lone[level, :length].T[:, None], sent == level), 0, -1)
        for level in range(1, levels)
    )
    means = np.moveaxis(symbols.means, 0, -1)
    blocks = symbols.noise.reshape(2 * groups, 2 * groups, -1).T
    fano = np.trace(blocks.sum(axis=0)[groups:, groups:]) / max(means.sum(), _FAINT)
    jump = float(np.clip(fano, 1, reads / groups))
    samples = _with_previous(forecasts) / jump, _with_previous(means) / jump, blocks / jump**2
    taps = levels ** np.arange(_HISTORY[levels])
    histories = np.rint(convolved(taps, sent)).ravel()
    fits = []
    for history in range(levels ** len(taps)):
        is_alike = histories % levels == history % levels
        shares = np.where(histories[is_alike] == history, 1, others)
        chosen = [each[is_alike] for each in samples]
        fits.append([_innovation(groups + i, shares, *chosen) for i in range(groups)])
    tables = (np.array([[fit[part] for fit in row] for row in fits]) for part in range(4))
    changing = np.flatnonzero((abs(background - background[-1]) > _FAINT).any(axis=1))
    background = background[: changing.max(initial=-1) + 2] / jump
    return Channel(*_near_and_far(lone / jump), background, jump, *tables)


def _with_previous(values: Floats) -> Floats:
    """One symbol a row: the groups of the one before, and its own."""
    previous = np.pad(values, ((0, 0), (1, 0), (0, 0)))[:, :-1]
    return np.concatenate([previous, values], axis=2).reshape(-1, 2 * values.shape[2])


def _innovation(
    group: int, shares: Floats, forecasts: Floats, means: Floats, blocks: Floats
) -> tuple[Floats, Floats, float, float]:
    """The last four fields of a `Channel`, for one history. Samples have these shares."""
    shares = shares / shares.sum()
    terms = np.column_stack([np.ones(len(shares)), forecasts[:, group], forecasts[:, group - 1]])
    known = np.hstack([terms, (means - forecasts)[:, : group + 1]])
    moments = (shares * known.T) @ known + np.diag([0.0] + [_RIDGE] * (group + 3))
    moments[3:, 3:] += np.tensordot(shares, blocks[:, : group + 1, : group + 1], 1)
    slopes = np.linalg.solve(moments[:-1, :-1], moments[:-1, -1])
    misfit = shares @ (known @ np.append(-slopes, 1)) ** 2
    weights = np.pad(slopes[3:], (0, means.shape[1] - group))
    combination = np.eye(len(weights))[group] - weights
    variances = blocks @ combination @ combination + misfit
    targets = np.column_stack([variances, third_cumulant(means, blocks, combination)])
    higher = np.linalg.solve(moments[:3, :3], (shares * terms.T) @ targets).T
    # The joint cumulant of the innovation, twice, with the count before it.
    before = np.eye(len(weights))[group - 1]
    more, less, alone = (
        shares @ third_cumulant(means, blocks, each)
        for each in (combination + before, combination - before, before)
    )
    leaving = np.clip((more - less - 2 * alone) / 6 / moments[-2, -2], 0, 1 / 4)
    least = max(float(variances.min()), _FAINT)
    return weights, np.vstack([slopes[:3], higher]), least, float(leaving)


def _near_and_far(lone: Floats) -> tuple[Floats, Integers, Floats, Floats]:
    """Old symbols leave much the same from one lag to the next, so those lags share blocks."""
    lags = np.flatnonzero(lone.max(axis=(0, 2)) > _FAINT).max(initial=0) + 1
    last = max(lags, NEAR_LAGS)
    steps = np.arange(np.log(last / NEAR_LAGS) / np.log(_BLOCK_GROWTH) + 1)
    edges = np.unique(np.minimum(NEAR_LAGS * _BLOCK_GROWTH**steps + 0.5, last).astype(np.int64))
    far = np.add.reduceat(lone[-1, :last], edges[:-1]) / np.diff(edges)[:, None]
    totals = lone[:, NEAR_LAGS:].sum(axis=(1, 2))
    return lone[:, : min(lags, NEAR_LAGS)].copy(), edges, far, totals / max(totals[-1], _FAINT)
