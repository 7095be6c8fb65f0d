"""Work off the window's thread, whose results count only while it is the newest."""

import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, Signal, Slot
from PySide6.QtGui import QGuiApplication

from rxgui.system.cancelling import StopFlag, Stopped, thread_stop

Work = Callable[[StopFlag], Generator[Any, None, None]]
T = TypeVar("T")

_UNNOTICED_SECONDS, _TICK_SECONDS = 1.0, 0.03


@dataclass(eq=False)
class _Job:
    on_value: Callable[[Any], None]
    stop: StopFlag = field(default_factory=StopFlag)


class Background(QObject):
    finished = Signal()  # of the newest work, also after an error
    _yielded = Signal(object, object)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        # Python's own threads: Qt's have too small a stack for numba on macOS.
        self._threads: list[threading.Thread] = []
        self._yielded.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, work: Work, on_value: Callable[[Any], None] = lambda _: None) -> None:
        """Stop the earlier work. `on_value` gets what `work` yields, on the window's thread."""
        self.stop()
        self._job = _Job(on_value)
        thread = threading.Thread(target=self._run, args=(work, self._job), name="rxgui-window")
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()

    def stop(self) -> None:
        if self._job is not None:
            self._job.stop.set()
            self._job = None

    def join(self) -> None:
        for thread in self._threads:
            thread.join()

    def _run(self, work: Work, job: _Job) -> None:
        thread_stop.set(job.stop)
        try:
            with closing(work(job.stop)) as values:
                for value in values:
                    job.stop.check()
                    self._yielded.emit(job, value)
        except Stopped:
            return
        except Exception as error:
            self._ended.emit(job, error)
        else:
            self._ended.emit(job, None)

    @Slot(object, object)
    def _deliver(self, job: _Job, value: object) -> None:
        if job is self._job:
            job.on_value(value)

    @Slot(object, object)
    def _finish(self, job: _Job, error: Exception | None) -> None:
        if job is self._job:
            self._job = None
            self.finished.emit()
        if error is not None:
            raise error  # to the window's one handler


def while_painting(work: Callable[[], T]) -> T:
    """`work()`, on another thread. The window stays alive, and keeps the user's input for later."""
    with ThreadPoolExecutor(1, thread_name_prefix="rxgui-window") as pool:
        future = pool.submit(work)
        if not wait([future], _UNNOTICED_SECONDS).done:
            QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            try:
                while not wait([future], _TICK_SECONDS).done:
                    QCoreApplication.processEvents(
                        QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents
                    )
            finally:
                QGuiApplication.restoreOverrideCursor()
        return future.result()
