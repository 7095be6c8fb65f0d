"""Passive cells: free molecules, counted at the times at which they are inside a sphere.

A molecule takes one Gaussian step to the next time of counting, which a floor folds. From far out
it flies to a plane that it must cross before it can be inside. Those moves are exact. Between the
cells the plane is tangent to the nearest, and the flight ends while the others are out of reach.

A bath needs no box. At each time of counting each cell holds a Poisson number of its molecules,
evenly spread. Those that a walk into the past finds in any cell at an earlier one were counted from
there, and the others are followed from here on. Backward, only the drift changes its sign.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.bodies import (
    Surroundings,
    above_floor,
    beyond_cells,
    from_centre,
    in_space,
    make_bodies,
    make_surroundings,
    nearest_two,
)
from rxgui.simulator.methods.sphere_steps import time_to_reach, toward_plane
from rxgui.simulator.primitives.jit import inlined, kernel, unsigned, widened
from rxgui.simulator.primitives.records import Records, first_above
from rxgui.simulator.primitives.streams import Stream, exponential, start, uniform
from rxgui.simulator.primitives.vectors import dot, gaussian, length, moved, scaled, slid, unit
from rxgui.simulator.sources import Emitter, make_emitters, release_point
from rxgui.system.arrays import Floats, Integers, Vector
from rxgui.system.cancelling import StopFlag

Tallies = NDArray[np.int32]

_NEVER = -1
_OUT_OF_REACH = 16.0  # a flight passes through another cell with a chance below exp(-16)


class _Watch(NamedTuple):
    """The times of counting, ascending, and how the fluid moves as they run."""

    times: Floats
    drift: Vector


class _Plan(NamedTuple):
    emitters: Records
    bodies: Records
    volumes: Floats
    around: Surroundings | None
    begins: Floats  # (sources, symbols): of a point's release, or of a bath
    ends: Floats
    forward: _Watch
    backward: _Watch  # with every time negated
    stream: Stream
    stop: NDArray[np.uint8]


class _Tally(NamedTuple):
    """Of one source in one release."""

    own: Tallies  # (times,), in the cells that signal
    by_group: Tallies  # (groups, times)
    by_cell: Tallies  # (cells, sampled times)
    columns: Integers  # of `by_cell` for each time, or _NEVER


class _Spot(NamedTuple):
    point: Vector
    cell: int  # that it is in, or was last nearest to


def counts_inside(
    experiment: Experiment,
    times: Floats,
    sampled: Integers,
    amounts: Floats,
    keys: NDArray[np.uint64],
    stop: StopFlag,
) -> tuple[Tallies, Tallies]:
    """(rows, releases, times) at ascending times, and (cells, releases, those that are `sampled`).

    The rows are each source's molecules in the cells that signal. Then come the signalling ones in
    the receiver, each named cell and the tissue. Without neighbours there are no rows of cells.
    `amounts` are the molecules or the concentration, by release, source and symbol.
    """
    setup, medium = experiment.setup, experiment.setup.medium
    x, y, z = (float(medium.velocity * each) for each in medium.direction)
    begins, ends = np.stack([experiment.spans_of(source) for source in setup.sources], axis=1)
    plan = _Plan(
        make_emitters(experiment),
        make_bodies(setup),
        np.array([cell.volume for cell in setup.cells]),
        make_surroundings(setup),
        begins,
        ends,
        _Watch(times, (x, y, z)),
        _Watch(-times[::-1], (-x, -y, -z)),
        np.zeros(4, np.uint64),
        stop.byte,
    )
    cells = len(setup.cells) if setup.has_neighbours else 0
    rows = len(setup.sources) + min(cells, len(setup.unlike_cells) + 1)
    counts = np.zeros((len(keys), rows, len(times)), np.int32)
    by_cell = np.zeros((len(keys), cells, len(sampled)), np.int32)
    columns = np.full(len(times), _NEVER)
    columns[sampled] = np.arange(len(sampled))
    _run(plan, amounts, keys, counts, by_cell, columns)
    stop.check()
    return counts.swapaxes(0, 1), by_cell.swapaxes(0, 1)


@kernel
def _run(
    plan: _Plan,
    amounts: Floats,
    keys: NDArray[np.uint64],
    counts: Tallies,
    by_cell: Tallies,
    columns: Integers,
) -> None:
    for release in range(len(keys)):
        start(plan.stream, keys[release], 0)
        rows = counts[release]
        for source in range(len(plan.emitters)):
            emitter = plan.emitters[source]
            tally = _Tally(rows[source], rows[len(plan.emitters) :], by_cell[release], columns)
            for symbol in range(amounts.shape[2]):
                span = plan.begins[source, symbol], plan.ends[source, symbol]
                amount = amounts[release, source, symbol]
                if emitter.is_bath and amount > 0:
                    for cell in range(len(plan.bodies)):
                        _fill(plan, emitter, cell, span, amount, tally)
                else:
                    _release(plan, emitter, span, _number(plan.stream, emitter, amount), tally)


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
    plan: _Plan, emitter: Emitter, span: tuple[float, float], molecules: int, tally: _Tally
) -> None:
    (begin, end), point, cell = span, release_point(emitter), widened(emitter.cell)
    for _ in range(molecules):
        if plan.stop[0]:
            return
        if emitter.secretes:
            point = in_space(plan.bodies[cell], unit(gaussian(plan.stream)))
        time = begin + (end - begin) * uniform(plan.stream)
        death = time + exponential(plan.stream) * emitter.lifetime
        _count_visits(plan, emitter, _Spot(point, cell), time, death, tally)


@inlined
def _fill(
    plan: _Plan,
    emitter: Emitter,
    cell: int,
    span: tuple[float, float],
    concentration: float,
    tally: _Tally,
) -> None:
    """What degrades is fed anew, so a molecule's age is as exponential as its life."""
    stream, times, (begin, end) = plan.stream, plan.forward.times, span
    before = np.nextafter(begin, -math.inf)
    for index in range(first_above(times, 0, len(times), before), len(times)):
        time, left = times[index], concentration * plan.volumes[cell] - exponential(stream)
        if time >= end:
            return
        while left > 0 and not plan.stop[0]:
            left -= exponential(stream)
            offset = scaled(unit(gaussian(stream)), uniform(stream) ** (1 / 3))
            spot = _Spot(in_space(plan.bodies[cell], offset), cell)
            born = max(before, time - exponential(stream) * emitter.lifetime)
            if _next_visit(plan, plan.backward, emitter, spot, -time, -born)[0] == _NEVER:
                _count(plan.around, plan.bodies, emitter, tally, cell, index)
                death = min(end, time + exponential(stream) * emitter.lifetime)
                _count_visits(plan, emitter, spot, time, death, tally)


@inlined
def _count_visits(
    plan: _Plan, emitter: Emitter, spot: _Spot, time: float, end: float, tally: _Tally
) -> None:
    while True:
        index, spot = _next_visit(plan, plan.forward, emitter, spot, time, end)
        if index == _NEVER:
            return
        _count(plan.around, plan.bodies, emitter, tally, spot.cell, index)
        time = plan.forward.times[unsigned(index)]


@inlined
def _count(
    around: Surroundings | None,
    bodies: Records,
    emitter: Emitter,
    tally: _Tally,
    cell: int,
    index: int,
) -> None:
    if around is None:
        tally.own[unsigned(index)] += 1
        return
    if bodies[cell].signals:
        tally.own[index] += 1
    if emitter.signals and len(tally.by_cell) > 0:
        tally.by_group[min(cell, len(tally.by_group) - 1), index] += 1
        if tally.columns[index] != _NEVER:
            tally.by_cell[cell, tally.columns[index]] += 1


@inlined
def _next_visit(
    plan: _Plan, watch: _Watch, emitter: Emitter, spot: _Spot, time: float, end: float
) -> tuple[int, _Spot]:
    """The first time of counting after `time` and before `end` at which it is inside, and where."""
    stream, times, diffusion, (point, cell) = plan.stream, watch.times, emitter.diffusion, spot
    index, drift = first_above(times, 0, len(times), time), scaled(watch.drift, 1 / diffusion)
    while index < len(times) and times[unsigned(index)] < end:
        wait = times[unsigned(index)] - time
        gap, up, longest = _open_way(plan.around, plan.bodies, cell, point, drift, diffusion * wait)
        if gap > 0 and min(gap * gap, longest) > diffusion * wait:
            left = diffusion * (min(end, times[len(times) - 1]) - time)
            flown, last_gap = toward_plane(stream, gap, dot(drift, up), min(longest, left))
            if flown == left and last_gap > 0:
                break
            point = slid(stream, moved(point, up, last_gap - gap), up, drift, flown)
            point, time = above_floor(plan.around, point), time + flown / diffusion
            index = first_above(times, index, len(times), time)
            continue
        carried = moved(point, watch.drift, wait)
        point = moved(carried, gaussian(stream), math.sqrt(2 * diffusion * wait))
        point = above_floor(plan.around, point)
        cell, is_inside = _nearest(plan.around, plan.bodies, cell, point)
        if is_inside:
            return index, _Spot(point, cell)
        time, index = times[unsigned(index)], index + 1
    return _NEVER, spot


@inlined
def _open_way(
    around: Surroundings | None,
    bodies: Records,
    cell: int,
    point: Vector,
    drift: Vector,
    wait: float,
) -> tuple[float, Vector, float]:
    """The gap to a plane, its normal, and for how long no cell is on this side of it, in a²/δ."""
    gap, up = beyond_cells(around, point)
    if around is None:
        return gap, up, math.inf
    if gap > math.sqrt(wait):
        return gap, up, math.inf
    near = nearest_two(around, bodies, cell, point)
    longest = time_to_reach(near.second_gap, length(drift), _OUT_OF_REACH)
    return near.gap, unit(from_centre(near.body, point)), longest


@inlined
def _nearest(
    around: Surroundings | None, bodies: Records, cell: int, point: Vector
) -> tuple[int, bool]:
    """The nearest cell, and whether the point is in it."""
    if around is None:
        return cell, dot(point, point) < 1
    near = nearest_two(around, bodies, cell, point)
    return near.cell, near.gap < 0
