"""The `tracked` method in Stokes flow: dX = v(X) dt + √(2δ) dW + n dℓ, with v in D/a.

The flow is split off. It carries the molecule for half a leg before and after each leg, in which
`tracked` moves it as in still water. That is of second order (Strang 1968). The fluid rests on the
sphere, so it never acts on the boundary condition.
"""

from typing import Any, NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods import tracked
from rxgui.simulator.methods.streaming import (
    Current,
    Leg,
    carried,
    is_left_behind,
    leg_duration,
    next_leg,
)
from rxgui.simulator.molecule import AWAY, WAITING, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.streams import uniform
from rxgui.simulator.world import World, running
from rxgui.system.arrays import Vector

CONVOY_SIZE = 256  # which fits the fastest cache
Convoy = Any  # the molecules of `flow_batches`: a record of these columns
_CONVOY = np.dtype(
    [(name, np.float64, CONVOY_SIZE) for name in ("x", "y", "z", "time", "until", "carried_until")]
    + [("end", np.float64, CONVOY_SIZE)]  # the horizon, or its death
    + [(name, np.float64, CONVOY_SIZE) for name in ("dx", "dy", "dz", "depth", "last_gap")]
    + [(name, np.int64, CONVOY_SIZE) for name in ("molecule", "listed", "touches", "is_done")]
)


class Flowing(NamedTuple):
    along: Vector
    speed: float
    follows_all: bool  # even those that can no longer arrive
    still: tracked.Tracked
    convoy: Convoy


def make(experiment: Experiment, is_watched: bool) -> Flowing:
    medium, still = experiment.setup.medium, tracked.make(experiment)
    convoy = np.zeros(1, _CONVOY)[0]
    return Flowing(medium.direction, float(medium.velocity), is_watched, still, convoy)


@inlined
def seek(method: Flowing, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, or else to the horizon or to death."""
    end, current = min(horizon, molecule.death), current_of(method, world, molecule.source)
    leg = first_leg(current, world, molecule, end)
    while not diffuses_to_receptor(method, world, molecule, leg.until) and running(world):
        point, time = position(molecule), molecule.time
        if time >= end:
            if method.follows_all and time > leg.carried_until:
                _carry_to(molecule, carried(current, point, leg.carried_until, time)[0])
            return
        if not method.follows_all and is_left_behind(current, point):
            return
        leg = next_leg(current, point, time, leg.carried_until, end)
        _carry_to(molecule, leg.start)


@inlined
def current_of(method: Flowing, world: World, source: int) -> Current:
    return Current(method.along, method.speed, world.emitters[unsigned(source)].diffusion)


@inlined
def first_leg(current: Current, world: World, molecule: Molecule, end: float) -> Leg:
    point, now = position(molecule), molecule.time
    if molecule.site == AWAY:
        return Leg(point, now, now)
    # One that is under way, or frequent binding would put off every carrying.
    duration = min(leg_duration(current, 1.0), end - now)
    until = now + duration * uniform(world.stream)
    return Leg(point, until, until - duration / 2)


@inlined
def diffuses_to_receptor(method: Flowing, world: World, molecule: Molecule, until: float) -> bool:
    """True if it comes to wait at one by `until`."""
    tracked.seek(method.still, world, molecule, until)
    return molecule.state == WAITING


@inlined
def _carry_to(molecule: Molecule, point: Vector) -> None:
    """On the sphere the fluid rests, whatever the rounding."""
    if molecule.site == AWAY:
        place(molecule, point)
