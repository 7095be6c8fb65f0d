"""Distinct solutions that fit equally well, as when two rates can change places."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from rxgui.fitting.free_keys import LINEAR
from rxgui.fitting.intervals import Estimate
from rxgui.fitting.model import Model
from rxgui.fitting.scatter import GAUSSIAN_LIMIT
from rxgui.fitting.search import TOLERANCE, coarse_objective, other_starts
from rxgui.fitting.traces import TimeCourse
from rxgui.scenario.dimensions import BINDING_RATE, CONCENTRATION, RATE
from rxgui.scenario.keys import key_of
from rxgui.system.arrays import Floats

_OTHER_STARTS, _MOST_SWAPS = 3, 6
_PROMISING = 3  # times the best chi-square, while searching
_APART = 0.1  # steps


def other_minima(model: Model, data: Floats, best: Floats) -> list[Floats]:
    """Those that come close. Curves at several concentrations tell the rates apart, so they are
    spared this search."""
    if len(model.sought) < 2 or not _has_one_concentration(model):
        return []
    objective = coarse_objective(model, data)
    most = _PROMISING * objective.at(best).chi_square + 1e-9 * objective.data @ objective.data
    starts = [*islice(_swaps(model, best), _MOST_SWAPS)]
    starts += islice(other_starts(objective), _OTHER_STARTS)
    minima = [objective.minimum(start, TOLERANCE) for start in starts]
    found = [best]
    for minimum in sorted(minima, key=lambda each: each.chi_square):
        steps = (model.steps(each, minimum.values)[model.sought] for each in found)
        if minimum.chi_square <= most and all(np.abs(each).max() > _APART for each in steps):
            found.append(minimum.values)
    return found[1:]


def _has_one_concentration(model: Model) -> bool:
    levels = {trace.scenario.concentration for trace in model.traces}
    return isinstance(model.traces[0], TimeCourse) and len(levels) == 1


def _swaps(model: Model, best: Floats) -> Iterator[Floats]:
    """With two rates exchanged, where binding in a bath has the rate kon·c."""
    factors = {k: factor for k in model.sought if (factor := _to_rate(model, k, best))}
    for first, second in combinations(factors, 2):
        swapped = best.copy()
        for ours, theirs in ((first, second), (second, first)):
            key, rate = model.keys[ours], best[theirs] * factors[theirs]
            swapped[ours] = np.clip(rate / factors[ours], key.low, key.high)
        yield swapped


def _to_rate(model: Model, index: int, values: Floats) -> float:
    """What makes a key's value a rate of one receptor in 1/s; 0 if nothing does."""
    key = model.keys[index]
    if key.dimension == RATE:
        return 1.0
    if key.name in LINEAR or (own := key_of(key.name).own) not in ("kon", "kf", "K_D"):
        return 0.0
    top, scales = model.world(key.curve or 0, model.setting(key.curve or 0, values))
    source = top.of(key_of(key.name).owner)
    bath = scales.in_si(source.concentration or 0, CONCENTRATION)
    kon = scales.in_si(source.kon or 0, BINDING_RATE)
    return {"kon": bath, "kf": bath / int(top.triangles), "K_D": kon}[own]


def spanning(estimates: Sequence[Estimate]) -> Estimate:
    """The first one, with an interval that holds all of theirs, and an error to match."""
    low, high = min(each.low for each in estimates), max(each.high for each in estimates)
    is_open = tuple(map(any, zip(*(each.is_open for each in estimates), strict=True)))
    error = max(estimates[0].error, (high - low) / (2 * GAUSSIAN_LIMIT))
    error = math.inf if any(is_open) else error
    return replace(estimates[0], low=low, high=high, is_open=is_open, error=error)
