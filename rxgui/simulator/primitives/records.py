"""Tables of named numbers, which a kernel takes as one argument and reads by attribute."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar, cast, get_type_hints

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.system.arrays import Floats, Integers, Vector

Records = Any  # an array whose rows have the fields of one NamedTuple


class Batch:
    """Columns with an entry for each of many molecules that move together.

    One molecule's move is a long chain of operations that each wait for the last. In a batch each
    is a short loop, which the processor overlaps or runs on vectors. So a loop that only computes
    is kept apart from one that looks something up.
    """

    x: Floats
    y: Floats
    z: Floats
    time: Floats
    molecule: Integers  # the index of its record
    listed: Integers  # the entries that a loop has picked out
    # Scratch for any one loop.
    u: Floats
    v: Floats
    w: Floats


Columns = TypeVar("Columns", bound=Batch)


def as_records(kind: type[NamedTuple], rows: Iterable[tuple[Any, ...]]) -> Records:
    return np.array(list(rows), np.dtype(list(kind.__annotations__.items()), align=True))


def make_batch(kind: type[Columns], length: int) -> Columns:
    """One record with an array of zeros for each field of `kind`, which is Floats or Integers.

    The compiler then knows that they do not overlap, and can run loops over them on vectors.
    """
    fields = [
        (name, np.float64 if column == Floats else np.int64, length)
        for name, column in get_type_hints(kind).items()
    ]
    return cast(Columns, np.zeros(1, fields)[0])


@inlined
def point_of(batch: Batch, index: int) -> Vector:
    return batch.x[index], batch.y[index], batch.z[index]


@inlined
def first_above(ascending: Floats, low: int, high: int, value: float) -> int:
    """The first index from `low` whose entry is above `value`, or else `high`."""
    while low < high:
        middle = (low + high) >> 1
        is_above = ascending[middle] > value
        low, high = (low, middle) if is_above else (middle + 1, high)
    return low
