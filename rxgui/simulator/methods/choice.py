"""The methods behind one set of calls."""

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Source
from rxgui.simulator.methods import contact, fixed_step, stokes, tracked
from rxgui.simulator.methods.flights import arriving_share
from rxgui.simulator.molecule import MOLECULE, Molecules
from rxgui.simulator.primitives.jit import chosen_by_type
from rxgui.simulator.reactions import emit
from rxgui.simulator.world import World

Method = contact.Contact | tracked.Tracked | stokes.Stokes | fixed_step.FixedStep


def make_method(experiment: Experiment, is_watched: bool = False) -> Method:
    match experiment.method:
        case "contact":
            return contact.make(experiment)
        case "fixed-step":
            return fixed_step.make(experiment)
        case _ if stokes.has_stokes_flow(experiment.setup.medium):
            return stokes.make(experiment, is_watched)
        case _:
            return tracked.make(experiment)


def make_molecules(method: Method, world: World, count: int) -> Molecules:
    if not isinstance(method, contact.Contact):
        return np.zeros(count, MOLECULE)
    return np.zeros(
        count, contact.PLANNED_MOLECULE if world.log is None else contact.LOGGED_MOLECULE
    )


def followed_share(experiment: Experiment, source: Source) -> float:
    """Of a point's molecules. The rest never make contact, and cost nothing."""
    return arriving_share(experiment, source) if experiment.method == "contact" else 1.0


def _from_the_point(
    method: Method, world: World, fresh: Molecules, source: int, start: float, horizon: float
) -> int:
    emit(world, fresh, source, start)
    return len(fresh)


# Moves a molecule on to its next contact that might bind, or else to the horizon or its death.
seek = chosen_by_type(
    {
        contact.Contact: contact.seek,
        tracked.Tracked: tracked.seek,
        stokes.Stokes: stokes.seek,
        fixed_step.FixedStep: fixed_step.seek,
    }
)
# Releases the fresh molecules, and gives how many, now at the front, are still to be followed.
set_out = chosen_by_type(
    {
        contact.Contact: contact.set_out,
        tracked.Tracked: _from_the_point,
        stokes.Stokes: stokes.set_out,
        fixed_step.FixedStep: _from_the_point,
    }
)
