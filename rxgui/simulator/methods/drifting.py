"""The `tracked` method in uniform drift: dX = v dt + √(2δ) dW + n dℓ, with v in D/a.

The drift is part of every step, which keeps steps away from the sphere exact. It presses molecules
against the sphere, so it cannot be split off as Stokes flow is in `flowing`.
"""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods.crossing import Crossing, hop, hop_radius, make_crossing
from rxgui.simulator.methods.sphere_steps import bridge_fall, gap_at, meeting_time, touches_plane
from rxgui.simulator.molecule import AWAY, FREE, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import Records, as_records
from rxgui.simulator.primitives.streams import exponential
from rxgui.simulator.primitives.vectors import (
    dot,
    gaussian,
    length,
    moved,
    scaled,
    shifted_sideways,
    unit,
)
from rxgui.simulator.world import World, land, make_contact, running
from rxgui.system.arrays import Vector

_SURFACE_STEP = 1.5e-3  # τ in slow drift, in a²/D of the molecule's own D
_SURFACE_STRIDE = 0.007  # the most that drift moves a molecule within τ, in a
_HOP_PECLET = 0.1  # the most of drift times a hop's radius


class Pace(NamedTuple):
    """Of one source, with time in a²/D of its own D."""

    drift: float  # U/δ
    surface_step: float
    layer: float  # nearer to the sphere than this, in a, steps last τ
    hop_time: float  # that bounds the radius of a hop, in a²/D


class Drifting(NamedTuple):
    along: Vector
    paces: Records
    crossing: Crossing | None


def make(experiment: Experiment) -> Drifting:
    setup, medium = experiment.setup, experiment.setup.medium
    paces = (_pace(medium.velocity, source.ligand.diffusion) for source in setup.sources)
    return Drifting(medium.direction, as_records(Pace, paces), make_crossing(setup))


def _pace(velocity: float, diffusion: float) -> Pace:
    drift = velocity / diffusion
    step = 1 / max(1 / _SURFACE_STEP, drift / _SURFACE_STRIDE)
    hop_time = 2 * (_HOP_PECLET / max(drift, _HOP_PECLET)) ** 2 / diffusion
    return Pace(drift, step, math.sqrt(step), hop_time)


@inlined
def seek(method: Drifting, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, or else to the horizon or to death."""
    molecule.state = FREE
    end = min(horizon, molecule.death)
    while molecule.time < end and running(world):
        if _diffuse(method, world, molecule, end) and make_contact(world, molecule):
            return


@inlined
def _diffuse(method: Drifting, world: World, molecule: Molecule, until: float) -> bool:
    """One step, hop or flight to the nearest tangent plane. True if it ends in a contact.

    Between its ends, the gap to the sphere or the plane is a Brownian bridge whatever the drift.
    Its lowest point below 0 is the local time ℓ that it spends, in a.
    """
    pace, emitter = method.paces[unsigned(molecule.source)], world.emitters[molecule.source]
    if molecule.site != AWAY and _hops(method.crossing, method.along, pace, world, molecule, until):
        return False
    stream, start = world.stream, position(molecule)
    radius, left = length(start), emitter.diffusion * (until - molecule.time)
    gap, up = gap_at(radius), scaled(start, 1 / radius)
    is_near: bool = gap < pace.layer
    duration = min(pace.surface_step, left) if is_near else left
    drifted = moved(start, method.along, pace.drift * duration)
    target = moved(drifted, gaussian(stream), math.sqrt(2 * duration))
    last_gap = (length(target) if is_near else dot(target, up)) - 1
    depth = duration * exponential(stream)
    if touches_plane(gap, last_gap, depth):
        local_time = bridge_fall(last_gap - gap, depth) - gap
        # The budget has no memory, so each step may draw its own.
        budget = exponential(stream) / emitter.reactivity if is_near else 0.0
        if local_time >= budget:
            time = meeting_time(stream, max(gap + budget, 1e-150), last_gap + budget, duration)
            molecule.time = min(molecule.time + time / emitter.diffusion, until)
            point = moved(
                shifted_sideways(stream, up, time), _across(method, up), pace.drift * time
            )
            if is_near:
                height = gap / 2 + time / (gap + budget + math.sqrt(time) + 1e-150)  # on average
                land(world, molecule, unit(moved(point, up, height)))
            else:
                place(molecule, point)
            return is_near
        target = _pushed_out(up, gap, target, local_time)
    place(molecule, target)
    molecule.site, later = AWAY, molecule.time + duration / emitter.diffusion
    molecule.time = until if duration == left else min(later, until)
    return False


@inlined
def _pushed_out(up: Vector, gap: float, target: Vector, local_time: float) -> Vector:
    """The sphere pushes along its normal at the time, which on average is part of the way there."""
    radius = length(target)
    last_gap = radius - 1 + local_time
    early = (last_gap + local_time / 2) / (gap + local_time + last_gap + 1e-150)
    pushed = moved(scaled(target, 1 + (1 - early) * local_time / radius), up, early * local_time)
    return scaled(pushed, (1 + last_gap) / length(pushed))


@inlined
def _across(method: Drifting, up: Vector) -> Vector:
    return moved(method.along, up, -dot(method.along, up))


@inlined
def _hops(
    crossing: Crossing | None,
    along: Vector,
    pace: Pace,
    world: World,
    molecule: Molecule,
    until: float,
) -> bool:
    """To first order, drift adds its way along the sphere, and half of its way across."""
    if crossing is None:
        return False
    up, began = position(molecule), molecule.time
    radius = hop_radius(crossing, world, molecule, min(until, began + pace.hop_time))
    if radius == 0:
        return False
    hop(world, molecule, radius, until)
    point, way = position(molecule), pace.drift * radius * radius / 6
    height = length(point) - 1
    lift = way * dot(along, up) * (height / radius - 1)
    place(molecule, moved(moved(point, along, way), up, lift))
    return True
