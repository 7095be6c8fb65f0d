"""What kernels know of each source, and when it releases. A single pulse is the message "1"."""

import math
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.gray import Levels
from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Bath, Ligand, Place, Point, Secretion, Setup, Source
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.records import Records, as_records
from rxgui.simulator.primitives.streams import Stream, random_levels, uniform
from rxgui.simulator.receptors.discs import peak_density
from rxgui.system.arrays import Floats, Vector

_ENDLESS_TRIALS = 2**60  # with which the binomial law is Poisson's, to rounding


class Emitter(NamedTuple):
    """Times and rates are in a²/D, or in whole steps for `fixed-step`."""

    reactivity: float  # K, at which contacts are drawn: the highest anywhere on the sphere
    diffusion: float
    lifetime: float  # of a free molecule, on average; inf where the method sees to degradation
    stay: float  # on a receptor, on average
    uptake: float  # the chance that a stay ends inside the cell
    signals: bool
    start: float
    span: float  # of a point's release
    distance: float
    sine: float  # of its angle from +z
    cosine: float
    cell: int  # that secretes, or else the nearest
    secretes: bool
    is_bath: bool
    is_poisson: bool


def make_emitters(experiment: Experiment) -> Records:
    return as_records(Emitter, (_emitter(experiment, each) for each in experiment.setup.sources))


def _emitter(experiment: Experiment, source: Source) -> Emitter:
    ligand, schedule = source.ligand, source.schedule
    tick = experiment.time_step if experiment.method == "fixed-step" else 1.0
    leaving = leaving_rate(ligand)
    point, cell, cells = Point(1.0, 0), 0, experiment.setup.cells
    match source.place:
        case Point() as point:
            cell = int(np.argmin([math.dist(point.position, each.centre) for each in cells]))
        case Secretion():
            cell = experiment.setup.number_of(source.place.cell)
        case Bath():  # it emits nothing: `baths` brings its molecules to the sphere
            pass
    return Emitter(
        contact_reactivity(experiment, source),
        ligand.diffusion,
        math.inf if experiment.method == "contact" else mean_wait(ligand.kd * tick),
        mean_wait(leaving * tick),
        ligand.ki / leaving if ligand.ki else 0.0,
        source.signals,
        schedule.start,
        0.0 if schedule.stop is None else schedule.stop - schedule.start,
        point.distance,
        *point.direction[::2],
        cell,
        isinstance(source.place, Secretion),
        isinstance(source.place, Bath),
        source.place.is_poisson,
    )


def contact_reactivity(experiment: Experiment, source: Source) -> float:
    """Of the receiver."""
    return _peak_reactivity(experiment.setup.receiver, source.ligand)


def _peak_reactivity(surface: Receiver, ligand: Ligand) -> float:
    return ligand.reactivity * peak_density(surface) if surface.receptors else 0.0


def make_reactivities(setup: Setup) -> Floats:
    """(sources, cells), over each cell's own radius."""
    unlike = [
        [_peak_reactivity(cell.surface, setup.ligand_at(cell, s.ligand)) for s in setup.sources]
        for cell in setup.unlike_cells
    ]
    return np.ascontiguousarray(np.transpose(unlike + unlike[:1] * len(setup.tissue)))


def leaving_rate(ligand: Ligand) -> float:
    """Of a bound molecule. With kf = ∞, one that comes off binds again at once."""
    return ligand.ki if math.isinf(ligand.kf) else ligand.ki + ligand.kb


def mean_wait(rate: float) -> float:
    return 1 / rate if rate else math.inf


@inlined
def release_point(emitter: Emitter) -> Vector:
    return emitter.distance * emitter.sine, 0.0, emitter.distance * emitter.cosine


@inlined
def release_time(stream: Stream, emitter: Emitter, symbol_start: float) -> float:
    delay = emitter.span * uniform(stream) if emitter.span > 0 else 0.0
    return symbol_start + emitter.start + delay


def symbol_starts(experiment: Experiment) -> Floats:
    message = experiment.message
    return np.zeros(1) if message is None else message.starts


def level_amounts(experiment: Experiment) -> Floats:
    """(sources, levels): the molecules or the concentration. A single pulse has two levels."""
    message = experiment.message or Message(1.0)
    return np.array([message.amounts(source.place) for source in experiment.setup.sources])


def release_law(place: Place, amount: float, share: float) -> tuple[int, float]:
    """The number of its molecules that fall in this share, as a binomial's trials and chance."""
    if not place.molecules:
        return 0, share
    if place.is_poisson:
        return _ENDLESS_TRIALS, amount * share / _ENDLESS_TRIALS
    return int(amount), share


def amounts_of(experiment: Experiment, sent: Levels) -> Floats:
    """Those that are sent, by (..., source, symbol)."""
    amounts = level_amounts(experiment)
    return amounts[np.arange(len(amounts))[:, None], sent]


def sent_levels(experiment: Experiment, first: int, count: int) -> Levels:
    """(count, sources, symbols): how much of its schedule each source sends, in each release."""
    message, sources = experiment.message or Message(1.0, "1"), experiment.setup.sources
    sent = np.zeros((count, len(sources), message.length), dtype=np.uint8)
    for index, source in enumerate(sources):
        if experiment.message is None or not source.keyed:
            sent[:, index, 0] = message.levels - 1
        elif (given := message.levels_of(source.name)) is not None:
            sent[:, index] = given
        else:
            shape = count, message.length, message.bits_per_symbol
            sent[:, index] = random_levels(experiment.seed, index, first, *shape)
    return sent
