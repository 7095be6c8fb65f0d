"""The molecules that wait for their turn at a receptor: a binary heap, earliest first.

`slots` names molecules of a pool. Where it starts as a permutation it stays one, so that the entry
just past the heap is always a slot that is free to use.
"""

import math
from typing import NamedTuple

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.system.arrays import Floats, Integers


class Queue(NamedTuple):
    times: Floats
    slots: Integers
    size: Integers  # one element


def make_queue(capacity: int) -> Queue:
    return Queue(np.zeros(capacity), np.arange(capacity), np.zeros(1, dtype=np.int64))


@inlined
def is_full(queue: Queue) -> bool:
    return bool(queue.size[0] == len(queue.slots))


@inlined
def spare_slot(queue: Queue) -> int:
    return int(queue.slots[queue.size[0]])


@inlined
def first_turn(queue: Queue) -> float:
    return float(queue.times[0]) if queue.size[0] > 0 else math.inf


@inlined
def push(queue: Queue, time: float, slot: int) -> None:
    times, slots = queue.times, queue.slots
    hole = queue.size[0]
    queue.size[0] += 1
    while hole > 0 and times[(hole - 1) >> 1] > time:
        parent = (hole - 1) >> 1
        times[hole], slots[hole] = times[parent], slots[parent]
        hole = parent
    times[hole], slots[hole] = time, slot


@inlined
def pop(queue: Queue) -> int:
    times, slots = queue.times, queue.slots
    queue.size[0] -= 1
    size = queue.size[0]
    earliest, time, slot = slots[0], times[size], slots[size]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += times[child + 1] < times[child]  # past the heap stands `time`, which ends it
        if times[child] >= time:
            break
        times[hole], slots[hole] = times[child], slots[child]
        hole = child
    times[hole], slots[hole] = time, slot
    slots[size] = earliest
    return int(earliest)
