"""Python's cyclic collector, kept on the window's thread.

Left alone, it runs on whichever thread happens to allocate. A closed window is a cycle that
holds Qt and VTK objects, which may be destroyed only on the thread that made them.
"""

import gc
from functools import cache

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer

_MILLISECONDS = 1000
_YOUNG_PER_FULL = 60  # a full collection can be felt, so it is rare


class _Collector(QTimer):
    def __init__(self, parent: QObject | None) -> None:
        super().__init__(parent, interval=_MILLISECONDS, timerType=Qt.TimerType.VeryCoarseTimer)
        self._collections = 0
        self.timeout.connect(self._collect)

    def _collect(self) -> None:
        if gc.get_count()[0] > gc.get_threshold()[0]:
            self._collections += 1
            gc.collect(1 if self._collections % _YOUNG_PER_FULL else 2)


@cache
def collect_on_this_thread() -> QTimer:
    """For the rest of the process, since a window is garbage only after it has closed."""
    gc.disable()
    collector = _Collector(QCoreApplication.instance())
    collector.start()
    return collector
