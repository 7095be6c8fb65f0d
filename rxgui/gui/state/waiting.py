"""Work that an edit must wait for, such as the theory behind a link's default sample point."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QEventLoop, Qt
from PySide6.QtGui import QGuiApplication

T = TypeVar("T")

_UNNOTICED_SECONDS, _TICK_SECONDS = 1.0, 0.03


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
