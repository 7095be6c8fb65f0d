"""Theory's caveats, and mistaken keys, as Python warnings that name the caller's line."""

import inspect
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile

from rxgui.reports.hints import hint_for
from rxgui.scenario.experiment import Message
from rxgui.scenario.scenario import Scenario, lookalikes_of, resolved
from rxgui.scenario.setup import Setup
from rxgui.system.errors import KeptElsewhere

Caveats = Callable[[Setup, str, Message | None, float], list[str]]


def warn(*texts: str) -> None:
    """Each one once, at the line that called into this package."""
    modules = (
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    depth = len(list(takewhile(lambda name: name.startswith(("rxgui.", "contextlib")), modules)))
    for text in dict.fromkeys(texts):
        warnings.warn(text, stacklevel=depth + 1)


@contextmanager
def warning_if_kept_elsewhere() -> Iterator[None]:
    """An exception would end a program, with its results unsaved."""
    try:
        yield
    except KeptElsewhere as kept:
        warn(str(kept))


def warn_of(caveats: Caveats, scenarios: Iterable[Scenario]) -> None:
    found: list[str] = []
    for scenario in scenarios:
        experiment = resolved(scenario).experiment
        found += caveats(experiment.setup, scenario.model, experiment.message, experiment.duration)
        found += filter(None, (hint_for(scenario, name) for name in lookalikes_of(scenario)))
    warn(*found)
