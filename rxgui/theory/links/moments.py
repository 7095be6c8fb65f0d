"""The cumulants of each symbol's count, for messages that stand for those which a link sends.

A count is a sum of readings, so its mean and variance are sums over the means and the covariance
matrix from `theory.noise`. The third cumulant is a closure of rxgui's own: see `third_cumulant`.
Where symbols add, each cumulant κ is a convolution of the shares b that are sent with that of a
lone symbol of the highest level,

    κ(m) = Σ_j b(m − j) κ_lone(j),

summed over sources. That leaves out the correlation between pulses which share a random layout.
Where symbols do not add, each message is solved whole.

Messages with fixed bits stand for random ones. Where symbols add, they are a Monte Carlo sample.
Elsewhere they are a de Bruijn sequence of 64 symbols, in which every run of six bits comes once.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Message
from rxgui.scenario.gray import Levels, as_pattern
from rxgui.scenario.layouts import Even
from rxgui.scenario.receivers import PatchyReceiver, Receiver
from rxgui.scenario.setup import Setup, Source
from rxgui.system.arrays import Floats, Integers
from rxgui.theory.links.readings import in_groups, symbols_add
from rxgui.theory.models import covariance, expected_counts, why_no_spread

_NEAR_LAGS, _FAR_LAGS = 12, 10  # whose covariance is computed; the others lie between those
_MOST_TIMES = 600  # in one matrix
_ROUNDING, _TINY = 1e-8, 1e-100
SOLVED_SYMBOLS = 64
# By the number of levels. Read as a ring, each holds every run of six bits once.
_ALL_HISTORIES = {
    2: "1011001101110110100100111000101111001010001100001000000111111010",
    4: "3310213133000223013221001222011130323332123202031101030231211200",
    8: "3263312706154564714246013505210757743411767223665162553730044020",
}


class Cumulants(NamedTuple):
    """Of x(m), by symbol along the last axis. Those of independent counts add."""

    mean: Floats
    variance: Floats
    third: Floats
    with_previous: Floats  # Cov(x(m), x(m - 1))
    third_of_difference: Floats  # of x(m) - x(m - 1)


@dataclass(frozen=True, eq=False)
class Symbols:
    """The last two axes are messages and symbols."""

    sent: Levels
    means: Floats  # by group of reads
    noise: Floats  # what `Describe` gives

    @property
    def count(self) -> Cumulants:
        """If `count_noise` described it."""
        return Cumulants(self.means.sum(axis=0), *self.noise)


# Rows of values that add over independent counts, with a column for each symbol. It takes the means
# and the covariance of each symbol's readings, after those of the symbol before.
Describe = Callable[[Floats, Floats], Floats]


def symbols_of(
    setup: Setup, message: Message, describe: Describe, starts: Integers, superposed: int
) -> Symbols | None:
    """None where theory has no curve. Groups of reads begin at `starts`."""
    if symbols_add(setup):
        levels = _many_messages(setup, message, superposed)
        sent, values = levels[0], _superposed(setup, message, describe, starts, levels)
    else:
        messages = solved_messages(setup, message)
        sent = np.array([each.levels_of() for each in messages])
        values = np.stack([_solved(setup, each, describe, starts) for each in messages], axis=1)
    return Symbols(sent, *np.split(values, [len(starts)])) if np.isfinite(values).all() else None


def _solved(setup: Setup, message: Message, describe: Describe, starts: Integers) -> Floats:
    readings = expected_counts(setup, "auto", message.reading_times, message)
    noise = _described(setup, message, message, np.arange(message.length), describe)
    return np.vstack([in_groups(readings, message.reads, starts).T, noise])


def _superposed(
    setup: Setup, message: Message, describe: Describe, starts: Integers, levels: Levels
) -> Floats:
    parts = []
    for source, sent in zip(setup.sources, levels, strict=True):
        if source.signals:
            once = _of_one_schedule(setup, source, message, describe, starts)[:, None]
            shares = message.shares(source.place)[sent]
            parts.append(convolved(once, shares) if source.keyed else once + 0 * shares)
    return np.asarray(sum(parts))


def convolved(once: NDArray[Any], sent: NDArray[Any]) -> Floats:
    length = sent.shape[-1]
    size = 2 ** (2 * length - 1).bit_length()
    return np.fft.irfft(np.fft.rfft(once, size) * np.fft.rfft(sent, size), size)[..., :length]


def _of_one_schedule(
    setup: Setup, source: Source, message: Message, describe: Describe, starts: Integers
) -> Floats:
    """By lag. Far from the source's start and stop, the noise keeps pace with the mean."""
    alone, lags = replace(setup, sources=(source,)), np.arange(message.length)
    after = np.append(np.arange(_NEAR_LAGS), np.geomspace(_NEAR_LAGS, len(lags), _FAR_LAGS))
    events = np.array([0, source.schedule.start, source.schedule.stop or 0]) // message.symbol
    chosen = np.unique(np.clip(np.add.outer(events, after), 0, lags[-1]).astype(np.int64))
    means = in_groups(expected_counts(alone, "auto", message.reading_times), message.reads, starts)
    mean = means.sum(axis=1)
    chosen = np.union1d(chosen, mean.argmax())
    pace, noise = mean + np.append(0, mean[:-1]), _described(alone, message, None, chosen, describe)
    return np.vstack([means.T, *(_in_pace(pace, chosen, known) for known in noise)])


def _in_pace(pace: Floats, chosen: Integers, known: Floats) -> Floats:
    """At all lags, from the values at the chosen ones that stand clear of rounding."""
    clear = pace[chosen] > _ROUNDING * pace.max()
    if not clear.any():
        return 0 * pace
    lags = chosen[clear]
    values: Floats = pace * np.interp(np.arange(len(pace)), lags, known[clear] / pace[lags])
    return values


def _described(
    setup: Setup, reading: Message, sent: Message | None, symbols: Integers, describe: Describe
) -> Floats:
    reads, all_times = reading.reads, reading.reading_times
    found = []
    for group in np.array_split(symbols, 1 + len(symbols) // max(_MOST_TIMES // reads, 1)):
        windows = (group[:, None] - 1) * reads + np.arange(2 * reads)
        # With the last time, so that all groups share one solution.
        used = np.unique(np.append(windows[windows >= 0], len(all_times) - 1))
        places, exists = np.searchsorted(used, windows), windows >= 0
        means = expected_counts(setup, "auto", all_times[used], sent)[places] * exists
        matrix = _covariance(setup, all_times[used], sent)
        blocks = matrix[places[:, :, None], places[:, None]] * exists[:, :, None] * exists[:, None]
        found.append(describe(means, blocks))
    return np.concatenate(found, axis=1)


def _covariance(setup: Setup, times: Floats, sent: Message | None) -> Floats:
    """Where theory has none, that of even receptors that never fill, scaled to the same mean."""
    if not why_no_spread(setup, "auto", sent):
        return covariance(setup, "auto", times, sent)
    named = tuple(replace(cell, surface=_plain(cell.surface)) for cell in setup.named_cells)
    plain = replace(setup, receiver=_plain(setup.receiver), named_cells=named)
    own, other = (expected_counts(each, "auto", times, sent) for each in (setup, plain))
    scales = np.sqrt(np.maximum(own, 0) / np.maximum(other, _TINY))
    return np.asarray(covariance(plain, "auto", times, sent) * np.outer(scales, scales))


def _plain(surface: Receiver) -> Receiver:
    if isinstance(surface, PatchyReceiver):
        return replace(surface, layout=Even(), occupancy=False)
    return replace(surface.scattered(), occupancy=False)


def count_noise(means: Floats, blocks: Floats) -> Floats:
    """The `Cumulants` after the mean."""
    previous, own = np.repeat(np.eye(2), means.shape[1] // 2, axis=1)
    third, of_difference = (third_cumulant(means, blocks, each) for each in (own, own - previous))
    return np.array([blocks @ own @ own, third, blocks @ own @ previous, of_difference])


def third_cumulant(means: Floats, blocks: Floats, weights: Floats) -> Floats:
    """Of Σ weight · reading, with κ(i, j, k) = C_ij C_jk (2 C_jj/mean_j - 1)/C_jj for i ≤ j ≤ k.

    That is exact for Poisson molecules, and for independent receptors that fill and empty.
    """
    variances = np.diagonal(blocks, axis1=1, axis2=2)
    before, after = np.tril(blocks, -1) @ weights, np.triu(blocks, 1) @ weights
    own = weights * variances
    triples = 6 * before * after + 3 * own * (before + after) + own**2
    skew = (2 * variances / np.maximum(means, _TINY) - 1) / np.maximum(variances, _TINY)
    third: Floats = np.where((means > 1e-12) & (variances > 1e-12), triples * skew, 0) @ weights
    return third


def _many_messages(setup: Setup, message: Message, symbols: int) -> Levels:
    """(sources, messages, symbols): the level that each source would send."""
    given = [message.levels_of(source.name) for source in setup.sources]
    is_random = any(s.keyed and own is None for s, own in zip(setup.sources, given, strict=True))
    rows = -(-symbols // message.length) if is_random else 1
    draws = np.random.default_rng(0).random((len(given), rows, message.length))
    sent = (message.levels - 1 - np.floor(message.levels * draws)).astype(np.uint8)
    for drawn, own in zip(sent, given, strict=True):
        drawn[:] = drawn if own is None else own
    return sent


def solved_messages(setup: Setup, message: Message) -> list[Message]:
    """Few, since each must be solved. A pattern is sent whole."""
    keyed = [source.name for source in setup.sources[1:] if source.keyed]
    if message.pattern is not None and not keyed:
        return [message]
    length = message.length if message.pattern else min(message.length, SOLVED_SYMBOLS)
    rows = -(-SOLVED_SYMBOLS * (2 if keyed else 1) // length)
    return [
        replace(
            message,
            pattern=message.pattern or _cut(message, row * length, length),
            random_bits=0,
            other_patterns=tuple(
                (name, _cut(message, row * (length + 11) + 7 * number, length))
                for number, name in enumerate(keyed, 1)
            ),
        )
        for row in range(rows)
    ]


def _cut(message: Message, start: int, length: int) -> str:
    ring = np.array(list(map(int, _ALL_HISTORIES[message.levels])))
    return as_pattern(np.resize(np.roll(ring, -start), length), message.levels)
