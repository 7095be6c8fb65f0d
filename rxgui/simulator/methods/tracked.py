"""The `tracked` method: the contacts of `contact`, found by moving molecules, among any cells.

The path is reflected Brownian motion, dX = √(2δ) dW + n dℓ, with n a cell's normal and ℓ the
boundary local time, in a and a²/D. A contact comes each time ℓ has grown by E/K, as in `flights`.
A molecule can be stopped at any time and has a position then.

Well clear of all cells, it flies exactly to a plane that has them behind it. Nearer, it takes the
steps of `sphere_steps` around the nearest cell, which are so short that it seldom reaches another;
`other_cells` sees to those that do. A floor folds the path, and the cells' images in it count as
cells. Hops are the walk on spheres of `crossing`.
"""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.bodies import (
    Body,
    Nearest,
    Surroundings,
    above_floor,
    beyond_cells,
    from_centre,
    in_space,
    make_surroundings,
    nearest_two,
)
from rxgui.simulator.methods.crossing import Crossing, hop, hop_radius, make_crossing
from rxgui.simulator.methods.other_cells import Move, among_others, leaves_by_contact
from rxgui.simulator.methods.sphere_steps import (
    for_its_age,
    meeting_time,
    path_end,
    radial_path,
    touches_plane,
)
from rxgui.simulator.molecule import AWAY, FREE, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined, unsigned, widened
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.primitives.streams import Stream, exponential, normal
from rxgui.simulator.primitives.vectors import gaussian, length, moved, scaled, tangent
from rxgui.simulator.world import World, land, make_contact, reactivity_at, running
from rxgui.system.arrays import Vector

# A step lasts at most so many squares of these lengths, over δ.
RADIUS_STEP = 0.04  # the distance from the nearest cell's centre
GAP_STEP = 0.1  # the gap to the second nearest cell
_LEAST_STEP = 2e-5  # the smaller radius of those two; it holds in the cleft where they touch
_CLEAR = 0.3  # beyond the plane by so much, in a, a flight goes farther than a step
_OUT_OF_REACH = 16.0  # a path from gap d0 to gap d1 touches with the chance exp(-d0 d1/τ)


class Tracked(NamedTuple):
    radius_step: float
    gap_step: float
    around: Surroundings | None
    crossing: Crossing | None


def make(experiment: Experiment) -> Tracked:
    setup = experiment.setup
    return Tracked(RADIUS_STEP, GAP_STEP, make_surroundings(setup), make_crossing(setup))


@inlined
def seek(method: Tracked, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, or else to the horizon or to death."""
    molecule.state = FREE
    end = min(horizon, molecule.death)
    emitter = world.emitters[unsigned(molecule.source)]
    diffusion = emitter.diffusion
    released_at = -math.inf if emitter.is_bath else molecule.released_at  # a bath has no front
    while running(world):
        gap, up = beyond_cells(method.around, position(molecule))
        if gap > _CLEAR:
            if molecule.time >= end:
                return
            _fly_to_plane(world.stream, molecule, diffusion, gap, up, end)
            place(molecule, above_floor(method.around, position(molecule)))
            continue
        near = nearest_two(method.around, world.bodies, widened(molecule.cell), position(molecule))
        if near.cell != molecule.cell:
            molecule.cell, molecule.site = near.cell, AWAY
        if leaves_by_contact(method.around, world, molecule, near):
            return
        if molecule.time >= end:
            return
        if molecule.site != AWAY and _hops(method.crossing, world, molecule, near, end):
            place(molecule, above_floor(method.around, position(molecule)))
            continue
        left = diffusion * (end - molecule.time)
        age = diffusion * (molecule.time - released_at)
        duration = min(_longest_step(method, world.bodies, near, age), left)
        body, reactivity = world.bodies[unsigned(near.cell)], reactivity_at(world, molecule)
        move = _step(world.stream, body, reactivity, position(molecule), near, duration)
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
def _fly_to_plane(
    stream: Stream, molecule: Molecule, diffusion: float, gap: float, up: Vector, end: float
) -> None:
    """Diffuse until `end`, or until the plane is met."""
    time = diffusion * (end - molecule.time)
    last_gap = gap + math.sqrt(2 * time) * normal(stream)
    if touches_plane(gap, last_gap, time * exponential(stream)):
        meet_plane(stream, molecule, diffusion, up, gap, last_gap, end)
    else:
        molecule.time = end
        _shift(stream, molecule, up, last_gap - gap, time)


@inlined
def meet_plane(
    stream: Stream,
    molecule: Molecule,
    diffusion: float,
    up: Vector,
    gap: float,
    last_gap: float,
    end: float,
) -> None:
    """Stop at the plane a path that touches it on its way from `gap` to `last_gap`, at `end`."""
    time = meeting_time(stream, gap, last_gap, diffusion * (end - molecule.time))
    molecule.time = min(molecule.time + time / diffusion, end)
    _shift(stream, molecule, up, -gap, time)


@inlined
def _shift(stream: Stream, molecule: Molecule, up: Vector, rise: float, time: float) -> None:
    """By `rise` along `up`, while it diffuses across that for `time`."""
    sideways = tangent(up, normal(stream), normal(stream))
    place(molecule, moved(moved(position(molecule), up, rise), sideways, math.sqrt(2 * time)))


@inlined
def _hops(
    crossing: Crossing | None, world: World, molecule: Molecule, near: Nearest, end: float
) -> bool:
    if crossing is None:
        return False
    diffusion = world.emitters[unsigned(molecule.source)].diffusion
    within_gap = molecule.time + near.second_gap**2 / diffusion
    radius = hop_radius(crossing, world, molecule, min(end, within_gap))
    if radius > 0:
        hop(world, molecule, radius, end)
    return radius > 0


@inlined
def _longest_step(method: Tracked, bodies: Records, near: Nearest, age: float) -> float:
    radius = bodies[unsigned(near.cell)].radius
    least = _LEAST_STEP * min(radius, bodies[unsigned(near.second)].radius) ** 2
    longest = min(
        method.radius_step * (radius + near.gap) ** 2, method.gap_step * near.second_gap**2
    )
    return float(max(for_its_age(longest, age), least))


@inlined
def _step(
    stream: Stream, body: Body, reactivity: float, start: Vector, near: Nearest, duration: float
) -> Move:
    """As if the nearest cell were alone."""
    if near.gap**2 > 4 * _OUT_OF_REACH * duration:
        end = moved(start, gaussian(stream), math.sqrt(2 * duration))
        return Move(near.cell, end, duration, False)
    offset, area = from_centre(body, start), body.radius**2
    radius = length(offset)
    path = radial_path(stream, max(radius, 1.0), duration / area, reactivity)
    end = in_space(body, path_end(stream, scaled(offset, 1 / radius), max(radius, 1.0), path))
    time = path.time * area if path.ends_in_contact else duration
    return Move(near.cell, end, time, path.ends_in_contact)
