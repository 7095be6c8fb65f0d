"""Running a study: its workers, checkpoints and progress."""

import sys
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from rxgui.api.checkpoints import Checkpoints
from rxgui.api.progress import progress_bar
from rxgui.formats.run_file import is_vacant, read_run
from rxgui.scenario.scenario import Scenario
from rxgui.simulator.compiling import COMPILING, compile_here, is_compiled, releases_variant
from rxgui.study.accumulation import accumulate, timed
from rxgui.study.cluster import Cluster
from rxgui.study.ensemble import Study
from rxgui.study.memory import affordable_jobs
from rxgui.study.workers import Threads, Workers, checked_jobs
from rxgui.system.errors import InputError, blaming, printable
from rxgui.version import __version__


@dataclass
class Job:
    """`study` holds what is done, also after an error or Ctrl+C."""

    study: Study
    checkpoint: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = True
    map_all: bool = False
    on_checkpoint_fault: Callable[[OSError], None] = lambda _: None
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
            self._checkpoints = Checkpoints(self.checkpoint, self.study, self.on_checkpoint_fault)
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

    def resume(self, scenario: Scenario, overwrite: bool = False) -> None:
        """Goes on from the checkpoint, or refuses to replace what else the file holds.

        With `overwrite`, only counts that a new run would repeat exactly are kept.
        """
        if self.checkpoint is None or is_vacant(self.checkpoint):
            return
        try:
            saved = read_run(self.checkpoint)
            with blaming(self.checkpoint):
                study = saved.continued_as(scenario) if overwrite else saved.resumed_as(scenario)
        except InputError as error:
            if overwrite:
                return
            raise refusal_to_replace(error) from None
        if overwrite and saved.version != __version__:
            return
        self.study = study
        self.say(f"{printable(self.checkpoint)} holds {study.done} of {study.wanted} releases.")
        if saved.version != __version__:
            self.say(
                f"This run was begun by rxgui {saved.version}, so its counts may differ from "
                "those of an unbroken run. To start anew, add --overwrite, or overwrite=True."
            )


def refusal_to_replace(cause: InputError) -> InputError:
    return InputError(
        f"{cause} The file is left as it is. Choose another name, or replace it with --overwrite "
        "in a command, or overwrite=True in Python.",
        cause.key,
    )
