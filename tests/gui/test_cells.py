from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import rxgui

CONTROL = Qt.KeyboardModifier.ControlModifier


def test_undo_works_from_inside_a_field(user):
    user.type("kb", "3")
    user.type("kb", "-1")
    editor = user.field("kb").editor
    user.press(Qt.Key.Key_Z, CONTROL)  # takes back the refused text alone
    assert (editor.text(), user.scenario.kb) == ("3", 3)
    QTest.keyClicks(editor, "77")
    user.press(Qt.Key.Key_Z, CONTROL)  # and so for text that is not entered yet
    assert (editor.text(), user.scenario.kb) == ("3", 3)
    user.press(Qt.Key.Key_Z, CONTROL)
    assert user.scenario.kb == rxgui.load("fig6").kb
    user.press(Qt.Key.Key_Z, CONTROL | Qt.KeyboardModifier.ShiftModifier)
    assert (editor.text(), editor.hasFocus()) == ("3", True)


def test_a_typed_unit_stays_until_the_units_are_switched(user):
    field = user.field("distance")
    user.type("distance", "1500 nm")
    user.type("distance", "2000")
    assert (field.editor.text(), field.unit.text(), user.scenario.distance) == ("2000", "nm", 4)
    user.click("physical")
    user.click("physical")
    assert (field.editor.text(), field.unit.text()) == ("4", "a")


def test_the_panel_fits_a_small_laptop(user):
    user.window.showNormal()
    user.window.resize(1366, 700)  # what a title bar and a task bar leave of 768
    user.wait(lambda: user.window.height() == 700)
    QApplication.processEvents()
    assert user.window.width() == 1366
    assert user.window.parameters.verticalScrollBar().maximum() == 0
