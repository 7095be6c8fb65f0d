"""Theory's count on each of several cells, which stands in for a release that is slow to come."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Setup
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import Playback
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import StopFlag
from rxgui.theory.models import expected_by_cell

TOO_SLOW = "Theory, since a release would take long"
_LONGEST_WAIT = 120.0  # seconds for a whole release
_WARM_UP = 3.0  # seconds, before which its pace says little


def has_cells_to_colour(setup: Setup) -> bool:
    return setup.has_neighbours and not setup.is_passive


def expected_at(experiment: Experiment, model: str, times: Floats) -> Floats | None:
    """(times, cells), or None where theory has no curves."""
    if not has_cells_to_colour(experiment.setup):
        return None
    curves = expected_by_cell(experiment, model)
    counts = np.column_stack([np.interp(times, experiment.times, curve) for curve in curves])
    return np.maximum(counts, 0) if np.isfinite(counts).all() else None


class Pace:
    """Of a release's frames, which one thread makes and another asks about."""

    def __init__(self, playback: Playback) -> None:
        self._playback, self._began, self._made = playback, 0.0, 0

    def frames(self, stop: StopFlag) -> Iterator[Frame]:
        for frame in self._playback.frames(stop):
            self._began = self._began or time.monotonic()  # no sooner, since kernels load
            self._made += 1
            yield frame

    @property
    def is_too_slow(self) -> bool:
        share = self._made / len(self._playback.times)
        allowed = max(_WARM_UP, _LONGEST_WAIT * share)
        return 0 < share < 1 and time.monotonic() - self._began > allowed


def frames_or_theory(playback: Playback, model: str) -> tuple[list[Frame], Floats | None]:
    """All frames, or none if they prove too slow and theory has counts in their place."""
    pace, stop = Pace(playback), StopFlag()
    with ThreadPoolExecutor(1, thread_name_prefix="rxgui-release") as pool:
        try:
            release = pool.submit(lambda: list(pace.frames(stop)))
            while not wait([release], 0.2).done:
                if pace.is_too_slow:
                    expected = expected_at(playback.experiment, model, playback.times)
                    if expected is not None:
                        return [], expected
            return release.result(), None
        finally:
            stop.set()
