"""Whether a bath's molecule has touched a cell before, by walking its path back in time.

Among reflecting bodies, in any flow that is incompressible, a uniform density stays uniform. Its
paths, seen backward, are those of the reversed flow (Nelson 1958, Duke Math. J. 25, 671). So
contacts come evenly over every surface, and the first ones are those whose path back makes no other
until the bath was filled or the molecule fed in. The walk is that of `tracked`, and needs no box.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.bodies import in_space
from rxgui.simulator.methods.choice import Method, make_method, seek
from rxgui.simulator.molecule import AWAY, MOLECULE, WAITING, Molecule, Molecules, place
from rxgui.simulator.primitives.jit import inlined, unsigned, widened
from rxgui.simulator.primitives.streams import exponential
from rxgui.simulator.primitives.vectors import scaled
from rxgui.simulator.receptors.states import is_receptor, was_free
from rxgui.simulator.world import World, direction_of, running


class Walk(NamedTuple):
    method: Method
    sense: float  # 1 forward in time, and -1 back
    walker: Molecules  # one


def make_walk(experiment: Experiment, is_backward: bool = True, is_watched: bool = False) -> Walk:
    setup = experiment.setup
    if is_backward:
        upstream = replace(setup.medium, flow_angle=setup.medium.flow_angle + 180)
        experiment = replace(experiment, setup=replace(setup, medium=upstream))
    walker = np.zeros(1, MOLECULE)
    walker["death"], walker["released_at"] = math.inf, -math.inf
    return Walk(make_method(experiment, is_watched), -1.0 if is_backward else 1.0, walker)


@inlined
def has_come_untouched(
    walk: Walk, world: World, molecule: Molecule, filled_at: float, lift: float, is_thinned: bool
) -> bool:
    """Of one that is on a cell. Its walk starts from the height `lift` above that."""
    walker, body = walk.walker[0], world.bodies[unsigned(molecule.cell)]
    place(walker, in_space(body, scaled(direction_of(world, molecule), 1 + lift / body.radius)))
    walker.source, walker.cell, walker.site = molecule.source, molecule.cell, 0
    age = exponential(world.stream) * world.emitters[unsigned(molecule.source)].lifetime
    born_at = max(filled_at, molecule.time - age)
    return stays_untouched(walk, world, molecule.time, born_at, is_thinned)


@inlined
def stays_untouched(walk: Walk, world: World, start: float, end: float, is_thinned: bool) -> bool:
    """Move the walker from one time to the other, unless it makes a contact on the way.

    In a thinned bath only those count that met a receptor while it was free.
    """
    walker = walk.walker[0]
    walker.time = walk.sense * (start - end)  # below 0, so that it stops at every contact
    while running(world):
        seek(walk.method, world, walker, 0.0)
        if walker.state != WAITING:
            break
        if not is_thinned or _met_free_receptor(world, walker, end + walk.sense * walker.time):
            return False
        walker.site = 0  # it goes on from the surface, even where there is no site
    return True


@inlined
def _met_free_receptor(world: World, walker: Molecule, time: float) -> bool:
    cell, site = widened(walker.cell), widened(walker.site)
    if site == AWAY or not is_receptor(world.receptors, world.stream, cell, site):
        return False
    return was_free(world.history, world.receptors, site, time)
