"""Starting and ending the application, in the order that shows moving molecules soonest."""

import gc
import signal
import socket
import sys
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from rxgui.gui.display_check import (
    ask_for_opengl,
    check_display,
    check_opengl,
    explain_qt_aborts,
    is_software,
)
from rxgui.scenario.loading import FIRST_EXAMPLE, example_path, load, with_settings
from rxgui.scenario.scenario import resolved
from rxgui.simulator.kernel_names import CENSUS, USUAL_KERNELS, playback_kernel, releases_kernel
from rxgui.system.errors import InputError
from rxgui.system.files import PathLike
from rxgui.system.kernel_cache import compiling_ahead
from rxgui.system.late_imports import put_off_import

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def launch(source: str | None, settings: list[str]) -> int:
    chosen = source or example_path(FIRST_EXAMPLE)
    queues = _first_kernels(chosen, settings)
    with compiling_ahead(queues):
        return _open_window(chosen, settings, [*(each[-1] for each in queues), *USUAL_KERNELS])


def _first_kernels(source: PathLike, settings: list[str]) -> list[list[str]]:
    """For two cores, the 3D view's first. A fault in the input is left for `open_entry` to tell."""
    with suppress(InputError):
        experiment = resolved(with_settings(load(source), settings)).experiment
        return [[playback_kernel(experiment)], [CENSUS, releases_kernel(experiment)]]
    return []


def _open_window(source: PathLike, settings: list[str], kernels: list[str]) -> int:
    gc.disable()  # imports make little garbage, and the window collects for itself
    from rxgui.gui.state.history_entry import open_entry

    entry = open_entry(source, settings)
    import_module("rxgui.scene.scene")  # before Qt, which reads the source of every later module
    check_display()
    explain_qt_aborts()
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    ask_for_opengl()
    application = QApplication(["rxgui"])
    application.setDesktopFileName("rxgui")
    rich = not is_software(check_opengl())
    for package in ("pyvista", "pyvistaqt"):  # the view needs one module of each
        put_off_import(package)
    from rxgui.gui.window import Window

    gc.freeze()  # later collections, which stall the window, pass over the modules
    # The window gets the interpreter back sooner from threads that compute theory.
    sys.setswitchinterval(0.001)
    window = Window(entry, QSettings("rxgui", "rxgui"), rich)
    window.show()
    window.bench.kernels.prepare(kernels)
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
