"""The `tracked` method in Stokes flow: dX = v(X) dt + √(2δ) dW + n dℓ, with v in D/a.

The flow is split off. It carries the molecule for half a step before and after each step, in which
`tracked` moves it as in still water. That is of second order (Strang 1968). The fluid rests on the
sphere, so it never acts on the boundary condition. New molecules set out in `flow_batches`.
"""

from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods import flow_batches, tracked
from rxgui.simulator.methods.flow_batches import BATCH_SIZE, FlowBatch
from rxgui.simulator.methods.sphere_steps import gap_at
from rxgui.simulator.methods.streaming import (
    Current,
    SplitStep,
    carried,
    is_left_behind,
    next_step,
    step_duration,
)
from rxgui.simulator.molecule import (
    AWAY,
    WAITING,
    Molecule,
    Molecules,
    is_finished,
    place,
    position,
)
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import make_columns
from rxgui.simulator.primitives.streams import uniform
from rxgui.simulator.primitives.vectors import length, unit
from rxgui.simulator.reactions import bind_if_free, emit
from rxgui.simulator.world import World, running
from rxgui.system.arrays import Vector


class Flowing(NamedTuple):
    along: Vector
    speed: float
    follows_all: bool  # even those that can no longer arrive
    still: tracked.Tracked
    batch: FlowBatch


def make(experiment: Experiment, is_watched: bool) -> Flowing:
    medium, still = experiment.setup.medium, tracked.make(experiment)
    batch = make_columns(FlowBatch, BATCH_SIZE)
    return Flowing(medium.direction, float(medium.velocity), is_watched, still, batch)


@inlined
def seek(method: Flowing, world: World, molecule: Molecule, horizon: float) -> None:
    """Move on to the next contact that might bind, or else to the horizon or to death."""
    end, current = min(horizon, molecule.death), _current_of(method, world, molecule.source)
    step = _first_step(current, world, molecule, end)
    while not _diffuses_to_receptor(method, world, molecule, step.until) and running(world):
        point, time = position(molecule), molecule.time
        if time >= end:
            if method.follows_all and time > step.carried_until:
                _carry_to(molecule, carried(current, point, step.carried_until, time)[0])
            return
        if not method.follows_all and is_left_behind(current, point):
            return
        step = next_step(current, point, time, time - molecule.released_at, step.carried_until, end)
        _carry_to(molecule, step.start)


@inlined
def _current_of(method: Flowing, world: World, source: int) -> Current:
    return Current(method.along, method.speed, world.emitters[unsigned(source)].diffusion)


@inlined
def _first_step(current: Current, world: World, molecule: Molecule, end: float) -> SplitStep:
    point, now = position(molecule), molecule.time
    if molecule.site == AWAY:
        return SplitStep(point, now, now)
    # One that is under way, or frequent binding would put off every carrying.
    duration = min(step_duration(current, 1.0), end - now)
    until = now + duration * uniform(world.stream)
    return SplitStep(point, until, until - duration / 2)


@inlined
def _diffuses_to_receptor(method: Flowing, world: World, molecule: Molecule, until: float) -> bool:
    """True if it comes to wait at one by `until`."""
    tracked.seek(method.still, world, molecule, until)
    return molecule.state == WAITING


@inlined
def _carry_to(molecule: Molecule, point: Vector) -> None:
    """On the sphere the fluid rests, whatever the rounding."""
    if molecule.site == AWAY:
        place(molecule, point)


@inlined
def set_out(
    method: Flowing, world: World, fresh: Molecules, source: int, start: float, horizon: float
) -> int:
    """`fresh` gets those that wait for their turn at a receptor."""
    emit(world, fresh, source, start)
    batch, current = method.batch, _current_of(method, world, source)
    count, joined = 0, 0
    while (count > 0 or joined < len(fresh)) and running(world):
        while count < BATCH_SIZE and joined < len(fresh):
            batch.molecule[count] = joined
            flow_batches.join(batch, count, fresh[joined], fresh[joined].time, horizon)
            count, joined = count + 1, joined + 1
        flow_batches.begin_steps(batch, count, current)
        flow_batches.diffuse_freely(batch, count, world.stream, current)
        # From the back, since the last takes the place of one that leaves.
        for turn in range(flow_batches.list_touching_or_done(batch, count) - 1, -1, -1):
            index = batch.listed[unsigned(turn)]
            molecule = fresh[unsigned(batch.molecule[index])]
            if not (batch.touches[index] and _rejoins(method, world, molecule, index, horizon)):
                count -= 1
                flow_batches.overwrite(batch, index, count)
    return _waiting_to_the_front(fresh)


@inlined
def _rejoins(method: Flowing, world: World, molecule: Molecule, index: int, horizon: float) -> bool:
    """End a step that touches the plane. Without occupancy, the molecule may bind on the way."""
    batch = method.batch
    until, carried_until = batch.until[index], batch.carried_until[index]
    start, current = (
        flow_batches.point_of(batch, index),
        _current_of(method, world, molecule.source),
    )
    place(molecule, start)
    molecule.time, molecule.site = batch.time[index], AWAY
    gap = max(gap_at(length(start)), 1e-150)
    tracked.meet_plane(
        world.stream, molecule, current.diffusion, unit(start), gap, batch.last_gap[index], until
    )
    while _diffuses_to_receptor(method, world, molecule, until):
        if world.occupancy:
            return False
        bind_if_free(world, molecule)
        if is_finished(molecule, horizon):
            return False
        _, until, carried_until = _first_step(
            current, world, molecule, min(horizon, molecule.death)
        )
    flow_batches.join(batch, index, molecule, carried_until, horizon)
    return True


@inlined
def _waiting_to_the_front(molecules: Molecules) -> int:
    count = 0
    for index in range(len(molecules)):
        if molecules[index].state == WAITING:
            molecules[unsigned(count)] = molecules[index]
            count += 1
    return count
