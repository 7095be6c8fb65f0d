"""The `contact` method: fly from one contact with the sphere to the next, with no time step."""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods.crossing import (
    Crossing,
    hop,
    hop_radius,
    make_crossing,
    negligible_gap,
)
from rxgui.simulator.methods.flights import (
    Flights,
    Law,
    comes_back,
    flight_end,
    flight_time,
    make_flights,
    passage_time,
)
from rxgui.simulator.molecule import FREE, Molecule, Molecules, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.streams import exponential
from rxgui.simulator.primitives.vectors import Vector, length, scaled, shifted_sideways
from rxgui.simulator.sources import release_time
from rxgui.simulator.world import World, land, make_contact, running

_STAYED, _LANDED, _LOST = range(3)


class Contact(NamedTuple):
    flights: Flights
    crossing: Crossing | None


def make(experiment: Experiment) -> Contact:
    return Contact(make_flights(experiment), make_crossing(experiment.setup))


@inlined
def set_out(
    method: Contact, world: World, fresh: Molecules, source: int, start: float, horizon: float
) -> int:
    """Fly new molecules to their first contact, and gather at the front those that are in time.

    Short loops without branches let the processor overlap many flights.
    """
    emitter, law, arrived = world.emitters[source], method.flights.laws[source], 0
    for _ in range(len(fresh)):
        molecule = fresh[unsigned(arrived)]
        molecule.bound_at = flight_time(world.stream, law, emitter.distance - 1)
        molecule.time = release_time(world.stream, emitter, start) + molecule.bound_at
        arrived += molecule.time <= horizon
    for index in range(arrived):
        molecule = fresh[unsigned(index)]
        molecule.source, molecule.state, molecule.death = source, FREE, math.inf
        above = (emitter.sine, 0.0, emitter.cosine)
        _end_flight(method, world, molecule, True, above, molecule.bound_at)
    for index in range(arrived):
        make_contact(world, fresh[unsigned(index)])
    return arrived


@inlined
def seek(method: Contact, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, if that comes before horizon and death."""
    molecule.state = FREE
    end, law = min(horizon, molecule.death), method.flights.laws[unsigned(molecule.source)]
    while running(world):
        outcome = _cross(method.crossing, law, world, molecule, end)
        if outcome == _LOST or (outcome == _STAYED and not _fly(method, law, world, molecule, end)):
            return
        # Landing after a hop is a contact only where the budget of local time is 0.
        if (outcome == _STAYED or law.depth == 0) and make_contact(world, molecule):
            return


@inlined
def _fly(method: Contact, law: Law, world: World, molecule: Molecule, end: float) -> bool:
    """From the surface to the next contact, if there is one by `end`."""
    if not comes_back(world.stream, law):
        return False
    time = flight_time(world.stream, law, 0.0)
    if molecule.time + time > end:
        return False
    molecule.time += time
    _end_flight(method, world, molecule, False, position(molecule), time)
    return True


@inlined
def _end_flight(
    method: Contact, world: World, molecule: Molecule, is_first: bool, start: Vector, time: float
) -> None:
    if not world.mapped:
        molecule.site = 0
        return
    point = flight_end(method.flights, world.angle_stream, molecule.source, is_first, start, time)
    land(world, molecule, point)


@inlined
def _cross(
    crossing: Crossing | None, law: Law, world: World, molecule: Molecule, end: float
) -> int:
    """Hop, if that pays here, and come back to the sphere unless `end` or degradation is sooner."""
    if crossing is None:
        return _STAYED
    radius = hop_radius(crossing, world, molecule, end)
    if radius == 0:
        return _STAYED
    end = min(end, molecule.time + exponential(world.stream) * law.lifetime)
    hop(world, molecule, radius, end)
    return _LANDED if _return_by_planes(law, world, molecule, end) else _LOST


@inlined
def _return_by_planes(law: Law, world: World, molecule: Molecule, end: float) -> bool:
    """Go from one nearest tangent plane to the next until the sphere is met, if by `end`."""
    point = position(molecule)
    radius = length(point)
    near_enough = negligible_gap(radius - 1)
    while radius - 1 > near_enough:
        time = passage_time(world.stream, radius - 1, 0.0)
        molecule.time += time * law.slowness
        if molecule.time > end:
            return False
        point = shifted_sideways(world.stream, scaled(point, 1 / radius), time)
        radius = length(point)
    land(world, molecule, scaled(point, 1 / radius))
    return molecule.time < end
