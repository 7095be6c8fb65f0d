"""What keeps the window up on any desktop."""

import gc
import subprocess
import sys
import threading
import weakref
from pathlib import Path

import pytest
from PySide6.QtWidgets import QWidget

import rxgui
from rxgui.gui import actions
from rxgui.gui.dialogs.files import FileDialogs
from rxgui.system.errors import no_opengl
from tests.support.commands import finish, numbers, start
from tests.support.excel import Excel
from tests.support.systems import linux_only

FORMAT_AT_START = """
from PySide6 import QtCore, QtGui, QtWidgets
from rxgui.cli import main

class Application(QtWidgets.QApplication):
    def __init__(self, *_):
        wanted = QtGui.QSurfaceFormat.defaultFormat()
        is_desktop = Application.testAttribute(QtCore.Qt.ApplicationAttribute.AA_UseDesktopOpenGL)
        print(wanted.version(), wanted.profile().name, is_desktop)
        raise SystemExit

QtWidgets.QApplication = Application
main([])
"""


def test_opengl_is_asked_for_before_the_application_exists(display):
    ended = subprocess.run([sys.executable, "-c", FORMAT_AT_START], capture_output=True, text=True)
    assert ended.stdout == "(3, 2) CoreProfile True\n"


@linux_only
def test_opengl_31_is_refused_with_a_remedy(display):
    status, errors = finish(start(MESA_GL_VERSION_OVERRIDE="3.1"))
    assert (status, "OpenGL 3.2 is not available" in errors) == (1, True)


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_the_remedy_for_no_opengl_suits_the_system(system, monkeypatch):
    monkeypatch.setattr(sys, "platform", system)
    assert ("3D acceleration" in no_opengl(), "apt" in no_opengl()) == (True, False)


@pytest.mark.parametrize(("system", "owner"), [("darwin", "minimise"), ("win32", "shot")])
def test_cmd_m_minimises_and_no_key_has_two_commands(system, owner, qapp, monkeypatch):
    monkeypatch.setattr(sys, "platform", system)
    commands = actions.Actions(parent := QWidget())
    keys = [key.toString() for action in parent.actions() for key in action.shortcuts()]
    assert commands[owner].shortcut().toString() == "Ctrl+M"
    assert not commands["shot"].shortcut().isEmpty()
    assert len(keys) == len(set(keys))


def test_cycles_are_freed_on_the_windows_thread_alone(user):
    class Cycle:
        pass

    def litter():
        cycle = Cycle()
        cycle.itself = cycle
        weakref.finalize(cycle, lambda: freed_on.append(threading.current_thread()))
        del cycle
        kept.extend([] for _ in range(20 * gc.get_threshold()[0]))

    freed_on, kept = [], []
    worker = threading.Thread(target=litter)
    worker.start()
    worker.join()
    user.wait(lambda: freed_on)
    assert freed_on == [threading.main_thread()]


def told(user):
    user.wait(lambda: user.window.errors.box)
    text = user.window.errors.box.text()
    user.window.errors.box.accept()
    return text


def test_a_csv_that_excel_holds_is_saved_beside_it(user, monkeypatch):
    user.wait_until_done()
    monkeypatch.setattr(FileDialogs, "_ask", lambda *_: [Path("a.csv")])
    Excel(monkeypatch).open("a.csv")
    user.click("csv")
    assert "a-2.csv instead" in told(user)
    assert numbers("a-2.csv", "releases")[0] == 200


def test_a_held_checkpoint_is_reported_and_the_run_goes_on(launch, monkeypatch):
    rxgui.simulate(rxgui.load("fig6").replace(releases=2), 1, checkpoint="a.h5")
    user = launch("a.h5")
    Excel(monkeypatch).open("a.h5")
    user.type("releases", "40")
    user.click("run")
    assert "a-2.h5 instead" in told(user)
    user.wait_until_done()
    assert rxgui.open_run("a-2.h5").releases == 40


def test_the_tables_of_profiles_are_ascii(launch, monkeypatch):
    user = launch("absorbing", "releases=20")
    user.wait_until_done()
    for tab, axis in (("Angle", "theta (deg)"), ("Radius", "r (um)")):
        path = Path(f"{tab}.csv")
        monkeypatch.setattr(FileDialogs, "_ask", lambda *_, path=path: [path])
        user.open_tab(tab)
        user.wait(lambda: user.plot.top_chart.chart.series)
        user.click("csv")
        user.wait(path.exists)
        assert axis in path.read_bytes().decode("ascii")


def test_the_bias_of_a_time_step_is_shown(launch):
    user = launch("fig6", "releases=1", "molecules=10", "method=fixed-step", "kb=10000")
    assert user.window.parameters.step_note.isVisible()
    assert "For under 1%, use time_step" in user.window.parameters.step_note.text()


@pytest.mark.parametrize(("size", "is_maximised"), [((2500, 1400), True), ((1300, 1400), False)])
def test_a_remembered_window_that_outgrows_the_screen_is_maximised(launch, size, is_maximised):
    first = launch("fig6", "releases=1").window
    first.resize(*size)
    first.shut_down()
    assert launch("fig6", "releases=1").window.isMaximized() is is_maximised
