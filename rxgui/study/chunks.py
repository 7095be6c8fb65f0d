"""The unit of work: a range of releases of one experiment."""

import time
from dataclasses import dataclass

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import informed, tally_bits
from rxgui.study.samples import Sampled, Sampling, sample_releases
from rxgui.study.tally import Tally
from rxgui.system.cancelling import StopFlag

ALWAYS_MAPPED = 1000  # releases that record where molecules bind, even where that costs time
_MOST_COUNTS = 2_000_000  # held at once by a chunk, so that memory does not grow with releases
_MOST_SAMPLED = 8_000_000  # numbers that one chunk from each worker brings back, all together
_NUMBERS_PER_EVENT = 6


@dataclass(frozen=True)
class Chunk:
    experiment: Experiment
    first: int
    count: int
    mapped: bool
    is_sampled: bool = False  # its releases come back one by one, and no detector reads them
    event_room: int | None = None  # for its bindings, if they come back too


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    seconds: float
    sampled: Sampled | None = None


def run_chunk(chunk: Chunk, stop: StopFlag) -> Outcome:
    started = time.perf_counter()
    work = chunk.experiment, chunk.first, chunk.count, stop
    if chunk.is_sampled:
        releases, sampled = sample_releases(*work, chunk.event_room)
        bits = Tally.empty(chunk.experiment).bits
    else:
        releases, sampled = simulate_releases(*work, chunk.mapped), None
        bits = tally_bits(chunk.experiment, releases.sent, releases.readings, stop)
    return Outcome(Tally.of(releases, bits), time.perf_counter() - started, sampled)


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
        first, count = self._next_range(workers, self._largest)
        experiment = informed(self._experiment)
        return Chunk(experiment, first, count, self._map_all or first < ALWAYS_MAPPED)

    def _next_range(self, workers: int, largest: float) -> tuple[int, int]:
        first, left = self._next, self._end - self._next
        # Smaller toward the end, so that the workers finish together.
        count = int(min(self._size, largest, max(left / workers, self._size / 8), left))
        if first < ALWAYS_MAPPED:
            count = min(count, ALWAYS_MAPPED - first)
        self._next += max(count, 1)
        return first, self._next - first

    def learn(self, outcome: Outcome, target_seconds: float) -> None:
        self._size = outcome.tally.releases * target_seconds / max(outcome.seconds, 1e-4)


class SamplePlanner(Planner):
    """Its chunks come back whole, so they are smaller with many workers or many events."""

    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling.experiment, 0, sampling.study.wanted, map_all=False)
        self._sampling, self._bindings = sampling, sampling.expected_bindings

    def next_chunk(self, workers: int) -> Chunk:
        numbers = self._sampling.numbers + _NUMBERS_PER_EVENT * self._bindings
        largest = min(_MOST_COUNTS, _MOST_SAMPLED / workers) / numbers
        first, count = self._next_range(workers, min(self._largest, largest))
        # Room that stays empty costs no memory.
        room = int(3 * count * self._bindings) + 200_000 if self._sampling.events else None
        return Chunk(self._experiment, first, count, False, is_sampled=True, event_room=room)

    def learn(self, outcome: Outcome, target_seconds: float) -> None:
        super().learn(outcome, target_seconds)
        assert outcome.sampled is not None
        self._bindings = outcome.sampled.bindings
