"""The unit of work: a range of releases of one experiment."""

import time
from dataclasses import dataclass

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import tally_bits, with_its_feedback
from rxgui.study.tally import Tally
from rxgui.system.cancelling import StopFlag

ALWAYS_MAPPED = 1000  # releases that record where molecules bind, even where that costs time
_MOST_COUNTS = 2_000_000  # held at once by a chunk, so that memory does not grow with releases


@dataclass(frozen=True)
class Chunk:
    experiment: Experiment
    first: int
    count: int
    mapped: bool


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    seconds: float


def run_chunk(chunk: Chunk, stop: StopFlag) -> Outcome:
    started = time.perf_counter()
    releases = simulate_releases(chunk.experiment, chunk.first, chunk.count, stop, chunk.mapped)
    bits = tally_bits(chunk.experiment, releases.sent, releases.readings, stop)
    return Outcome(Tally.of(releases, bits), time.perf_counter() - started)


class Planner:
    """Cuts one point's remaining releases into chunks that take about the same time."""

    def __init__(self, experiment: Experiment, first: int, end: int, map_all: bool) -> None:
        self._experiment, self._next, self._end, self._map_all = experiment, first, end, map_all
        self._size = 1.0
        message = experiment.message
        self._largest = _MOST_COUNTS // (
            (experiment.samples + 1)
            * (len(experiment.setup.series) + len(experiment.setup.cells) - 1)
            + (message.length * message.reads if message else 0)
        )

    @property
    def has_more(self) -> bool:
        return self._next < self._end

    def next_chunk(self, workers: int) -> Chunk:
        first, left = self._next, self._end - self._next
        # Smaller toward the end, so that the workers finish together.
        count = int(min(self._size, self._largest, max(left / workers, self._size / 8), left))
        if first < ALWAYS_MAPPED:
            count = min(count, ALWAYS_MAPPED - first)
        self._next += max(count, 1)
        experiment = with_its_feedback(self._experiment)
        return Chunk(experiment, first, self._next - first, self._map_all or first < ALWAYS_MAPPED)

    def learn(self, outcome: Outcome, target_seconds: float) -> None:
        self._size = outcome.tally.releases * target_seconds / max(outcome.seconds, 1e-4)
