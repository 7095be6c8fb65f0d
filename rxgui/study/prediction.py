"""What theory expects of an ensemble."""

from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.sampling import SAMPLES_PER_SYMBOL, symbols_shown
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import SIGNAL
from rxgui.study.ensemble import Ensemble
from rxgui.system.arrays import Floats
from rxgui.system.pending import unless_pending
from rxgui.theory.models import chosen_model, expected_at_samples, expected_by_cell, expected_counts
from rxgui.theory.summary import summarise

VISIBLE_COUNT = 1e-6  # molecules; a lower peak is nothing to compare with
_CAUGHT = 0.9  # of the peak, that the highest sample must reach


def model_of(point: Ensemble) -> str:
    return chosen_model(point.experiment.setup, point.scenario.model)


def expected_curve(experiment: Experiment, model: str, series: str = SIGNAL) -> Floats:
    """At the samples. NaN where theory has no curve, and while that is pending."""
    curve = unless_pending(expected_at_samples, experiment, model, series)
    return np.full(experiment.samples + 1, np.nan) if curve is None else curve


def expected_by_cells(point: Ensemble) -> Floats:
    """(cells, samples), likewise."""
    experiment = resolved(point.scenario).experiment
    curves = unless_pending(expected_by_cell, experiment, point.scenario.model)
    return np.full(point.tally.of_cells.total.shape, np.nan) if curves is None else curves


def theory_at_samples(point: Ensemble) -> tuple[Floats, float]:
    """And the curve's peak, which may lie between samples."""
    experiment, model = resolved(point.scenario).experiment, point.scenario.model
    theory = expected_curve(experiment, model)
    if experiment.message is not None:
        return theory, float(theory.max())
    summary = unless_pending(summarise, experiment.setup, model, experiment.duration)
    return theory, max(theory.max(), summary.peak if summary else 0.0)


def is_aliased(point: Ensemble) -> bool:
    return SAMPLES_PER_SYMBOL * symbols_shown(point.experiment) > point.experiment.samples + 1e-6


def misses_peak(point: Ensemble) -> bool:
    experiment = resolved(point.scenario).experiment
    if experiment.message is not None:
        return bool(unless_pending(_misses_pulses, experiment, point.scenario.model))
    theory, peak = theory_at_samples(point)
    return bool(theory.max() < _CAUGHT * peak)


@lru_cache(maxsize=256)
def _misses_pulses(experiment: Experiment, model: str) -> bool:
    """Whether no sample, in any symbol, comes near the time at which one pulse peaks."""
    assert experiment.message is not None
    symbol, summary = (
        experiment.message.symbol,
        summarise(experiment.setup, model, experiment.duration),
    )
    if not summary.peak_time < symbol:
        return False
    ages = np.unique(experiment.times % symbol)
    after = int(np.searchsorted(ages, summary.peak_time))
    nearest = ages[max(after - 1, 0) : after + 1]
    if len(nearest) == 1:  # the next is at the symbol's end
        nearest = np.append(nearest, min(symbol, experiment.duration))
    return bool(expected_counts(experiment.setup, model, nearest).max() < _CAUGHT * summary.peak)
