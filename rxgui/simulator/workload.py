"""How much a release has to do, roughly, known before it runs."""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Ligand, Medium, Point, Secretion, Source
from rxgui.simulator.receptors.discs import on_discs

HOPPING_REACTIVITY = 200.0  # K, above which walk-on-spheres steps across inert ground pay
_LONGEST_HISTORY = 3e7  # bindings, of 24 bytes each


class Workload(NamedTuple):
    """Of one source in one release, to within a factor of a few."""

    molecules: float  # that reach the sphere
    contacts: float
    bindings: float


def workload(experiment: Experiment, source: Source) -> Workload:
    work = _unthinned(experiment, source)
    if not is_thinned(experiment, source):
        return work
    contacts = (
        2 * work.bindings * (1 + source.ligand.reactivity * _crowding(experiment.setup.receiver))
    )
    return Workload(work.bindings, contacts, work.bindings)


def leaving_rate(ligand: Ligand) -> float:
    """Of a bound molecule. With kf = ∞, one that comes off binds again at once."""
    return ligand.ki if math.isinf(ligand.kf) else ligand.ki + ligand.kb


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
    return binding if pays and all_bindings(experiment) < _LONGEST_HISTORY else 0.0


def is_thinned(experiment: Experiment, source: Source) -> bool:
    return thinned_rate(experiment, source) > 0


def waiting_molecules(experiment: Experiment) -> int:
    """About the most that wait for their turn at a receptor at one time."""
    receiver, total = experiment.setup.receiver, 0
    for source in experiment.setup.sources:
        match source.place:
            case Point(molecules=molecules) | Secretion(molecules=molecules):
                total += molecules * (4 if experiment.message and source.keyed else 1)
            case Bath():
                arriving = workload(experiment, source).molecules
                total += int(min(arriving, 4 * receiver.receptors)) + 10_000
    return total if receiver.occupancy else 0


def turns_at_receptors(experiment: Experiment) -> float:
    """About how often a molecule waits for its turn in one release."""
    works = (workload(experiment, source) for source in experiment.setup.sources)
    turns = sum(work.molecules + work.bindings for work in works) / 2
    return turns if experiment.setup.receiver.occupancy else 0.0


def all_bindings(experiment: Experiment) -> float:
    return sum(_unthinned(experiment, source).bindings for source in experiment.setup.sources)


def _crowding(receiver: Receiver) -> float:
    """About how much denser than on average receptors are where contacts are drawn."""
    receiver = on_discs(receiver)
    if receiver.group_share == 1:
        return 1.0
    return max(min(receiver.groups, 3) / (receiver.groups * receiver.group_share), 1.5)


def _unthinned(experiment: Experiment, source: Source) -> Workload:
    receiver, ligand, end = experiment.setup.receiver, source.ligand, experiment.end
    if receiver.receptors == 0 or ligand.kf == 0:
        return Workload(0, 0, 0)
    peak = min(ligand.reactivity * _crowding(receiver), 1e12)
    molecules = _arrivals(experiment, source, peak)
    # The local time that a molecule spends on the sphere before it leaves, degrades or time is up.
    leaving = _sherwood(experiment.setup.medium, ligand) + math.sqrt(ligand.kd / ligand.diffusion)
    lingering = 1 / (leaving + (ligand.diffusion * end) ** -0.5)
    match receiver:
        case PatchyReceiver():
            hitting, most_misses = receiver.cover, 3 * HOPPING_REACTIVITY * molecules
        case ProteinReceiver() | PassiveReceiver():
            hitting, most_misses = 1 / _crowding(receiver), math.inf
    turns = 1 + end * leaving_rate(ligand)
    bindings = molecules * min((1 + peak * lingering) * hitting, turns)
    contacts = bindings / hitting
    if receiver.occupancy and bindings > receiver.receptors * turns:
        bindings, contacts = receiver.receptors * turns, molecules * (1 + peak * lingering)
    return Workload(molecules, min(contacts, bindings + most_misses), bindings)


def _sherwood(medium: Medium, ligand: Ligand) -> float:
    """How much faster than in still water the sphere exchanges molecules with the fluid."""
    peclet = medium.velocity / ligand.diffusion
    return (1 + (1 + 2 * peclet) ** (1 / 3)) / 2 if medium.is_stokes else 1 + peclet / 4


def _reaching(medium: Medium, ligand: Ligand, point: Point) -> float:
    """The share of a point's molecules that touch the sphere."""
    peclet, gap = medium.velocity / ligand.diffusion, point.distance - 1
    decay = math.sqrt(peclet**2 / 4 + ligand.kd / ligand.diffusion) - peclet / 2
    headwind = peclet * medium.half_versine(point) * (gap / (gap + 2) if medium.is_stokes else 1)
    touching = min(_sherwood(medium, ligand) / point.distance, 1.0)
    return touching * math.exp(-(decay + headwind) * gap)


def _arrivals(experiment: Experiment, source: Source, reactivity: float) -> float:
    message, ligand, schedule = experiment.message, source.ligand, source.schedule
    repeats = 1.0
    if message is not None and source.keyed:
        sent, shares = message.levels_of(source.name), message.shares(source.place)
        repeats = float(shares.mean() * message.length if sent is None else shares[sent].sum())
    decay = math.sqrt(ligand.kd / ligand.diffusion)
    match source.place:
        case Point() as point:
            leaving = _sherwood(experiment.setup.medium, ligand) + decay
            reaching = _reaching(experiment.setup.medium, ligand, point)
            return repeats * point.molecules * reaching / (1 + leaving / reactivity)
        case Secretion(molecules=molecules):
            return repeats * molecules / (1 + (1 + decay) / reactivity)
        case Bath(concentration):
            length = max(min(schedule.stop or math.inf, experiment.end) - schedule.start, 1e-300)
            supply = 1 + decay + 1 / math.sqrt(ligand.diffusion * length)
            rate = 4 * math.pi * ligand.diffusion / (1 / reactivity + 1 / supply)
            return repeats * concentration * rate * length
