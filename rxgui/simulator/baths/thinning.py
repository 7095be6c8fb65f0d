"""A bath on receptors that fill up, at a cost that follows the bindings and not the contacts.

Contacts with a taken receptor change nothing, so only those with free ones are drawn: kon·c for
each, as if no molecule had ever been bound. Such a contact is real unless its molecule has met a
free receptor before. Diffusion runs the same backward, so flights into the past settle that, or
else `walking` does.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.methods.flights import Flights, comes_back, flight_end, flight_time
from rxgui.simulator.molecule import Molecule, position
from rxgui.simulator.primitives.jit import inlined, prefetch
from rxgui.simulator.primitives.queue import Queue, make_queue, pop, push, restart
from rxgui.simulator.primitives.streams import uniform
from rxgui.simulator.receptors.discs import NO_RECEPTOR, Discs, receptor_under
from rxgui.simulator.receptors.states import site_count, was_free
from rxgui.simulator.workload import remembered_bindings
from rxgui.simulator.world import World, pin_down, running
from rxgui.system.arrays import Floats, Integers

_AHEAD = 16
_CACHED_RECEPTORS = 20_000  # about as many as a second-level cache holds, with their queue
AWAKE, _IS_REORDERED, _CHOICES = range(3)


class Candidates(NamedTuple):
    """The receptors that contacts are drawn for: all but those known to be taken for long."""

    awake: NDArray[np.int32]
    status: Integers  # by the names above
    upcoming: Floats  # a ring of uniform draws, which choose those to be met next
    asleep: Queue
    sleep_cost: float  # of falling asleep and waking, in contacts with a taken receptor


def make_candidates(experiment: Experiment, are_drawn_for: bool) -> Candidates:
    """They are numbered as sites, so an obstacle has one, which binds nothing."""
    cells = experiment.setup.cells if are_drawn_for else ()
    receptors = sum(site_count(cell.surface) for cell in cells)
    return Candidates(
        np.arange(receptors, dtype=np.int32),
        np.zeros(3, dtype=np.int64),
        np.zeros(_AHEAD),
        make_queue(receptors + 1, experiment.end, remembered_bindings(experiment) / 2, receptors),
        3.0 if receptors < _CACHED_RECEPTORS else 20.0,
    )


@inlined
def wake_all(candidates: Candidates, world: World) -> None:
    """In their first order, so that no release depends on the one before."""
    if candidates.status[_IS_REORDERED]:
        for receptor in range(len(candidates.awake)):
            candidates.awake[receptor] = receptor
    candidates.status[AWAKE], candidates.status[_IS_REORDERED] = len(candidates.awake), 0
    candidates.status[_CHOICES] = 0
    restart(candidates.asleep)
    for index in range(len(candidates.upcoming)):
        candidates.upcoming[index] = uniform(world.angle_stream)


@inlined
def choose_place(candidates: Candidates, world: World) -> int:
    """Among those awake. Choices are drawn ahead, so that their sites can be fetched."""
    turn, awake = candidates.status[_CHOICES] & (_AHEAD - 1), candidates.status[AWAKE]
    candidates.status[_CHOICES] += 1
    due, later = candidates.upcoming[turn], uniform(world.angle_stream)
    candidates.upcoming[turn] = later
    prefetch(world.receptors.sites, candidate_at(candidates, int(later * awake)))
    return int(due * awake)


@inlined
def candidate_at(candidates: Candidates, place: int) -> int:
    return int(candidates.awake[place]) if candidates.status[_IS_REORDERED] else place


@inlined
def put_to_sleep(candidates: Candidates, place: int, until: float) -> None:
    push(candidates.asleep, until, candidates.awake[place])
    candidates.status[AWAKE] -= 1
    candidates.status[_IS_REORDERED] = 1
    candidates.awake[place] = candidates.awake[candidates.status[AWAKE]]


@inlined
def wake_first(candidates: Candidates) -> None:
    candidates.awake[candidates.status[AWAKE]] = pop(candidates.asleep)
    candidates.status[AWAKE] += 1


@inlined
def has_flown_untouched(
    flights: Flights, discs: Discs, world: World, molecule: Molecule, filled_at: float
) -> bool:
    """Whether the molecule has met no free receptor since it was fed or the bath filled."""
    law, time, point = flights.laws[molecule.source], molecule.time, position(molecule)
    while comes_back(world.stream, law) and running(world):
        flown = flight_time(world.stream, law, 0.0)
        time -= flown
        if time < filled_at:
            break
        pin_down(discs, world.angle_stream, molecule)
        start = position(molecule) if math.isnan(point[0]) else point
        point = flight_end(flights, world.angle_stream, molecule.source, start, flown)
        receptor = receptor_under(discs, world.angle_stream, 0, point)
        if receptor != NO_RECEPTOR and was_free(world.history, world.receptors, receptor, time):
            return False
    return True
