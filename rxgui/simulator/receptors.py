"""Which triangles are receptors in the present release, and until when each is taken.

A triangle is decided when a molecule first touches it, by a draw without replacement. That is the
law of a shuffle, at the cost of the few triangles that matter.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.setup import Setup
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.streams import Stream, uniform
from rxgui.system.arrays import Floats, Integers

_PROGRESS = np.dtype([("decided", np.int64), ("receptors", np.int64)])


class Receptors(NamedTuple):
    number: int
    occupancy: bool
    is_receptor: NDArray[np.bool_]  # empty for a layout that is drawn in each release
    # When each triangle can next bind: inf if it is no receptor, NaN if it is undecided.
    inert_until: Floats
    decided: Integers
    progress: Any  # one _PROGRESS record


def receptor_mask(setup: Setup) -> NDArray[np.bool_]:
    fixed = setup.receiver.fixed_receptors
    if fixed is None:
        return np.zeros(0, dtype=np.bool_)
    mask = np.zeros(setup.receiver.triangles, dtype=np.bool_)
    mask[fixed] = True
    return mask


def make_receptors(setup: Setup) -> Receptors:
    return Receptors(
        setup.receiver.receptors,
        setup.receiver.occupancy,
        receptor_mask(setup),
        np.full(setup.receiver.triangles, np.nan),
        np.zeros(setup.receiver.triangles, dtype=np.int64),
        np.zeros(1, _PROGRESS),
    )


@inlined
def inert_until(receptors: Receptors, stream: Stream, triangle: int) -> float:
    """The triangle surely binds nothing before this time. Later, it may have been taken again."""
    until: float = receptors.inert_until[triangle]
    return _decide(receptors, stream, triangle) if math.isnan(until) else until


@inlined
def _decide(receptors: Receptors, stream: Stream, triangle: int) -> float:
    progress = receptors.progress[0]
    if len(receptors.is_receptor) > 0:
        chosen = receptors.is_receptor[triangle]
    else:
        undecided = len(receptors.inert_until) - progress.decided
        chosen = uniform(stream) * undecided < receptors.number - progress.receptors
    receptors.decided[progress.decided] = triangle
    progress.decided += 1
    progress.receptors += chosen
    until = 0.0 if chosen else math.inf
    receptors.inert_until[triangle] = until
    return until


@inlined
def forget_layout(receptors: Receptors) -> None:
    progress = receptors.progress[0]
    for index in range(progress.decided):
        receptors.inert_until[receptors.decided[index]] = math.nan
    progress.decided = 0
    progress.receptors = 0


def complete_layout(receptors: Receptors, key: int) -> Integers:
    """Decide every triangle now, as a view of the whole sphere needs; gives the receptors."""
    triangles = len(receptors.inert_until)
    if len(receptors.is_receptor) > 0:
        chosen = np.flatnonzero(receptors.is_receptor)
    else:
        chosen = np.sort(np.random.default_rng(key).permutation(triangles)[: receptors.number])
    receptors.inert_until[:] = np.inf
    receptors.inert_until[chosen] = 0.0
    return chosen
