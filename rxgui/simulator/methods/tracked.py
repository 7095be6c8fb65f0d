"""The `tracked` method: the contacts of `contact`, found by moving molecules, among any cells.

The path is reflected Brownian motion, dX = v dt + √(2δ) dW + n dℓ, with v a uniform drift, n a
cell's normal and ℓ the boundary local time, in a and a²/D. A contact comes each time ℓ has grown by
E/K, as in `flights`. A molecule can be stopped at any time and has a position then.

Well clear of all cells, it flies exactly to a plane that has them behind it. Nearer, it takes the
steps of `sphere_steps` around the nearest cell, which are so short that it seldom reaches another;
`other_cells` sees to those that do. A floor folds the path, and the cells' images in it count as
cells. Hops are the walk on spheres of `crossing`.

In a drift those steps are short, so between the cells it flies to the nearest one's tangent plane,
for as long as it seldom reaches another. A drift lies along the floor, which therefore still folds.
"""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Medium
from rxgui.simulator.bodies import (
    Nearest,
    Surroundings,
    above_floor,
    beyond_cells,
    from_centre,
    in_space,
    make_surroundings,
    nearest_two,
)
from rxgui.simulator.methods.crossing import (
    Crossing,
    drift_through_hop,
    hop,
    hop_radius,
    make_crossing,
)
from rxgui.simulator.methods.other_cells import Move, among_others, leaves_by_contact
from rxgui.simulator.methods.sphere_steps import (
    drifting_step,
    fly_to_plane,
    for_its_age,
    still_step,
    time_to_reach,
)
from rxgui.simulator.molecule import AWAY, FREE, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined, unsigned, widened
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.primitives.vectors import gaussian, length, moved, scaled, unit
from rxgui.simulator.world import World, direction_of, land, make_contact, reactivity_at, running
from rxgui.system.arrays import Vector

# A step lasts at most so many squares of these lengths, over δ.
_RADIUS_STEP = 0.04  # the distance from the nearest cell's centre
_GAP_STEP = 0.1  # the gap to the second nearest cell
_LEAST_STEP = 2e-5  # the smaller radius of those two; it holds in the cleft where they touch
_CLEAR = 0.3  # beyond the plane by so much, in a, a flight goes farther than a step
_OUT_OF_REACH = 16.0  # a path from gap d0 to gap d1 touches with the chance exp(-d0 d1/τ)
# In a drift.
_DRIFTING_STEP = 1.5e-3  # the longest, in squares of the nearest cell's radius over δ
_DRIFTING_STRIDE = 0.007  # the most that it moves a molecule in a step, in that radius
_SELDOM = 4.0  # a step or a flight reaches the second nearest cell with a chance below exp(-4)
_HOP_PECLET = 0.1  # the most of v/δ times a hop's radius


class Tracked(NamedTuple):
    velocity: Vector | None  # of a uniform drift, in D/a
    around: Surroundings | None
    crossing: Crossing | None


class _Pace(NamedTuple):
    """Of one molecule, with times in a²/δ."""

    drift: Vector  # v/δ
    speed: float  # its length
    clear: float  # the gap beyond all cells from which it flies
    hop_time: float  # that bounds the radius of a hop


def has_drift(medium: Medium) -> bool:
    return not (medium.is_still or medium.is_stokes)


def make(experiment: Experiment) -> Tracked:
    setup, medium = experiment.setup, experiment.setup.medium
    velocity = scaled(medium.direction, medium.velocity) if has_drift(medium) else None
    return Tracked(velocity, make_surroundings(setup), make_crossing(setup))


@inlined
def seek(method: Tracked, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, or else to the horizon or to death."""
    molecule.state = FREE
    end = min(horizon, molecule.death)
    emitter = world.emitters[unsigned(molecule.source)]
    diffusion, pace = emitter.diffusion, _pace(method.velocity, emitter.diffusion)
    released_at = -math.inf if emitter.is_bath else molecule.released_at  # a bath has no front
    while running(world):
        point, left = position(molecule), diffusion * (end - molecule.time)
        gap, up = beyond_cells(method.around, point)
        if gap > pace.clear:
            if molecule.time >= end:
                return
            flight = fly_to_plane(world.stream, point, gap, up, pace.drift, left)
            move = Move(widened(molecule.cell), flight.end, flight.time, False)
        else:
            near = nearest_two(method.around, world.bodies, widened(molecule.cell), point)
            if near.cell != molecule.cell:
                molecule.cell, molecule.site = near.cell, AWAY
            if leaves_by_contact(method.around, world, molecule, near) or molecule.time >= end:
                return
            if molecule.site != AWAY and _hops(method.crossing, pace, world, molecule, near, end):
                place(molecule, above_floor(method.around, position(molecule)))
                continue
            age = diffusion * (molecule.time - released_at)
            flies = _flies(method.around, pace, near)
            duration = _longest_step(method.velocity, pace, world.bodies, near, age, flies)
            move = _step(method.velocity, pace, world, molecule, near, min(duration, left), flies)
            move = among_others(method.around, world, molecule, near, move)
        later = molecule.time + move.time / diffusion
        molecule.time = end if move.time == left else min(later, end)
        molecule.cell, molecule.site = move.cell, AWAY
        if not move.ends_in_contact:
            place(molecule, above_floor(method.around, move.end))
            continue
        land(world, molecule, from_centre(world.bodies[unsigned(move.cell)], move.end))
        if make_contact(world, molecule):
            return


@inlined
def _pace(velocity: Vector | None, diffusion: float) -> _Pace:
    if velocity is None:
        return _Pace((0.0, 0.0, 0.0), 0.0, _CLEAR, math.inf)
    drift = scaled(velocity, 1 / diffusion)
    speed = length(drift)
    hop_time = 2 * (_HOP_PECLET / max(speed, _HOP_PECLET)) ** 2
    return _Pace(drift, speed, math.sqrt(_drifting_duration(speed, 1.0)), hop_time)


@inlined
def _drifting_duration(speed: float, radius: float) -> float:
    return radius * min(_DRIFTING_STEP * radius, _DRIFTING_STRIDE / speed)


@inlined
def _flies(around: Surroundings | None, pace: _Pace, near: Nearest) -> bool:
    """In a drift, whether it is between the cells, and farther from all than a step goes."""
    if around is None:
        return False
    return near.gap > math.sqrt(_drifting_duration(pace.speed, near.body.radius))


@inlined
def _hops(
    crossing: Crossing | None,
    pace: _Pace,
    world: World,
    molecule: Molecule,
    near: Nearest,
    end: float,
) -> bool:
    if crossing is None:
        return False
    diffusion = world.emitters[unsigned(molecule.source)].diffusion
    in_time = molecule.time + min(near.second_gap**2, pace.hop_time) / diffusion
    radius = hop_radius(crossing, world, molecule, min(end, in_time))
    if radius > 0:
        up = direction_of(world, molecule)
        hop(world, molecule, radius, end)
        drift_through_hop(world, molecule, up, radius, pace.drift)
    return radius > 0


@inlined
def _longest_step(
    velocity: Vector | None, pace: _Pace, bodies: Records, near: Nearest, age: float, flies: bool
) -> float:
    radius = near.body.radius
    if velocity is None:
        alone, apart = _RADIUS_STEP * (radius + near.gap) ** 2, _GAP_STEP * near.second_gap**2
    else:
        alone = math.inf if flies else _drifting_duration(pace.speed, radius)
        apart = time_to_reach(near.second_gap, pace.speed, _SELDOM)
    least = min(_LEAST_STEP * min(radius, bodies[unsigned(near.second)].radius) ** 2, alone)
    return float(max(for_its_age(min(alone, apart), age), least))


@inlined
def _step(
    velocity: Vector | None,
    pace: _Pace,
    world: World,
    molecule: Molecule,
    near: Nearest,
    duration: float,
    flies: bool,
) -> Move:
    """As if the nearest cell were alone."""
    stream, start, body = world.stream, position(molecule), near.body
    reactivity = reactivity_at(world, molecule)
    offset, area = from_centre(body, start), body.radius**2
    if velocity is not None:
        if flies:
            flight = fly_to_plane(stream, start, near.gap, unit(offset), pace.drift, duration)
            return Move(near.cell, flight.end, flight.time, False)
        drift = scaled(pace.drift, body.radius)
        step = drifting_step(stream, offset, drift, duration / area, reactivity)
    elif near.gap**2 > 4 * _OUT_OF_REACH * duration:
        end = moved(start, gaussian(stream), math.sqrt(2 * duration))
        return Move(near.cell, end, duration, False)
    else:
        step = still_step(stream, offset, duration / area, reactivity)
    time = step.time * area if step.ends_in_contact else duration
    return Move(near.cell, in_space(body, step.end), time, step.ends_in_contact)
