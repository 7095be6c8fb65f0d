"""A bath on receptors that fill up, at a cost that follows the bindings and not the contacts.

Contacts with a taken receptor change nothing, so only those with free ones are drawn: kon·c for
each, as if no molecule had ever been bound. Such a contact is real unless its molecule has met a
free receptor before. Diffusion runs the same backward, so flights into the past settle that.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Bath, Source
from rxgui.simulator.methods.flights import Flights, comes_back, flight_end, flight_time
from rxgui.simulator.primitives.heap import Queue, make_queue, pop, push
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.vectors import Vector
from rxgui.simulator.receptors.discs import NO_RECEPTOR, Discs, receptor_under
from rxgui.simulator.receptors.history import History, was_free
from rxgui.simulator.workload import is_thinned
from rxgui.simulator.world import World, running
from rxgui.system.arrays import Integers


class Candidates(NamedTuple):
    """The receptors that contacts are drawn for: all but those known to be taken for long."""

    awake: NDArray[np.int32]
    status: Integers  # how many are awake, and whether their order has changed
    asleep: Queue


def rate_per_receptor(experiment: Experiment, source: Source) -> float:
    """kon·c in D/a², or 0 for a bath that is not thinned."""
    assert isinstance(source.place, Bath)
    if not is_thinned(experiment, source):
        return 0.0
    return source.ligand.kf / experiment.setup.receiver.receptors * source.place.concentration


def make_candidates(receptors: int) -> Candidates:
    status = np.array([receptors, 0], dtype=np.int64)
    return Candidates(np.arange(receptors, dtype=np.int32), status, make_queue(receptors + 1))


@inlined
def wake_all(candidates: Candidates) -> None:
    """In their first order, so that no release depends on the one before."""
    if candidates.status[1]:
        for receptor in range(len(candidates.awake)):
            candidates.awake[receptor] = receptor
    candidates.status[0], candidates.status[1] = len(candidates.awake), 0
    candidates.asleep.size[0] = 0


@inlined
def put_to_sleep(candidates: Candidates, place: int, until: float) -> None:
    push(candidates.asleep, until, candidates.awake[place])
    candidates.status[0] -= 1
    candidates.status[1] = 1
    candidates.awake[place] = candidates.awake[candidates.status[0]]


@inlined
def wake_first(candidates: Candidates) -> None:
    candidates.awake[candidates.status[0]] = pop(candidates.asleep)
    candidates.status[0] += 1


@inlined
def is_untouched(
    flights: Flights,
    discs: Discs,
    history: History,
    world: World,
    source: int,
    point: Vector,
    time: float,
    filled_at: float,
) -> bool:
    """Whether a molecule here has met no free receptor since it was fed or the bath filled."""
    law = flights.laws[source]
    while comes_back(world.stream, law) and running(world):
        flown = flight_time(world.stream, law, 0.0)
        time -= flown
        if time < filled_at:
            break
        point = flight_end(flights, world.angle_stream, source, point, flown)
        receptor = receptor_under(discs, world.angle_stream, point)
        if receptor != NO_RECEPTOR and was_free(history, world.receptors, receptor, time):
            return False
    return True
