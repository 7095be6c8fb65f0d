"""Whose turn it is. With occupancy, the contacts of all sources are settled in one time order."""

from rxgui.scenario.gray import Levels
from rxgui.simulator.baths.supply import Baths, admit, restart_baths
from rxgui.simulator.methods.choice import Method, seek
from rxgui.simulator.molecule import WAITING, Molecules, is_finished
from rxgui.simulator.primitives.jit import inlined, prefetch, unsigned
from rxgui.simulator.primitives.queue import Queue, first_turn, likely_next, pop, push
from rxgui.simulator.reactions import bind_if_free
from rxgui.simulator.receptors.clusters import Clusters, redraw_clusters
from rxgui.simulator.receptors.discs import Discs, redraw_discs
from rxgui.simulator.world import World, running

NOBODY = -1


@inlined
def begin_release(
    baths: Baths | None, clusters: Clusters | None, discs: Discs | None, world: World, sent: Levels
) -> None:
    if discs is not None:
        redraw_discs(discs, world.angle_stream)
    if clusters is not None:
        redraw_clusters(clusters, world.receptors, world.divisions, world.angle_stream)
    if baths is not None:
        restart_baths(baths, world, sent)


@inlined
def next_in_turn(
    baths: Baths | None, world: World, pool: Molecules, queue: Queue, spare: int, until: float
) -> int:
    """The slot of the earliest waiting molecule, or `spare` if a bath brings one sooner."""
    turn = first_turn(queue, until)
    if baths is not None and admit(baths, world, pool[unsigned(spare)], min(turn, until)):
        return spare
    if turn > until or not running(world):
        return NOBODY
    slot = pop(queue)
    prefetch(pool, likely_next(queue, until))
    return slot


@inlined
def follow(
    method: Method, world: World, pool: Molecules, queue: Queue, slot: int, horizon: float
) -> None:
    """Take a molecule to the horizon, or into the queue if other molecules might come first."""
    molecule = pool[unsigned(slot)]
    while running(world):
        if molecule.state == WAITING:
            bind_if_free(world, molecule)
        if is_finished(molecule, horizon):
            return
        seek(method, world, molecule, horizon)
        if molecule.state != WAITING:
            return
        if world.occupancy:
            push(queue, molecule.time, slot)
            return
