"""What all methods share while one thread simulates."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.geometry.icosphere import divisions
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import INTERNALISED
from rxgui.simulator.baths.washing import Washes, make_washes
from rxgui.simulator.bodies import from_centre, in_space, make_bodies
from rxgui.simulator.events import EventLog
from rxgui.simulator.molecule import AWAY, WAITING, Molecule, is_walker, place, position
from rxgui.simulator.primitives.counter import Counter, make_counter
from rxgui.simulator.primitives.jit import inlined, unsigned, widened
from rxgui.simulator.primitives.mesh import locate
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.primitives.streams import Stream
from rxgui.simulator.receptors.discs import (
    NO_RECEPTOR,
    Discs,
    contact_point,
    make_discs,
    receptor_under,
)
from rxgui.simulator.receptors.states import (
    History,
    Receptors,
    first_site,
    inert_until,
    make_history,
    make_receptors,
)
from rxgui.simulator.sources import make_emitters, make_reactivities, mean_wait
from rxgui.simulator.workload import remembered_bindings
from rxgui.system.arrays import Floats, Vector
from rxgui.system.cancelling import StopFlag


class Counters(NamedTuple):
    # At the sample times. On the cells that signal: those bound of each source, then those
    # internalised. Last, if there are several cells, the signalling molecules on each.
    curve: Counter
    first_cell_row: int  # 0 if there are no such rows
    symbols: Counter  # the signal, at each reading of a message


class World(NamedTuple):
    """Times and rates are in a²/D, or in whole steps where `stepped`."""

    emitters: Records
    bodies: Records
    reactivities: Floats  # (sources, cells): the emitter's K, over the cell's own radius
    stepped: bool
    occupancy: bool
    absence: float  # of a receptor that was taken into the cell, on average
    divisions: int  # of the mesh
    receptors: Receptors
    stream: Stream
    # A uniform sphere needs angles for the surface map alone. Their stream is apart, so that
    # leaving them out changes no count.
    angle_stream: Stream
    mapped: bool
    stop: NDArray[np.uint8]
    counters: Counters | None  # a release that is watched has a census in their place
    discs: Discs | None
    history: History | None
    washes: Washes | None
    # For single releases.
    log: EventLog | None = None
    reads: Counters | None = None  # whose `curve` has every series at the reading times


def on_clock(experiment: Experiment, times: Floats) -> Floats:
    """Times as the kernels count them: for `fixed-step`, the numbers of the nearest steps."""
    if experiment.method == "fixed-step":
        return np.rint(times / experiment.time_step)
    return np.array(times, dtype=np.float64)


def needs_angles(experiment: Experiment) -> bool:
    receiver = experiment.setup.receiver
    return experiment.method != "contact" or receiver.occupancy or not receiver.is_uniform


def make_counters(experiment: Experiment, reading_times: Floats) -> Counters:
    setup = experiment.setup
    rows = len(setup.sources) + setup.series.count(INTERNALISED)
    cell_rows = len(setup.cells) if setup.has_neighbours else 0
    return Counters(
        make_counter(on_clock(experiment, experiment.times), rows + cell_rows),
        rows if cell_rows else 0,
        make_counter(on_clock(experiment, reading_times)),
    )


def make_read_counters(experiment: Experiment, reading_times: Floats) -> Counters:
    """The cells of a tissue share the last row."""
    counters = make_counters(experiment, np.zeros(0))
    rows = len(counters.curve.changes) - max(len(experiment.setup.tissue) - 1, 0)
    return counters._replace(curve=make_counter(on_clock(experiment, reading_times), rows))


def make_world(
    experiment: Experiment, stop: StopFlag, counters: Counters | None, mapped: bool, room: int
) -> World:
    """`room` multiplies the space for what cannot be known beforehand."""
    setup, receiver = experiment.setup, experiment.setup.receiver
    return World(
        make_emitters(experiment),
        make_bodies(setup),
        make_reactivities(setup),
        experiment.method == "fixed-step",
        receiver.occupancy,
        mean_wait(receiver.recycling),
        divisions(receiver.triangles),
        make_receptors(setup),
        np.zeros(4, dtype=np.uint64),
        np.zeros(4, dtype=np.uint64),
        mapped or needs_angles(experiment),
        stop.byte,
        counters,
        make_discs(setup),
        _history(experiment, room),
        make_washes(experiment),
    )


def _history(experiment: Experiment, room: int) -> History | None:
    if not experiment.setup.baths:
        return None
    bindings = remembered_bindings(experiment)
    return make_history(room * int(1000 + 2 * bindings) if bindings else 0)


@inlined
def running(world: World) -> bool:
    """Read anew in every loop: the compiler cannot rule out that a random draw changed it."""
    return bool(world.stop[0] == 0)


@inlined
def reactivity_at(world: World, molecule: Molecule) -> float:
    return float(world.reactivities[unsigned(molecule.source), unsigned(molecule.cell)])


@inlined
def direction_of(world: World, molecule: Molecule) -> Vector:
    """From the centre of the cell that it is on."""
    return from_centre(world.bodies[unsigned(molecule.cell)], position(molecule))


@inlined
def land(world: World, molecule: Molecule, direction: Vector) -> None:
    """On its cell, and on the site there if there is one."""
    cell = widened(molecule.cell)
    place(molecule, in_space(world.bodies[unsigned(cell)], direction))
    site = _site_under(world.discs, world.divisions, world.angle_stream, cell, direction)
    molecule.site = AWAY if site == NO_RECEPTOR else first_site(world.receptors, cell) + site


@inlined
def _site_under(
    discs: Discs | None, divisions: int, stream: Stream, cell: int, direction: Vector
) -> int:
    if discs is None:
        return locate(divisions, direction)
    return receptor_under(discs, stream, cell, direction)


@inlined
def make_contact(world: World, molecule: Molecule) -> bool:
    """Let the molecule wait where it has landed, unless that surely binds nothing now."""
    cell, site = widened(molecule.cell), widened(molecule.site)
    if not is_walker(molecule) and (
        site == AWAY or inert_until(world.receptors, world.stream, cell, site) > molecule.time
    ):
        return False
    molecule.state = WAITING
    return True


@inlined
def pin_down(discs: Discs | None, stream: Stream, molecule: Molecule) -> None:
    """A thinned bath names only the receptor that was met, since few ever need the point."""
    if discs is None:
        return
    if math.isnan(molecule.x):
        place(molecule, contact_point(discs, stream, 0, molecule.site))
