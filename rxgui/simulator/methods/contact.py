"""The `contact` method: jump from one contact with the sphere to the next, with no time step.

A contact happens each time the boundary local time of reflected diffusion passes an Exp(rate K)
budget, which is the Robin boundary exactly. From radius r, with E ~ Exp(1) and Z ~ N(0, 1):

    another contact happens with probability   K / ((1 + K) r)
    after the time                             T = (r - 1 + E/(1 + K))² / (2 Z²)    in a²/D
"""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods.angle_table import AngleTable, half_versine, make_angle_table
from rxgui.simulator.methods.crossing import (
    Crossing,
    hop,
    hop_radius,
    make_crossing,
    negligible_gap,
)
from rxgui.simulator.molecule import ARRIVED, FREE, Molecule, Molecules, position
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.streams import Stream, exponential, normal, uniform
from rxgui.simulator.primitives.vectors import (
    Vector,
    length,
    moved,
    scaled,
    shifted_sideways,
    tangent,
)
from rxgui.simulator.world import World, land, make_contact, running

_POLE = (0.0, 0.0, 1.0)


class Contact(NamedTuple):
    followed: float  # the share of molecules that ever make contact; the rest cost nothing
    escape: float  # 1/(1 + K), the chance of no further contact, from the surface
    first_flight: AngleTable
    later_flights: AngleTable
    crossing: Crossing


def make(experiment: Experiment) -> Contact:
    setup = experiment.setup
    crossing = make_crossing(setup)
    reactivity = crossing.reactivity
    return Contact(
        1 / ((1 + 1 / reactivity) * setup.main.point.distance) if reactivity else 0.0,
        1 / (1 + reactivity),
        make_angle_table(reactivity, float(setup.main.point.distance)),
        make_angle_table(reactivity, 1.0),
        crossing,
    )


@inlined
def set_out(method: Contact, world: World, fresh: Molecules, horizon: float) -> int:
    """Fly new molecules to their first contact, and gather at the front those that live to see it.

    Two short loops without branches let the processor overlap many flights.
    """
    stream, arrived = world.stream, 0
    start = fresh[0].time
    for index in range(len(fresh)):
        time = _passage_time(stream, world.distance - 1 + exponential(stream) * method.escape)
        death = fresh[index].death
        fresh[arrived].time, fresh[arrived].death = time, death
        arrived += start + time <= min(horizon, death)
    for index in range(arrived):
        molecule = fresh[index]
        _end_flight(world, molecule, method.first_flight, _POLE, molecule.time)
        molecule.time += start
        molecule.state = ARRIVED
    return arrived


@inlined
def seek(method: Contact, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, if that comes before horizon and death."""
    touches = molecule.state == ARRIVED
    molecule.state = FREE
    end = min(horizon, molecule.death)
    while not (touches and make_contact(world, molecule)) and running(world):
        radius = hop_radius(method.crossing, world, molecule, end)
        if radius > 0:
            hop(world.stream, molecule, radius, end)
            if not _return_by_planes(world, molecule, end):
                return
        elif not _fly(method, world, molecule, end):
            return
        # Landing after a hop is a contact only where the budget of local time is 0.
        touches = radius == 0 or method.escape == 0


@inlined
def _fly(method: Contact, world: World, molecule: Molecule, end: float) -> bool:
    """Jump from the surface to the next contact, if there is one by `end`."""
    stream = world.stream
    escapes = uniform(stream) < method.escape
    time = _passage_time(stream, exponential(stream) * method.escape)
    if escapes | (molecule.time + time > end):
        return False
    molecule.time += time
    _end_flight(world, molecule, method.later_flights, position(molecule), time)
    return True


@inlined
def _passage_time(stream: Stream, gap: float) -> float:
    """The time to reach a plane at this distance: d²/(2Z²), in a²/D."""
    ratio = gap / normal(stream)
    return ratio * ratio / 2


@inlined
def _end_flight(
    world: World, molecule: Molecule, table: AngleTable, start: Vector, time: float
) -> None:
    if not world.mapped:
        molecule.triangle = 0
        return
    # Two normal draws give a uniform azimuth and, by half their squared length, an Exp(1) draw.
    u, v = normal(world.angle_stream), normal(world.angle_stream)
    squared = u * u + v * v
    w = half_versine(table, time, squared / 2)
    sideways = math.sqrt(4 * w * (1 - w) / squared)
    land(world, molecule, moved(scaled(start, 1 - 2 * w), tangent(start, u, v), sideways))


@inlined
def _return_by_planes(world: World, molecule: Molecule, end: float) -> bool:
    """Go from one nearest tangent plane to the next until the sphere is met, if by `end`."""
    point = position(molecule)
    radius = length(point)
    near_enough = negligible_gap(radius - 1)
    while radius - 1 > near_enough:
        time = _passage_time(world.stream, radius - 1)
        molecule.time += time
        if molecule.time > end:
            return False
        point = shifted_sideways(world.stream, scaled(point, 1 / radius), time)
        radius = length(point)
    land(world, molecule, scaled(point, 1 / radius))
    return molecule.time < end
