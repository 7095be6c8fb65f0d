"""The errors of the `feedback` detector, whose every decision depends on those before it.

A message is never read from nothing. It starts from an earlier reading, and only the symbols that
are read otherwise now change what later ones expect.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.feedback import PARTS, Feedback
from rxgui.scenario.gray import Levels, wrong_bits
from rxgui.simulator.primitives.jit import inlined, kernel, unsigned
from rxgui.study.bit_tally import HIGHEST_COUNT, BitTally, Messages
from rxgui.system.arrays import Integers
from rxgui.system.cancelling import StopFlag

_NONE = -(2**62)
_VECTOR_GAIN = 4


class _Reader(NamedTuple):
    recent: Integers
    ceiling: int
    wrong_bits: Integers
    # What an older level leaves is kept as its steps from lag to lag, which are few in a long tail.
    near_steps: Integers  # by level, at every lag from 0
    far_lags: Integers
    far_steps: Integers
    read: Levels  # of one message, as it was last read
    older_steps: Integers  # by symbol: the change in what the older of those levels leave


def _reader(feedback: Feedback, length: int) -> _Reader:
    steps = np.diff(feedback.older, prepend=0, append=0)[:, :length]
    # Adding whole vectors is quicker up to this lag, and picking out single steps after it.
    near = int(np.cumsum(_VECTOR_GAIN * steps.any(axis=0) - 1).argmax()) + 1
    far = near + np.flatnonzero(steps[:, near:].any(axis=0))
    tables = steps[:, :near].copy(), far, steps[:, far].copy()
    scratch = np.zeros(length, np.uint8), np.zeros(length, np.int64)
    return _Reader(feedback.recent, feedback.ceiling, wrong_bits(len(steps)), *tables, *scratch)


def errors_by_release(feedback: Feedback, messages: Messages) -> Callable[[Integers], Integers]:
    """The wrong bits of each, as a function of the thresholds. Readings start from the truth."""
    reader = _reader(feedback, messages.sent.shape[1])
    true_steps = np.diff(feedback.of_older(messages.sent), prepend=0)

    def errors(thresholds: Integers) -> Integers:
        found = np.zeros(len(true_steps), np.int64)
        _read_each(reader, messages, true_steps, tuple(thresholds.tolist()), found)
        return found

    return errors


@kernel
def _read_each(
    reader: _Reader,
    messages: Messages,
    true_steps: Integers,
    thresholds: tuple[int, ...],
    errors: Integers,
) -> None:
    for row in range(len(errors)):
        for symbol in range(len(reader.read)):
            reader.read[symbol] = messages.sent[row, symbol]
            reader.older_steps[symbol] = true_steps[row, symbol]
        errors[row] = _read(reader, messages.sent[row], messages.counts[row], thresholds)[0]


class _Gains(NamedTuple):
    """By threshold from `lowest`: what the tally gains over that of the next higher one."""

    lowest: int
    errors: Integers
    squares: Integers


def with_propagated_errors(
    tally: BitTally, feedback: Feedback, messages: Messages, stop: StopFlag
) -> BitTally:
    """At every threshold, for two levels. `tally` takes the earlier bits as read rightly.

    The threshold falls from above all counts, where every bit reads as 0. It stops only where some
    bit turns into a 1.
    """
    reader, top = _reader(feedback, messages.sent.shape[1]), int(messages.counts.max()) + 1
    most = min(feedback.recent.max() / PARTS + (feedback.older / PARTS).sum() + 2, HIGHEST_COUNT)
    gains = _Gains(-int(most), *np.zeros((2, top + 1 + int(most)), dtype=np.int64))
    missed = np.count_nonzero(messages.sent, axis=1)
    gains.errors[-1], gains.squares[-1] = missed.sum(), (missed**2).sum()
    lowest = _lower_threshold(reader, messages, gains, stop.byte)
    stop.check()
    tally = tally.covering(lowest, top)
    errors, squares = (
        each[::-1].cumsum()[::-1][tally.seen.lowest - gains.lowest :]
        for each in (gains.errors, gains.squares)
    )
    return replace(tally, errors=errors, squares=squares.astype(object))


@kernel
def _lower_threshold(
    reader: _Reader, messages: Messages, gains: _Gains, stop: NDArray[np.uint8]
) -> int:
    """Returns the lowest threshold that changed anything, or 0."""
    lowest = 0
    for row in range(len(messages.sent)):
        sent, counts = messages.sent[row], messages.counts[row]
        for symbol in range(len(reader.read)):
            reader.read[symbol], reader.older_steps[symbol] = 0, 0
        before, threshold = _read(reader, sent, counts, (HIGHEST_COUNT + 1,))
        while threshold >= gains.lowest and not stop[0]:
            errors, following = _read(reader, sent, counts, (threshold,))
            gains.errors[threshold - gains.lowest] += errors - before
            gains.squares[threshold - gains.lowest] += errors**2 - before**2
            lowest, before, threshold = min(lowest, threshold), errors, following
    return lowest


@inlined
def _read(
    reader: _Reader, sent: Levels, counts: NDArray[np.int32], thresholds: tuple[int, ...]
) -> tuple[int, int]:
    """The wrong bits of one message, and the highest statistic that is read as level 0."""
    errors, highest_zero, older, history = 0, _NONE, 0, 0
    for symbol in range(len(counts)):
        older += reader.older_steps[symbol]
        expected = min(reader.recent[unsigned(history)] + older, reader.ceiling)
        statistic, level = counts[symbol] * PARTS - expected, 0
        for threshold in thresholds:
            level += statistic >= threshold * PARTS
        if level != reader.read[symbol]:
            _add_tail(reader, symbol, reader.read[symbol], -1)
            _add_tail(reader, symbol, level, 1)
            reader.read[symbol] = level
        highest_zero = max(highest_zero, _NONE if level else statistic)
        errors += reader.wrong_bits[sent[symbol], unsigned(level)]
        history = ((len(thresholds) + 1) * history + level) & (len(reader.recent) - 1)
    return errors, highest_zero // PARTS


@inlined
def _add_tail(reader: _Reader, symbol: int, level: int, sign: int) -> None:
    if level == 0:  # which leaves nothing
        return
    later, near = reader.older_steps[symbol:], reader.near_steps[level]
    for lag in range(min(len(near), len(later))):
        later[unsigned(lag)] += sign * near[unsigned(lag)]
    for index, lag in enumerate(reader.far_lags):
        if lag >= len(later):
            return
        later[unsigned(lag)] += sign * reader.far_steps[level, unsigned(index)]
