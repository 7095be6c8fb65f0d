"""A binary heap of numbered things, from which the one with the lowest key is taken first."""

from typing import NamedTuple

import numpy as np

from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.system.arrays import Floats, Integers


class Heap(NamedTuple):
    keys: Floats
    items: Integers
    size: Integers  # one element


def make_heap(capacity: int) -> Heap:
    return Heap(np.zeros(capacity), np.zeros(capacity, np.int64), np.zeros(1, np.int64))


@inlined
def insert(heap: Heap, key: float, item: int) -> None:
    hole = heap.size[0]
    heap.size[0] += 1
    while hole > 0 and heap.keys[unsigned((hole - 1) >> 1)] > key:
        hole = _fill(heap, hole, (hole - 1) >> 1)
    heap.keys[unsigned(hole)], heap.items[unsigned(hole)] = key, item


@inlined
def take_lowest(heap: Heap) -> int:
    heap.size[0] -= 1
    keys, size, hole = heap.keys, heap.size[0], 0
    lowest, last_key = heap.items[0], keys[unsigned(size)]
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        # Past the heap stands `last_key`, which ends the descent.
        child += keys[unsigned(child + 1)] < keys[unsigned(child)]
        if keys[unsigned(child)] >= last_key:
            break
        hole = _fill(heap, hole, child)
    _fill(heap, hole, size)
    return int(lowest)


@inlined
def _fill(heap: Heap, hole: int, source: int) -> int:
    """Move an entry into the hole, which leaves a hole where it was."""
    heap.keys[unsigned(hole)] = heap.keys[unsigned(source)]
    heap.items[unsigned(hole)] = heap.items[unsigned(source)]
    return source
