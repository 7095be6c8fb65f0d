"""Running a study: its workers, checkpoints and progress."""

import sys
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from rxgui.api.checkpoints import Checkpoints
from rxgui.api.progress import progress_bar
from rxgui.formats.run_file import Preface, counts_in
from rxgui.simulator.compiling import COMPILING, compile_here, is_compiled, releases_variant
from rxgui.study.accumulation import accumulate, timed
from rxgui.study.cluster import Cluster
from rxgui.study.ensemble import Study
from rxgui.study.memory import affordable_jobs
from rxgui.study.workers import Threads, Workers, checked_jobs
from rxgui.system.errors import InputError, printable
from rxgui.system.log import describe
from rxgui.version import __version__


def in_words(fault: OSError) -> str:
    return describe(fault) or str(fault)


@dataclass
class Job:
    """`study` holds what is done, also after an error or Ctrl+C."""

    study: Study
    checkpoint: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = True
    map_all: bool = False
    preface: Preface | None = None  # of the checkpoint, if the caller has made it already
    on_checkpoint_fault: Callable[[OSError], None] | None = None  # by default it is said
    on_long_run: Callable[[str], None] = lambda _: None
    _checkpoints: Checkpoints | None = field(default=None, init=False)

    @property
    def checkpoint_fault(self) -> OSError | None:
        """Why the checkpoint's file is behind, if it is."""
        return self._checkpoints.fault if self._checkpoints else None

    def run(self, title: str = "Simulating") -> Study:
        study = self.study
        bar = progress_bar(title, study.wanted, study.done, self.progress)
        with bar as show, closing(self.states()) as states:
            for study in states:
                show(study.done)
        return self.study

    def states(self) -> Generator[Study, None, None]:
        """The study as it grows. Closing this stops the work and saves the checkpoint."""
        if self.study.done >= self.study.wanted:
            return
        if self.checkpoint is not None:
            preface = self.preface or Preface.of(self.study)
            on_fault = self.on_checkpoint_fault or (lambda fault: self.say(in_words(fault)))
            self._checkpoints = Checkpoints(self.checkpoint, self.study, preface, on_fault)
        try:
            with closing(self._workers()) as workers:
                states = accumulate(self.study, workers, self.map_all)
                for study in timed(states, workers, self.on_long_run):
                    self.study = study
                    if self._checkpoints:
                        self._checkpoints.save_if_due(self.study)
                    yield self.study
        finally:
            if self._checkpoints:
                self._checkpoints.save(self.study)
        if self._checkpoints:
            self._checkpoints.finish(self.study)

    def _workers(self) -> Workers:
        jobs = checked_jobs(self.jobs)
        if self.scheduler is not None:
            cluster = Cluster(self.scheduler)
            if cluster.count == 0:
                self.say("The scheduler has no workers yet. Waiting for them.")
            return cluster
        jobs = affordable_jobs(self.study.experiments, jobs)
        # On this thread, where Ctrl+C can reach it.
        for variant in set(map(releases_variant, self.study.experiments)):
            if not is_compiled(variant):
                self.say(COMPILING)
                compile_here(variant)
        return Threads(jobs)

    def say(self, text: str) -> None:
        if self.progress:
            print(text, file=sys.stderr, flush=True)

    def resume(self, overwrite: bool = False, required: bool = False) -> None:
        """Goes on from the checkpoint, or refuses to replace what else the file holds.

        With `overwrite`, only counts that a new run would repeat exactly are kept.
        """
        if self.checkpoint is None:
            if required:
                remedy = 'Add it, as in -o run.h5, or checkpoint="run.h5" in Python.'
                raise InputError(f"resume needs the run to go on from. {remedy}", "resume")
            return
        try:
            saved = counts_in(self.checkpoint, self.study.scenario)
        except InputError:
            if overwrite:
                return
            raise
        if saved is None:
            return
        if overwrite and (saved.version, saved.samples) != (__version__, self.study.samples):
            return
        self.study = saved
        self.say(f"{printable(self.checkpoint)} holds {saved.done} of {saved.wanted} releases.")
        if saved.version != __version__:
            self.say(
                f"This run was begun by rxgui {saved.version}, so its counts may differ from "
                "those of an unbroken run. To start anew, add --overwrite, or overwrite=True."
            )
