"""What became of one molecule, or of one triangle's receptors, frame by frame."""

from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rxgui.scene.moment import Moment
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import Playback
from rxgui.system.arrays import Floats, Integers

_Row = tuple[float, ...]
_Reader = Callable[[Frame, int], _Row]


class State(IntEnum):
    UNSEEN = 0
    FREE = 1
    BOUND = 2
    INSIDE = 3


class Life(NamedTuple):
    states: Integers
    positions: Floats  # NaN while it is unseen; once inside, where it entered
    source: int


class TriangleHistory(NamedTuple):
    occupants: Integers  # (frames, sources)
    absences: Integers
    bindings: Integers  # 1 in each frame since whose forerunner it bound a molecule


def life_of(moment: Moment, molecule: int) -> Life:
    rows = _rows(moment, _sighting, molecule)
    return Life(rows[:, 0].astype(np.int64), rows[:, 2:], int(rows[:, 1].max()))


def history_of(moment: Moment, triangle: int) -> TriangleHistory:
    rows = _rows(moment, _holding, triangle).astype(np.int64)
    return TriangleHistory(rows[:, 2:], rows[:, 0], rows[:, 1])


def worth_following(moment: Moment, count: int) -> list[int]:
    """Molecules that will bind make the best story."""
    others = moment.frames[-1].free_ids[:count].tolist()
    return list(dict.fromkeys(_binders(tuple(moment.frames[::8])) + others))[:count]


@lru_cache(maxsize=1)
def _binders(frames: tuple[Frame, ...]) -> list[int]:
    """Those that were also drawn while free come first."""
    seen_free: list[int] = []
    others: list[int] = []
    for before, after in pairwise(frames):
        seen_free += after.bound_ids[np.isin(after.bound_ids, before.free_ids)].tolist()
        others += after.bound_ids[:8].tolist()
        if len(seen_free) > 16:
            break
    return seen_free + others


def _rows(moment: Moment, read: _Reader, subject: int) -> Floats:
    """One for each frame so far. A frame is read once, however many pictures ask."""
    rows, frames = _rows_read(moment.playback, read, subject), moment.frames[:]
    rows += [read(frame, subject) for frame in frames[len(rows) :]]
    return np.array(rows[: len(frames)])


@lru_cache(maxsize=8)
def _rows_read(_playback: Playback, _read: _Reader, _subject: int) -> list[_Row]:
    return []


def _sighting(frame: Frame, molecule: int) -> _Row:
    groups = {
        State.BOUND: (frame.bound_ids, frame.bound_sources, frame.bound_positions),
        State.FREE: (frame.free_ids, frame.free_sources, frame.free_positions),
        State.INSIDE: (
            frame.internalised_ids,
            frame.internalised_sources,
            frame.internalised_positions,
        ),
    }
    for state, (ids, sources, positions) in groups.items():
        for row in (ids == molecule).nonzero()[0]:
            return float(state), float(sources[row]), *positions[row].tolist()
    return float(State.UNSEEN), 0.0, np.nan, np.nan, np.nan


def _holding(frame: Frame, triangle: int) -> _Row:
    return (
        int(frame.absences[frame.absent == triangle].sum()),
        int(triangle in frame.newly_bound),
        *frame.occupants[frame.occupied == triangle].sum(axis=0).tolist(),
    )
