"""How many molecules and bindings a release has, to within a factor of a few, before it runs.

That sizes its arrays, and says where thinning pays. The laws are of one sphere in still water.
"""

import math

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.receivers import ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Point, Secretion, Source
from rxgui.simulator.receptors.discs import on_discs
from rxgui.simulator.sources import leaving_rate

_LONGEST_HISTORY = 3e7  # bindings, of 24 bytes each


def thinned_rate(experiment: Experiment, source: Source) -> float:
    """kon·c in D/a², if a bath's contacts are drawn for free receptors alone, and else 0.

    That needs all bindings remembered.
    """
    receiver, ligand, place = experiment.setup.receiver, source.ligand, source.place
    if not (isinstance(place, Bath) and isinstance(receiver, ProteinReceiver)):
        return 0.0
    binding = receiver.kon(ligand.kf) * place.concentration
    # Where diffusion limits a cell that stays empty, most such contacts would prove unreal.
    waiting = min(1 / max(ligand.kb + ligand.ki, 1e-300), experiment.end / (1 + ligand.reactivity))
    free_share = 1 / (1 + binding * waiting)
    pays = receiver.occupancy and free_share * (1 + ligand.reactivity) < 2 * _crowding(receiver)
    return binding if pays and _all_bindings(experiment) < _LONGEST_HISTORY else 0.0


def is_thinned(experiment: Experiment, source: Source) -> bool:
    return thinned_rate(experiment, source) > 0


def remembered_bindings(experiment: Experiment) -> float:
    """All of them if a bath is thinned, and else none."""
    looks_back = any(is_thinned(experiment, source) for source in experiment.setup.sources)
    return _all_bindings(experiment) if looks_back else 0.0


def waiting_molecules(experiment: Experiment) -> int:
    """About the most that wait for their turn at a receptor at one time."""
    receiver, total = experiment.setup.receiver, 0
    for source in experiment.setup.sources:
        match source.place:
            case Point(molecules=molecules) | Secretion(molecules=molecules):
                total += molecules * (4 if experiment.message and source.keyed else 1)
            case Bath():
                total += int(min(arrivals(experiment, source), 4 * receiver.receptors)) + 10_000
    return total if receiver.occupancy else 0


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
    # The local time that a molecule spends on the sphere before it leaves, degrades or time is up.
    lingering = 1 / (1 + math.sqrt(ligand.kd / ligand.diffusion) + (ligand.diffusion * end) ** -0.5)
    contacts = 1 + _peak_reactivity(receiver, source) * lingering
    hitting = 1 / _crowding(receiver) if isinstance(receiver, ProteinReceiver) else receiver.cover
    turns = 1 + end * leaving_rate(ligand)
    total = molecules * min(contacts * hitting, turns)
    return min(total, receiver.receptors * turns) if receiver.occupancy else total


def _all_bindings(experiment: Experiment) -> float:
    return sum(bindings(experiment, source) for source in experiment.setup.sources)


def _crowding(receiver: Receiver) -> float:
    """About how much denser than on average receptors are where contacts are drawn."""
    receiver = on_discs(receiver)
    if receiver.group_share == 1:
        return 1.0
    return max(min(receiver.groups, 3) / (receiver.groups * receiver.group_share), 1.5)


def _peak_reactivity(receiver: Receiver, source: Source) -> float:
    return min(source.ligand.reactivity * _crowding(receiver), 1e12)


def _first_contacts(experiment: Experiment, source: Source) -> float:
    receiver, ligand, message = experiment.setup.receiver, source.ligand, experiment.message
    if receiver.receptors == 0 or ligand.kf == 0:
        return 0.0
    repeats = 1.0
    if message is not None and source.keyed:
        sent, shares = message.levels_of(source.name), message.shares(source.place)
        repeats = float(shares.mean() * message.length if sent is None else shares[sent].sum())
    reactivity, decay = _peak_reactivity(receiver, source), math.sqrt(ligand.kd / ligand.diffusion)
    match source.place:
        case Point(distance=distance, molecules=molecules):
            reaching = math.exp(-decay * (distance - 1)) / distance
            return repeats * molecules * reaching / (1 + (1 + decay) / reactivity)
        case Secretion(molecules=molecules):
            return repeats * molecules / (1 + (1 + decay) / reactivity)
        case Bath(concentration):
            start, stop = source.schedule.start, source.schedule.stop or math.inf
            length = max(min(stop, experiment.end) - start, 1e-300)
            supply = 1 + decay + 1 / math.sqrt(ligand.diffusion * length)
            rate = 4 * math.pi * ligand.diffusion / (1 / reactivity + 1 / supply)
            return repeats * concentration * rate * length
