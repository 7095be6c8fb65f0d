"""What became of one molecule, or of one triangle's receptors, frame by frame."""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.simulator.watching.frame import Frame
from rxgui.system.arrays import Floats, Integers

_REMEMBERED = 4096  # frames; a picture asks again for all that came before it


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


class Histories:
    """Looks at each frame once, however many pictures ask."""

    def __init__(self) -> None:
        self._sighting = lru_cache(_REMEMBERED)(_sighting)
        self._holding = lru_cache(_REMEMBERED)(_holding)
        self._frames: Sequence[Frame] = ()
        self._binders: tuple[int, list[int]] = (0, [])

    def turn_to(self, frames: Sequence[Frame]) -> None:
        if frames is not self._frames:
            self._frames, self._binders = frames, (0, [])
            self._sighting.cache_clear()
            self._holding.cache_clear()

    def life(self, molecule: int) -> Life:
        rows = np.array([self._sighting(frame, molecule) for frame in self._frames[:]])
        rows = rows.reshape(-1, 5)
        return Life(rows[:, 0].astype(np.int64), rows[:, 2:], int(rows[:, 1].max(initial=0)))

    def of_triangle(self, triangle: int) -> TriangleHistory:
        rows = np.array([self._holding(frame, triangle) for frame in self._frames[:]])
        return TriangleHistory(rows[:, 2:], rows[:, 0], rows[:, 1])

    def worth_following(self, count: int) -> list[int]:
        """Molecules that will bind make the best story."""
        seen, chosen = self._binders
        if len(chosen) < count and seen < len(self._frames):
            frames = self._frames[:]
            found = dict.fromkeys(chosen) | dict.fromkeys(_binders(frames)[:32])
            self._binders = len(frames), list(found)
        others = self._frames[-1].free_ids[:count].tolist() if self._frames else []
        return list(dict.fromkeys(self._binders[1] + others))[:count]


def _binders(frames: Sequence[Frame]) -> list[int]:
    """Those that were also drawn while free come first."""
    seen_free: list[int] = []
    others: list[int] = []
    for before, after in zip(frames[::8], frames[8::8], strict=False):
        seen_free += after.bound_ids[np.isin(after.bound_ids, before.free_ids)].tolist()
        others += after.bound_ids[:8].tolist()
        if len(seen_free) > 16:
            break
    return seen_free + others


def _sighting(frame: Frame, molecule: int) -> tuple[float, ...]:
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


def _holding(frame: Frame, triangle: int) -> tuple[int, ...]:
    return (
        int(frame.absences[frame.absent == triangle].sum()),
        int(triangle in frame.newly_bound),
        *frame.occupants[frame.occupied == triangle].sum(axis=0).tolist(),
    )
