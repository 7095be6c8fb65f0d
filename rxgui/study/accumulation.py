"""Driving a study to its number of releases."""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, wait
from heapq import heappop, heappush
from itertools import islice

from rxgui.study.chunks import Chunk, Outcome, Planner
from rxgui.study.ensemble import Study
from rxgui.study.workers import Workers

_HEARTBEAT = 0.1  # seconds
_AHEAD = 3  # chunks for each worker, so that none waits while the oldest is merged
_SHORTEST_TURN = 1.0  # seconds


def accumulate(study: Study, workers: Workers, map_all: bool = False) -> Iterator[Study]:
    """Yields the study as it grows, and at least ten times a second. Leave at any point to stop.

    Chunks are merged in order, so every state holds each point's first releases and can resume.
    """
    planners = [
        Planner(point.experiment, point.tally.releases, study.scenario.releases, map_all)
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
