"""The `contact` method: fly from one contact with the sphere to the next, with no time step.

Each flight is drawn from the exact law in `flights`, in a and a²/D. New molecules fly in `batches`.
Where binding is fast they hop over inert ground, by the walk on spheres of `crossing`.

With occupancy, visits to receptors must be settled one by one in time order. But a binding changes
nothing of the flights that follow it: the molecule leaves from where it was bound, and all its
later visits are put off by the stay. So a batch draws the next few ahead, as an itinerary.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.events import EventLog
from rxgui.simulator.methods import batches
from rxgui.simulator.methods.batches import FlightBatch
from rxgui.simulator.methods.crossing import (
    HOPPING_REACTIVITY,
    Crossing,
    hop,
    hop_radius,
    make_crossing,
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
from rxgui.simulator.molecule import (
    FREE,
    MOLECULE,
    Molecule,
    Molecules,
    is_finished,
    place,
    position,
)
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.mesh import row_of
from rxgui.simulator.primitives.records import make_batch, point_of
from rxgui.simulator.primitives.streams import exponential
from rxgui.simulator.primitives.vectors import length, scaled, shifted_sideways
from rxgui.simulator.reactions import bind_if_free
from rxgui.simulator.world import World, land, make_contact, pin_down, running
from rxgui.system.arrays import Floats, Integers

_STAYED, _LANDED, _LOST = range(3)
_MOST_VISITS = 5  # more would be drawn in vain for a molecule that stays bound

_PLANNED_FIELDS: list[Any] = (
    [(name, MOLECULE[name]) for name in ("x", "y", "z", "time", "death", "bound_at")]
    + [(name, MOLECULE[name]) for name in ("site", "cell", "source", "state", "planned")]
    + [("visited", np.int8)]
    + [("visit_times", np.float64, _MOST_VISITS), ("visit_sites", np.int32, _MOST_VISITS)]
)
PLANNED_MOLECULE = np.dtype(_PLANNED_FIELDS, align=True)
LOGGED_MOLECULE = np.dtype(
    [*_PLANNED_FIELDS, ("visit_points", "f8", (_MOST_VISITS, 3))], align=True
)


class PlannedMolecule(Molecule, Protocol):
    """A molecule of the `contact` method."""

    visited: int
    visit_times: Floats  # if it were never bound
    visit_sites: Integers
    visit_points: Floats  # only with a log, since counts need no more than the sites


class Contact(NamedTuple):
    flights: Flights
    batch: FlightBatch
    crossing: Crossing | None


def make(experiment: Experiment) -> Contact:
    batch = make_batch(FlightBatch, batches.BATCH_SIZE)
    return Contact(make_flights(experiment), batch, make_crossing(experiment.setup))


@inlined
def set_out(
    method: Contact, world: World, fresh: Molecules, source: int, start: float, horizon: float
) -> int:
    """Fly new molecules together. `fresh` gets those whose visits are still to be settled."""
    batch, emitter, law = method.batch, world.emitters[source], method.flights.laws[source]
    count, left, is_first = len(fresh), 0, True
    hops = _may_hop(method.crossing, emitter.reactivity)
    is_listed = world.mapped and not hops
    batches.launch(batch, count, world.stream, emitter, start)
    while count > 0 and running(world):
        gap = law.distance - 1 if is_first else 0.0
        count = batches.fly(batch, count, world, law, gap, horizon)
        if world.mapped:
            batches.touch_down(batch, count, world.angle_stream, method.flights, source, is_first)
            batches.find_sites(batch, count, world.discs, world.divisions, world.angle_stream)
        for turn in range(batches.list_hopeful(batch, count, world) if is_listed else count):
            index = batch.listed[turn] if is_listed else turn
            if world.occupancy or hops:
                left = _plan(world.log, batch, index, fresh, left, source, _most_visits(hops))
            else:
                _bind_now(world.log, batch, index, world, fresh[0], source, horizon)
        count, is_first = batches.keep_returning(batch, count, world, law, horizon), False
    return left


@inlined
def _bind_now(
    log: EventLog | None,
    batch: FlightBatch,
    index: int,
    world: World,
    molecule: Molecule,
    source: int,
    horizon: float,
) -> None:
    """Without occupancy, the order of bindings does not matter."""
    molecule.time, molecule.site = batch.time[index], batch.site[index]
    molecule.source, molecule.state = source, FREE
    if log is not None:
        place(molecule, point_of(batch, index))
    bind_if_free(world, molecule)
    batch.time[index] = math.inf if is_finished(molecule, horizon) else molecule.time


@inlined
def _plan(
    log: EventLog | None,
    batch: FlightBatch,
    index: int,
    fresh: Molecules,
    left: int,
    source: int,
    most: int,
) -> int:
    """Add the contact to its molecule's itinerary. Gives how many of `fresh` now have one."""
    time = batch.time[index]
    if batch.molecule[index] == batches.UNPLANNED:
        new = fresh[unsigned(left)]
        new.time, new.death, new.source, new.state = time, math.inf, source, FREE
        new.planned, new.visited = 0, 0
        batch.molecule[index] = left
        left += 1
    molecule = fresh[unsigned(batch.molecule[index])]
    if log is not None:
        point = molecule.visit_points[unsigned(molecule.planned)]
        point[0], point[1], point[2] = point_of(batch, index)
    _plan_visit(molecule, time, batch.site[index])
    if molecule.planned == most:
        place(molecule, point_of(batch, index))
        batch.time[index] = math.inf  # which takes it out of the batch
    return left


@inlined
def _may_hop(crossing: Crossing | None, reactivity: float) -> bool:
    return crossing is not None and reactivity > HOPPING_REACTIVITY


@inlined
def _most_visits(may_hop: bool) -> int:
    """Hops are made one molecule at a time, so with them only the first contact is planned."""
    return 1 if may_hop else _MOST_VISITS


@inlined
def seek(method: Contact, world: World, molecule: PlannedMolecule, horizon: float) -> None:
    """Move on to the next contact that might bind, if that comes before horizon and death."""
    molecule.state = FREE
    end, law = min(horizon, molecule.death), method.flights.laws[unsigned(molecule.source)]
    while molecule.visited < molecule.planned:
        _pay_next_visit(world.log, molecule)
        if molecule.time > end or make_contact(world, molecule):
            return
    hops = _may_hop(method.crossing, world.emitters[unsigned(molecule.source)].reactivity)
    if _ends_with_last_visit(molecule, _most_visits(hops)):
        return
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
    if world.mapped:
        pin_down(world.discs, world.angle_stream, molecule)
        start, stream = position(molecule), world.angle_stream
        land(world, molecule, flight_end(method.flights, stream, molecule.source, start, time))
    return True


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
    # Tangent planes close the gap quadratically, so a tight limit costs about one step.
    near_enough = max(min(1e-4 * (radius - 1), 1e-6), 1e-15)
    while radius - 1 > near_enough:
        time = passage_time(world.stream, radius - 1, 0.0)
        molecule.time += time * law.slowness
        if molecule.time > end:
            return False
        point = shifted_sideways(world.stream, scaled(point, 1 / radius), time)
        radius = length(point)
    land(world, molecule, scaled(point, 1 / radius))
    return molecule.time < end


@inlined
def _plan_visit(molecule: PlannedMolecule, time: float, site: int) -> None:
    molecule.visit_times[unsigned(molecule.planned)] = time
    molecule.visit_sites[unsigned(molecule.planned)] = site
    molecule.planned += 1


@inlined
def _ends_with_last_visit(molecule: PlannedMolecule, most_visits: int) -> bool:
    """Planning stops short of `most_visits` only where the molecule never returns in time.

    After a full itinerary it flies on from its position, which is that of its last visit.
    """
    return 0 < molecule.planned < most_visits


@inlined
def _pay_next_visit(log: EventLog | None, molecule: PlannedMolecule) -> None:
    times, visit = molecule.visit_times, molecule.visited
    molecule.time += times[unsigned(visit)] - times[unsigned(max(visit - 1, 0))]
    molecule.site = molecule.visit_sites[unsigned(visit)]
    if log is not None:
        place(molecule, row_of(molecule.visit_points, visit))
    molecule.visited += 1
