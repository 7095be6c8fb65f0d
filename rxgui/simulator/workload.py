"""How many molecules and bindings a release has, to within a factor of a few, before it runs.

That sizes its arrays, and says where thinning pays. The laws are those of one sphere, which stands
for all the cells.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.receivers import ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Point, Secretion, Setup, Source
from rxgui.simulator.bodies import has_surroundings
from rxgui.simulator.receptors.discs import on_discs
from rxgui.simulator.sources import leaving_rate

_LONGEST_HISTORY = 3e7  # bindings, of 24 bytes each
FAST_BINDING = 50.0  # K, from which few of the contacts with a bare cell are a molecule's first


class _Group(NamedTuple):
    """All the cells that bind, as one sphere."""

    receptors: int
    reactivity: float  # its kf, over the receiver's
    radius: float  # at which it takes up as much as they do, at the most
    cover: float


def is_open_water(setup: Setup) -> bool:
    """Still water round one sphere, where the laws of `flights` hold."""
    return setup.medium.is_still and not has_surroundings(setup)


def is_thinned(experiment: Experiment, source: Source) -> bool:
    """Whether a bath yields only contacts with free receptors. With occupancy, that needs all
    bindings remembered."""
    setup, receiver = experiment.setup, experiment.setup.receiver
    if not isinstance(source.place, Bath):
        return False
    # Where every contact is walked back anyway, that spares the walks from taken or bare ground.
    spares_walks = not is_open_water(setup) and source.ligand.reactivity <= FAST_BINDING
    pays = spares_walks or _fills_up(experiment, source)
    return pays and (not receiver.occupancy or _all_bindings(experiment) < _LONGEST_HISTORY)


def _fills_up(experiment: Experiment, source: Source) -> bool:
    """Where diffusion limits a cell that stays empty, few such contacts would be first ones."""
    receiver, ligand = experiment.setup.receiver, source.ligand
    if not (receiver.occupancy and (binding := _binding_rate(receiver, source))):
        return False
    waiting = min(1 / max(ligand.kb + ligand.ki, 1e-300), experiment.end / (1 + ligand.reactivity))
    free_share = 1 / (1 + binding * waiting)
    return free_share * (1 + ligand.reactivity) < 2 * _crowding(receiver)


def _binding_rate(receiver: Receiver, bath: Source) -> float:
    is_protein = isinstance(receiver, ProteinReceiver)
    return on_discs(receiver).kon(bath.ligand.kf) * bath.place.amount if is_protein else 0.0


def receptor_rate(experiment: Experiment, source: Source) -> float:
    """kon·c in D/a², if a bath's contacts are drawn for each free receptor, and else 0."""
    receiver = experiment.setup.receiver
    return _binding_rate(receiver, source) if is_thinned(experiment, source) else 0.0


def remembered_bindings(experiment: Experiment) -> float:
    """All of them if a bath is thinned and receptors fill up, and else none."""
    setup = experiment.setup
    looks_back = any(is_thinned(experiment, source) for source in setup.sources)
    return _all_bindings(experiment) if looks_back and setup.receiver.occupancy else 0.0


def waiting_molecules(experiment: Experiment) -> int:
    """About the most that wait for their turn at a receptor at one time."""
    setup, total = experiment.setup, 0
    for source in setup.sources:
        match source.place:
            case Point(molecules=molecules) | Secretion(molecules=molecules):
                total += math.ceil(molecules) * (4 if experiment.message and source.keyed else 1)
            case Bath():
                most = 2 * (_group(setup).receptors + setup.receiver.receptors)
                total += int(min(arrivals(experiment, source), most)) + 10_000
    return total if setup.receiver.occupancy else 0


def turns_at_receptors(experiment: Experiment) -> float:
    """About how often a molecule waits for its turn in one release."""
    if not experiment.setup.receiver.occupancy:
        return 0.0
    sources = experiment.setup.sources
    return sum(arrivals(experiment, each) + bindings(experiment, each) for each in sources) / 2


def arrivals(experiment: Experiment, source: Source) -> float:
    """The molecules that are followed from a first contact on."""
    if is_thinned(experiment, source):
        return bindings(experiment, source)
    return _first_contacts(experiment, source)


def bindings(experiment: Experiment, source: Source) -> float:
    receiver, ligand, end = experiment.setup.receiver, source.ligand, experiment.end
    if not (molecules := _first_contacts(experiment, source)):
        return 0.0
    group = _group(experiment.setup)
    # The local time that a molecule spends on the sphere before it leaves, degrades or time is up.
    lingering = 1 / _supply(experiment.setup, source, end)
    contacts = 1 + _peak_reactivity(experiment.setup, source) * lingering
    hitting = 1 / _crowding(receiver) if isinstance(receiver, ProteinReceiver) else group.cover
    turns = 1 + end * leaving_rate(ligand)
    total = molecules * min(contacts * hitting, turns)
    return min(total, group.receptors * turns) if receiver.occupancy else total


def _all_bindings(experiment: Experiment) -> float:
    return sum(bindings(experiment, source) for source in experiment.setup.sources)


def _crowding(receiver: Receiver) -> float:
    """About how much denser than on average receptors are where contacts are drawn."""
    receiver = on_discs(receiver)
    if receiver.group_share == 1:
        return 1.0
    return max(min(receiver.groups, 3) / (receiver.groups * receiver.group_share), 1.5)


@lru_cache(maxsize=16)
def _group(setup: Setup) -> _Group:
    cells = [cell for cell in setup.cells if cell.binds]
    if not cells:
        return _Group(0, 0.0, 1.0, 0.0)
    kfs = [c.surface.kf_beside(setup.receiver, 1.0, c.radius) * c.radius for c in cells]
    around_all = max(math.dist(cell.centre, cells[0].centre) + cell.radius for cell in cells)
    return _Group(
        sum(cell.surface.receptors for cell in cells),
        sum(kfs),
        min(sum(cell.radius for cell in cells), around_all),
        max(surface.cover for surface in {cell.surface for cell in cells}),
    )


def _peak_reactivity(setup: Setup, source: Source) -> float:
    reactivity = source.ligand.reactivity * _group(setup).reactivity
    return min(reactivity * _crowding(setup.receiver), 1e12)


def _supply(setup: Setup, source: Source, time: float) -> float:
    """What diffusion and the flow can bring to the cells within this time, over 4πδc."""
    ligand, radius = source.ligand, _group(setup).radius
    nearby = math.sqrt(ligand.kd / ligand.diffusion) + (ligand.diffusion * time) ** -0.5
    carried = (setup.medium.velocity / ligand.diffusion) ** (1 / 3) / 2
    return float(radius * (1 + radius * nearby + carried))


def _first_contacts(experiment: Experiment, source: Source) -> float:
    setup, ligand, message = experiment.setup, source.ligand, experiment.message
    if _group(setup).receptors == 0 or ligand.kf == 0:
        return 0.0
    repeats = 1.0
    if message is not None and source.keyed:
        sent, shares = message.levels_of(source.name), message.shares(source.place)
        repeats = float(shares.mean() * message.length if sent is None else shares[sent].sum())
    reactivity, decay = _peak_reactivity(setup, source), math.sqrt(ligand.kd / ligand.diffusion)
    caught = 1 / (1 + _supply(setup, source, math.inf) / reactivity)
    match source.place:
        case Point(molecules=molecules) as point:
            ways = ((math.dist(point.position, c.centre), c.radius) for c in setup.cells if c.binds)
            reaching = sum(math.exp(-decay * max(d - r, 0.0)) * r / d for d, r in ways)
            return repeats * molecules * min(reaching, 1.0) * caught
        case Secretion(molecules=molecules):
            return repeats * molecules * caught
        case Bath(concentration):
            start, stop = source.schedule.start, source.schedule.stop or math.inf
            length = max(min(stop, experiment.end) - start, 1e-300)
            supply = _supply(setup, source, length)
            rate = 4 * math.pi * ligand.diffusion / (1 / reactivity + 1 / supply)
            return repeats * concentration * rate * length
