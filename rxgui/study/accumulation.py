"""Driving a study to its number of releases, and timing it on the way."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.study.chunks import Chunk, Outcome, Planner, SamplePlanner
from rxgui.study.ensemble import Study
from rxgui.study.samples import Sampled, Sampling
from rxgui.study.workers import Threads, Workers
from rxgui.system.errors import counted

_AHEAD = 3  # chunks for each worker, so that none waits while the oldest is merged
# Seconds.
_HEARTBEAT = 0.1
_SHORTEST_TURN = 1.0
_WARM_UP, _LONGEST_WARM_UP = 1.0, 10.0  # in which tables are made and chunks find their size
_TIMED = 2.0
_LONG_RUN = 3600.0


class Taker(NamedTuple):
    """Of single releases, in their order."""

    sampling: Sampling
    take: Callable[[Sampled], None]


def accumulate(
    study: Study, workers: Workers, map_all: bool = False, taker: Taker | None = None
) -> Iterator[Study]:
    """Yields the study as it grows, and at least ten times a second. Leave at any point to stop.

    Chunks are merged in order, so every state holds each point's first releases and can resume.
    """
    planners = [
        SamplePlanner(taker.sampling)
        if taker
        else Planner(point.experiment, point.tally.releases, study.scenario.releases, map_all)
        for point in study.points
    ]
    chunks = _in_turns(study, planners, workers)
    running: deque[tuple[int, Future[Outcome]]] = deque()
    while running or any(planner.has_more for planner in planners):
        for index, chunk in islice(chunks, max(_AHEAD * workers.count - len(running), 0)):
            running.append((index, workers.submit(chunk)))
        if not running:  # a cluster with no workers yet
            time.sleep(_HEARTBEAT)
        elif wait([running[0][1]], _HEARTBEAT).done:
            index, future = running.popleft()
            outcome = workers.collect(future)
            planners[index].learn(outcome, workers.chunk_seconds)
            if taker and outcome.sampled:
                taker.take(outcome.sampled)
            study = study.with_tally(index, study.points[index].tally + outcome.tally)
        yield study


def _in_turns(
    study: Study, planners: list[Planner], workers: Workers
) -> Iterator[tuple[int, Chunk]]:
    """The point with the fewest releases goes next, so that a sweep's points fill together.

    Its turn lasts a while, and until it has twice as many: each change of point may cost the
    simulator its tables, of which it keeps only a few.
    """
    waiting = sorted((point.tally.releases, index) for index, point in enumerate(study.points))
    while waiting:
        planned, index = heappop(waiting)
        planner, goal = planners[index], max(2 * planned, 1)
        end = time.monotonic() + _SHORTEST_TURN
        while planner.has_more and (planned < goal or time.monotonic() < end):
            chunk = planner.next_chunk(max(workers.count, 1))
            planned += chunk.count
            yield index, chunk
        if planner.has_more:
            heappush(waiting, (planned, index))


def timed(
    states: Iterator[Study], workers: Workers, warn: Callable[[str], None]
) -> Iterator[Study]:
    """The same states. Warns once, as soon as their pace shows that an hour or more is left."""
    yield (first := next(states))
    began, study = time.monotonic(), first
    # A cluster's workers may have yet to join, or to compile.
    patience = _LONGEST_WARM_UP if isinstance(workers, Threads) else math.inf
    for study in states:
        yield study
        if time.monotonic() - began > (_WARM_UP if study.done > first.done else patience):
            break
    began, before = time.monotonic(), study.done
    for study in states:
        yield study
        seconds, finished = time.monotonic() - began, study.done - before
        if seconds > _TIMED and (warning := _time_warning(study, seconds, finished, workers.count)):
            warn(warning)
            break
    yield from states


def _time_warning(study: Study, seconds: float, finished: int, workers: int) -> str | None:
    """Until each worker has finished a release, the pace is only known to be slower than that."""
    each = seconds / max(finished, workers, 1)
    left = each * (study.wanted - study.done)
    if left < _LONG_RUN:
        return None
    how_sure = "roughly" if finished >= workers else "at least"
    remedy = "Ask for fewer releases"
    if each * workers > 1:
        remedy += ", a shorter duration, or fewer molecules or a lower concentration"
    if any(map(_could_use_contact, study.experiments)):
        remedy += ', or use method = "contact"'
    cores = counted(workers, "core")
    return f"This run will take {how_sure} {_rough_time(left)} on {cores}. {remedy}."


def _could_use_contact(experiment: Experiment) -> bool:
    is_plain = experiment.setup.is_lone_receiver and experiment.setup.medium.is_still
    return is_plain and experiment.method in ("tracked", "fixed-step")


def _rough_time(seconds: float) -> str:
    """From an hour on, to one digit."""
    units = (("year", 3.156e7), ("day", 86400), ("hour", 3600))
    unit, size = next((each for each in units if seconds >= each[1]), units[-1])
    return counted(max(float(f"{seconds / size:.1g}"), 1), unit)
