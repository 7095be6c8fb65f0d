"""What each source adds to the counts that a link reads.

Without occupancy, let n(t) be the mean bound count after one run of a source's schedule, T the
symbol's duration and t_k the times of its readings. The channel's taps are

    p_j = Σ_k n(t_k + j T) / amount.

p_0 is the signal, and the later taps are the intersymbol interference.
"""

from dataclasses import replace
from functools import lru_cache
from typing import assert_never

import numpy as np
import scipy

from rxgui.scenario.experiment import Message
from rxgui.scenario.gray import as_pattern
from rxgui.scenario.setup import Bath, Place, Point, Secretion, Setup, Source
from rxgui.system.arrays import Floats, Integers
from rxgui.theory.linear import bound_count
from rxgui.theory.links.count_law import reach
from rxgui.theory.models import expected_counts, solver_for
from rxgui.theory.timing import Keying

_NEGLIGIBLE_TAIL = 1e-20  # molecules expected from all the symbols that are left out
_BATH_BITS = 2000  # random bits that stand for a longer message


def symbols_add(setup: Setup) -> bool:
    """Whether what one symbol leaves is the same whatever the others send."""
    sending = (source for source in setup.sources if source.keyed and source.signals)
    repeats_add = setup.is_passive or all(_repeats_add(each.place) for each in sending)
    return repeats_add and not setup.receiver.occupancy


def _repeats_add(place: Place) -> bool:
    match place:
        case Point() | Secretion():
            return True
        case Bath():
            return False  # each one replaces the free molecules of those before
        case _:
            assert_never(place)


def transmitter_alone(setup: Setup) -> Setup:
    return replace(setup, sources=setup.sources[:1])


def expected_readings(setup: Setup, message: Message, sent: Integers) -> Floats:
    """From the transmitter alone, if it sends these levels."""
    message = replace(message, pattern=as_pattern(sent, message.levels), random_bits=0)
    return expected_counts(transmitter_alone(setup), "auto", message.reading_times, message)


def after_lone_levels(setup: Setup, message: Message, least_lags: int = 0) -> Floats:
    """By level: the readings of a message that has only that symbol, at its start."""
    lags = max(message.length - 1, least_lags)
    lone = np.pad(np.arange(1, message.levels)[:, None], ((0, 0), (0, lags)))
    return np.pad([expected_readings(setup, message, sent) for sent in lone], ((1, 0), (0, 0)))


def in_groups(readings: Floats, reads: int, starts: Integers) -> Floats:
    """The last axis becomes two: symbols, and the sums of their reads from each of `starts`."""
    return np.add.reduceat(readings.reshape(*readings.shape[:-1], -1, reads), starts, axis=-1)


@lru_cache(maxsize=16)
def reading_fractions(setup: Setup, source: Source, message: Message) -> Floats:
    """p_j: symbol j's count per `amount`, for the schedule followed once; while any is left."""
    response = solver_for(setup, "balanced").response(source)
    readings = bound_count(source, response, message.reading_times, None)
    counts = message.by_symbol(readings)
    tails = counts[::-1].cumsum()[::-1]
    return counts[: max(np.count_nonzero(tails > _NEGLIGIBLE_TAIL), 1)] / (source.place.amount or 1)


def highest_count(setup: Setup, message: Message) -> int:
    """A count that no symbol will reach."""
    mean = sum(_highest_mean(setup, source, message) for source in setup.sources if source.signals)
    highest = int(mean + message.reads * reach(mean / message.reads)) + 1
    full = message.reads * setup.signalling_receptors
    return min(highest, full + 1) if setup.receiver.occupancy else highest


def _highest_mean(setup: Setup, source: Source, message: Message) -> float:
    fractions = np.sort(reading_fractions(setup, source, message))[::-1]
    return source.place.amount * float(fractions[: len(Keying.of(source, message).sent)].sum())


def interference_share(setup: Setup, message: Message) -> float:
    """Of the transmitter's molecules that are read above level 0, the intersymbol interference."""
    match setup.main.place:
        case Point() | Secretion():
            own, earlier = _of_releases(setup, message)
        case Bath():
            own, earlier = _of_baths(setup, message)
        case _:
            assert_never(setup.main.place)
    keying = Keying.of(setup.main, message).first(len(earlier))
    interference = max(float(keying.chances @ earlier), 0.0)
    total = interference + own * float(keying.means.sum())
    return interference / total if total > 0 else 0.0


def _of_releases(setup: Setup, message: Message) -> tuple[float, Floats]:
    fractions = reading_fractions(setup, setup.main, message)
    earlier = scipy.signal.convolve(
        Keying.of(setup.main, message).means, np.append(0.0, fractions[1:])
    )
    return float(fractions[0]), earlier[: message.length]


def _of_baths(setup: Setup, message: Message) -> tuple[float, Floats]:
    main, response = setup.main, solver_for(setup, "balanced").response(setup.main)
    if message.reads == 1:  # after the wash-out, old and new molecules leave alike
        sample_at = min(message.sample_at or 0.0, main.schedule.stop or message.symbol)
        message = replace(message, sample_at=sample_at)
    symbols = min(message.length, _BATH_BITS // message.reads)
    message = replace(message, random_bits=symbols * message.bits_per_symbol)
    own = float(bound_count(main, response, message.first_reading_times(1), None).sum())
    counts = message.by_symbol(bound_count(main, response, message.reading_times, message))
    return own, counts - own * Keying.of(main, message).means
