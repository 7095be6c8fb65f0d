"""Single releases: held in memory for programs, or written to files as they come."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cached_property

import numpy as np

from rxgui.api.caveats import warn, warning_if_kept_elsewhere
from rxgui.api.job import Job
from rxgui.formats.sample_files import SampleFiles, shared_times
from rxgui.formats.tables import caveats_on_counts
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.simulator.events import EVENT
from rxgui.study.accumulation import Taker
from rxgui.study.ensemble import Study
from rxgui.study.memory import check_events_fit, usable_memory
from rxgui.study.samples import Columns, Sampled, Sampling
from rxgui.system.arrays import Floats, Integers
from rxgui.system.errors import InputError
from rxgui.system.files import PathLike

_MOST_OVERESTIMATE = 6  # of the events in a release; in doubt, the first release decides


class Samples:
    """Single releases, one a row. Each further curve is `counts_NAME`, and `reads_NAME`."""

    time: Floats
    time_s: Floats
    counts: Integers  # (releases, samples + 1)
    # With a link.
    sent: Integers | None = None  # (releases, symbols)
    reads: Integers | None = None  # (releases, symbols, reads)
    read_time: Floats | None = None  # (symbols, reads)

    def __init__(self, sampling: Sampling, sampled: Sampled) -> None:
        self._sampling, self._sampled = sampling, sampled
        self.__dict__.update(shared_times(sampling) | sampled.arrays)

    @property
    def scenario(self) -> Scenario:
        return self._sampling.study.scenario

    @property
    def releases(self) -> int:
        return self._sampled.releases

    @cached_property
    def events(self) -> Columns | None:
        """If they were asked for: each binding, by the names of the CSV's columns."""
        return self._sampling.event_columns(self._sampled.events) if self._sampling.events else None

    def save(self, path: PathLike, *, events: bool = True) -> None:
        """Write .npz or .csv. Events, if there are any, take the place of the counts in a CSV.

        `events=False` leaves them out.
        """
        sampling, sampled = self._sampling, self._sampled
        if not events:
            sampling = replace(sampling, events=False)
            sampled = replace(sampled, events=sampled.events[:0])
        with closing(SampleFiles(sampling, [path])) as files, warning_if_kept_elsewhere():
            files.check_room(sampled.bindings)
            files.add(sampled)
            files.finish()

    def __repr__(self) -> str:
        events = f", with {len(self._sampled.events)} events" if self._sampling.events else ""
        return f"<rxgui.Samples of {self.releases} releases{events}>"


def sample(
    scenario: Scenario,
    events: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Samples:
    """The very releases of `simulate`, each apart. The arguments mean the same as there.

    With `events`, every binding is listed too. All is held in memory; the command `rxgui sample`
    writes it as it comes.
    """
    resolved(scenario)
    sampling, parts = Sampling(Study.empty(scenario.replace(sweep=None)), events), list[Sampled]()

    def check_room(bindings: float) -> None:
        # The parts and the whole are there together.
        per_event = 2 * EVENT.itemsize + sampling.event_row.itemsize
        needed = sampling.study.wanted * (2 * 8 * sampling.numbers + bindings * per_event)
        hint = " The command `rxgui sample` writes them as they come."
        sampling.check_size(needed, usable_memory(), "of memory", hint)

    job = sampling_job(sampling, check_room, parts.append, jobs, scheduler)
    job.progress, job.on_long_run = progress, warn
    warn(*caveats_on_counts(sampling.study.points[0]))
    job.run("Sampling")
    arrays = {name: np.concatenate([p.arrays[name] for p in parts]) for name in parts[0].arrays}
    return Samples(sampling, Sampled(0, arrays, np.concatenate([part.events for part in parts])))


def sampling_job(
    sampling: Sampling,
    check_room: Callable[[float], None],
    take: Callable[[Sampled], None],
    jobs: int | None,
    scheduler: str | None,
) -> Job:
    """`check_room` gets the events in a release: now as expected, and then as they are seen."""
    check_events_fit(sampling.expected_bindings)
    try:
        check_room(sampling.expected_bindings / _MOST_OVERESTIMATE)
    except InputError:
        check_room(sampling.expected_bindings)  # whose refusal has the likelier figures
    bindings = 0

    def check_and_take(sampled: Sampled) -> None:
        nonlocal bindings
        if len(sampled.events):
            bindings += len(sampled.events)
            check_room(bindings / (sampled.first + sampled.releases))
        take(sampled)

    return Job(sampling.study, None, jobs, scheduler, taker=Taker(sampling, check_and_take))
