"""Counting bound molecules at evenly spaced times, as differences that are summed once."""

from typing import NamedTuple

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.system.arrays import Floats, Integers


class Counter(NamedTuple):
    times: Floats
    per_time: float  # samples per unit of time, for a first guess at an index
    changes: Integers


def make_counter(times: Floats) -> Counter:
    span = float(times[-1] - times[0]) if len(times) else 0.0
    per_time = (len(times) - 1) / span if span > 0 else 0.0
    return Counter(times, per_time, np.zeros(len(times) + 1, dtype=np.int64))


@inlined
def _first_sample_from(counter: Counter, time: float) -> int:
    times = counter.times
    if time > times[-1]:
        return len(times)
    index = min(max(int((time - times[0]) * counter.per_time) + 1, 0), len(times) - 1)
    while times[index] < time:
        index += 1
    while index > 0 and times[index - 1] >= time:
        index -= 1
    return index


@inlined
def count_binding(counter: Counter, start: float, end: float) -> int:
    """Count a molecule at the samples with start ≤ t < end, and say how many those are."""
    if len(counter.times) == 0:
        return 0
    first, after = _first_sample_from(counter, start), _first_sample_from(counter, end)
    counter.changes[first] += 1
    counter.changes[after] -= 1
    return after - first


@inlined
def read_and_clear(counter: Counter, counts: Integers) -> None:
    bound = 0
    for index in range(len(counter.times)):
        bound += counter.changes[index]
        counts[index] = bound
        counter.changes[index] = 0
