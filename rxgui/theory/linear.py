"""From the response to one molecule to a source's count, in any medium.

While no receptor fills, molecules are independent. So their curves add: over a slow release, over
the symbols of a message, and over sources. Times are in a²/D.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
import scipy

from rxgui.scenario.experiment import Message, spans_of
from rxgui.scenario.setup import Bath, Point, Schedule, Secretion, Source
from rxgui.system.arrays import Complexes, Floats, Integers
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.timing import Keying

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
Shape = Callable[[Floats], Floats]

_RECENT = 8  # symbols that are added one by one, after a shape's last kink
_FEW_TERMS = 20_000  # times by symbols, which are quicker added one by one
_FITTED_AGES = 4  # for each exponential
_MOST_ZEROS = 40  # in a row among random bits; more have a chance below 1e-12


class Curve(Protocol):
    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        """At ages of any shape, and 0 before the age 0; integrated up to twice from 0."""


@dataclass(frozen=True)
class Response:
    arrival: Curve  # bound per molecule of a pulse, or per unit concentration of a lasting bath
    staying: Curve  # the chance of being bound, for a molecule that was bound at the age 0
    sharp_until: float = 0.0  # before this age, a flow may bring a pulse that is brief for its age
    binds: bool = True  # if not, a wash-out leaves nothing


def after_release(response: Response, length: float, ages: Floats, integrals: int = 0) -> Floats:
    """The curve, averaged over a release that begins at the age 0 and has this length."""
    arrival, sharp_until = response.arrival, response.sharp_until
    if length == 0:
        return arrival(ages, integrals)
    values = np.empty_like(ages)
    # Long after the release, a difference of integrals would cancel.
    late = ages > 2 * length + (sharp_until if length > 1e-4 * sharp_until else 0)
    within = ages[late][:, None] - length * (1 + _GAUSS_NODES) / 2
    values[late] = arrival(within, integrals) @ _GAUSS_WEIGHTS / 2
    begun, ended = (arrival(ages[~late] - lag, integrals + 1) for lag in (0, length))
    values[~late] = np.maximum(begun - ended, 0) / length
    return values


def bound_and_taken_in(
    source: Source, response: Response, times: Floats, message: Message | None
) -> Floats:
    """(2, times): molecules bound, and taken in so far."""
    ki = source.ligand.ki
    taken_in = ki * bound_count(source, response, times, message, 1) if ki else 0 * times
    return np.array([bound_count(source, response, times, message), taken_in])


def release_length(schedule: Schedule) -> float:
    """Of a point source; 0 for a pulse."""
    return 0.0 if schedule.stop is None else schedule.stop - schedule.start


def smooth_from(source: Source, response: Response) -> float:
    """After this time, the curve of one release changes only on the scale of its age."""
    return (source.schedule.stop or source.schedule.start) + response.sharp_until


def release_fraction(
    source: Source, response: Response, times: Floats, integrals: int = 0
) -> Floats:
    """The chance that a molecule of a point source is bound, if its schedule begins at t = 0."""
    ages = times - source.schedule.start
    return after_release(response, release_length(source.schedule), ages, integrals)


def bound_count(
    source: Source, response: Response, times: Floats, message: Message | None, integrals: int = 0
) -> Floats:
    """Bound molecules, or their integral over time."""
    keying, schedule = Keying.of(source, message), source.schedule
    match source.place:
        case Point(molecules=molecules) | Secretion(molecules=molecules):
            shape = partial(release_fraction, source, response, integrals=integrals)
            return molecules * train(shape, smooth_from(source, response), keying, times)
        case Bath(concentration) if not response.binds:
            begins, ends = spans_of(source, message if source.keyed else None)
            latest = np.maximum(np.searchsorted(begins, times, side="right") - 1, 0)
            present: Floats = keying.means[latest] * (times < ends[latest])
            return concentration * present * response.arrival(times - begins[latest])
        case Bath(concentration):
            return concentration * _bath_curve(response, schedule, keying, times, integrals)


def train(shape: Shape, smooth_from: float, keying: Keying, times: Floats) -> Floats:
    """Σ_k mean_k · shape(t - k·symbol), for a shape that is 0 before the age 0; in linear time."""
    means, origins = keying.means, keying.origins
    if len(means) == 1 or len(means) * len(times) <= _FEW_TERMS:
        return shape(times[:, None] - keying.sent) @ keying.sent_shares
    recent = _RECENT + math.ceil(smooth_from / keying.symbol)
    latest = np.searchsorted(origins, times, side="right") - 1
    total = np.zeros_like(times)
    for lag in range(min(recent, len(means))):
        check_thread_stop()
        sent = np.flatnonzero((latest >= lag) & (means[np.maximum(latest - lag, 0)] > 0))
        symbol = latest[sent] - lag
        total[sent] += means[symbol] * shape(times[sent] - origins[symbol])
    if (old := latest >= recent).any():
        symbols = latest[old] - recent
        ages = times[old] - origins[symbols] - smooth_from
        tail = _exponentials(lambda age: shape(age + smooth_from), ages.min(), times.max())
        total[old] += _older_symbols(*tail, keying, symbols, ages)
    return total


def _exponentials(shape: Shape, shortest: float, longest: float) -> tuple[Complexes, Complexes]:
    """Rates and amplitudes with shape(t) = Re Σ amplitude exp(rate t), by least squares.

    A contour's nodes serve as rates for any response of diffusion, whatever solver gave it.
    """
    nodes = Contour.spanning(shortest / 2, 2 * longest).nodes
    ages = np.geomspace(shortest / 2, 2 * longest, _FITTED_AGES * len(nodes))
    basis = np.exp(np.outer(ages, nodes))
    parts = np.linalg.lstsq(np.hstack([basis.real, -basis.imag]), shape(ages), rcond=1e-14)[0]
    return nodes, parts[: len(nodes)] + 1j * parts[len(nodes) :]


def _older_symbols(
    nodes: Complexes, amplitudes: Complexes, keying: Keying, symbols: Integers, ages: Floats
) -> Floats:
    """Those up to each of `symbols`, which have the `ages`: each exponential is a recursion."""
    keying = keying.first(symbols.max() + 1)
    total = np.zeros_like(ages)
    for node, amplitude in zip(nodes, amplitudes, strict=True):
        check_thread_stop()
        memory = fading_sums(node, keying)[symbols]
        total += (amplitude * memory * np.exp(node * ages)).real
    return np.maximum(total, 0.0)


def fading_sums(node: complex, keying: Keying) -> Complexes:
    """At the start of each symbol, Σ mean · exp(node · age) over it and those before it."""
    if len(keying.means) == 1:
        return keying.means.astype(np.complex128)
    fading = np.exp(node * keying.symbol)
    return np.asarray(scipy.signal.lfilter([1.0], np.array([1.0, -fading]), keying.means))


def _bath_curve(
    response: Response, schedule: Schedule, keying: Keying, times: Floats, integrals: int
) -> Floats:
    """Bound per unit concentration, or its integral over time.

    A wash-out leaves only the bound molecules, and each of those is bound at a later age with the
    chance S, until the next wash-out. So the bound count at each is all the memory there is:

        B_k = c_k P(stop - start) + S(t_k - t_(k-1)) B_(k-1)

    for wash-outs at the times t_k. c is in 1/a³, and P and S are the response's two curves.
    """
    if schedule.stop is None:
        return response.arrival(times - schedule.start, integrals)
    washes = keying.origins + schedule.stop
    done = np.searchsorted(washes, times, side="right")  # symbols whose bath is over
    means = np.append(keying.means, 0.0)
    ages = np.where(means[done] > 0, times - done * keying.symbol - schedule.start, -1.0)
    total: Floats = means[done] * response.arrival(ages, integrals)
    if not done.any():
        return total
    keying = keying.first(done.max())
    length = np.array([schedule.stop - schedule.start])
    held = _held_at_washes(response.staying, keying, response.arrival(length)[0])
    after = done > 0
    last = done[after] - 1
    since = times[after] - washes[last]
    total[after] += _left(response.staying, keying, held, last, since, integrals)
    if integrals:
        fresh = keying.means * response.arrival(length, 1)[0]
        total[after] += np.cumsum(fresh + _carried(response.staying, keying, held))[last]
    return total


def _held_at_washes(staying: Curve, keying: Keying, fresh: float) -> Floats:
    """For each symbol, the mean bound count at its wash-out, with 0 where it has none."""
    if keying.is_random:
        feedback = np.append(1.0, -_by_gap(staying, keying, 0))
        return np.asarray(scipy.signal.lfilter([1.0], feedback, keying.means * fresh))
    ones = np.flatnonzero(keying.chances)
    held, count = np.zeros_like(keying.chances), 0.0
    for one, kept in zip(ones, _between_ones(staying, keying, 0).tolist(), strict=True):
        held[one] = count = keying.means[one] * fresh + kept * count
    return held


def _by_gap(staying: Curve, keying: Keying, integrals: int) -> Floats:
    """S at the next bath of random bits, times the chance that it is 1, 2, ... symbols later."""
    gaps, chance = np.arange(1.0, _MOST_ZEROS + 1), keying.chances[0]
    weighted: Floats = (
        chance * (1 - chance) ** (gaps - 1) * staying(gaps * keying.symbol, integrals)
    )
    return weighted


def _between_ones(staying: Curve, keying: Keying, integrals: int) -> Floats:
    """For each bath of a pattern, S over the time since the one before it."""
    ones = np.flatnonzero(keying.chances)
    gaps, which = np.unique(np.diff(ones, prepend=ones[:1]), return_inverse=True)
    return staying(gaps * keying.symbol, integrals)[which]


def _carried(staying: Curve, keying: Keying, held: Floats) -> Floats:
    """For each wash-out, the time spent bound since the one before, by what that one left."""
    if keying.is_random:
        by_gap = np.append(0.0, _by_gap(staying, keying, 1))
        return np.convolve(held, by_gap)[: len(held)].astype(np.float64)
    ones, carried = np.flatnonzero(keying.chances), np.zeros_like(held)
    carried[ones[1:]] = held[ones[:-1]] * _between_ones(staying, keying, 1)[1:]
    return carried


def _left(
    staying: Curve, keying: Keying, held: Floats, last: Integers, since: Floats, integrals: int
) -> Floats:
    """Of what the latest wash-out left, at times `since` the end of the bath of symbol `last`."""
    if keying.is_random:
        lags = np.arange(min(_MOST_ZEROS, len(held)))
        symbols = last[:, None] - lags
        ages = np.where(symbols >= 0, since[:, None] + lags * keying.symbol, -1.0)
        left: Floats = (held[symbols] * staying(ages, integrals)) @ (1 - keying.chances[0]) ** lags
        return left
    ones = np.maximum.accumulate(np.arange(len(held)) * (keying.chances > 0))[last]
    return held[ones] * staying(since + (last - ones) * keying.symbol, integrals)
