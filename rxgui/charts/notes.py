"""What a reader of the curves must know. A figure prints the first sentence of each note."""

from collections.abc import Sequence

from rxgui.scenario.sampling import follows_symbols
from rxgui.study.ensemble import Study
from rxgui.study.prediction import Prediction
from rxgui.theory.models import why_no_spread

_ALIASED = "The samples are too sparse to follow the symbols. Shorten the duration, or take more."
_SPARSE = "The samples miss the peak. Shorten the duration, or take more samples."


def caveats_of(predictions: Sequence[Prediction]) -> list[str]:
    return list(dict.fromkeys(note for each in predictions for note in each.caveats))


def notes_on(study: Study, predictions: Sequence[Prediction]) -> list[str]:
    notes = [*filter(None, [predictions[0].why_faint]), *caveats_of(predictions)]
    if not all(follows_symbols(point.experiment, study.samples) for point in study.points):
        notes.append(_ALIASED)
    elif any(each.misses_peak for each in predictions):
        notes.append(_SPARSE)
    return notes


def spread_notes(study: Study) -> list[str]:
    """One for each point where theory has no spread. It is known without computing any."""
    reasons = (
        why_no_spread(point.experiment.setup, point.scenario.model, point.experiment.message)
        for point in study.points
    )
    return [reason for reason in reasons if reason]
