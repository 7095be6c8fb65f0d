"""What all three methods share while one thread simulates."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.molecule import WAITING, Molecule, place
from rxgui.simulator.primitives.counter import Counter, make_counter
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.mesh import Mesh, locate, make_mesh
from rxgui.simulator.primitives.streams import Stream
from rxgui.simulator.primitives.vectors import Vector
from rxgui.simulator.receptors import Receptors, inert_until, make_receptors
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import StopFlag


class World(NamedTuple):
    """Times and rates are in a²/D, or in whole steps where `stepped`."""

    molecules: int
    distance: float
    kb: float
    kd: float
    stepped: bool
    mesh: Mesh
    receptors: Receptors
    stream: Stream
    # A uniform sphere needs angles for the surface map alone. Their stream is apart, so that
    # leaving them out changes no count.
    angle_stream: Stream
    mapped: bool
    stop: NDArray[np.uint8]
    curve: Counter  # at the scenario's sample times
    symbols: Counter  # once in each symbol of a message
    surface: Floats  # per triangle: the curve's samples at which a molecule was bound there


def on_clock(experiment: Experiment, times: Floats) -> Floats:
    """Times as the kernels count them: for `fixed-step`, the numbers of the nearest steps."""
    if experiment.method == "fixed-step":
        return np.rint(times / experiment.time_step)
    return np.array(times, dtype=np.float64)


def needs_angles(experiment: Experiment) -> bool:
    setup = experiment.setup
    is_uniform = (
        setup.receiver.receptors == setup.receiver.triangles and not setup.receiver.occupancy
    )
    return experiment.method != "contact" or not is_uniform


def make_world(
    experiment: Experiment, stop: StopFlag, curve_times: Floats, symbol_times: Floats, mapped: bool
) -> World:
    setup = experiment.setup
    stepped = experiment.method == "fixed-step"
    tick = experiment.time_step if stepped else 1.0
    # With kf = ∞ a molecule that comes off binds again at once.
    kb = 0.0 if math.isinf(setup.main.ligand.kf) else setup.main.ligand.kb
    return World(
        setup.main.point.molecules,
        float(setup.main.point.distance),
        kb * tick,
        setup.main.ligand.kd * tick,
        stepped,
        make_mesh(setup.receiver.triangles),
        make_receptors(setup),
        np.zeros(4, dtype=np.uint64),
        np.zeros(4, dtype=np.uint64),
        mapped or needs_angles(experiment),
        stop.byte,
        make_counter(on_clock(experiment, curve_times)),
        make_counter(on_clock(experiment, symbol_times)),
        np.zeros(setup.receiver.triangles),
    )


@inlined
def running(world: World) -> bool:
    """Read anew in every loop: the compiler cannot rule out that a random draw changed it."""
    return bool(world.stop[0] == 0)


@inlined
def land(world: World, molecule: Molecule, point: Vector) -> None:
    place(molecule, point)
    molecule.triangle = locate(world.mesh, point)


@inlined
def make_contact(world: World, molecule: Molecule) -> bool:
    """Let the molecule wait where it has landed, unless nothing can bind it there now."""
    if inert_until(world.receptors, world.stream, molecule.triangle) > molecule.time:
        return False
    molecule.state = WAITING
    return True
