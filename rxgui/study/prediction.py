"""What theory expects of a scenario, as a value. It may be slow to make, and is quick to show."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.receivers import PatchyReceiver
from rxgui.scenario.sampling import SAMPLES_PER_SYMBOL, symbols_shown
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.setup import SIGNAL, Point, Setup
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.study.ensemble import Ensemble, Study
from rxgui.system.arrays import Floats
from rxgui.theory.faint import FAINT_COUNT, why_little_binds
from rxgui.theory.models import (
    bound_density,
    caveats,
    chosen_model,
    expected_at_samples,
    expected_by_cell,
    expected_counts,
    spread,
    why_no_density,
    why_no_spread,
)
from rxgui.theory.summary import Summary, summarise

VISIBLE_COUNT = 1e-6  # molecules; a lower peak is nothing to compare with
MOST_SHOWN_SYMBOLS = 64  # more cannot be told apart in a plot
RING_EDGES = np.linspace(0, np.pi, 91)  # angles from the transmitter

_SMOOTH = 480  # points on a line
_VISIBLE_GAP = 0.005  # of the peak
_CAUGHT = 0.9  # of the peak, that the highest sample must reach
_REMEMBERED = 64  # the window asks again for each tab


@dataclass(frozen=True, eq=False)
class Prediction:
    """It holds only the curves that theory has. `Prediction()` stands for one yet to be made."""

    model: str = ""
    summary: Summary | None = None
    sampled: Mapping[str, Floats] = field(default_factory=dict)  # by series
    peak: float = math.nan  # of the signal, which may lie between samples
    misses_peak: bool = False  # the samples do
    caveats: Sequence[str] = ()
    why_faint: str | None = None  # only from `predict_all`
    # For drawing, at times that are close enough for a line.
    times: Floats = field(default_factory=lambda: np.zeros(0))
    lines: Mapping[str, Floats] = field(default_factory=dict)  # by series
    other_model: tuple[str, Floats] | None = None  # its signal, where that differs visibly
    is_like_paper: bool = False  # the paper's formula has a curve, and it does not differ
    # These take longer, and come from the functions of their names.
    spread: Floats | None = None  # the standard deviation of single releases, at `times`
    why_no_spread: str | None = None
    cells: Floats | None = None  # (cells, samples)
    density: Floats | None = None  # between the `RING_EDGES`


def model_of(point: Ensemble) -> str:
    return chosen_model(point.experiment.setup, point.scenario.model)


def is_in_the_paper(setup: Setup) -> bool:
    """One pulse toward triangles, and nothing else."""
    main = setup.main
    is_pulse = isinstance(main.place, Point) and main.schedule.stop is None
    is_plain = len(setup.series) == 1 and setup.is_lone_receiver
    return is_pulse and is_plain and isinstance(setup.receiver, PatchyReceiver)


@lru_cache(maxsize=MOST_POINTS)
def caveats_on(scenario: Scenario) -> Sequence[str]:
    experiment = resolved(scenario).experiment
    return caveats(experiment.setup, scenario.model, experiment.message, experiment.duration)


@lru_cache(maxsize=_REMEMBERED)
def predict(scenario: Scenario) -> Prediction:
    experiment = resolved(scenario).experiment
    setup, message, duration = experiment.setup, experiment.message, experiment.duration
    model, smooth = chosen_model(setup, scenario.model), _smooth(experiment)
    summary, sampled = summarise(setup, model, duration), _curves(experiment, model)
    highest = float(sampled[SIGNAL].max()) if SIGNAL in sampled else math.nan
    if message is None:
        peak, misses_peak = max(highest, summary.peak), highest < _CAUGHT * summary.peak
    else:
        peak, misses_peak = highest, _misses_pulses(experiment, summary)
    prediction = Prediction(
        model,
        summary,
        sampled,
        peak,
        misses_peak,
        caveats=caveats_on(scenario),
        times=smooth.times,
        lines=_curves(smooth, model),
    )
    return _with_other_model(prediction, smooth)


@lru_cache(maxsize=_REMEMBERED)
def predict_spread(scenario: Scenario) -> Prediction:
    experiment, prediction = resolved(scenario).experiment, predict(scenario)
    setup, model, message = experiment.setup, prediction.model, experiment.message
    return replace(
        prediction,
        spread=_if_finite(spread(setup, model, prediction.times, message)),
        why_no_spread=why_no_spread(setup, model, message),
    )


def predict_cells(scenario: Scenario) -> Prediction:
    cells = expected_by_cell(resolved(scenario).experiment, scenario.model)
    return replace(predict(scenario), cells=_if_finite(cells))


def predict_density(scenario: Scenario) -> Prediction:
    experiment, prediction = resolved(scenario).experiment, predict(scenario)
    if reason := why_no_density(experiment, scenario.model):
        return replace(prediction, caveats=list(dict.fromkeys([*prediction.caveats, reason])))
    return replace(prediction, density=bound_density(experiment, scenario.model, RING_EDGES))


def predict_all(study: Study, how: Callable[[Scenario], Prediction] = predict) -> list[Prediction]:
    """If all curves are faint, the first says why. Some beside clear ones need no excuse."""
    first, *rest = found = [how(point.scenario) for point in study.points]
    if not all(each.summary and each.summary.peak < FAINT_COUNT for each in found):
        return found
    experiment = study.points[0].experiment
    reason = why_little_binds(experiment.setup, first.model, experiment.duration)
    return [replace(first, why_faint=reason), *rest]


def _if_finite(values: Floats) -> Floats | None:
    return values if np.isfinite(values).all() else None


def _curves(experiment: Experiment, model: str) -> dict[str, Floats]:
    found = {name: expected_at_samples(experiment, model, name) for name in experiment.setup.series}
    return {name: curve for name, curve in found.items() if np.isfinite(curve).all()}


def _smooth(experiment: Experiment) -> Experiment:
    """With samples enough for a line."""
    if (symbols := symbols_shown(experiment)) > MOST_SHOWN_SYMBOLS:
        return experiment
    samples = max(experiment.samples, _SMOOTH, 4 * SAMPLES_PER_SYMBOL * math.ceil(symbols))
    return replace(experiment, samples=samples)


def _with_other_model(prediction: Prediction, smooth: Experiment) -> Prediction:
    """The paper's formula for a setup like its own, or the best model if the paper's was chosen."""
    if prediction.model == "paper":
        other = chosen_model(smooth.setup, "auto")
    elif is_in_the_paper(smooth.setup):
        other = "paper"
    else:
        return prediction
    ours, theirs = prediction.lines.get(SIGNAL), _curves(smooth, other).get(SIGNAL)
    if theirs is None:
        return prediction
    if ours is not None and np.abs(ours - theirs).max() <= _VISIBLE_GAP * ours.max():
        return replace(prediction, is_like_paper=is_in_the_paper(smooth.setup))
    return replace(prediction, other_model=(other, theirs))


def _misses_pulses(experiment: Experiment, pulse: Summary) -> bool:
    """Whether no sample, in any symbol, comes near the time at which one pulse peaks."""
    assert experiment.message is not None
    symbol = experiment.message.symbol
    if not pulse.peak_time < symbol:
        return False
    ages = np.unique(experiment.times % symbol)
    after = int(np.searchsorted(ages, pulse.peak_time))
    nearest = ages[max(after - 1, 0) : after + 1]
    if len(nearest) == 1:  # the next is at the symbol's end
        nearest = np.append(nearest, min(symbol, experiment.duration))
    highest = expected_counts(experiment.setup, pulse.model, nearest).max()
    return bool(highest < _CAUGHT * pulse.peak)
