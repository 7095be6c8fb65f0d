"""When each receptor was taken in the present release, for baths that look back in time."""

from typing import NamedTuple

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.receptors.states import Receptors
from rxgui.system.arrays import Integers

BINDING = np.dtype([("start", np.float64), ("free_at", np.float64), ("earlier", np.int32)], True)


class History(NamedTuple):
    bindings: Records  # from row 1 on; no rows if nothing looks back
    size: Integers  # one element


def make_history(capacity: int) -> History:
    return History(np.zeros(capacity, BINDING), np.zeros(1, dtype=np.int64))


@inlined
def remember(history: History | None, receptors: Receptors, index: int, start: float) -> None:
    """That the site has just been taken."""
    if history is None:
        return
    if len(history.bindings) == 0:
        return
    history.size[0] += 1
    if not has_overflowed(history):
        site, binding = receptors.sites[index], history.bindings[history.size[0]]
        binding.start, binding.free_at, binding.earlier = start, site.inert_until, site.last_binding
        site.last_binding = history.size[0]


@inlined
def forget_bindings(history: History | None) -> None:
    if history is not None:
        history.size[0] = 0


@inlined
def has_overflowed(history: History | None) -> bool:
    if history is None:
        return False
    return bool(0 < len(history.bindings) <= history.size[0])


@inlined
def was_free(history: History | None, receptors: Receptors, index: int, time: float) -> bool:
    if history is None:
        return True
    site = receptors.sites[index]
    row = site.last_binding if site.inert_until > time else 0
    while row > 0 and history.bindings[row].start > time:
        row = history.bindings[row].earlier
    return bool(row == 0 or history.bindings[row].free_at <= time)
