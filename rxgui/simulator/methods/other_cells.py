"""What the other cells do to a step that was made around the nearest one alone. D = 1.

Given the ends of a free path, its distance from any centre is a Bessel bridge: a Brownian bridge on
a line that stays above 0. So whether, when and how deep the step went into another cell are drawn
afterwards. A lowest distance r below 1, in that cell's radius, stands for the local time -ln r,
as in `sphere_steps`.
"""

import math
from typing import NamedTuple

from rxgui.simulator.bodies import (
    Nearest,
    Surroundings,
    above_floor,
    from_centre,
    in_space,
    mirrored,
    nearest_other,
)
from rxgui.simulator.methods.sphere_steps import ROUNDING, TINY, bridge_fall, meeting_time
from rxgui.simulator.molecule import Molecule, place, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.streams import exponential
from rxgui.simulator.primitives.vectors import length, moved, scaled, shifted_sideways, unit
from rxgui.simulator.world import World, direction_of, land, make_contact, reactivity_at
from rxgui.system.arrays import Vector


class Move(NamedTuple):
    cell: int
    end: Vector
    time: float  # that it took, in a²/δ
    ends_in_contact: bool


@inlined
def among_others(
    around: Surroundings | None, world: World, molecule: Molecule, near: Nearest, move: Move
) -> Move:
    """The move, cut short by a contact with another cell or reflected from it.

    That is the one nearest to its end. An image stands for its cell, seen from the mirrored path.
    """
    if around is None:
        return move
    stream, start, end = world.stream, position(molecule), move.end
    draw, least_gap = move.time * exponential(stream), max(near.second_gap, 0.0)
    if least_gap * (least_gap - length(moved(end, start, -1.0))) >= draw:
        return move
    cell, is_image = nearest_other(around, world.bodies, near.cell, end)
    if is_image:
        start, end = mirrored(around, start), mirrored(around, end)
    body = world.bodies[unsigned(cell)]
    start, end, area = from_centre(body, start), from_centre(body, end), body.radius**2
    first, last = max(length(start), 1.0), length(end)
    # An exponential draw that has to be below a limit is the remainder of one that need not.
    lowest = first - bridge_fall(last - first, draw / area % (first * last))
    if lowest >= 1:
        return move
    reactivity = world.reactivities[unsigned(molecule.source), unsigned(cell)]
    level = math.exp(-exponential(stream) / reactivity)
    if lowest < level:
        duration = move.time / area
        time = meeting_time(stream, max(first - level, TINY), last - level, duration)
        share = time / duration
        up = unit(moved(scaled(start, 1 - share), end, share))
        point = unit(shifted_sideways(stream, up, time * (1 - share)))
        return Move(cell, in_space(body, point), share * move.time, True)
    if move.ends_in_contact:
        return move
    return Move(cell, in_space(body, scaled(end, 1 + (1 - lowest) / last)), move.time, False)


@inlined
def leaves_by_contact(
    around: Surroundings | None, world: World, molecule: Molecule, near: Nearest
) -> bool:
    """Mirror out one that was reflected across a cleft into a cell. True if it waits there instead.

    That is its second reflection in one step, for which no bridge was drawn. Beside a plane, the
    mean local time is twice the mean depth at which steps end.
    """
    if around is None:
        return False
    if near.gap > -ROUNDING:
        return False
    offset = direction_of(world, molecule)
    radius = length(offset)
    if 2 * (1 - radius) * reactivity_at(world, molecule) >= exponential(world.stream):
        land(world, molecule, scaled(offset, 1 / radius))
        return make_contact(world, molecule)
    body = world.bodies[unsigned(molecule.cell)]
    place(molecule, above_floor(around, in_space(body, scaled(offset, 2 / radius - 1))))
    return False
