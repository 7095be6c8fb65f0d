"""Finding the global minimum of chi-square from a start that may be far off, and its rivals."""

import math
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from rxgui.fitting.free_keys import LINEAR
from rxgui.fitting.least_squares import ChiSquare, Minimum
from rxgui.fitting.model import Model
from rxgui.fitting.traces import TimeCourse
from rxgui.scenario.dimensions import BINDING_RATE, CONCENTRATION, RATE
from rxgui.scenario.keys import key_of
from rxgui.system.arrays import Floats, Integers

_MOST_POINTS = 150  # of a curve, while searching
_TOLERANCE = 1e-4
_TRIALS_PER_KEY = 12
_DESCENTS_PER_ROUND, _ROUNDS = 3, 3
_SAME = 1e-3  # of chi-square
_EXACT = 1e-10  # chi-square, as a share of the data's sum of squares
_OTHER_STARTS, _MOST_SWAPS = 3, 6
_PROMISING = 3  # times the best chi-square, while searching
_APART = 0.1  # steps


def block_starts(points: int, most: int) -> Integers:
    """Of up to `most` runs of neighbouring points, as equal as they can be."""
    return np.arange(min(points, most)) * points // min(points, most)


def block_means(values: Floats, most: int) -> Floats:
    starts = block_starts(len(values), most)
    return np.asarray(np.add.reduceat(values, starts) / np.diff(starts, append=len(values)))


def coarse_objective(model: Model, data: Floats) -> ChiSquare:
    means = [block_means(values, _MOST_POINTS) for values in model.split(data)]
    return ChiSquare(model.at(lambda x: block_means(x, _MOST_POINTS)), np.concatenate(means))


def search(model: Model, data: Floats) -> Floats:
    """Descend from the start. Unless that leaves only noise, descend from other starts too."""
    objective = coarse_objective(model, data)
    best = objective.minimum(model.starts, _TOLERANCE)
    if not model.sought:
        return best.values
    starts, confirmations = _other_starts(objective), 0
    while not _is_final(objective, best, confirmations):
        if (start := next(starts, None)) is None:
            break
        found = objective.minimum(start, _TOLERANCE)
        margin = _SAME * best.chi_square + _EXACT * float(objective.data @ objective.data)
        if found.chi_square < best.chi_square - margin or math.isinf(best.chi_square):
            best, confirmations = found, 0
        elif found.chi_square < best.chi_square + margin:
            confirmations += 1
    return best.values


def _is_final(objective: ChiSquare, best: Minimum, confirmations: int) -> bool:
    """A plateau, where a key has stopped mattering, is reached again and again, and proves less."""
    if best.jacobian is None:
        return False
    if best.chi_square <= _EXACT * float(objective.data @ objective.data):
        return True
    residuals = objective.residuals(best.values)
    count, roughness = len(residuals), float(np.square(np.diff(residuals)).sum()) / 2
    is_noise = count > 20 and best.chi_square < (1 + 2 / count**0.5) * roughness
    weakest = np.linalg.svd(best.jacobian, compute_uv=False)[-1]
    is_well_defined = bool(weakest > 3 * math.sqrt(best.chi_square / count))
    # From three rates on there are other local minima, such as degradation in place of unbinding.
    wanted = 0 if is_noise else 1 if best.jacobian.shape[1] < 3 else 5
    return confirmations >= wanted + (0 if is_well_defined else 3)


def _other_starts(objective: ChiSquare) -> Iterator[Floats]:
    """In each round, the best few of some trials that are spread evenly about the start."""
    model = objective.model
    sought = np.isin(np.arange(len(model.keys)), model.sought)
    scatter = np.array([key.scatter for key in model.keys])
    low, high = np.array([key.room(key.start) for key in model.keys]).T
    low, high = np.maximum(low, -scatter), np.minimum(high, scatter)
    names = [model.keys[k].name for k in model.sought]  # each curve's value of a key moves alike
    distinct = list(dict.fromkeys(names))
    trials = np.zeros((_ROUNDS * _TRIALS_PER_KEY * len(distinct), len(sought)))
    trials[:, sought] = _spread(len(trials), len(distinct))[:, list(map(distinct.index, names))]
    for batch in np.split(sought * (low + (high - low) * trials), _ROUNDS):
        tried = [objective.at(model.moved(model.starts, steps)) for steps in batch]
        ranked = sorted(tried, key=lambda trial: trial.chi_square)
        yield from (trial.values for trial in ranked[:_DESCENTS_PER_ROUND])


def _spread(count: int, dimensions: int) -> Floats:
    """Points in the unit cube: multiples of the powers of 1/φ, where φ^(d+1) = φ + 1.

    scipy.stats has such sequences, but takes longer to import than a fit takes.
    """
    root = 2.0
    for _ in range(30):
        root = (1 + root) ** (1 / (dimensions + 1))
    multiples = np.outer(np.arange(1, count + 1), root ** -np.arange(1.0, dimensions + 1))
    return np.asarray((0.5 + multiples) % 1)


def other_minima(model: Model, data: Floats, best: Floats) -> list[Floats]:
    """Those that come close, as when two rates can change places. Curves at several
    concentrations tell the rates apart, so they are spared this search."""
    if len(model.sought) < 2 or not _has_one_concentration(model):
        return []
    objective = coarse_objective(model, data)
    most = _PROMISING * objective.at(best).chi_square + 1e-9 * objective.data @ objective.data
    starts = [*islice(_swaps(model, best), _MOST_SWAPS)]
    starts += islice(_other_starts(objective), _OTHER_STARTS)
    found = [best]

    def is_known(values: Floats) -> bool:
        return any(np.abs(model.steps(x, values)[model.sought]).max() <= _APART for x in found)

    minima = [objective.minimum(start, _TOLERANCE, is_known=is_known) for start in starts]
    for minimum in sorted(minima, key=lambda each: each.chi_square):
        if minimum.chi_square <= most and not is_known(minimum.values):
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
    top, scales, _ = model.world(key.curve or 0, model.setting(key.curve or 0, values))
    source = top.of(key_of(key.name).owner)
    bath = scales.in_si(source.concentration or 0, CONCENTRATION)
    kon = scales.in_si(source.kon or 0, BINDING_RATE)
    return {"kon": bath, "kf": bath / int(top.triangles), "K_D": kon}[own]
