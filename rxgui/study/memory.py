"""Refusing what would not fit in memory, before anything is allocated."""

import math
from collections.abc import Sequence

import psutil

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.receptors.states import site_count
from rxgui.simulator.workload import arrivals, remembered_bindings, waiting_molecules
from rxgui.system.errors import InputError, bad_value

_USABLE_SHARE = 0.8  # of the machine's memory
# Bytes.
_PER_COUNT = 200  # of a cell at one sample, with its exact sums
_PER_WAITING, _PER_RECEPTOR, _PER_REMEMBERED = 156, 64, 24
_PER_SITE = 29  # of further cells


def check_room(experiments: Sequence[Experiment]) -> None:
    """Before any curve is made, in theory or by counting."""
    curves, samples = sum(len(each.setup.cells) for each in experiments), experiments[0].samples
    present = psutil.virtual_memory().total
    if (needed := _PER_COUNT * curves * (samples + 1)) > _USABLE_SHARE * present:
        remedy = (
            f"would need about {needed / 1e9:.2g} GB of memory for {curves:,} curves, and this "
            f"machine has {present / 1e9:.2g} GB. Use fewer samples, cells or swept values."
        )
        raise bad_value("samples", samples, remedy)


def affordable_jobs(experiments: Sequence[Experiment], jobs: int) -> int:
    """As many threads as fit in memory. Refuses the experiments if not even one does."""
    needed, present = max(map(_release_bytes, experiments)), psutil.virtual_memory().total
    if needed > _USABLE_SHARE * present:
        raise InputError(
            f"one release would need about {needed / 1e9:.2g} GB of memory, and this machine has "
            f"{present / 1e9:.2g} GB. Use fewer molecules, receptors, cells, samples or sources, "
            "or a lower concentration."
        )
    return min(jobs, int(_USABLE_SHARE * present / max(needed, 1)))


def _release_bytes(experiment: Experiment) -> float:
    """That one thread needs."""
    setup, arriving = experiment.setup, math.inf
    if setup.is_lone_receiver and setup.medium.is_still:
        arriving = sum(arrivals(experiment, source) for source in setup.sources)
    return (
        _PER_WAITING * min(arriving, waiting_molecules(experiment))
        + _PER_RECEPTOR * setup.receiver.receptors
        + _PER_SITE * sum(site_count(cell.surface) for cell in setup.cells[1:])
        + _PER_COUNT * len(setup.cells) * (experiment.samples + 1)
        + _PER_REMEMBERED * remembered_bindings(experiment)
    )
