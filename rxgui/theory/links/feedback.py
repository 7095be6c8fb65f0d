"""Decision feedback: the intersymbol interference that the `feedback` detector subtracts.

With d(m) the levels as they were read, rightly or not, the statistic is

    y(m) = x(m) − R(d(m − 1), ..., d(m − n)) − Σ_(j>n) h(d(m − j), j).

h(k, j) is the mean count j symbols after a lone level k, from the transmitter alone. Where symbols
add, R = Σ_(j≤n) h(d(m − j), j), and this is the feedback filter of a decision-feedback equaliser.
With occupancy or a bath, R is solved for each history of n symbols: 4 with two levels, and else 2.
What is subtracted never exceeds what the receptors can hold.
"""

from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.feedback import PARTS, Feedback, recent_symbols
from rxgui.scenario.setup import Setup
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.system.arrays import Floats, Integers
from rxgui.system.errors import bad_value
from rxgui.theory.links.readings import (
    after_lone_levels,
    expected_readings,
    symbols_add,
    transmitter_alone,
)
from rxgui.theory.models import why_no_curve

_DIGITS = 6  # that are kept, since the last ones vary by machine
_MOST_MOLECULES = 10**9  # far beyond what a link takes, and within 64 bits


def feedback_from_theory(setup: Setup, message: Message) -> Feedback:
    return _from_theory(transmitter_alone(setup), message)


def check_response(setup: Setup, detector: str) -> None:
    """For a detector that needs theory's response."""
    if reason := why_no_curve(transmitter_alone(setup), "auto"):
        cause = reason.partition(". ")[0].rstrip(".")  # the advice after it is for curves
        remedy = f'needs a curve in theory. {cause}. Use "threshold" or "difference".'
        raise bad_value("detector", detector, remedy)


@lru_cache(maxsize=MOST_POINTS)
def _from_theory(setup: Setup, message: Message) -> Feedback:
    levels, lags = message.levels, recent_symbols(message.levels)
    older = _in_parts(message.by_symbol(after_lone_levels(setup, message, lags)))
    if symbols_add(setup):
        recent = older[_digits(levels), np.arange(1, lags + 1)].sum(axis=1)
    else:
        recent = _in_parts(_after_each_history(setup, message))
    older[:, : lags + 1] = 0
    held = setup.signalling_receptors * message.reads
    most = held if setup.receiver.occupancy else _MOST_MOLECULES
    used = np.flatnonzero(older.any(axis=0)).max(initial=0) + 1
    return Feedback(recent, np.ascontiguousarray(older[:, :used]), PARTS * most)


def _digits(levels: int) -> Integers:
    """The levels of each history, the latest first."""
    lags = recent_symbols(levels)
    digits: Integers = np.arange(levels**lags)[:, None] // levels ** np.arange(lags) % levels
    return digits


def _after_each_history(setup: Setup, message: Message) -> Floats:
    """The count in a 0 that follows. Leading 0s change nothing, so they are not sent."""
    digits = _digits(message.levels)
    expected, lags = np.zeros(len(digits)), len(digits[0])
    for history in np.flatnonzero(digits[:, 0]):
        sent = np.trim_zeros(digits[history], "b")[::-1]
        padded = np.pad(sent, (0, lags + 1 - len(sent)))
        counts = message.by_symbol(expected_readings(setup, message, padded))
        expected[history * message.levels ** np.arange(lags + 1 - len(sent))] = counts[len(sent) :]
    return expected


def _in_parts(molecules: Floats) -> Integers:
    parts = PARTS * np.clip(molecules, 0, _MOST_MOLECULES)
    last_digit = 10 ** np.maximum(np.log10(np.maximum(parts, 1)).astype(np.int64) + 1 - _DIGITS, 0)
    rounded: Integers = np.rint(parts / last_digit).astype(np.int64) * last_digit
    return rounded
