"""Running a study: its workers, checkpoints and progress."""

import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from rxgui.api.progress import progress_bar
from rxgui.scenario.scenario import Scenario
from rxgui.simulator.compiling import COMPILING, compile_here, is_compiled
from rxgui.simulator.kernel_names import releases_kernel
from rxgui.study.accumulation import accumulate
from rxgui.study.ensemble import Study
from rxgui.study.workers import Threads, Workers, checked_jobs
from rxgui.system.errors import blaming, printable
from rxgui.version import __version__

CHECKPOINT_SECONDS = 5.0


@dataclass
class Job:
    """`study` holds what is done, also after an error or Ctrl+C."""

    study: Study
    checkpoint: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = True
    map_all: bool = False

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
        with self._checkpoints() as keep, closing(self._workers()) as workers:
            for study in accumulate(self.study, workers, self.map_all):
                self.study = study
                keep()
                yield study

    def _workers(self) -> Workers:
        jobs = checked_jobs(self.jobs)
        if self.scheduler is not None:
            from rxgui.study.cluster import Cluster

            cluster = Cluster(self.scheduler)
            if cluster.count == 0:
                self.say("The scheduler has no workers yet. Waiting for them.")
            return cluster
        # On this thread, where Ctrl+C can reach it.
        for kernel in {releases_kernel(point.experiment) for point in self.study.points}:
            if not is_compiled(kernel):
                self.say(COMPILING)
                compile_here(kernel)
        return Threads(jobs)

    def say(self, text: str) -> None:
        if self.progress:
            print(text, file=sys.stderr, flush=True)

    def resume(self, scenario: Scenario) -> None:
        from rxgui.formats.run_file import read_run  # h5py is slow to import

        assert self.checkpoint is not None
        if not self.checkpoint.exists():
            self.say(f"{printable(self.checkpoint)} does not exist yet, so this run starts anew.")
            return
        saved = read_run(self.checkpoint)
        with blaming(self.checkpoint):
            self.study = saved.continued_as(scenario)
        if saved.version != __version__:
            self.say(
                f"This run was begun by rxgui {saved.version}, so its counts may differ from "
                "those of an unbroken run."
            )

    @contextmanager
    def _checkpoints(self) -> Iterator[Callable[[], None]]:
        saved, saved_at = self.study, time.monotonic()

        def keep(interval: float = CHECKPOINT_SECONDS) -> None:
            nonlocal saved, saved_at
            is_due = time.monotonic() >= saved_at + interval and self.study is not saved
            if self.checkpoint is not None and is_due:
                from rxgui.formats.run_file import write_run

                saved, saved_at = self.study, time.monotonic()
                write_run(self.checkpoint, saved)

        try:
            yield keep
        finally:
            keep(interval=0.0)
