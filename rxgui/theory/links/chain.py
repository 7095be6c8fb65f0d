"""What one molecule adds to a statistic Σ w_i x(t_i), whose weights are ±1.

Let it be counted at t_i with the chance p_i, and if so again at a later t_k with the chance S_ik,
whatever it did before. The readings that count it are then a renewal process. The first is i with
the chance f_i, and the next after i is k with the chance G_ik, where

    f (I + S) = p,      G (I + S) = S.

From the last reading back, the law H_i of what it adds from i on is that of w_i plus H_k, for a k
drawn by G, or plus nothing. Its whole law is Σ f_i H_i.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from rxgui.scenario.experiment import Message, spans_of
from rxgui.scenario.setup import Bath, Setup, Source
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.linear import Response
from rxgui.theory.models import expected_counts, solver_for
from rxgui.theory.timing import Keying

_NEGLIGIBLE_TAIL = 1e-20  # molecules expected from all the symbols that are left out
_ROUNDING = 1e-13


def is_known(setup: Setup, source: Source, readings: int) -> bool:
    """Whether S is exact, and says all there is about so many readings."""
    solver = solver_for(replace(setup, sources=(source,)), "balanced")
    if not solver.response(source).binds:  # where it is tells more, unless it came evenly
        return readings <= (2 if isinstance(source.place, Bath) else 1)
    return readings == 1 or source.ligand.kb == 0 or solver.forgets_where_bound


@lru_cache(maxsize=16)
def by_value(
    setup: Setup, source: Source, message: Message, signs: tuple[int, ...], is_whole: bool
) -> Floats:
    """By symbol, while any is left, and by value from the lowest: the molecules that add it, per
    `amount`. Those that add 0 are left out.

    `signs` weigh the latest symbols. The source follows its schedule once, or the whole message.
    """
    alone, sent = replace(setup, sources=(source,)), message if is_whole else None
    weights, times = np.repeat(signs, message.reads), message.reading_times
    response = solver_for(alone, "balanced").response(source)
    counts = np.maximum(expected_counts(alone, "balanced", times, sent), 0)
    washes = np.zeros(0)
    if source.wash_out is not None:
        washes = spans_of(source, sent)[1, Keying.of(source, sent).chances > 0]
    chances, done = (
        sliding_window_view(np.pad(each, (len(weights) - message.reads, 0)), len(weights))
        for each in (counts / (source.place.amount or 1), np.searchsorted(washes, times, "right"))
    )
    chances, done = chances[:: message.reads], done[:: message.reads]
    kinds = (done - done[:, :1]).sum(axis=1)  # one for each way that wash-outs fall among readings
    found, within = np.zeros((len(done), len(weights) + 1)), message.first_reading_times(len(signs))
    for kind in np.unique(kinds):
        symbol = int(np.argmax(kinds == kind))
        own, origin = done[symbol], (symbol + 1 - len(signs)) * message.symbol
        between = washes[own[0] : own[-1]] - origin
        staying = _staying(source, response, within, between, own - own[0])
        found[kinds == kind] = _renewed(chances[kinds == kind], staying, weights)
    tails = source.place.amount * found.sum(axis=1)[::-1].cumsum()[::-1]
    return found[: max(np.count_nonzero(tails > _NEGLIGIBLE_TAIL), 1)]


def _staying(
    source: Source, response: Response, times: Floats, washes: Floats, done: Integers
) -> Floats:
    """S, above the diagonal. To outlast a wash-out, a molecule must be bound during it."""

    def kept(lags: Floats) -> Floats:
        ages, places = np.unique(np.maximum(lags, 0).ravel(), return_inverse=True)
        stays = response.binds and source.ligand.kb == 0
        chances = np.exp(-source.ligand.ki * ages) if stays else response.staying(ages)
        return np.where(ages > 0, chances, 1.0)[places].reshape(lags.shape)

    staying, since = np.ones((len(times), len(times))), times[:, None] + 0 * times
    for number, wash in enumerate(washes):
        spans = (done[:, None] <= number) & (done > number)
        staying[spans] *= kept(wash - since[spans]) if response.binds else 0
        since[spans] = wash
    return np.triu(staying * kept(times - since), 1)


def _renewed(chances: Floats, staying: Floats, weights: Integers) -> Floats:
    """Σ f_i H_i, for each row of p."""
    size, zero = len(weights), np.count_nonzero(weights < 0)
    inverse = scipy.linalg.solve_triangular(np.eye(size) + staying, np.eye(size))
    firsts, following = chances @ inverse, np.maximum(staying @ inverse, 0)
    onward = np.zeros((size, size + 1))
    for reading in reversed(range(size)):
        check_thread_stop()
        later = following[reading] @ onward
        later[zero] += max(1 - following[reading].sum(), 0)
        onward[reading] = np.roll(later, weights[reading])
    onward[:, zero] = 0
    return np.where(firsts > _ROUNDING * chances, firsts, 0) @ onward
