"""Refusing what would not fit in memory, before anything is allocated."""

import math
from collections.abc import Sequence

import psutil

from rxgui.scenario.dimensions import short
from rxgui.scenario.experiment import Experiment
from rxgui.simulator.receptors.states import site_count
from rxgui.simulator.workload import arrivals, receptor_rate, remembered_bindings, waiting_molecules
from rxgui.system.errors import InputError, bad_value

_USABLE_SHARE = 0.8  # of the machine's memory
# Bytes.
_PER_COUNT = 200  # of a cell at one sample, with its exact sums
_PER_WAITING, _PER_RECEPTOR, _PER_REMEMBERED = 156, 64, 24
_PER_SITE = 29  # of further cells, unless a bath draws contacts for each
PER_EVENT = 250  # in the log, sorted, and in the chunks that wait to be taken


def usable_memory() -> float:
    return float(_USABLE_SHARE * psutil.virtual_memory().total)


def check_room(experiments: Sequence[Experiment]) -> None:
    """Before any curve is made, in theory or by counting."""
    curves, samples = sum(len(each.setup.cells) for each in experiments), experiments[0].samples
    present = psutil.virtual_memory().total
    if (needed := _PER_COUNT * curves * (samples + 1)) > usable_memory():
        remedy = (
            f"would need about {needed / 1e9:.2g} GB of memory for {curves:,} curves, and this "
            f"machine has {present / 1e9:.2g} GB. Use fewer samples, cells or swept values."
        )
        raise bad_value("samples", samples, remedy)


def affordable_jobs(experiments: Sequence[Experiment], jobs: int, more: float = 0) -> int:
    """As many threads as fit in memory. Refuses the experiments if not even one does.

    Each needs `more` bytes beside those for its sums.
    """
    needed = more + max(map(_release_bytes, experiments))
    remedy = "Use fewer molecules, receptors, cells, samples or sources, or a lower concentration."
    if experiments[0].message:
        remedy += " Or send fewer bits in each release, or take fewer reads."
    _check_release(needed, remedy)
    return min(jobs, int(usable_memory() / max(needed, 1)))


def check_events_fit(events: float) -> None:
    """Those of one release."""
    remedy = (
        "Use fewer molecules or bits, a lower concentration or a shorter duration, or leave out "
        "events."
    )
    _check_release(PER_EVENT * events, remedy)


def _check_release(needed: float, remedy: str) -> None:
    if needed > usable_memory():
        raise InputError(
            f"one release would need about {short(needed / 1e9, 2)} GB of memory, and this machine "
            f"has {short(psutil.virtual_memory().total / 1e9, 2)} GB. {remedy}"
        )


def _release_bytes(experiment: Experiment) -> float:
    """That one thread needs."""
    setup, arriving = experiment.setup, math.inf
    if setup.is_lone_receiver and setup.medium.is_still:
        arriving = sum(arrivals(experiment, source) for source in setup.sources)
    is_drawn_for = any(receptor_rate(experiment, source) for source in setup.sources)
    per_site = _PER_RECEPTOR if is_drawn_for else _PER_SITE
    return (
        _PER_WAITING * min(arriving, waiting_molecules(experiment))
        + _PER_RECEPTOR * setup.receiver.receptors
        + per_site * sum(site_count(cell.surface) for cell in setup.cells[1:])
        + _PER_COUNT * len(setup.cells) * (experiment.samples + 1)
        + _PER_REMEMBERED * remembered_bindings(experiment)
    )
