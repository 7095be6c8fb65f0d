"""Counting molecules at nearly evenly spaced times, as differences that are summed once."""

from typing import NamedTuple

import numpy as np

from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.system.arrays import Floats, Integers


class Counter(NamedTuple):
    times: Floats
    bounds: Floats  # the times, between -inf and inf
    per_time: float  # samples per unit of time, for a first guess at an index
    changes: Integers  # one row for each thing that is counted


def make_counter(times: Floats, rows: int = 1) -> Counter:
    span = float(times[-1] - times[0]) if len(times) else 0.0
    per_time = (len(times) - 1) / span if span > 0 else 0.0
    bounds = np.concatenate([[-np.inf], times, [np.inf]])
    return Counter(times, bounds, per_time, np.zeros((rows, len(times) + 1), dtype=np.int64))


@inlined
def _first_sample_from(counter: Counter, time: float) -> int:
    bounds = counter.bounds
    index = int(min(max((time - bounds[1]) * counter.per_time + 1, 0.0), len(counter.times)))
    while bounds[unsigned(index + 1)] < time:
        index += 1
    while bounds[unsigned(index)] >= time:
        index -= 1
    return index


@inlined
def count_stay(counter: Counter, row: int, start: float, end: float) -> int:
    """Count a molecule at the samples with start ≤ t < end, and say how many those are."""
    if len(counter.times) == 0:
        return 0
    first, after = _first_sample_from(counter, start), _first_sample_from(counter, min(end, 1e200))
    counter.changes[unsigned(row), unsigned(first)] += 1
    counter.changes[unsigned(row), unsigned(after)] -= 1
    return after - first


@inlined
def read_and_clear(counter: Counter, counts: Integers, release: int) -> None:
    """Into counts[row, release, sample]."""
    for row in range(len(counter.changes)):
        present = 0
        for index in range(len(counter.times)):
            present += counter.changes[row, index]
            counts[row, release, index] = present
            counter.changes[row, index] = 0
