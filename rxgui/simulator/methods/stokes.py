"""The `tracked` method in Stokes flow: dX = v(X) dt + √(2δ) dW + n dℓ, with v in D/a.

The flow is split off. It carries the molecule for half a step before and after each step, in which
`tracked` moves it as in still water. That is of second order (Strang 1968), since the fluid rests
on the sphere, and so never acts on the boundary condition.

New molecules set out in a batch, which is three times as fast. Most steps never touch the sphere's
nearest tangent plane, and are one Gaussian draw. A molecule that does touch it ends its step alone,
and then rejoins.
"""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Medium
from rxgui.simulator.methods import tracked
from rxgui.simulator.methods.sphere_steps import (
    TINY,
    for_its_age,
    gap_at,
    meeting_time,
    touches_plane,
)
from rxgui.simulator.molecule import (
    AWAY,
    WAITING,
    Molecule,
    Molecules,
    is_finished,
    place,
    position,
)
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import Batch, make_batch, point_of
from rxgui.simulator.primitives.streams import Stream, fill_exponential, fill_normal, uniform
from rxgui.simulator.primitives.vectors import dot, length, moved, scaled, shifted_sideways, unit
from rxgui.simulator.reactions import bind_if_free, emit
from rxgui.simulator.world import World, running
from rxgui.system.arrays import Floats, Integers, Vector

_STRIDE = 0.12  # the most that the fluid moves in a step, over the radius
_LEFT_BEHIND = 14.0  # exp(-14) = 8e-7
_BATCH_SIZE = 256  # which fits the fastest cache


class _FlowBatch(Batch):
    released_at: Floats
    until: Floats  # the end of its step
    carried_until: Floats
    end: Floats  # the horizon, or its death
    depth: Floats  # the draw that decides whether its step touches the plane
    last_gap: Floats  # to the plane, at the step's end
    touches: Integers
    is_done: Integers


class Stokes(NamedTuple):
    along: Vector
    speed: float
    follows_all: bool  # even those that can no longer arrive
    still: tracked.Tracked
    batch: _FlowBatch


class Current(NamedTuple):
    """Stokes flow, as the molecules of one source feel it."""

    along: Vector  # the unit vector downstream
    speed: float  # U, of the far fluid
    diffusion: float  # δ


class _SplitStep(NamedTuple):
    start: Vector
    until: float
    carried_until: float  # the time for which the flow has already moved the molecule


def has_stokes_flow(medium: Medium) -> bool:
    return medium.is_stokes and not medium.is_still


def make(experiment: Experiment, is_watched: bool) -> Stokes:
    medium, batch = experiment.setup.medium, make_batch(_FlowBatch, _BATCH_SIZE)
    return Stokes(
        medium.direction, float(medium.velocity), is_watched, tracked.make(experiment), batch
    )


@inlined
def stokes_velocity(along: Vector, point: Vector) -> Vector:
    """Over U: (1 - 3/4r - 1/4r³) e - (3/4)(1/r - 1/r³)(e·n) n, with n = x/r and e = `along`."""
    inverse = 1 / length(point)
    squared = inverse * inverse
    outward = 0.75 * inverse * (squared - 1) * squared * dot(along, point)
    return moved(scaled(along, 1 - inverse * (3 + squared) / 4), point, outward)


@inlined
def _carried(current: Current, point: Vector, since: float, until: float) -> tuple[Vector, float]:
    """By the midpoint rule, and until when: a way too long for that rule is left to the next."""
    duration = min(until - since, length(point) * (2 * _STRIDE / current.speed))
    way = current.speed * duration
    middle = moved(point, stokes_velocity(current.along, point), way / 2)
    return moved(point, stokes_velocity(current.along, middle), way), since + duration


@inlined
def _step_duration(current: Current, radius: float) -> float:
    """In a²/D. The velocity changes over a length r, which neither flow nor diffusion may span."""
    mixing = 3 * math.sqrt(current.speed * current.diffusion)
    return _STRIDE * radius * radius / (current.speed * radius + mixing)


@inlined
def _next_step(
    current: Current, point: Vector, time: float, age: float, carried_until: float, end: float
) -> _SplitStep:
    """The flow carries the molecule to the middle of the step's time."""
    until = min(time + for_its_age(_step_duration(current, length(point)), age), end)
    start, carried_until = _carried(current, point, carried_until, (time + until) / 2)
    return _SplitStep(start, until, carried_until)


@inlined
def is_left_behind(current: Current, point: Vector) -> bool:
    """In drift, a point is reached from x with a chance below exp(-U (r + e·x)/2).

    Past three radii, Stokes flow is at least half as fast as the far fluid.
    """
    downstream = (length(point) + dot(current.along, point)) / 2
    return current.speed / current.diffusion / 2 * (downstream - 3) > _LEFT_BEHIND


@inlined
def seek(method: Stokes, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, or else to the horizon or to death."""
    end, current = min(horizon, molecule.death), _current_of(method, world, molecule.source)
    step = _first_step(current, world, molecule, end)
    while not _diffuses_to_receptor(method, world, molecule, step.until) and running(world):
        point, time = position(molecule), molecule.time
        if time >= end:
            if method.follows_all and time > step.carried_until:
                _carry_to(molecule, _carried(current, point, step.carried_until, time)[0])
            return
        if not method.follows_all and is_left_behind(current, point):
            return
        step = _next_step(
            current, point, time, time - molecule.released_at, step.carried_until, end
        )
        _carry_to(molecule, step.start)


@inlined
def _current_of(method: Stokes, world: World, source: int) -> Current:
    return Current(method.along, method.speed, world.emitters[unsigned(source)].diffusion)


@inlined
def _first_step(current: Current, world: World, molecule: Molecule, end: float) -> _SplitStep:
    point, now = position(molecule), molecule.time
    if molecule.site == AWAY:
        return _SplitStep(point, now, now)
    # One that is under way, or frequent binding would put off every carrying.
    duration = min(_step_duration(current, 1.0), end - now)
    until = now + duration * uniform(world.stream)
    return _SplitStep(point, until, until - duration / 2)


@inlined
def _diffuses_to_receptor(method: Stokes, world: World, molecule: Molecule, until: float) -> bool:
    """True if it comes to wait at one by `until`."""
    tracked.seek(method.still, world, molecule, until)
    return molecule.state == WAITING


@inlined
def _carry_to(molecule: Molecule, point: Vector) -> None:
    """On the sphere the fluid rests, whatever the rounding."""
    if molecule.site == AWAY:
        place(molecule, point)


@inlined
def set_out(
    method: Stokes, world: World, fresh: Molecules, source: int, start: float, horizon: float
) -> int:
    """`fresh` gets those that wait for their turn at a receptor."""
    emit(world, fresh, source, start)
    batch, current = method.batch, _current_of(method, world, source)
    count, joined = 0, 0
    while (count > 0 or joined < len(fresh)) and running(world):
        while count < _BATCH_SIZE and joined < len(fresh):
            batch.molecule[count] = joined
            _join(batch, count, fresh[joined], fresh[joined].time, horizon)
            count, joined = count + 1, joined + 1
        _begin_steps(batch, count, current)
        _diffuse_freely(batch, count, world.stream, current)
        # From the back, since the last takes the place of one that leaves.
        for turn in range(_list_touching_or_done(batch, count) - 1, -1, -1):
            index = batch.listed[unsigned(turn)]
            molecule = fresh[unsigned(batch.molecule[index])]
            if not (batch.touches[index] and _rejoins(method, world, molecule, index, horizon)):
                count -= 1
                _overwrite(batch, index, count)
    return _waiting_to_the_front(fresh)


@inlined
def _rejoins(method: Stokes, world: World, molecule: Molecule, index: int, horizon: float) -> bool:
    """End a step that touches the plane. Without occupancy, the molecule may bind on the way."""
    batch = method.batch
    until, carried_until = batch.until[index], batch.carried_until[index]
    start, current = point_of(batch, index), _current_of(method, world, molecule.source)
    gap, duration = (
        max(gap_at(length(start)), TINY),
        current.diffusion * (until - batch.time[index]),
    )
    flown = meeting_time(world.stream, gap, batch.last_gap[index], duration)
    place(molecule, shifted_sideways(world.stream, unit(start), flown))
    molecule.time, molecule.site = min(batch.time[index] + flown / current.diffusion, until), AWAY
    while _diffuses_to_receptor(method, world, molecule, until):
        if world.occupancy:
            return False
        bind_if_free(world, molecule)
        if is_finished(molecule, horizon):
            return False
        _, until, carried_until = _first_step(
            current, world, molecule, min(horizon, molecule.death)
        )
    _join(batch, index, molecule, carried_until, horizon)
    return True


@inlined
def _waiting_to_the_front(molecules: Molecules) -> int:
    count = 0
    for index in range(len(molecules)):
        if molecules[index].state == WAITING:
            molecules[unsigned(count)] = molecules[index]
            count += 1
    return count


@inlined
def _join(
    batch: _FlowBatch, index: int, molecule: Molecule, carried_until: float, horizon: float
) -> None:
    batch.x[index], batch.y[index], batch.z[index] = position(molecule)
    batch.end[index], batch.released_at[index] = min(horizon, molecule.death), molecule.released_at
    batch.time[index] = min(molecule.time, batch.end[index])
    batch.carried_until[index] = min(carried_until, batch.end[index])


@inlined
def _overwrite(batch: _FlowBatch, index: int, other: int) -> None:
    batch.x[index], batch.y[index], batch.z[index] = point_of(batch, other)
    batch.time[index], batch.end[index] = batch.time[other], batch.end[other]
    batch.carried_until[index] = batch.carried_until[other]
    batch.molecule[index], batch.released_at[index] = (
        batch.molecule[other],
        batch.released_at[other],
    )


@inlined
def _begin_steps(batch: _FlowBatch, count: int, current: Current) -> None:
    for index in range(count):
        point, time = point_of(batch, index), batch.time[index]
        age = time - batch.released_at[index]
        step = _next_step(current, point, time, age, batch.carried_until[index], batch.end[index])
        batch.x[index], batch.y[index], batch.z[index] = step.start
        batch.until[index], batch.carried_until[index] = step.until, step.carried_until


@inlined
def _diffuse_freely(batch: _FlowBatch, count: int, stream: Stream, current: Current) -> None:
    """Those that touch the plane stay at the start of their step."""
    fill_normal(stream, batch.u, count)
    fill_normal(stream, batch.v, count)
    fill_normal(stream, batch.w, count)
    fill_exponential(stream, batch.depth, count)
    for index in range(count):
        start, time, until = point_of(batch, index), batch.time[index], batch.until[index]
        radius, duration = length(start), current.diffusion * (until - time)
        shift = batch.u[index], batch.v[index], batch.w[index]
        target = moved(start, shift, math.sqrt(2 * duration))
        last_gap = dot(target, start) / radius - 1
        touches = touches_plane(max(radius - 1, 0.0), last_gap, duration * batch.depth[index])
        batch.x[index], batch.y[index], batch.z[index] = start if touches else target
        batch.time[index], batch.last_gap[index] = time if touches else until, last_gap
        batch.touches[index] = touches
        batch.is_done[index] = (until >= batch.end[index]) | is_left_behind(current, start)


@inlined
def _list_touching_or_done(batch: _FlowBatch, count: int) -> int:
    """Put them into `listed`, and say how many they are."""
    listed = 0
    for index in range(count):
        batch.listed[unsigned(listed)] = index
        listed += batch.touches[index] | batch.is_done[index]
    return listed
