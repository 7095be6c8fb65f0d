"""What a reader of the curves must know. A figure prints the first sentence of each note."""

from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.prediction import is_aliased, misses_peak
from rxgui.system.pending import unless_pending
from rxgui.theory.faint import why_little_binds
from rxgui.theory.models import caveats
from rxgui.theory.noise import why_no_spread

_ALIASED = "The samples are too sparse to follow the symbols. Shorten the duration, or take more."
_SPARSE = "The samples miss the peak. Shorten the duration, or take more samples."


def caveats_of(point: Ensemble) -> list[str]:
    experiment, model = point.experiment, point.scenario.model
    found = unless_pending(
        caveats, experiment.setup, model, experiment.message, experiment.duration
    )
    return list(found or [])


def caveats_on(study: Study) -> list[str]:
    return list(dict.fromkeys(note for point in study.points for note in caveats_of(point)))


def notes_on(study: Study) -> list[str]:
    # In a sweep, some faint curves beside clear ones need no excuse.
    faint = [why_faint(study.points[0])] if all(map(why_faint, study.points)) else []
    sampling = [_SPARSE] if any(map(misses_peak, study.points)) else []
    if any(map(is_aliased, study.points)):
        sampling = [_ALIASED]
    return faint + caveats_on(study) + sampling


def spread_notes(study: Study) -> list[str]:
    """One for each point where theory has no spread."""
    reasons = (
        unless_pending(why_no_spread, p.experiment.setup, p.scenario.model, p.experiment.message)
        for p in study.points
    )
    return [reason for reason in reasons if reason]


def why_faint(point: Ensemble) -> str:
    experiment, model = point.experiment, point.scenario.model
    return unless_pending(why_little_binds, experiment.setup, model, experiment.duration) or ""
