"""Single releases, kept apart: their counts, what a link sent and read, and each binding."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.cells import RECEIVER
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import SIGNAL
from rxgui.simulator import workload
from rxgui.simulator.compiling import Variant, releases_variant
from rxgui.simulator.events import EVENT, bindings_in, make_log
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.releases import Releases, simulate_releases
from rxgui.simulator.world import on_clock
from rxgui.study.ensemble import Study
from rxgui.study.memory import PER_EVENT, check_events_fit
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError, counted

Columns = dict[str, NDArray[Any]]

_PER_NUMBER = 40  # bytes: in the kernel, and in the chunks that wait to be taken
_FATES = np.array(["off", "internalised", "bound"])


@dataclass(frozen=True, eq=False)
class Sampled:
    """A range of releases."""

    first: int
    arrays: dict[str, Integers]  # one release a row, by the names that users know
    events: Records  # of EVENT, by release and time, with times in a²/D; none unless asked for

    @property
    def releases(self) -> int:
        return len(self.arrays["counts"])

    @property
    def bindings(self) -> float:
        """That a release has logged, on average."""
        return len(self.events) / self.releases


def why_no_events(experiment: Experiment) -> str | None:
    if experiment.setup.is_passive:
        return "a passive receiver binds nothing, so it has no events. Leave them out."
    return None


def reads_all(experiment: Experiment) -> bool:
    """Whether a link has curves to read beside the signal, for which the kernel is another."""
    return experiment.message is not None and len(experiment.setup.series) > 1


def suffix_of(series: str) -> str:
    return "" if series == SIGNAL else f"_{series}"


@dataclass(frozen=True, eq=False)
class Sampling:
    """The single releases that are asked of a study with one point."""

    study: Study
    events: bool = False

    def __post_init__(self) -> None:
        if self.events and (reason := why_no_events(self.experiment)):
            raise InputError(reason, "passive")

    @property
    def experiment(self) -> Experiment:
        return self.study.points[0].experiment

    @property
    def variant(self) -> Variant:
        return releases_variant(self.experiment, self.events, reads_all(self.experiment))

    @property
    def expected_bindings(self) -> float:
        """That one release logs, to within a factor of a few."""
        sources = self.experiment.setup.sources if self.events else ()
        return sum(workload.bindings(self.experiment, source) for source in sources)

    @property
    def bytes_in_flight(self) -> float:
        """That a thread needs beside what it needs for sums."""
        return _PER_NUMBER * self.numbers + PER_EVENT * self.expected_bindings

    @property
    def numbers(self) -> int:
        """In one release's rows of the arrays."""
        experiment, message = self.experiment, self.experiment.message
        symbols, reads = (message.length, message.reads) if message else (0, 0)
        return len(experiment.setup.series) * (experiment.samples + 1 + symbols * reads) + symbols

    def check_size(self, needed: float, room: float, where: str, hint: str = "") -> None:
        """In bytes, for all releases. `where` is such as "of memory"."""
        if needed <= room:
            return
        wanted = self.study.wanted
        fitting = math.floor(wanted * room / needed)
        remedies = [f"releases to about {float(f'{0.9 * fitting:.2g}'):,.0f}"] if fitting else []
        remedies.append("the bits or reads" if self.experiment.message else "samples")
        if self.events:
            remedies[-1] = "the molecules, the concentration or the duration, or leave out events"
        raise InputError(
            f"{counted(wanted, 'release')} would need about {gigabytes(needed)} {where}, and "
            f"there is room for {gigabytes(room)}. Lower {', or '.join(remedies)}.{hint}",
            "releases",
        )

    def event_columns(self, events: Records) -> Columns:
        sources, cells, second = self._labels
        fates = np.where(np.isinf(events["until"]), 2, events["sinks"])
        return {
            "release": events["release"].astype(np.int64),
            "source": sources[events["source"]],
            "cell": cells[events["cell"]],
            "type": np.full(len(events), RECEIVER),
            "time_s": events["time"] * second,
            **{name: events[name].copy() for name in ("time", "until", "x", "y", "z")},
            "fate": _FATES[fates],
        }

    @cached_property
    def event_row(self) -> np.dtype[np.void]:
        columns = self.event_columns(np.zeros(0, EVENT))
        return np.dtype([(name, column.dtype) for name, column in columns.items()])

    @property
    def event_names(self) -> list[str]:
        return list(self.event_row.names or ())

    @cached_property
    def _labels(self) -> tuple[NDArray[np.str_], NDArray[np.str_], float]:
        setup, scales = self.experiment.setup, resolved(self.study.scenario).scales
        sources, cells = ([each.name for each in kind] for kind in (setup.sources, setup.cells))
        return np.array(sources), np.array(cells), float(scales.unit(TIME))


def gigabytes(size: float) -> str:
    return f"{float(f'{size / 1e9:.2g}'):,g} GB"


def sample_releases(
    experiment: Experiment, first: int, count: int, stop: StopFlag, event_room: int | None
) -> tuple[Releases, Sampled]:
    """`event_room` is a guess at the most bindings, or None for no events."""
    log = None if event_room is None else make_log(event_room)
    releases = simulate_releases(experiment, first, count, stop, False, log, reads_all(experiment))
    events = np.zeros(0, EVENT)
    if log is not None:
        if (bindings := bindings_in(log)) > len(log.events):
            check_events_fit(bindings)
            return sample_releases(experiment, first, count, stop, bindings)
        events = _settled(experiment, log.events[:bindings], first, count)
    arrays = {f"counts{suffix_of(name)}": each for name, each in releases.counts.items()}
    if message := experiment.message:
        arrays["sent"] = releases.sent.astype(np.int64)
        for name, each in releases.reads.items():
            arrays[f"reads{suffix_of(name)}"] = each.reshape(count, message.length, message.reads)
    return releases, Sampled(first, arrays, events)


def _settled(experiment: Experiment, logged: Records, first: int, count: int) -> Records:
    """Release by release, since short sorts are faster."""
    times = logged["time"].copy()
    bounds = np.searchsorted(logged["release"], np.arange(count + 1)).tolist()
    order = [a + times[a:b].argsort(kind="stable") for a, b in pairwise(bounds)]
    events = logged.take(np.concatenate(order))
    events["release"] += first
    looks = _times_of_counting(experiment)
    events["until"][events["until"] > on_clock(experiment, looks[-1:])] = np.inf
    if experiment.method == "fixed-step":
        for name in ("time", "until"):
            events[name] = _times_of_steps(experiment, events[name], looks)
    return events


def _times_of_counting(experiment: Experiment) -> Floats:
    """Ascending, with the end of the run."""
    readings = experiment.message.reading_times if experiment.message else np.zeros(0)
    return np.sort(np.concatenate([experiment.times, readings, [experiment.end]]), kind="stable")


def _times_of_steps(experiment: Experiment, steps: Floats, looks: Floats) -> Floats:
    """A count is taken at the nearest step, so it may see one that ends a little after it.

    Such a step gets the time of that count, so that the events give the counts.
    """
    first_to_see = np.searchsorted(on_clock(experiment, looks), steps)
    latest: Floats = np.append(looks, np.inf)[first_to_see]
    return np.minimum(steps * experiment.time_step, latest)
