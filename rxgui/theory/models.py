"""The models behind one call, and what each does not cover."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import PASSIVE, Experiment, Message
from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import MAIN, SIGNAL, Bath, Point, Secretion, Setup, Source
from rxgui.system.arrays import Floats
from rxgui.theory.counts import Counts
from rxgui.theory.flow.limits import flow_caveat, why_no_flow_curve
from rxgui.theory.linear.sources import unsaturated
from rxgui.theory.neighbours.counts import MOST_TAKEN, bound_by_cell, bound_on, fullest
from rxgui.theory.neighbours.limits import scene_caveat, why_no_scene_curve
from rxgui.theory.occupancy.solver import NoSolution, Solution, is_too_large, solve
from rxgui.theory.receptors.effective import is_one_sided
from rxgui.theory.receptors.roughness import layout_caveat, paper_caveat
from rxgui.theory.timing import Keying

MOST_OCCUPANCY_PULSES = 2000  # each costs some tens of milliseconds
# What "auto" chooses with occupancy, where only a lone receiver has a model of it: the balanced
# model for as long as few receptors are taken, and no curve otherwise.
LINEAR_MODEL = "linear"

_COARSE = (
    "Theory is only rough here: the occupancy model's solver converged only with a method of lower "
    "order, which also holds binding below an infinite rate."
)
_NOT_PASSIVE = "The paper's formula has no curve for a passive receiver."
_NO_CONVERGENCE = (
    "The occupancy model has no curve here, because its solver does not converge. Try a lower kf, "
    "a random layout or a transmitter farther from the surface."
)


def chosen_model(setup: Setup, model: str) -> str:
    if setup.is_passive and model != "paper":
        return PASSIVE
    if model != "auto":
        return model
    if not setup.receiver.occupancy:
        return "balanced"
    return "occupancy" if setup.is_lone_receiver else LINEAR_MODEL


def nearest_with_curve(setup: Setup) -> Setup:
    """Where need be: without occupancy, with a cap's receptors all round, and without a tissue."""
    if setup.medium.is_still and setup.is_lone_receiver:
        return setup

    def plain(receiver: Receiver) -> Receiver:
        spread = receiver.scattered() if is_one_sided(receiver) else receiver
        return replace(spread, occupancy=False)

    named = tuple(replace(cell, surface=plain(cell.surface)) for cell in setup.named_cells)
    setup = replace(setup, receiver=plain(setup.receiver), named_cells=named)
    return replace(setup, tissue=()) if why_no_curve(setup, "auto") else setup


def expected_series(
    setup: Setup, model: str, times: Floats, message: Message | None = None
) -> dict[str, Floats]:
    """Each of `setup.series` at ascending `times`; NaN where `why_no_curve` gives a reason."""
    found = expected_by_source(setup, model, times, message).as_series(setup)
    for name, cells in setup.cell_series.items():
        found[name] = expected_on(setup, model, cells, times, message)
    return found


def expected_on(
    setup: Setup, model: str, cells: Sequence[int], times: Floats, message: Message | None
) -> Floats:
    """The molecules that signal, on some of several cells."""
    if why_no_curve(setup, model, message, float(times.max(initial=0))):
        return np.full_like(times, np.nan)
    return bound_on(setup, cells, times, message)


@lru_cache(maxsize=8)
def expected_by_cell(experiment: Experiment, model: str) -> Floats:
    """(cells, samples). It is remembered, and must not be changed."""
    setup, message = experiment.setup, experiment.message
    if not setup.has_neighbours:
        return expected_at_samples(experiment, model)[None]
    if why_no_curve(setup, model, message, experiment.duration):
        return np.full((len(setup.cells), experiment.samples + 1), np.nan)
    return bound_by_cell(setup, experiment.times, message)


def expected_counts(
    setup: Setup, model: str, times: Floats, message: Message | None = None
) -> Floats:
    return expected_by_source(setup, model, times, message).as_series(setup)[SIGNAL]


def expected_by_source(
    setup: Setup, model: str, times: Floats, message: Message | None = None
) -> Counts:
    """The one place that picks a solver."""
    model = chosen_model(setup, model)
    bound, internalised = np.full((2, len(setup.sources), len(times)), np.nan)
    end = float(times.max(initial=0))
    # The paper's formula may lack a curve for some sources, and have one for the others.
    if _beyond_the_scene(setup, model) or (
        model != "paper" and why_no_curve(setup, model, message, end)
    ):
        return Counts(bound, internalised)
    if model == "occupancy":
        if isinstance(solution := solve(setup, end, message), Solution):
            return solution.counts(times)
        return Counts(*np.zeros((2, *bound.shape)))
    for index, source in enumerate(setup.sources):
        if model != "paper" or not _beyond_the_paper(source):
            bound[index], internalised[index] = unsaturated(setup, source, times, message, model)
    return Counts(bound, internalised)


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


def why_no_curve(
    setup: Setup, model: str, message: Message | None = None, end: float | None = None
) -> str | None:
    """Why the model has no curve of the signal, if so. With an `end`, it tries the solver too."""
    model = chosen_model(setup, model)
    if reason := _beyond_the_scene(setup, model):
        return reason
    if model == LINEAR_MODEL and end is not None:
        return _beyond_linear(setup, end, message)
    if model == "paper":
        lacking = (_beyond_the_paper(source) for source in setup.sources if source.signals)
        return next(filter(None, lacking), None)
    if model != "occupancy":
        return None
    if (reason := _beyond_occupancy(setup, message)) or end is None:
        return reason
    return _NO_CONVERGENCE if solve(setup, end, message) is NoSolution.NO_CONVERGENCE else None


def _beyond_the_scene(setup: Setup, model: str) -> str | None:
    if setup.is_passive:
        return _NOT_PASSIVE if model == "paper" else None
    return why_no_flow_curve(setup, model) or why_no_scene_curve(setup, model)


def _beyond_linear(setup: Setup, end: float, message: Message | None) -> str | None:
    share, cell = fullest(setup, end, message)
    if share <= MOST_TAKEN:
        return None
    taken = "all" if share > 1 else f"{100 * share:.0f}%"
    return (
        "Theory has no curve where receptors fill among other cells, on a floor or with secretion. "
        f"It leaves occupancy out, which is fair while up to {MOST_TAKEN:.0%} are taken, and its "
        f"curve would need {taken} of the receptors of {cell}. The simulation holds. For theory, "
        "turn occupancy off, or choose the model balanced to see that curve anyway."
    )


def _linear_note(setup: Setup, end: float, message: Message | None) -> str:
    share = f"{100 * fullest(setup, end, message).share:.2g}%"
    return (
        f"Theory ignores that receptors fill up, since at most {share} of any cell's receptors "
        "are taken. Expect it to be off by about as much."
    )


def _beyond_the_paper(source: Source) -> str | None:
    match source.place:
        case Bath():
            return "The paper's formula has no curve for a bath: it describes a point source."
        case Point() | Secretion() if source.ligand.ki > 0:
            return "The paper's formula has no curve with ki: it takes no molecule into the cell."
        case Point() | Secretion():
            return None


def _beyond_occupancy(setup: Setup, message: Message | None) -> str | None:
    for source in setup.sources:
        keying = Keying.of(source, message)
        if keying.is_random:
            remedy = "Give a pattern." if source.name == MAIN else f"{source.name} is keyed."
            return (
                "The occupancy model has no curve for random bits, because saturated pulses do "
                f"not add. {remedy}"
            )
        if len(keying.sent) > MOST_OCCUPANCY_PULSES:
            return f"The occupancy model takes patterns of up to {MOST_OCCUPANCY_PULSES} ones."
    if is_too_large(setup):
        return (
            "The occupancy model has no curve for so many or such close sources at different "
            "angles. It takes more of them on the transmitter's axis, at 0 and 180 degrees."
        )
    return None


def caveats(
    setup: Setup, model: str, message: Message | None = None, duration: float = math.inf
) -> list[str]:
    """Why the model should not be expected to match the simulation within the duration, if so."""
    end = duration if duration < math.inf else None
    found = [why_no_curve(setup, model, message, end), *roughness(setup, model, message, duration)]
    if chosen_model(setup, model) == "occupancy" and end is not None and not found[0]:
        solution = solve(setup, end, message)
        if isinstance(solution, Solution) and solution.is_coarse:
            found.append(_COARSE)
    if chosen_model(setup, model) == LINEAR_MODEL and end is not None and not found[0]:
        found.append(_linear_note(setup, end, message))
    return [caveat for caveat in found if caveat]


def roughness(setup: Setup, model: str, message: Message | None, duration: float) -> list[str]:
    """The caveats about a curve's assumptions, which are known without computing it."""
    model = chosen_model(setup, model)
    if setup.is_passive:
        return []
    if setup.is_lone_receiver:
        found = [flow_caveat(setup, model), layout_caveat(setup, duration, message)]
    else:
        found = [None if why_no_scene_curve(setup, model) else scene_caveat(setup, duration)]
    if model == "paper" and not why_no_curve(setup, model):
        found.append(paper_caveat(setup))
    if setup.receiver.occupancy and model not in ("occupancy", LINEAR_MODEL):
        found.append(f"The {model} model ignores occupancy, which is on.")
    if model == "occupancy" and not setup.receiver.occupancy:
        found.append("The occupancy model assumes occupancy, which is off.")
    return [caveat for caveat in found if caveat]
