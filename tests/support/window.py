"""Using the real window as a person would."""

import platform
import sys

import pytest
from PIL import ImageQt
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QLineEdit,
    QListView,
    QMessageBox,
)

from rxgui.gui.display_check import check_opengl, is_software

PATIENCE = 120_000  # milliseconds; the first test may have to wait for a compile
LEFT = Qt.MouseButton.LeftButton


def picture_of(view):
    """Of a widget that holds the 3D view."""
    if (sys.platform, platform.machine()) == ("darwin", "arm64") and is_software(check_opengl()):
        pytest.skip("in a Qt widget, the software OpenGL of Apple silicon shifts and magnifies")
    return ImageQt.fromqimage(view.grab().toImage())


class User:
    def __init__(self, window, qtbot):
        self.window, self.bench, self.qtbot = window, window.bench, qtbot
        self.plot = window.results.plot

    @property
    def scenario(self):
        return self.bench.document.scenario

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def wait_for_plot(self):
        results = self.window.results

        def is_current():
            page = self.plot.page
            return (
                page
                and not page.awaits_theory
                and page.request.study is self.bench.study
                and page.request.has_subject_of(results.request)
            )

        self.wait(is_current)

    def wait_until_done(self):
        self.wait(
            lambda: self.bench.study.done == self.bench.study.wanted and not self.bench.is_counting
        )
        self.wait_for_plot()

    def go_to_frame(self, index):
        player = self.bench.player
        player.pause()
        self.wait(lambda: len(player.frames) == len(player.playback.times))
        self.window.playback_bar.timeline.setValue(index)

    def field(self, name):
        return self.window.parameters.reveal(name)

    def type_into(self, editor, text):
        editor.setFocus()
        editor.selectAll()
        QTest.keyClick(editor, Qt.Key.Key_Delete)
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def type(self, name, text):
        self.type_into(self.field(name).editor, text)

    def click(self, command):
        action = self.window.commands[command]
        buttons = [each for each in action.associatedObjects() if isinstance(each, QAbstractButton)]
        if buttons:
            QTest.mouseClick(buttons[0], LEFT)
        else:
            action.trigger()

    def choose(self, menu, words):
        bar = self.window.menuBar()
        titles = [each for each in bar.actions() if each.text().replace("&", "") == menu]
        entries = list(titles[0].menu().actions())
        titles[0].menu().aboutToShow.emit()
        entries += [deeper for each in entries if each.menu() for deeper in each.menu().actions()]
        next(each for each in entries if words in each.text()).trigger()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(self.window.focusWidget(), key, modifier)

    @property
    def tab_titles(self):
        tabs = self.window.results.tabs
        return [tabs.tabText(index) for index in range(tabs.count())]

    def open_tab(self, title):
        tabs, index = self.window.results.tabs, self.tab_titles.index(title)
        QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())
        self.wait_for_plot()

    def pixel_at(self, x, y, chart=None):
        chart = chart or self.plot.top_chart
        return chart.mapFromScene(chart.view.mapViewToScene(QPointF(x, y)))

    def readout_at(self, x, y):
        """The plot may still be finding its size, and pyqtgraph drops moves that come too fast."""
        viewport, readout = self.plot.top_chart.viewport(), self.window.status.readout

        def hover():
            for nudge in (10, 0):
                self.qtbot.wait(30)
                QTest.mouseMove(viewport, pixel := self.pixel_at(x, y) + QPoint(0, nudge))
            self.qtbot.wait(30)
            return readout.text() and pixel == self.pixel_at(x, y)

        self.wait(hover)
        return readout.text()

    def drag_in_plot(self, start, end, chart=None):
        viewport = (chart or self.plot.top_chart).viewport()

        def hover():
            """Until the plot has found its size."""
            pixel = self.pixel_at(*start, chart)
            for nudge in (10, 0):
                self.qtbot.wait(50)
                QTest.mouseMove(viewport, pixel + QPoint(nudge, 0))
            return pixel == self.pixel_at(*start, chart)

        self.wait(hover)
        first, last = self.pixel_at(*start, chart), self.pixel_at(*end, chart)
        QTest.mousePress(viewport, LEFT, pos=first, delay=30)
        for point in ((first + last) / 2, last):
            self.qtbot.wait(30)  # pyqtgraph drops moves that come faster
            QTest.mouseMove(viewport, point)
        QTest.mouseRelease(viewport, LEFT, pos=last)

    def series(self, label):
        chart = self.plot.top_chart
        return next(s for s in (*chart.chart.series, *chart.overlay) if s.label.startswith(label))

    def on_dialog(self, kind, act):
        """Do `act` to the next modal dialog of this class."""
        timer = QTimer(self.window, interval=20)

        def look():
            if isinstance(dialog := QApplication.activeModalWidget(), kind):
                timer.stop()
                act(dialog)

        timer.timeout.connect(look)
        timer.start()

    def will_pick(self, path):
        def pick(dialog):
            # Without a window manager it may lack the focus, and then keeps its selected file.
            dialog.findChild(QListView, "listView").clearSelection()
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        self.on_dialog(QFileDialog, pick)

    def will_answer(self, *buttons):
        """The next questions, in turn. Gives a list that fills with their words."""
        asked = []

        def answer(box):
            asked.append(box.text())
            if len(asked) < len(buttons):
                self.on_dialog(QMessageBox, answer)
            QTest.mouseClick(box.button(buttons[len(asked) - 1]), LEFT)

        self.on_dialog(QMessageBox, answer)
        return asked
