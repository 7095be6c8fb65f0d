"""What theory expects of an ensemble."""

from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import Ensemble
from rxgui.system.arrays import Floats
from rxgui.theory.models import chosen_model, expected_at_samples
from rxgui.theory.summary import summarise

VISIBLE_COUNT = 1e-6  # molecules; a lower peak is nothing to compare with


def model_of(point: Ensemble) -> str:
    return chosen_model(point.experiment.setup, point.scenario.model)


def theory_at_samples(point: Ensemble) -> tuple[Floats, float]:
    """And the curve's peak, which may lie between samples."""
    experiment, model = resolved(point.scenario).experiment, point.scenario.model
    theory = expected_at_samples(experiment, model)
    if experiment.message is not None:
        return theory, float(theory.max())
    return theory, max(theory.max(), summarise(experiment.setup, model, experiment.duration).peak)
