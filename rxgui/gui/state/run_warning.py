"""What the user must know before a run starts by itself. Free of Qt."""

from dataclasses import dataclass

from rxgui.study.cost import affordable_jobs, release_seconds, time_warning
from rxgui.study.ensemble import Study
from rxgui.study.workers import available_cores
from rxgui.system.errors import InputError

_WATCHABLE_SECONDS = 10  # of computing, for the one release that plays


@dataclass(frozen=True)
class RunWarning:
    text: str
    can_run: bool  # if the user insists
    can_play: bool


def warning_about(study: Study, jobs: int | None) -> RunWarning | None:
    """For a run on this machine."""
    if study.done == study.wanted:
        return None
    try:
        text = time_warning(study, affordable_jobs(study, jobs or available_cores()))
    except InputError as error:
        return RunWarning(f"This cannot run here: {error}", can_run=False, can_play=False)
    if text is None:
        return None
    longest = max(release_seconds(point.experiment) for point in study.points)
    return RunWarning(text, can_run=True, can_play=longest < _WATCHABLE_SECONDS)
