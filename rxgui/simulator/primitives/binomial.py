"""Binomial draws from a table of their law, at a cost that hardly grows with the trials."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.records import first_above
from rxgui.simulator.primitives.streams import Stream, uniform
from rxgui.system.arrays import Floats, Integers


class Binomials(NamedTuple):
    cumulative: Floats  # the laws, one after another
    limits: Integers  # where each begins, and where the last ends
    lowest: Integers  # the count that each begins with


def make_binomials(laws: Iterable[tuple[int, float]]) -> Binomials:
    """From pairs of trials and probability."""
    lowest, tables = zip(*(_cumulative(*law) for law in laws), strict=True)
    limits = np.cumsum([0, *map(len, tables)], dtype=np.int64)
    return Binomials(np.concatenate(tables), limits, np.array(lowest, dtype=np.int64))


def _cumulative(trials: int, probability: float) -> tuple[int, Floats]:
    """Counts that are left out have a probability below 1e-17 together (Bernstein)."""
    if probability in (0, 1):
        return int(trials * probability), np.ones(1)
    mean = trials * probability
    reach = 27 + 9 * math.sqrt(mean * (1 - probability))
    counts = np.arange(max(int(mean - reach), 0), min(int(mean + reach), trials) + 1)
    odds = math.log(probability) - math.log1p(-probability)
    logs = np.append(0.0, np.cumsum(np.log((trials - counts[:-1]) / counts[1:]) + odds))
    sums = np.cumsum(np.exp(logs - logs.max()))
    return int(counts[0]), sums / sums[-1]


@inlined
def binomial(stream: Stream, binomials: Binomials, law: int) -> int:
    begin, end = binomials.limits[law], binomials.limits[law + 1]
    found = first_above(binomials.cumulative, begin, end - 1, uniform(stream))
    return int(binomials.lowest[law] + found - begin)
