"""Accumulating the scenario's releases at full speed."""

import os
import sys
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal, Slot

from rxgui.api.job import Job
from rxgui.gui.state.background import Background
from rxgui.gui.state.history_entry import HistoryEntry
from rxgui.study.ensemble import Study
from rxgui.study.workers import THREAD_NAME, available_cores
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError

_REPORT_SECONDS = 0.3


class Runner(QObject):
    progressed = Signal()
    finished = Signal()
    proved_long = Signal(object, str)  # the entry, and what to tell of its run
    _checkpoint_failed = Signal(object)

    def __init__(self, parent: QObject, has_software_opengl: bool) -> None:
        super().__init__(parent)
        # Software OpenGL needs a core of its own. None is a thread for each core.
        self.jobs = max(available_cores() - 1, 1) if has_software_opengl else None
        self.scheduler: str | None = None
        self.rate = 0.0  # releases a second
        self._background = Background(self)
        self._background.finished.connect(self.finished)
        self._checkpoint_failed.connect(self._report, Qt.ConnectionType.QueuedConnection)

    @property
    def is_running(self) -> bool:
        return self._background.is_busy

    def start(self, entry: HistoryEntry) -> None:
        whole = entry.study if entry.run_path is None else entry.whole_study
        job = Job(whole, entry.run_path, self.jobs, self.scheduler, progress=False, map_all=True)
        job.on_checkpoint_fault = self._checkpoint_failed.emit
        job.on_long_run = partial(self.proved_long.emit, entry)
        self.rate, last_time = 0.0, time.monotonic()

        def take(study: Study) -> None:
            nonlocal last_time
            if study.done == entry.study.done:
                return
            seconds, last_time = time.monotonic() - last_time, time.monotonic()
            latest = (study.done - entry.study.done) / max(seconds, 1e-3)
            self.rate += (latest - self.rate) * (0.3 if self.rate else 1)
            entry.study = study
            entry.run_path = job.checkpoint
            is_saved = entry.run_path is not None and job.checkpoint_fault is None
            entry.unsaved_seconds = 0.0 if is_saved else entry.unsaved_seconds + seconds
            self.progressed.emit()

        self._background.start(lambda stop: _states(job, stop), take)

    @Slot(object)
    def _report(self, fault: OSError) -> None:
        raise fault  # to the window's one handler, while the run goes on

    def pause(self) -> None:
        self._background.stop()

    def wait(self) -> None:
        """Until paused work has ended, and has written its last checkpoint."""
        self._background.join()


def _states(job: Job, stop: StopFlag) -> Generator[Study, None, None]:
    reported, done = 0.0, job.study.done
    _take_up_checkpoint(job)
    with closing(job.states()) as states:
        for study in states:
            stop.check()
            if study.done != done and time.monotonic() > reported + _REPORT_SECONDS:
                if not reported:  # no sooner, or theory would hold up the first counts
                    _give_way_to_the_window()
                reported, done = time.monotonic(), study.done
                yield study
    yield job.study


def _take_up_checkpoint(job: Job) -> None:
    """After an undo the file may hold more releases, or another run, and must not lose them."""
    if job.checkpoint is not None:
        shown = job.study
        try:
            job.resume()
        except InputError:
            job.checkpoint = None
        job.study = max(shown, job.study, key=lambda study: study.done)


def _give_way_to_the_window() -> None:
    """On Linux a thread has its own priority. This lowers the caller's and its workers'.

    Workers that the caller starts later inherit it.
    """
    if sys.platform == "linux":
        workers = (each for each in threading.enumerate() if each.name.startswith(THREAD_NAME))
        for thread in (threading.current_thread(), *workers):
            if thread.native_id is not None:
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, thread.native_id, 10)
