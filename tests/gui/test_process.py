"""The window in a process of its own."""

import ctypes
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import rxgui
from rxgui.gui.display_check import _missing_library, check_display
from rxgui.system.errors import SetupError
from tests.support.commands import finish, start
from tests.support.display import virtual_display
from tests.support.systems import linux_only, posix_only

CLOSE_WHEN = """
import sys
from PySide6.QtCore import QTimer
from rxgui.cli import main
from rxgui.gui.window import Window

def show(window, show=Window.show):
    show(window)
    bench, timer = window.bench, QTimer(window, interval=50)
    timer.timeout.connect(lambda: ({condition}) and window.close())
    timer.start()

Window.show = show
sys.exit(main([sys.argv[1]]))
"""


@pytest.mark.parametrize("moment", ["running", "compiling"])
def test_closing_ends_with_0(moment, display, folder, monkeypatch):
    condition = "bench.runner.is_running and bench.study.done and bench.player.index"
    if moment == "compiling":
        monkeypatch.setenv("RXGUI_CACHE", str(folder))
        condition = "'Compiling' in window.status.progress.text() and window.results.plot.page"
    command = [sys.executable, "-c", CLOSE_WHEN.format(condition=condition), "paper-fig10"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False)


SIGNAL_AFTER_AN_EDIT = """
import signal, sys
from PySide6.QtCore import QTimer
from rxgui.cli import main
from rxgui.gui.window import Window

def show(window, show=Window.show):
    show(window)
    document, timer = window.bench.document, QTimer(window, interval=50)

    def look():
        if document.entry.study.done == 30:
            timer.stop()
            document.entry.unsaved_seconds += 60
            document.edit(document.scenario.replace(kb=7), "kb")
            signal.raise_signal(signal.Signals[sys.argv[1]])

    timer.timeout.connect(look)
    timer.start()

Window.show = show
signal.signal(signal.SIGHUP, signal.SIG_DFL)
sys.exit(main(["fig6", "--set", "releases=30", "--set", "kb=3"]))
"""


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_keeps_a_long_run_and_says_where(name, display):
    command = [sys.executable, "-c", SIGNAL_AFTER_AN_EDIT, name]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert ended.returncode == 128 + signal.Signals[name]
    path = ended.stderr.partition("The 30 releases of fig6 are kept in ")[2].splitlines()[0][:-1]
    kept = rxgui.open_run(path)
    Path(path).unlink()
    assert (kept.releases, kept.scenario.kb) == (30, 3)


@linux_only
def test_without_waylands_libraries_x11_stands_in_or_the_package_is_named(display, monkeypatch):
    def load(name, load=ctypes.CDLL):
        if "wayland" in name:
            raise OSError("libwayland-egl.so.1: cannot open shared object file")
        return load(name)

    monkeypatch.setattr(ctypes, "CDLL", load)
    monkeypatch.setenv("QT_QPA_PLATFORM", "wayland")
    assert (check_display(), os.environ["QT_QPA_PLATFORM"]) == (display, "xcb")
    monkeypatch.setenv("QT_QPA_PLATFORM", "wayland")
    monkeypatch.delenv("DISPLAY")
    with pytest.raises(SetupError, match="apt install libwayland-egl1"):
        check_display()


@linux_only
def test_without_a_display():
    status, errors = finish(start(DISPLAY=None, WAYLAND_DISPLAY=None, QT_QPA_PLATFORM=None))
    assert (status, "no display" in errors, "ssh -X" in errors) == (1, True, True)


@linux_only
def test_without_opengl():
    with virtual_display("-extension", "GLX") as plain:
        process = start(DISPLAY=plain, QT_QPA_PLATFORM="xcb", __EGL_VENDOR_LIBRARY_FILENAMES="none")
        status, errors = finish(process)
    assert (status, "install Mesa" in errors) == (1, True)


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-icccm.so.4", "libxcb-icccm4"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libEGL.so.1", "libegl1"),
    ],
)
def test_a_missing_library_names_its_package(library, package):
    fault = OSError(f"{library}: cannot open shared object file: No such file or directory")
    assert str(_missing_library(fault)).endswith(f"apt install {package}")
