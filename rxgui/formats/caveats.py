"""What a reader of a saved table or run must know, since the terminal's words are soon gone."""

from collections.abc import Iterable

from rxgui.reports.hints import hints
from rxgui.reports.step_bias import time_step_warnings
from rxgui.study.ensemble import Study
from rxgui.theory.models import roughness


def caveats_at_once(study: Study) -> list[str]:
    """Those that need no curve of theory."""
    found = []
    for point in study.points:
        experiment, model = point.experiment, point.scenario.model
        found += hints(point.scenario) + time_step_warnings(experiment)
        found += roughness(experiment.setup, model, experiment.message, experiment.duration)
    return list(dict.fromkeys(found))


def as_comments(notes: Iterable[str]) -> str:
    """For TOML, each once."""
    return "".join(f"# {' '.join(note.split())}\n" for note in dict.fromkeys(notes) if note)
