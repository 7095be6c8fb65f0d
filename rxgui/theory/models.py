"""Theory's answers for any setup, from the one solver that suits it. Times ascend."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rxgui.scenario.cells import RECEIVER
from rxgui.scenario.experiment import PASSIVE, Experiment, Message
from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import SIGNAL, Point, Secretion, Setup, Source
from rxgui.system.arrays import Floats
from rxgui.theory.flow.solver import Flow
from rxgui.theory.neighbours.solver import Neighbours
from rxgui.theory.noise.independent import Pairs
from rxgui.theory.occupancy.solver import Marching
from rxgui.theory.passive import Passive
from rxgui.theory.receptors.effective import is_one_sided
from rxgui.theory.solver import Solver
from rxgui.theory.sphere.solver import Paper, Sphere
from rxgui.theory.threads import one_blas_thread


def kind_of(setup: Setup, model: str) -> type[Solver]:
    """The first that suits. A new geometry is a `Solver`, and a row here."""
    table: tuple[tuple[bool, type[Solver]], ...] = (
        (setup.is_passive, Passive),
        (setup.has_neighbours or setup.medium.floor is not None, Neighbours),
        (not setup.medium.is_still, Flow),
        (not setup.is_lone_receiver, Neighbours),
        (model == "paper", Paper),
        (True, Sphere),
    )
    return next(solver for suits, solver in table if suits)


def solver_for(setup: Setup, model: str, message: Message | None = None) -> Solver:
    model, kind = chosen_model(setup, model), kind_of(setup, model)
    is_washed = any(source.wash_out is not None for source in setup.sources)
    if model == "occupancy" or (model == "balanced" and is_washed and kind is not Sphere):
        return Marching(setup, model, message, kind)
    return kind(setup, model, message)


def chosen_model(setup: Setup, model: str) -> str:
    if setup.is_passive and model != "paper":
        return PASSIVE
    if model != "auto":
        return model
    return "occupancy" if setup.receiver.occupancy else "balanced"


def nearest_with_curve(setup: Setup) -> Setup:
    """For the time of a peak. Where need be it is without occupancy, with a cap's receptors all
    round, without a tissue, and at last without any other cell or a floor."""
    if setup.medium.is_still and setup.is_lone_receiver:
        return setup

    def plain(receiver: Receiver) -> Receiver:
        spread = receiver.scattered() if is_one_sided(receiver) else receiver
        return replace(spread, occupancy=False)

    named = tuple(replace(cell, surface=plain(cell.surface)) for cell in setup.named_cells)
    setup = replace(setup, receiver=plain(setup.receiver), named_cells=named)
    choices = (setup, replace(setup, tissue=()))
    return next((x for x in choices if not why_no_curve(x, "auto")), None) or _alone(setup)


def _alone(setup: Setup) -> Setup:
    """Another cell that secretes becomes a point at its centre."""

    def kept(source: Source) -> Source:
        if not isinstance(source.place, Secretion) or source.place.cell == RECEIVER:
            return source
        x, y, z = setup.cells[setup.number_of(source.place.cell)].centre
        angle = math.degrees(math.atan2(math.copysign(math.hypot(x, y), x), z))
        return replace(source, place=Point(math.hypot(x, y, z), source.place.molecules, angle))

    return Setup(setup.receiver, tuple(map(kept, setup.sources)), replace(setup.medium, floor=None))


def expected_counts(
    setup: Setup, model: str, times: Floats, message: Message | None = None
) -> Floats:
    """The signal; NaN where `why_no_curve` gives a reason."""
    return solver_for(setup, model, message).signal(times)


def expected_series(
    setup: Setup, model: str, times: Floats, message: Message | None = None
) -> dict[str, Floats]:
    """Each of `setup.series`, likewise."""
    solver = solver_for(setup, model, message)
    on_cells = {name: solver.on_cells(cells, times) for name, cells in setup.cell_series.items()}
    return solver.counts(times).as_series(setup) | on_cells


@lru_cache(maxsize=256)
def _sampled(
    setup: Setup, model: str, duration: float, samples: int, message: Message | None
) -> dict[str, Floats]:
    return expected_series(setup, model, Experiment(setup, duration, samples).times, message)


def expected_at_samples(experiment: Experiment, model: str, series: str = SIGNAL) -> Floats:
    """Remembered, because a table, a figure and a summary each ask for the same curve."""
    setup = experiment.setup
    model = chosen_model(setup, model)
    found = _sampled(setup, model, experiment.duration, experiment.samples, experiment.message)
    return found[series].copy()


@lru_cache(maxsize=8)
def expected_by_cell(experiment: Experiment, model: str) -> Floats:
    """(cells, samples). It is remembered, and must not be changed."""
    return solver_for(experiment.setup, model, experiment.message).by_cell(experiment.times)


def why_no_curve(
    setup: Setup, model: str, message: Message | None = None, end: float | None = None
) -> str | None:
    """Why the model has no curve of the signal, if so. With an `end`, it tries the solver too."""
    return solver_for(setup, model, message).why_no_curve(end)


def caveats(
    setup: Setup, model: str, message: Message | None = None, duration: float = math.inf
) -> list[str]:
    """Why the model should not be expected to match the simulation within the duration, if so."""
    solver, end = solver_for(setup, model, message), duration if duration < math.inf else None
    refusal = solver.why_no_curve(end)
    remark = None if refusal or end is None else solver.remark(end)
    return list(filter(None, [refusal, *roughness(setup, model, message, duration), remark]))


def roughness(setup: Setup, model: str, message: Message | None, duration: float) -> list[str]:
    """The caveats about a curve's assumptions, which are known without computing it."""
    solver = solver_for(setup, model, message)
    found, model = solver.roughness(duration), solver.model
    if setup.receiver.occupancy and model != "occupancy":
        found.append(f"The {model} model ignores occupancy, which is on.")
    if model == "occupancy" and not setup.receiver.occupancy:
        found.append("The occupancy model assumes occupancy, which is off.")
    return list(filter(None, found))


def why_no_spread(
    setup: Setup, model: str, message: Message | None = None, end: float | None = None
) -> str | None:
    solver = solver_for(setup, model, message)
    return solver.why_no_curve(end) or solver.why_no_spread()


def covariance(setup: Setup, model: str, times: Floats, message: Message | None = None) -> Floats:
    """(times, times), of the signal, in molecules²; NaN where `why_no_spread` gives a reason."""
    return _noise(setup, model, Pairs(times, crossed=True), message)


def spread(setup: Setup, model: str, times: Floats, message: Message | None = None) -> Floats:
    """The standard deviation at each time, in far less time than `covariance` takes."""
    return np.sqrt(np.maximum(_noise(setup, model, Pairs(times, crossed=False), message), 0))


def _noise(setup: Setup, model: str, pairs: Pairs, message: Message | None) -> Floats:
    end = float(pairs.times.max(initial=0))
    if why_no_spread(setup, model, message, end):
        return pairs.filled(np.nan)
    with one_blas_thread():
        return solver_for(setup, model, message).covariance(pairs) if end else pairs.filled(0.0)


def why_no_density(experiment: Experiment, model: str) -> str | None:
    solver = solver_for(experiment.setup, model, experiment.message)
    return solver.why_no_density() or solver.why_no_curve(experiment.duration)


def bound_density(experiment: Experiment, model: str, edges: Floats) -> Floats:
    """Molecules that signal, per a², between angles from the transmitter's direction.

    It is the average over the sample times, and NaN where `why_no_density` gives a reason.
    """
    if why_no_density(experiment, model):
        return np.full(len(edges) - 1, np.nan)
    within = solver_for(experiment.setup, model, experiment.message).within(edges, experiment.times)
    density: Floats = np.maximum(np.diff(within), 0.0) / ring_areas(edges)
    return density


def ring_areas(edges: Floats) -> Floats:
    return -2 * np.pi * np.diff(np.cos(edges))
