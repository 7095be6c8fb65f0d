"""A molecule's life, whatever moves it: release, binding, unbinding and degradation."""

from collections.abc import Callable

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods import contact, fixed_step, tracked
from rxgui.simulator.molecule import AWAY, BOUND, FREE, WAITING, Molecule, Molecules, place
from rxgui.simulator.primitives.counter import count_binding
from rxgui.simulator.primitives.heap import Queue, has_turn_by, pop, push
from rxgui.simulator.primitives.jit import chosen_by_type, inlined
from rxgui.simulator.primitives.streams import exponential
from rxgui.simulator.world import World, running

Method = contact.Contact | tracked.Tracked | fixed_step.FixedStep

_MAKERS: dict[str, Callable[[Experiment], Method]] = {
    "contact": contact.make,
    "tracked": tracked.make,
    "fixed-step": fixed_step.make,
}
_seek = chosen_by_type(
    {
        contact.Contact: contact.seek,
        tracked.Tracked: tracked.seek,
        fixed_step.FixedStep: fixed_step.seek,
    }
)


def _stay(method: Method, world: World, fresh: Molecules, horizon: float) -> int:
    return len(fresh)


# Gives how many of the fresh molecules, now at the front, are still to be followed.
set_out = chosen_by_type(
    {contact.Contact: contact.set_out, tracked.Tracked: _stay, fixed_step.FixedStep: _stay}
)


def make_method(experiment: Experiment) -> Method:
    return _MAKERS[experiment.method](experiment)


@inlined
def emit(world: World, molecule: Molecule, time: float) -> None:
    place(molecule, (0.0, 0.0, world.distance))
    molecule.time = time
    molecule.death = time + exponential(world.stream) / world.kd
    molecule.triangle = AWAY
    molecule.state = FREE


@inlined
def follow(
    method: Method, world: World, pool: Molecules, queue: Queue, slot: int, horizon: float
) -> None:
    """Take a molecule to the horizon, or into the queue if other molecules might come first."""
    molecule = pool[slot]
    while running(world):
        if molecule.state == WAITING:
            _bind_if_free(world, molecule)
        if molecule.time > horizon:
            return
        _seek(method, world, molecule, horizon)
        if molecule.state != WAITING:
            return
        if world.receptors.occupancy:
            push(queue, molecule.time, slot)
            return


@inlined
def serve_queue(
    method: Method, world: World, pool: Molecules, queue: Queue, until: float, horizon: float
) -> None:
    while has_turn_by(queue, until) and running(world):
        follow(method, world, pool, queue, pop(queue), horizon)


@inlined
def _bind_if_free(world: World, molecule: Molecule) -> None:
    """Bind for an Exp(rate kb) time, during which the molecule does not age."""
    if world.receptors.inert_until[molecule.triangle] > molecule.time:
        return
    stay = exponential(world.stream) / world.kb
    if world.stepped and stay < 2.0**53:
        stay = float(int(stay))
    start, end = molecule.time, molecule.time + stay
    molecule.state, molecule.bound_at, molecule.time = BOUND, start, end
    molecule.death += stay
    if world.receptors.occupancy:
        # Unbinding comes last in a step, so its receptor is free only in the next.
        world.receptors.inert_until[molecule.triangle] = end + world.stepped
    world.surface[molecule.triangle] += count_binding(world.curve, start, end)
    count_binding(world.symbols, start, end)
