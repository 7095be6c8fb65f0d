"""How many contacts to draw for a bath: a Poisson process, uniform over each cell.

On a lone sphere in still water they are the first contacts. At the age t of a bath that is fed
against degradation, their rate in D/a² is

    c [ k(t) exp(-kd t) + kd ∫ k(u) exp(-kd u) du ]
    k(t) = 4πδ K/(1 + K) [1 + K erfcx((1 + K) √(δt))]

Anywhere else all contacts are drawn, at 4πδKRc on a cell of radius R, and `walking` picks out the
first. For a large K few are, and K = ∞ has no such rate. So there the walks start from a height ε,
where the untouched share is 1 + Kε/(R + ε) times that on the surface, and fewer are drawn by that
factor. This misses as many of the molecules that begin below ε as are drawn in the time ε²/2δ,
which are added. What is left errs by about ε²/12δt.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import erfcx

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Ligand, Source
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.records import first_above
from rxgui.simulator.sources import contact_reactivity, make_reactivities, mean_wait
from rxgui.simulator.workload import FAST_BINDING, is_open_water, is_thinned
from rxgui.system.arrays import Floats

NODES = 1025  # between two of them the rate is taken as constant, which errs by under 3e-5
_FINER = 8  # points of the integrals between two nodes

# The height ε is at most these shares.
_OF_RADIUS = 0.02
_OF_REACH = 0.01  # of √(δt), for the time that the bath lasts
_OF_DECAY = 0.05  # of √(δ/kd)


class Contacts(NamedTuple):
    """Per unit concentration."""

    ages: Floats
    totals: Floats  # expected by those ages
    cells: Floats  # the share that falls on each cell or an earlier one
    lift: float = 0.0  # ε
    fed_below: float = 0.0  # the share that was fed in below ε, and is first without a walk


def expected_contacts(experiment: Experiment, index: int, length: float) -> Contacts:
    """Of the source with this number, while it is filled for `length`."""
    setup = experiment.setup
    source, ligand = setup.sources[index], setup.sources[index].ligand
    if is_open_water(setup):
        table = _first_contacts(ligand, contact_reactivity(experiment, source), length)
        return Contacts(*table, np.ones(1))
    radii, reactivities = np.array([c.radius for c in setup.cells]), make_reactivities(setup)[index]
    is_fast = (reactivities / radii).max() > FAST_BINDING and not is_thinned(experiment, source)
    lift = _lift(source, radii.min(), min(length, experiment.end)) if is_fast else 0.0
    with np.errstate(divide="ignore"):
        resistances = 1 / reactivities + lift / (radii + lift)
    rates = np.cumsum(4 * math.pi * ligand.diffusion * radii / resistances)
    missed = lift * lift / (2 * ligand.diffusion)
    ages = np.append(0.0, np.linspace(missed / 50, length, NODES - 1))  # too soon to touch from ε
    totals = rates[-1] * np.append(0.0, missed + (1 + ligand.kd * missed) * ages[1:])
    fed_below = ligand.kd * missed / (1 + ligand.kd * missed)
    return Contacts(ages, totals, rates / (rates[-1] or 1.0), lift, fed_below)


def _lift(source: Source, radius: float, length: float) -> float:
    ligand = source.ligand
    time = min(_OF_REACH**2 * length, _OF_DECAY**2 * mean_wait(ligand.kd))
    return float(min(_OF_RADIUS * radius, math.sqrt(ligand.diffusion * time)))


@lru_cache(maxsize=32)
def _first_contacts(ligand: Ligand, reactivity: float, length: float) -> tuple[Floats, Floats]:
    """Ages up to `length`, and how many are expected by then."""
    youngest = min(1e-12 * length, 1e-6 / max(ligand.kd, 1e-300))
    ages = np.geomspace(youngest, length, (NODES - 2) * _FINER + 1)
    roots, share = np.sqrt(ligand.diffusion * ages), 1 / (1 + 1 / max(reactivity, 1e-300))
    if math.isinf(reactivity):
        early = 1 / (math.sqrt(math.pi) * roots)
    else:
        early = reactivity * erfcx((1 + reactivity) * roots)
    rates = 4 * math.pi * ligand.diffusion * share * (1 + early) * np.exp(-ligand.kd * ages)

    def integral(values: Floats) -> Floats:
        """From 0, before the first age by the power law that holds there."""
        power = math.log(values[1] / values[0]) / math.log(ages[1] / ages[0])
        sums = scipy.integrate.cumulative_simpson(values * ages, x=np.log(ages), initial=0)
        total: Floats = values[0] * ages[0] / (1 + power) + sums
        return total

    if reactivity == 0:
        return np.linspace(0, length, NODES), np.zeros(NODES)
    unfed = integral(rates)
    totals = np.maximum.accumulate(unfed + ligand.kd * integral(unfed))
    return np.append(0.0, ages[::_FINER]), np.append(0.0, totals[::_FINER])


@inlined
def age_at(ages: Floats, totals: Floats, node: int, expected: float) -> tuple[float, int]:
    """When so many are expected, or inf; and the node after that, from which to search next."""
    if node < NODES and totals[node] <= expected:
        node = first_above(totals, node, NODES, expected)
    if node == NODES:
        return math.inf, node
    share = (expected - totals[node - 1]) / (totals[node] - totals[node - 1])
    return ages[node - 1] + share * (ages[node] - ages[node - 1]), node
