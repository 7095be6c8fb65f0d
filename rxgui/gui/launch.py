"""Starting and ending the application."""

import signal
import socket
import sys
from typing import TYPE_CHECKING

from rxgui.gui.display_check import (
    ask_for_opengl,
    check_display,
    check_opengl,
    explain_qt_aborts,
    is_software,
)
from rxgui.gui.state.history_entry import open_entry
from rxgui.scenario.loading import FIRST_EXAMPLE, example_path

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def launch(source: str | None, settings: list[str]) -> int:
    entry = open_entry(source or example_path(FIRST_EXAMPLE), settings)
    check_display()
    explain_qt_aborts()
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    ask_for_opengl()
    application = QApplication(["rxgui"])
    application.setDesktopFileName("rxgui")
    smooth = not is_software(check_opengl())
    from rxgui.gui.window import Window

    # The window gets the interpreter back sooner from threads that compute theory.
    sys.setswitchinterval(0.001)
    window = Window(entry, QSettings("rxgui", "rxgui"), smooth)
    window.show()
    try:
        return _run_until_interrupted(application)
    finally:
        window.shut_down()


def _run_until_interrupted(application: "QApplication") -> int:
    """Python sees Ctrl+C only while it runs, so a socket wakes it. A timer would never be idle."""
    from PySide6.QtCore import QSocketNotifier

    listener, bell = socket.socketpair()
    with listener, bell:
        bell.setblocking(False)
        signal.set_wakeup_fd(bell.fileno())
        signal.signal(signal.SIGINT, lambda *_: application.exit(130))
        notifier = QSocketNotifier(listener.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(lambda: listener.recv(64))
        status = application.exec()
        notifier.setEnabled(False)
        signal.set_wakeup_fd(-1)
    return status
