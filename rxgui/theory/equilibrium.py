"""What is bound in baths that have stood for long.

No molecule then flows to the receiver, so neither diffusion nor the layout matters:

    b_i = M x_i/(1 + Σ x_j),    x_i = c_i/K_D,i,    K_D = M kb/(λ kf), which is koff/kon

for M receptors and concentrations c in 1/a³. It is Langmuir's isotherm with competition (Cheng and
Prusoff 1973). Without occupancy the sum is left out.
"""

import math

import numpy as np

from rxgui.scenario.setup import Bath, Setup, Source
from rxgui.theory.models import chosen_model
from rxgui.theory.passive import VOLUME
from rxgui.theory.receptors.effective import total_kf
from rxgui.theory.solver import Counts


def why_no_equilibrium(setup: Setup) -> str | None:
    return next(filter(None, (_never_settles(setup, source) for source in setup.sources)), None)


def _never_settles(setup: Setup, source: Source) -> str | None:
    if not isinstance(source.place, Bath):
        return "a point source runs out"
    if source.schedule.stop is not None:
        return "a bath is washed out"
    if source.ligand.ki > 0:
        return "ki takes molecules into the cell"
    if (source.ligand.kb == 0 and not setup.is_passive) or math.isinf(source.ligand.kf):
        return "a ligand never comes off"
    return None


def at_equilibrium(setup: Setup, model: str) -> Counts:
    """As at one time, for a setup that has an equilibrium."""
    receiver = setup.receiver
    if setup.is_passive:
        inside = np.array([[VOLUME * source.place.amount] for source in setup.sources])
        return Counts(inside, np.zeros_like(inside))
    bound = np.array([[s.place.amount * total_kf(receiver, s.ligand)] for s in setup.sources])
    bound /= [[source.ligand.kb] for source in setup.sources]
    if chosen_model(setup, model) == "occupancy":
        bound /= 1 + bound.sum() / max(receiver.receptors, 1)
    return Counts(bound, np.zeros_like(bound))
