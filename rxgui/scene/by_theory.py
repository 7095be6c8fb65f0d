"""Theory's count on each of several cells, which stands in for a release that is slow to come."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Setup
from rxgui.simulator.compiling import compile_here, playback_variant
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import Playback
from rxgui.study.memory import affordable_jobs
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError
from rxgui.theory.models import solver_for

TOO_SLOW = "Theory, since a release is too much to simulate"
_LONGEST_WAIT = 120.0  # seconds for a whole release
_WARM_UP = 3.0  # seconds, before which its pace says little


def has_cells_to_colour(setup: Setup) -> bool:
    return setup.has_neighbours and not setup.is_passive


def is_too_large(experiment: Experiment) -> bool:
    """Whether a release among several cells is more than this machine's memory holds."""
    if not has_cells_to_colour(experiment.setup):
        return False
    try:
        affordable_jobs([experiment], 1)
    except InputError:
        return True
    return False


def expected_at(experiment: Experiment, model: str, times: Floats) -> Floats | None:
    """(times, cells), or None where theory has no curves."""
    if not has_cells_to_colour(experiment.setup):
        return None
    counts = solver_for(experiment.setup, model, experiment.message).by_cell(times).T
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
    predict = partial(expected_at, playback.experiment, model, playback.times)
    if is_too_large(playback.experiment) and (expected := predict()) is not None:
        return [], expected
    compile_here(playback_variant(playback.experiment))
    pace, stop = Pace(playback), StopFlag()
    with ThreadPoolExecutor(1, thread_name_prefix="rxgui-release") as pool:
        try:
            release = pool.submit(lambda: list(pace.frames(stop)))
            while not wait([release], 0.2).done:
                if pace.is_too_slow and (expected := predict()) is not None:
                    return [], expected
            return release.result(), None
        finally:
            stop.set()
