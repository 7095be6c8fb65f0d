"""Steps of many molecules at once in Stokes flow, which is several times as fast as one by one.

Most steps never touch the sphere's nearest tangent plane. Those are one Gaussian draw, and run on
vectors. A molecule that does touch it ends its step alone, in `flowing`, and then rejoins.
"""

import math

from rxgui.simulator.methods.sphere_steps import touches_plane
from rxgui.simulator.methods.streaming import Current, is_left_behind, next_step
from rxgui.simulator.molecule import Molecule, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.streams import Stream, fill_exponential, fill_normal
from rxgui.simulator.primitives.vectors import dot, length, moved
from rxgui.system.arrays import Floats, Integers, Vector

BATCH_SIZE = 256  # which fits the fastest cache


class FlowBatch:
    """The columns that `make_columns` makes, with an entry for each molecule."""

    x: Floats
    y: Floats
    z: Floats
    time: Floats
    released_at: Floats
    until: Floats  # the end of its step
    carried_until: Floats
    end: Floats  # the horizon, or its death
    dx: Floats  # this and the next three are the step's random draws
    dy: Floats
    dz: Floats
    depth: Floats
    last_gap: Floats  # to the plane, at the step's end
    molecule: Integers  # the index of its record
    listed: Integers  # the molecules that need a turn of their own
    touches: Integers
    is_done: Integers


@inlined
def point_of(batch: FlowBatch, index: int) -> Vector:
    return batch.x[index], batch.y[index], batch.z[index]


@inlined
def join(
    batch: FlowBatch, index: int, molecule: Molecule, carried_until: float, horizon: float
) -> None:
    batch.x[index], batch.y[index], batch.z[index] = position(molecule)
    batch.end[index], batch.released_at[index] = min(horizon, molecule.death), molecule.released_at
    batch.time[index] = min(molecule.time, batch.end[index])
    batch.carried_until[index] = min(carried_until, batch.end[index])


@inlined
def overwrite(batch: FlowBatch, index: int, other: int) -> None:
    batch.x[index], batch.y[index], batch.z[index] = point_of(batch, other)
    batch.time[index], batch.end[index] = batch.time[other], batch.end[other]
    batch.carried_until[index] = batch.carried_until[other]
    batch.molecule[index], batch.released_at[index] = (
        batch.molecule[other],
        batch.released_at[other],
    )


@inlined
def begin_steps(batch: FlowBatch, count: int, current: Current) -> None:
    for index in range(count):
        point, time = point_of(batch, index), batch.time[index]
        age = time - batch.released_at[index]
        step = next_step(current, point, time, age, batch.carried_until[index], batch.end[index])
        batch.x[index], batch.y[index], batch.z[index] = step.start
        batch.until[index], batch.carried_until[index] = step.until, step.carried_until


@inlined
def diffuse_freely(batch: FlowBatch, count: int, stream: Stream, current: Current) -> None:
    """Those that touch the plane stay at the start of their step."""
    fill_normal(stream, batch.dx, count)
    fill_normal(stream, batch.dy, count)
    fill_normal(stream, batch.dz, count)
    fill_exponential(stream, batch.depth, count)
    for index in range(count):
        start, time, until = point_of(batch, index), batch.time[index], batch.until[index]
        radius, duration = length(start), current.diffusion * (until - time)
        shift = batch.dx[index], batch.dy[index], batch.dz[index]
        target = moved(start, shift, math.sqrt(2 * duration))
        last_gap = dot(target, start) / radius - 1
        touches = touches_plane(max(radius - 1, 0.0), last_gap, duration * batch.depth[index])
        batch.x[index], batch.y[index], batch.z[index] = start if touches else target
        batch.time[index], batch.last_gap[index] = time if touches else until, last_gap
        batch.touches[index] = touches
        batch.is_done[index] = (until >= batch.end[index]) | is_left_behind(current, start)


@inlined
def list_touching_or_done(batch: FlowBatch, count: int) -> int:
    """Put them into `listed`, and say how many they are."""
    listed = 0
    for index in range(count):
        batch.listed[unsigned(listed)] = index
        listed += batch.touches[index] | batch.is_done[index]
    return listed
