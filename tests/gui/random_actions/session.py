"""The loop of actions, and what counts as a fault.

The seed decides every choice. What is on the screen at each also depends on the work in the
background, so a run may take another course on another day; its log says what it did.
"""

import faulthandler
import random
import re
import sys
import time
import traceback
import warnings
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from rxgui.gui.dialogs import errors
from rxgui.gui.display_check import ask_for_opengl
from rxgui.gui.state import history_entry
from rxgui.gui.state.background import Background
from rxgui.gui.window import Window
from rxgui.scenario.loading import examples
from rxgui.scene import pacing
from rxgui.study import cluster
from tests.gui.random_actions import files
from tests.gui.random_actions.moves import Monkey

_QT_FAULTS = re.compile("thread|QPainter|recursive|Destroyed while", re.IGNORECASE)
_FRAMES = 30  # of a release, which is then cheap and soon reaches its end
_SHARE_THAT_WAITS, _LONGEST_WAIT = 0.07, 1.5  # for results, which would else never be drawn


class Session:
    def __init__(self, actions, seed, patience):
        self._wanted, self._patience, self._done = actions, patience, 0
        self._random, self._window = random.Random(seed), None
        self._monkey = Monkey(self._random, files.make_samples(Path("files").absolute()))
        self._waits_until, self._ticked, self.longest_stall = 0.0, None, (0.0, 0)
        self.faults = set()

    def fail(self, error):
        """The session goes on, so that one run shows every fault."""
        place = str(traceback.extract_tb(error.__traceback__)[-1:] or error)
        if place not in self.faults:
            self.faults.add(place)
            scenario = self._window and self._window.bench.document.scenario
            print(f"FAULT after action {self._done}, in {scenario}", file=sys.stderr)
            traceback.print_exception(error)
        return "It is on standard error."

    def tick(self):
        """The next tick is set first: it must come inside any dialog that this one opens."""
        self._note_stall()
        if QApplication.overrideCursor():  # the window holds input back, but not that of QTest
            QTimer.singleShot(30, self.tick)
            return
        if self._done == self._wanted:  # the watchdog runs on: a dialog may refuse to close
            self._end()
            return
        # The first window may have to wait for imports and fonts.
        faulthandler.dump_traceback_later(self._patience + 120 * (not self._done), exit=True)
        is_waiting = time.monotonic() < self._waits_until and self._is_busy()
        QTimer.singleShot(30 if is_waiting else self._random.choice((1, 1, 5, 20)), self.tick)
        if self._window is None or not self._window.isVisible():
            self._open_window()
        elif not is_waiting:
            self._act()

    def _act(self):
        waits = self._random.random() < _SHARE_THAT_WAITS
        self._waits_until = time.monotonic() + _LONGEST_WAIT * waits
        description, move = self._monkey.choose(self._window)
        self._done += 1
        print(self._done, description, flush=True)
        move()

    def _is_busy(self):
        workers = self._window.findChildren(Background)
        return self._window.bench.is_counting or any(each.is_busy for each in workers)

    def _note_stall(self):
        now = time.thread_time()
        self.longest_stall = max(self.longest_stall, (now - (self._ticked or now), self._done))
        self._ticked = now

    def _open_window(self):
        if self._window is not None:
            self._window.deleteLater()
        entry = history_entry.open_entry(self._random.choice(sorted(examples())))
        self._window = Window(entry, QSettings("settings.ini", QSettings.Format.IniFormat))
        self._window.bench.runner.jobs = 1
        self._window.showNormal()
        self._window.resize(800, 520)
        self._ticked = None

    def _end(self):
        if front := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            QTimer.singleShot(1, self.tick)
            front.close()
        else:
            self._window.shut_down()
            QApplication.exit()


def _listen(session):
    def on_qt_message(_kind, _context, text):
        if _QT_FAULTS.search(text):
            session.fail(RuntimeError(f"Qt says: {text}"))

    def no_cluster(address):
        raise AssertionError(f"a session must name no scheduler, but named {address!r}")

    errors.log_unexpected, cluster._connect = session.fail, no_cluster
    sys.excepthook = lambda _kind, error, _trace: session.fail(error)
    sys.unraisablehook = lambda unraisable: session.fail(unraisable.exc_value)
    warnings.simplefilter("error", RuntimeWarning)
    qInstallMessageHandler(on_qt_message)


def main(actions, seed, patience):
    faulthandler.enable()
    history_entry.load = files.load_small
    assert pacing._FRAMES > _FRAMES
    pacing._FRAMES, pacing._FRAMES_PER_SYMBOL = _FRAMES, 2
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    ask_for_opengl()
    application = QApplication(["rxgui"])
    application.setQuitOnLastWindowClosed(False)
    session = Session(actions, seed, patience)
    _listen(session)
    QTimer.singleShot(0, session.tick)
    application.exec()
    print(
        "Longest stall: {:.1f} s of CPU, at action {}.".format(*session.longest_stall),
        file=sys.stderr,
    )
    sys.exit(bool(session.faults))
