"""What is bound in baths that have stood for long.

No molecule then flows to the receiver, so neither diffusion nor the layout matters:

    b_i = M x_i/(1 + Σ x_j),    x_i = c_i/K_D,i,    K_D = M kb/(λ kf), which is koff/kon

for M receptors and concentrations c in 1/a³. It is Langmuir's isotherm with competition (Cheng and
Prusoff 1973). Without occupancy the sum is left out.

In a vessel with binding sites at the concentration S, binding uses up a bath's total C_i:

    c_i = C_i/(1 + f S/K_D,i),    f = 1/(1 + Σ x_j)

The free share f of the receptors is then the one root of the second equation, for any number of
baths. For one bath this is the quadratic formula of tight binding.
"""

import math

import numpy as np
import scipy

from rxgui.scenario.cells import Cell
from rxgui.scenario.setup import Bath, Setup, Source
from rxgui.system.arrays import Floats
from rxgui.theory.models import chosen_model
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


def at_equilibrium(
    setup: Setup, model: str, totals: Floats, sites: float = 0.0
) -> tuple[Counts, Floats]:
    """The counts and the free concentrations c, for a setup that has an equilibrium.

    All are by source and vessel, as the `totals` C are. `sites` is S.
    """
    if setup.is_passive:
        volume = sum(cell.volume for cell in setup.cells if cell.signals)
        return Counts(volume * totals, 0 * totals), totals
    fills, affinities = (
        chosen_model(setup, model) == "occupancy",
        _affinities(setup, setup.cells[0]),
    )
    free_share = np.ones(totals.shape[1])
    if fills:
        free_share[:] = [_free_share(affinities * each, affinities * sites) for each in totals.T]
    free, bound = totals / (1 + sites * np.outer(affinities, free_share)), 0 * totals
    for cell in (cell for cell in setup.unlike_cells if cell.signals):
        loads = _affinities(setup, cell)[:, None] * free
        bound += cell.surface.receptors * loads / (1 + loads.sum(axis=0) if fills else 1)
    return Counts(bound, 0 * totals), free


def _affinities(setup: Setup, cell: Cell) -> Floats:
    """1/K_D of each source, in a³. Triangles are larger on a larger cell."""
    ligands = (setup.ligand_at(cell, source.ligand) for source in setup.sources)
    of_all: Floats = np.array([total_kf(cell.surface, ligand) / ligand.kb for ligand in ligands])
    return of_all * cell.radius**3 / max(cell.surface.receptors, 1)


def _free_share(totals: Floats, sites: Floats) -> float:
    """Both are over each source's K_D."""
    least = float(1 / (1 + totals.sum()))
    if not sites.any() or not least > 0:
        return least

    def excess(logarithm: float) -> float:
        share = math.exp(logarithm)
        return float(share * (1 + (totals / (1 + share * sites)).sum()) - 1)

    return math.exp(scipy.optimize.brentq(excess, math.log(least / 2), 0, xtol=1e-14))
