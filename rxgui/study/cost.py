"""What a study will cost in time and memory, estimated before it starts."""

import math

import psutil

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Bath, Source
from rxgui.simulator.lingering import steps_among_cells
from rxgui.simulator.receptors.states import site_count
from rxgui.simulator.workload import (
    all_bindings,
    is_thinned,
    waiting_molecules,
    workload,
)
from rxgui.study.ensemble import Study
from rxgui.study.tally import BYTES_PER_COUNT, USABLE_SHARE
from rxgui.system.errors import InputError
from rxgui.system.plurals import counted

_LONG_SECONDS = 3600.0
# Nanoseconds on one core of a present-day processor.
_PER_CONTACT, _PER_BINDING, _PER_TURN = 25, 15, 70
_PER_TRACKED_MOLECULE, _PER_TRACKED_CONTACT, _PER_STEP = 400, 800, 15
_PER_STEP_AMONG_CELLS, _PER_PASSER = 70, 250
# Bytes.
_PER_WAITING, _PER_RECEPTOR, _PER_REMEMBERED = 156, 64, 24
_PER_SITE = 29  # of further cells


def release_seconds(experiment: Experiment) -> float:
    """On one core, to within a factor of a few."""
    return 1e-9 * sum(_nanoseconds(experiment, source) for source in experiment.setup.sources)


def _nanoseconds(experiment: Experiment, source: Source) -> float:
    work, message = workload(experiment, source), experiment.message
    per_binding = _PER_BINDING + _PER_TURN if experiment.setup.receiver.occupancy else _PER_BINDING
    if experiment.method == "contact":
        return _PER_CONTACT * work.contacts + per_binding * work.bindings
    pulses = message.length / 2 if message is not None and source.keyed else 1
    moved = pulses * source.place.molecules
    if experiment.setup.is_passive:
        return _passive_nanoseconds(experiment, source, pulses)
    if experiment.method == "fixed-step":
        # Steps are merged but near the sphere, where a molecule spends about one unit of time.
        near = min(experiment.end, 1 / (1 + source.ligand.kd), 3 * experiment.time_step**0.5 + 0.2)
        return _PER_STEP * moved * near / experiment.time_step
    if not experiment.setup.is_lone_receiver:
        return _PER_STEP_AMONG_CELLS * moved * steps_among_cells(experiment, source)
    starts = work.molecules + work.bindings + work.contacts / 50
    return _PER_TRACKED_MOLECULE * moved + _PER_TRACKED_CONTACT * starts


def _passive_nanoseconds(experiment: Experiment, source: Source, pulses: float) -> float:
    """A molecule that comes near is followed at every count for about a²/δ."""
    message, place = experiment.message, source.place
    counts = experiment.samples + (message.length * message.reads if message else 0)
    near = min(counts / (experiment.end * (source.ligand.diffusion + source.ligand.kd)), counts)
    if isinstance(place, Bath):
        return _PER_PASSER * place.concentration * 4 * counts
    return _PER_PASSER * pulses * place.molecules * (1 + near / (10 * place.distance))


def release_bytes(experiment: Experiment) -> float:
    """That one thread needs."""
    sources = experiment.setup.sources
    arriving = sum(workload(experiment, source).molecules for source in sources)
    looks_back = any(is_thinned(experiment, source) for source in sources)
    remembered = all_bindings(experiment) if looks_back else 0.0
    setup = experiment.setup
    if not setup.is_lone_receiver:  # the estimate of arrivals is for the receiver alone
        arriving = math.inf
    return (
        _PER_WAITING * min(arriving, waiting_molecules(experiment))
        + _PER_RECEPTOR * setup.receiver.receptors
        + _PER_SITE * sum(site_count(cell.surface) for cell in setup.cells[1:])
        + BYTES_PER_COUNT * len(setup.cells) * (experiment.samples + 1)
        + _PER_REMEMBERED * remembered
    )


def affordable_jobs(study: Study, jobs: int) -> int:
    """As many threads as fit in memory. Refuses the study if not even one does."""
    needed = max(release_bytes(point.experiment) for point in study.points)
    present = psutil.virtual_memory().total
    if needed > USABLE_SHARE * present:
        raise InputError(
            f"one release would need about {needed / 1e9:.2g} GB of memory, and this machine has "
            f"{present / 1e9:.2g} GB. Use fewer molecules, receptors, cells, samples or sources, "
            "or a lower concentration."
        )
    return min(jobs, int(USABLE_SHARE * present / max(needed, 1)))


def time_warning(study: Study, jobs: int) -> str | None:
    """Says so if the releases that are left would take an hour or more on so many threads."""
    each = [release_seconds(point.experiment) for point in study.points]
    left = [study.scenario.releases - point.tally.releases for point in study.points]
    total = sum(seconds * count for seconds, count in zip(each, left, strict=True))
    total /= max(min(jobs, sum(left)), 1)
    if total < _LONG_SECONDS:
        return None
    remedy = "Ask for fewer releases"
    if max(each) > 1:
        remedy = f"One release takes roughly {rough_time(max(each))}. Ask for fewer releases, a "
        remedy += "shorter duration, or fewer molecules or a lower concentration"
    experiments = [point.experiment for point in study.points]
    if any(
        each.method in ("tracked", "fixed-step") and each.setup.is_lone_receiver
        for each in experiments
    ):
        remedy += ', or use method = "contact" where it serves'
    cores = counted(jobs, "core")
    return f"This run will take roughly {rough_time(total)} on {cores}. {remedy}."


def rough_time(seconds: float) -> str:
    units = (("year", 3.156e7), ("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))
    unit, size = next((each for each in units if seconds >= each[1]), units[-1])
    return counted(max(float(f"{seconds / size:.1g}"), 1), unit)
