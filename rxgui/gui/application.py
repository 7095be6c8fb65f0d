"""Qt's application, from its start to its end."""

import gc
import signal
import socket
import sys

from PySide6.QtCore import QSettings, QSocketNotifier
from PySide6.QtWidgets import QApplication

from rxgui.api.job import rescue
from rxgui.gui.display_check import ask_for_opengl, check_opengl, explain_qt_aborts, is_software
from rxgui.gui.state.history_entry import HistoryEntry
from rxgui.gui.window import Window
from rxgui.system.errors import printable


def run_window(entry: HistoryEntry) -> int:
    """Gives the exit status."""
    explain_qt_aborts()
    ask_for_opengl()
    application = QApplication(["rxgui"])
    application.setDesktopFileName("rxgui")
    rich = not is_software(check_opengl())
    gc.freeze()  # later collections, which stall the window, pass over the modules
    # The window gets the interpreter back sooner from threads that compute theory.
    sys.setswitchinterval(0.001)
    window = Window(entry, QSettings("rxgui", "rxgui"), rich)
    window.show()
    try:
        return _run_until_interrupted(application)
    finally:
        window.shut_down()
        _rescue(window.bench.document.unsaved_runs())


def _rescue(runs: list[HistoryEntry]) -> None:
    """A signal leaves no time to ask. All are saved first, as the terminal may be gone."""
    for run, path in [(run, rescue(run.whole_study)) for run in runs]:
        fate = f"are kept in {printable(path)}" if path else "could not be saved"
        print(f"The {run.study.done:,} releases of {printable(run.name)} {fate}.", file=sys.stderr)


def _run_until_interrupted(application: QApplication) -> int:
    """Python sees Ctrl+C only while it runs, so a socket wakes it. A timer would never be idle."""
    listener, bell = socket.socketpair()
    with listener, bell:
        bell.setblocking(False)
        signal.set_wakeup_fd(bell.fileno())
        for ending in _endings():
            signal.signal(ending, lambda number, _: application.exit(128 + number))
        notifier = QSocketNotifier(listener.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(lambda: listener.recv(64))
        status = application.exec()
        notifier.setEnabled(False)
        signal.set_wakeup_fd(-1)
    return status


def _endings() -> list[signal.Signals]:
    """Ctrl+C, `kill`, and the closing of the terminal unless under `nohup`."""
    endings = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        endings.append(signal.SIGHUP)
    return endings
