"""Running a study: its workers, checkpoints and progress."""

import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from rich import console, progress

from rxgui.formats.run_file import Preface, counts_in, write_run
from rxgui.simulator.compiling import COMPILING, compile_here, is_compiled, releases_variant
from rxgui.study.accumulation import Taker, accumulate, timed
from rxgui.study.cluster import Cluster
from rxgui.study.ensemble import Study
from rxgui.study.memory import affordable_jobs
from rxgui.study.workers import Threads, Workers, checked_jobs
from rxgui.system.errors import InputError, KeptElsewhere, printable
from rxgui.system.files import free_name
from rxgui.system.folders import log_file
from rxgui.system.log import describe
from rxgui.version import __version__

CHECKPOINT_SECONDS = 5.0


@contextmanager
def progress_bar(
    title: str, total: int, done: int, wanted: bool
) -> Iterator[Callable[[int], None]]:
    """Shown on a terminal alone."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield lambda _: None
        return
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=total, completed=done)
        yield lambda completed: bar.update(task, completed=completed)


def in_words(fault: OSError) -> str:
    return describe(fault) or str(fault)


class Checkpoints:
    """Saves a run while it grows, and never ends it over a save that fails.

    `on_fault` hears of the first of a row of failures. Each later save tries `path` again.
    """

    def __init__(
        self, path: Path, saved: Study, preface: Preface, on_fault: Callable[[OSError], None]
    ) -> None:
        self._path, self._preface, self._on_fault = path, preface, on_fault
        self._saved, self._tried_at = saved, time.monotonic()
        self._spare: Path | None = None
        self.fault: OSError | None = None  # of the latest save

    def save_if_due(self, study: Study) -> None:
        if time.monotonic() >= self._tried_at + CHECKPOINT_SECONDS:
            self.save(study)

    def save(self, study: Study) -> None:
        if study is not self._saved or self.fault is not None:
            self._save(study)

    def finish(self, study: Study) -> None:
        """Adds the caveats that wait for theory, once the counts are safe."""
        earlier, self._preface = self._preface, self._preface.in_full(study)
        if self._preface.caveats != earlier.caveats:
            self._save(study)

    def _save(self, study: Study) -> None:
        earlier, self.fault = self.fault, self._write(study)
        self._saved, self._tried_at = study, time.monotonic()
        if self.fault is not None and str(self.fault) != str(earlier):
            self._on_fault(self.fault)

    def _write(self, study: Study) -> OSError | None:
        try:
            write_run(self._path, study, self._preface)
        except KeptElsewhere as kept:
            return KeptElsewhere(self._path, self._as_only_spare(kept.spare))
        except OSError as error:
            return error
        if self._spare is not None:
            with suppress(OSError):
                self._spare.unlink()
            self._spare = None
        return None

    def _as_only_spare(self, newest: Path) -> Path:
        try:
            self._spare = newest.replace(self._spare or newest)
        except OSError:
            self._spare = newest
        return self._spare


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
    taker: Taker | None = None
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
                states = accumulate(self.study, workers, self.map_all, self.taker)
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
        experiments, sampling = self.study.experiments, self.taker.sampling if self.taker else None
        jobs = affordable_jobs(experiments, jobs, sampling.bytes_in_flight if sampling else 0)
        # On this thread, where Ctrl+C can reach it.
        for variant in {sampling.variant} if sampling else set(map(releases_variant, experiments)):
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


def rescue(study: Study) -> Path | None:
    """The last resort for a run that is in no file: beside the log, if that can be written."""
    folder = log_file().parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (path := folder / "rescued.h5").exists():
            path = free_name(path)
        write_run(path, study, Preface.of(study))
    except OSError:
        return None
    return path
