"""Many molecules at once in Stokes flow, which is several times as fast as one by one.

Most legs never touch the sphere's nearest tangent plane. Those are one Gaussian step, and run on
vectors. A molecule that does touch it ends its leg alone, as in `flowing`, and then rejoins.
"""

import math

from rxgui.simulator.methods.flowing import (
    CONVOY_SIZE,
    Convoy,
    Flowing,
    current_of,
    diffuses_to_receptor,
    first_leg,
)
from rxgui.simulator.methods.streaming import Current, is_left_behind, next_leg
from rxgui.simulator.methods.tracked import meet_plane
from rxgui.simulator.molecule import AWAY, SINKING, WAITING, Molecule, Molecules, place, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.streams import Stream, fill_exponential, fill_normal
from rxgui.simulator.primitives.vectors import dot, length, moved, unit
from rxgui.simulator.reactions import bind_if_free, emit
from rxgui.simulator.world import World, running
from rxgui.system.arrays import Vector


@inlined
def set_out(
    method: Flowing, world: World, fresh: Molecules, source: int, start: float, horizon: float
) -> int:
    """`fresh` gets those that wait for their turn at a receptor."""
    emit(world, fresh, source, start)
    convoy, current = method.convoy, current_of(method, world, source)
    count, joined = 0, 0
    while (count > 0 or joined < len(fresh)) and running(world):
        while count < CONVOY_SIZE and joined < len(fresh):
            convoy.molecule[count] = joined
            _join(convoy, count, fresh[joined], fresh[joined].time, horizon)
            count, joined = count + 1, joined + 1
        _begin_legs(convoy, count, current)
        _diffuse_freely(convoy, count, world.stream, current)
        # From the back, since the last takes the place of one that leaves.
        for turn in range(_list_troubled(convoy, count) - 1, -1, -1):
            index = convoy.listed[unsigned(turn)]
            molecule = fresh[unsigned(convoy.molecule[index])]
            if not (convoy.touches[index] and _rejoins(method, world, molecule, index, horizon)):
                count -= 1
                _replace(convoy, index, count)
    return _waiting_to_the_front(fresh)


@inlined
def _point_of(convoy: Convoy, index: int) -> Vector:
    return convoy.x[index], convoy.y[index], convoy.z[index]


@inlined
def _join(
    convoy: Convoy, index: int, molecule: Molecule, carried_until: float, horizon: float
) -> None:
    convoy.x[index], convoy.y[index], convoy.z[index] = position(molecule)
    convoy.end[index] = min(horizon, molecule.death)
    convoy.time[index] = min(molecule.time, convoy.end[index])
    convoy.carried_until[index] = min(carried_until, convoy.end[index])


@inlined
def _replace(convoy: Convoy, index: int, other: int) -> None:
    convoy.x[index], convoy.y[index], convoy.z[index] = _point_of(convoy, other)
    convoy.time[index], convoy.end[index] = convoy.time[other], convoy.end[other]
    convoy.carried_until[index] = convoy.carried_until[other]
    convoy.molecule[index] = convoy.molecule[other]


@inlined
def _begin_legs(convoy: Convoy, count: int, current: Current) -> None:
    for index in range(count):
        point, time = _point_of(convoy, index), convoy.time[index]
        leg = next_leg(current, point, time, convoy.carried_until[index], convoy.end[index])
        convoy.x[index], convoy.y[index], convoy.z[index] = leg.start
        convoy.until[index], convoy.carried_until[index] = leg.until, leg.carried_until


@inlined
def _diffuse_freely(convoy: Convoy, count: int, stream: Stream, current: Current) -> None:
    """Those that touch the plane stay at the start of their leg.

    A path from the gap d0 to the gap d1 touches with the chance exp(-d0 d1/δt).
    """
    fill_normal(stream, convoy.dx, count)
    fill_normal(stream, convoy.dy, count)
    fill_normal(stream, convoy.dz, count)
    fill_exponential(stream, convoy.depth, count)
    for index in range(count):
        start, time, until = _point_of(convoy, index), convoy.time[index], convoy.until[index]
        radius, duration = length(start), current.diffusion * (until - time)
        step = convoy.dx[index], convoy.dy[index], convoy.dz[index]
        target = moved(start, step, math.sqrt(2 * duration))
        last_gap = dot(target, start) / radius - 1
        touches = max(radius - 1, 0.0) * last_gap < duration * convoy.depth[index]
        convoy.x[index], convoy.y[index], convoy.z[index] = start if touches else target
        convoy.time[index], convoy.last_gap[index] = time if touches else until, last_gap
        convoy.touches[index] = touches
        convoy.is_done[index] = (until >= convoy.end[index]) | is_left_behind(current, start)


@inlined
def _list_troubled(convoy: Convoy, count: int) -> int:
    """Those that touch the plane or are done, and how many they are."""
    listed = 0
    for index in range(count):
        convoy.listed[unsigned(listed)] = index
        listed += convoy.touches[index] | convoy.is_done[index]
    return listed


@inlined
def _rejoins(method: Flowing, world: World, molecule: Molecule, index: int, horizon: float) -> bool:
    """End a leg that touches the plane. Without occupancy, the molecule may bind on the way."""
    convoy = method.convoy
    until, carried_until = convoy.until[index], convoy.carried_until[index]
    start, current = _point_of(convoy, index), current_of(method, world, molecule.source)
    place(molecule, start)
    molecule.time, molecule.site = convoy.time[index], AWAY
    gap = max(length(start) - 1, 1e-150)
    meet_plane(world, molecule, unit(start), gap, convoy.last_gap[index], until)
    while diffuses_to_receptor(method, world, molecule, until):
        if world.occupancy:
            return False
        bind_if_free(world, molecule)
        if molecule.state == SINKING or molecule.time > horizon:
            return False
        _, until, carried_until = first_leg(current, world, molecule, min(horizon, molecule.death))
    _join(convoy, index, molecule, carried_until, horizon)
    return True


@inlined
def _waiting_to_the_front(molecules: Molecules) -> int:
    count = 0
    for index in range(len(molecules)):
        if molecules[index].state == WAITING:
            molecules[unsigned(count)] = molecules[index]
            count += 1
    return count
