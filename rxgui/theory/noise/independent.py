"""Noise without occupancy, where molecules are independent. For t1 ≤ t2:

    Cov = B(t1) S(t1 → t2) + Σ_k [N² Var(x_k) - N E(x_k)] P_k(t1) P_k(t2)

B is the mean, and S the chance of being bound at t2 if bound at t1. Release k has x_k N molecules
and the bound fraction P_k. A bath has only the first term.
"""

from dataclasses import dataclass

import numpy as np

from rxgui.scenario.experiment import Message, spans_of
from rxgui.scenario.setup import Source
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.linear import Curve, Response, release_fraction, smooth_from, train
from rxgui.theory.timing import Keying

_TABLE = 2000  # lags at which S is computed
_BLOCK = 200  # symbols whose curves are held together


@dataclass(frozen=True, eq=False)
class Pairs:
    """Ascending times, paired each with each, or only each with itself."""

    times: Floats
    crossed: bool

    def filled(self, value: float) -> Floats:
        size = len(self.times)
        return np.full((size, size) if self.crossed else size, value)

    def products(self, first: Floats, second: Floats | None = None) -> Floats:
        """Σ first(t1) · second(t2), over the rows; `second` is by default the same."""
        second = first if second is None else second
        return np.asarray(first.T @ second if self.crossed else (first * second).sum(axis=0))


def symmetric(upper: Floats) -> Floats:
    return np.triu(upper) + np.triu(upper, 1).T


def poisson_part(
    source: Source, response: Response, mean: Floats, pairs: Pairs, message: Message | None
) -> Floats:
    if not pairs.crossed:
        return mean
    staying = _at_lags(response.staying, pairs.times)
    if source.wash_out is not None and not response.binds:
        washes = spans_of(source, message if source.keyed else None)[1]
        done = np.searchsorted(washes, pairs.times, side="right")
        staying *= done == done[:, None]
    elif source.wash_out is not None:
        washes = Keying.of(source, message).sent + source.wash_out
        staying = _through_washes(response.staying, pairs.times, washes, staying)
    return symmetric(mean[:, None] * staying)


def _at_lags(staying: Curve, times: Floats) -> Floats:
    """S(t2 - t1), in the upper triangle."""
    lags = times - times[:, None]
    if not (lags > 0).any():
        return np.ones_like(lags)
    shortest = lags[lags > 0].min()
    table = np.geomspace(shortest, 1.01 * lags.max(), _TABLE)
    values = np.interp(np.log(np.maximum(lags, shortest)), np.log(table), staying(table))
    return np.where(lags > 0, values, 1.0)


def _through_washes(staying: Curve, times: Floats, washes: Floats, direct: Floats) -> Floats:
    """To be bound after a wash-out, a molecule must have been bound during it."""
    if len(washes) == 0:
        return direct
    done = np.searchsorted(washes, times, side="right")
    following, last = np.minimum(done, len(washes) - 1), np.maximum(done - 1, 0)
    logs = np.append(0, np.log(np.maximum(staying(np.diff(washes)), 1e-300)).cumsum())
    between = np.exp(np.minimum(logs[last] - logs[following][:, None], 0))
    through = staying(washes[following] - times)[:, None] * between * staying(times - washes[last])
    return np.where(done > done[:, None], through, direct)


def release_part(
    source: Source, response: Response, pairs: Pairs, message: Message | None
) -> Floats:
    """What a fixed number of molecules takes away, and what random bits add."""
    if not source.place.molecules:
        return pairs.filled(0.0)
    keying, molecules, times = Keying.of(source, message), source.place.molecules, pairs.times
    weight = molecules**2 * keying.dispersion - (0 if source.place.is_poisson else molecules)

    def fractions(ages: Floats) -> Floats:
        return release_fraction(source, response, ages)

    if not pairs.crossed:
        last_kink = smooth_from(source, response)
        return np.asarray(weight * train(lambda t: fractions(t) ** 2, last_kink, keying, times))
    total, sent = pairs.filled(0.0), np.flatnonzero(keying.sent <= times[-1])
    for block in np.array_split(sent, 1 + len(sent) // _BLOCK):
        check_thread_stop()
        curves = fractions(times - keying.sent[block, None])
        total += weight * pairs.products(keying.sent_shares[block, None] * curves, curves)
    return total
