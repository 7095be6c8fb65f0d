"""Flights of many molecules at once, for the `contact` method."""

from rxgui.simulator.methods.angle_table import flight_reach, half_versine
from rxgui.simulator.methods.flights import Flights, Law, passage_time_of
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.mesh import barycentric, face_under, triangle_at
from rxgui.simulator.primitives.records import Batch, point_of
from rxgui.simulator.primitives.streams import Stream, fill_exponential, fill_normal, fill_uniform
from rxgui.simulator.primitives.vectors import turned
from rxgui.simulator.receptors.discs import NO_RECEPTOR, Discs, receptor_under
from rxgui.simulator.receptors.states import decide, progress_of, save_progress
from rxgui.simulator.sources import Emitter, release_time
from rxgui.simulator.world import World
from rxgui.system.arrays import Floats, Integers

BATCH_SIZE = 3000  # which fits a second-level cache; its last few molecules cost the most
UNPLANNED = -1  # in `FlightBatch.molecule`, for one that has no itinerary yet


class FlightBatch(Batch):
    flown: Floats  # the length of its last flight, in a²/δ
    reach: Floats  # of that flight, as in `angle_table`
    site: Integers


@inlined
def launch(
    batch: FlightBatch, count: int, stream: Stream, emitter: Emitter, symbol_start: float
) -> None:
    """Each stands over the surface point under the source."""
    sine, cosine = emitter.sine, emitter.cosine
    for index in range(count):
        batch.x[index], batch.y[index], batch.z[index] = sine, 0.0, cosine
        batch.molecule[index] = UNPLANNED
    for index in range(count):
        batch.time[index] = release_time(stream, emitter, symbol_start)


@inlined
def fly(batch: FlightBatch, count: int, world: World, law: Law, gap: float, horizon: float) -> int:
    """Move the clocks on to the next contact, and keep those that are in time."""
    depth, drift, slowness = law.depth, law.drift, law.slowness
    budgets, gaussians, chances = batch.u, batch.v, batch.w
    fill_exponential(world.stream, budgets, count)
    fill_normal(world.stream, gaussians, count)
    fill_uniform(world.stream, chances, count if drift > 0 else 0)
    for index in range(count):
        whole_gap = gap + budgets[index] * depth
        batch.flown[index] = passage_time_of(whole_gap, drift, gaussians[index], chances[index])
        batch.time[index] += batch.flown[index] * slowness
    kept = 0
    for index in range(count):
        batch.listed[unsigned(kept)] = index
        kept += batch.time[index] <= horizon
    return _keep_listed(batch, kept, world.mapped)


@inlined
def keep_returning(batch: FlightBatch, count: int, world: World, law: Law, horizon: float) -> int:
    """Those that will make another contact, as `flights.comes_back` decides it."""
    kept, chances, returning = 0, batch.u, law.returning
    fill_uniform(world.stream, chances, count)
    for index in range(count):
        batch.listed[unsigned(kept)] = index
        kept += (chances[index] < returning) & (batch.time[index] <= horizon)
    return _keep_listed(batch, kept, world.mapped)


@inlined
def _keep_listed(batch: FlightBatch, count: int, with_places: bool) -> int:
    for index in range(count):
        old = unsigned(batch.listed[index])
        batch.time[index], batch.molecule[index] = batch.time[old], batch.molecule[old]
        if with_places:
            batch.x[index], batch.y[index], batch.z[index] = (
                batch.x[old],
                batch.y[old],
                batch.z[old],
            )
            batch.flown[index] = batch.flown[old]
    return count


@inlined
def touch_down(
    batch: FlightBatch, count: int, stream: Stream, flights: Flights, source: int, is_first: bool
) -> None:
    """Move each to where its flight ends, as `flights.flight_end` does."""
    radius = flights.laws[source].distance if is_first else 1.0
    table = flights.angles[2 * source + 1 if is_first else 2 * source]
    u, v, w, reaches = batch.u, batch.v, batch.w, batch.reach
    fill_normal(stream, u, count)
    fill_normal(stream, v, count)
    for index in range(count):
        reaches[index] = flight_reach(radius, batch.flown[index])
        w[index] = (u[index] ** 2 + v[index] ** 2) / 2
    for index in range(count):
        w[index] = half_versine(table, reaches[index], w[index])
    for index in range(count):
        point = turned(point_of(batch, index), u[index], v[index], w[index])
        batch.x[index], batch.y[index], batch.z[index] = point


@inlined
def find_sites(
    batch: FlightBatch, count: int, discs: Discs | None, divisions: int, stream: Stream
) -> None:
    sites, u, v, w = batch.site, batch.u, batch.v, batch.w
    if discs is not None:
        for index in range(count):
            sites[index] = receptor_under(discs, stream, 0, point_of(batch, index))
        return
    for index in range(count):
        sites[index] = face_under(point_of(batch, index))
    for index in range(count):
        u[index], v[index], w[index] = barycentric(sites[index], point_of(batch, index))
    for index in range(count):
        sites[index] = triangle_at(divisions, sites[index], (u[index], v[index], w[index]))


@inlined
def list_hopeful(batch: FlightBatch, count: int, world: World) -> int:
    """Put those that are on a receptor into `listed`, and say how many they are."""
    listed, own, chances = 0, world.receptors.of_cell[0], batch.u
    fill_uniform(world.angle_stream, chances, count)
    progress = progress_of(own)
    for index in range(count):
        site = batch.site[index]
        is_receptor, progress = decide(world.receptors, progress, max(site, 0), chances[index])
        batch.listed[unsigned(listed)] = index
        listed += is_receptor & (site != NO_RECEPTOR)
    save_progress(own, progress)
    return listed
