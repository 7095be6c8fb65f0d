"""A log of every binding, which changes no count: it draws from a stream of its own."""

from typing import NamedTuple

import numpy as np

from rxgui.simulator.molecule import SINKING, Molecule, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.primitives.streams import Stream, Words, start
from rxgui.system.arrays import Integers

EVENT = np.dtype(
    [(name, np.float64) for name in ("time", "until", "x", "y", "z")]
    + [("release", np.int32), ("cell", np.int16), ("source", np.int8), ("sinks", np.bool_)]
)
_SIZE, _RELEASE = range(2)


class EventLog(NamedTuple):
    """Times are as the kernels count them, and releases count from the first of the range."""

    events: Records
    status: Integers  # by the names above
    stream: Stream


def make_log(room: int) -> EventLog:
    return EventLog(np.zeros(room, EVENT), np.zeros(2, np.int64), np.zeros(4, np.uint64))


def bindings_in(log: EventLog) -> int:
    """Also those for which it had no room."""
    return int(log.status[_SIZE])


@inlined
def turn_to_release(log: EventLog, release: int, key: Words) -> None:
    if release == 0:  # the range may have begun again
        log.status[_SIZE] = 0
    log.status[_RELEASE] = release
    start(log.stream, key, 2)


@inlined
def log_stay(log: EventLog, molecule: Molecule) -> None:
    if log.status[_SIZE] < len(log.events):
        event = log.events[unsigned(log.status[_SIZE])]
        event.time, event.until = molecule.bound_at, molecule.time
        event.x, event.y, event.z = position(molecule)
        event.release, event.source = log.status[_RELEASE], molecule.source
        event.cell, event.sinks = molecule.cell, molecule.state == SINKING
    log.status[_SIZE] += 1
