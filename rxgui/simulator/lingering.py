"""How many steps `tracked` takes among several cells, roughly, known before it runs."""

import math

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Setup, Source
from rxgui.simulator.sources import make_reactivities
from rxgui.simulator.workload import HOPPING_REACTIVITY, leaving_rate

_TO_THE_CELLS = 30  # steps of any molecule
_IN_OPEN_WATER, _ON_A_FLOOR = 25, 60  # steps in a²/δ; the clefts under cells need short ones


def steps_among_cells(experiment: Experiment, source: Source) -> float:
    """Of one molecule, to within a factor of a few."""
    setup = experiment.setup
    surface, gap = _packing(setup)
    reactivity = float(make_reactivities(setup)[setup.sources.index(source)].max())
    contacts = surface * min(reactivity, 3 * HOPPING_REACTIVITY)
    steps = _IN_OPEN_WATER * (1 + 1 / gap**2)
    if setup.medium.floor is not None:
        steps += _ON_A_FLOOR
    return _TO_THE_CELLS + _time_among_cells(experiment, source) * (steps + contacts)


def _packing(setup: Setup) -> tuple[float, float]:
    """The cells' surface over the volume around them in 1/a, and their usual gap in a."""
    if not setup.tissue:
        return 1.0, 1.0
    spacing = math.hypot(*setup.tissue[0])
    return 8 / spacing**2, spacing - 1.7


def _time_among_cells(experiment: Experiment, source: Source) -> float:
    """In a²/δ: until it has diffused away from them, degrades, stays bound, or time is up."""
    setup, ligand, end = experiment.setup, source.ligand, experiment.end
    leaving = math.sqrt(len(setup.cells))
    if any(y for _, y, _ in setup.tissue):  # a ball takes longer to leave than a layer
        leaving = math.hypot(*setup.tissue[-1]) ** 2 / 5
    receptors = sum(cell.surface.receptors for cell in setup.cells)
    is_full = setup.receiver.occupancy and source.place.molecules > receptors
    reactivity = 0.0 if is_full else ligand.reactivity * setup.receiver.cover
    binding = _packing(setup)[0] * ligand.diffusion * min(reactivity, 2)
    lasting = (ligand.ki + 1 / end) / (leaving_rate(ligand) + 1 / end)
    return 1 / (1 / leaving + (ligand.kd + binding * lasting + 1 / end) / ligand.diffusion)
