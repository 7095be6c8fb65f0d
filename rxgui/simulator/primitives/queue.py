"""Numbered slots that wait for their time, earliest first, at a constant cost for each.

This is a calendar queue (Brown 1988, Comm. ACM 31, 1220). Time is cut into days, each with an
unsorted list, and only the present day is sorted, in a heap. The lists form a ring, so one list
serves the same day of every year. The calendar changes the speed, and the order of equal times.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.simulator.primitives.jit import inlined, prefetch, unsigned, widened
from rxgui.simulator.primitives.records import Records
from rxgui.system.arrays import Floats, Integers

_ENTRY = np.dtype([("time", np.float64), ("following", np.int32)], align=True)
_END = -1  # of a list
_MOST_DAYS = 3e7  # so that passing them all takes a moment, and never holds up a stop
_WAITING, _TODAY = range(2)


class Heap(NamedTuple):
    """Binary, of numbered things. The one with the lowest key is taken first."""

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


class Queue(NamedTuple):
    days_per_time: float
    today: Heap  # and whatever is added for an earlier time
    lists: NDArray[np.int32]  # the first slot of each; their number is a power of 2
    entries: Records  # per slot
    spares: NDArray[np.int32]  # from the number that are waiting on: the slots that are not
    status: Integers  # by the names above


def make_queue(
    capacity: int, span: float = 1.0, days: float = 0.0, days_per_year: int = 0
) -> Queue:
    """For times up to `span`, which is cut into so many days.

    It is fastest where few slots fall due in a day, and a year has a day for each that waits.
    """
    return Queue(
        min(days, _MOST_DAYS) / max(span, 1e-200),
        make_heap(capacity),
        np.full(1 << days_per_year.bit_length(), _END, np.int32),
        np.zeros(capacity, _ENTRY),
        np.arange(capacity, dtype=np.int32),
        np.zeros(2, np.int64),
    )


@inlined
def restart(queue: Queue) -> None:
    """Empty, at time 0."""
    if queue.status[_WAITING] > 0:
        for index in range(len(queue.lists)):
            queue.lists[index] = _END
        for slot in range(len(queue.spares)):
            queue.spares[slot] = slot
    queue.status[_WAITING], queue.status[_TODAY], queue.today.size[0] = 0, 0, 0


@inlined
def is_full(queue: Queue) -> bool:
    return bool(queue.status[_WAITING] == len(queue.spares))


@inlined
def spare_slot(queue: Queue, ahead: int = 0) -> int:
    """One that is not waiting, so long as only spare slots are pushed. A popped one is next."""
    place = min(queue.status[_WAITING] + ahead, len(queue.spares) - 1)
    return widened(queue.spares[unsigned(place)])


@inlined
def push(queue: Queue, time: float, slot: int) -> None:
    queue.status[_WAITING] += 1
    _file(queue, time, slot)


@inlined
def first_turn(queue: Queue, until: float) -> float:
    """The earliest time. If that is after `until`, it may be given as inf."""
    last_day = _day_of(queue, until) if queue.status[_WAITING] > 0 else 0
    while queue.today.size[0] == 0:
        if queue.status[_TODAY] >= last_day:
            return math.inf
        _begin_next_day(queue)
    return float(queue.today.keys[0])


@inlined
def pop(queue: Queue) -> int:
    """The slot whose time `first_turn` has just given."""
    slot = take_lowest(queue.today)
    queue.status[_WAITING] -= 1
    queue.spares[unsigned(queue.status[_WAITING])] = slot
    return slot


@inlined
def likely_next(queue: Queue, until: float) -> int:
    """The slot that is popped next, if any is due and no earlier one is pushed."""
    first_turn(queue, until)
    return int(queue.today.items[0])


@inlined
def _day_of(queue: Queue, time: float) -> int:
    return int(min(min(time, 1e300) * queue.days_per_time, 2.0**62))


@inlined
def _file(queue: Queue, time: float, slot: int) -> None:
    day = _day_of(queue, time)
    if day <= queue.status[_TODAY]:
        insert(queue.today, time, slot)
        return
    entry, index = queue.entries[unsigned(slot)], unsigned(day & (len(queue.lists) - 1))
    entry.time, entry.following = time, queue.lists[index]
    queue.lists[index] = slot


@inlined
def _begin_next_day(queue: Queue) -> None:
    """Those of later years go back into the list."""
    queue.status[_TODAY] += 1
    index = unsigned(queue.status[_TODAY] & (len(queue.lists) - 1))
    prefetch(
        queue.entries, queue.lists[unsigned((queue.status[_TODAY] + 2) & (len(queue.lists) - 1))]
    )
    slot, queue.lists[index] = widened(queue.lists[index]), _END
    while slot != _END:
        entry = queue.entries[unsigned(slot)]
        following = widened(entry.following)
        _file(queue, entry.time, slot)
        slot = following
