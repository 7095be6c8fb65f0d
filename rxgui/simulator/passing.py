"""The passive receiver: free molecules, counted at the times at which they are inside the sphere.

Every move is exact. A molecule takes one Gaussian step to the next time of counting, or from far
out flies to the nearest tangent plane, which it must cross before it can be inside.

A bath needs no box. At each time of counting the sphere holds a Poisson number of its molecules,
evenly spread. Those that a walk into the past finds inside at an earlier one were counted from
there, and the others are followed from here on. Backward, only the drift changes its sign.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods.sphere_steps import meeting_time, touches_plane
from rxgui.simulator.primitives.jit import inlined, kernel, unsigned
from rxgui.simulator.primitives.records import Records, first_above
from rxgui.simulator.primitives.streams import Stream, exponential, normal, start, uniform
from rxgui.simulator.primitives.vectors import dot, gaussian, moved, scaled, slid, unit
from rxgui.simulator.sources import Emitter, make_emitters, release_point
from rxgui.system.arrays import Floats, Vector
from rxgui.system.cancelling import StopFlag

Tallies = NDArray[np.int32]

VOLUME = 4 * math.pi / 3
_NEVER = -1


class _Watch(NamedTuple):
    """The times of counting, ascending, and how the fluid moves as they run."""

    times: Floats
    drift: Vector


class _Plan(NamedTuple):
    emitters: Records
    begins: Floats  # (sources, symbols): of a point's release, or of a bath
    ends: Floats
    forward: _Watch
    backward: _Watch  # with every time negated
    stream: Stream
    stop: NDArray[np.uint8]


def counts_inside(
    experiment: Experiment, times: Floats, amounts: Floats, keys: NDArray[np.uint64], stop: StopFlag
) -> Tallies:
    """(sources, releases, times), at ascending times.

    `amounts` are the molecules or the concentration, by release, source and symbol.
    """
    sources, medium = experiment.setup.sources, experiment.setup.medium
    x, y, z = (float(medium.velocity * each) for each in medium.direction)
    begins, ends = np.stack([experiment.spans_of(source) for source in sources], axis=1)
    watches = _Watch(times, (x, y, z)), _Watch(-times[::-1], (-x, -y, -z))
    emitters, stream = make_emitters(experiment), np.zeros(4, np.uint64)
    counts = np.zeros((len(sources), len(keys), len(times)), np.int32)
    _run(_Plan(emitters, begins, ends, *watches, stream, stop.byte), amounts, keys, counts)
    stop.check()
    return counts


@kernel
def _run(plan: _Plan, amounts: Floats, keys: NDArray[np.uint64], counts: Tallies) -> None:
    for release in range(len(keys)):
        start(plan.stream, keys[release], 0)
        for source in range(len(plan.emitters)):
            emitter, row = plan.emitters[source], counts[source, release]
            for symbol in range(amounts.shape[2]):
                span = plan.begins[source, symbol], plan.ends[source, symbol]
                amount = amounts[release, source, symbol]
                if emitter.is_bath and amount > 0:
                    _fill(plan, emitter, span, amount, row)
                else:
                    _release(plan, emitter, span, _number(plan.stream, emitter, amount), row)


@inlined
def _number(stream: Stream, emitter: Emitter, amount: float) -> int:
    if not emitter.is_poisson:
        return int(amount)
    number = 0
    while (amount := amount - exponential(stream)) > 0:
        number += 1
    return number


@inlined
def _release(
    plan: _Plan, emitter: Emitter, span: tuple[float, float], molecules: int, counts: Tallies
) -> None:
    (begin, end), point = span, release_point(emitter)
    for _ in range(molecules):
        if plan.stop[0]:
            return
        time = begin + (end - begin) * uniform(plan.stream)
        death = time + exponential(plan.stream) * emitter.lifetime
        _count_visits(plan, emitter, point, time, death, counts)


@inlined
def _fill(
    plan: _Plan, emitter: Emitter, span: tuple[float, float], concentration: float, counts: Tallies
) -> None:
    """What degrades is fed anew, so a molecule's age is as exponential as its life."""
    stream, times, (begin, end) = plan.stream, plan.forward.times, span
    before = np.nextafter(begin, -math.inf)
    for index in range(first_above(times, 0, len(times), before), len(times)):
        time, left = times[index], concentration * VOLUME - exponential(stream)
        if time >= end:
            return
        while left > 0 and not plan.stop[0]:
            left -= exponential(stream)
            point = scaled(unit(gaussian(stream)), uniform(stream) ** (1 / 3))
            born = max(before, time - exponential(stream) * emitter.lifetime)
            if _next_visit(stream, plan.backward, emitter, point, -time, -born)[0] == _NEVER:
                counts[index] += 1
                death = min(end, time + exponential(stream) * emitter.lifetime)
                _count_visits(plan, emitter, point, time, death, counts)


@inlined
def _count_visits(
    plan: _Plan, emitter: Emitter, point: Vector, time: float, end: float, counts: Tallies
) -> None:
    while True:
        index, point = _next_visit(plan.stream, plan.forward, emitter, point, time, end)
        if index == _NEVER:
            return
        counts[unsigned(index)] += 1
        time = plan.forward.times[unsigned(index)]


@inlined
def _next_visit(
    stream: Stream, watch: _Watch, emitter: Emitter, point: Vector, time: float, end: float
) -> tuple[int, Vector]:
    """The first time of counting after `time` and before `end` at which it is inside, and where."""
    times, diffusion = watch.times, emitter.diffusion
    index, drift = first_above(times, 0, len(times), time), scaled(watch.drift, 1 / diffusion)
    while index < len(times) and times[unsigned(index)] < end:
        wait, gap = times[unsigned(index)] - time, math.sqrt(dot(point, point)) - 1
        if gap > 0 and gap * gap > diffusion * wait:
            left = diffusion * (min(end, times[len(times) - 1]) - time)
            up = scaled(point, 1 / (1 + gap))
            last_gap = gap + dot(drift, up) * left + math.sqrt(2 * left) * normal(stream)
            if not touches_plane(gap, last_gap, left * exponential(stream)):
                break
            flown = meeting_time(stream, gap, last_gap, left)
            point, time = slid(stream, up, up, drift, flown), time + flown / diffusion
            index = first_above(times, index, len(times), time)
            continue
        carried = moved(point, watch.drift, wait)
        point = moved(carried, gaussian(stream), math.sqrt(2 * diffusion * wait))
        if dot(point, point) < 1:
            return index, point
        time, index = times[unsigned(index)], index + 1
    return _NEVER, point
