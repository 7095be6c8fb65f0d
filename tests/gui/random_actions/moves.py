"""What a user can do next."""

from collections import Counter
from functools import partial

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QPushButton,
    QWidget,
)
from shiboken6 import isValid

from tests.gui.random_actions.controls import MOVES, commands_in, kind_of, name_of
from tests.gui.random_actions.values import text_for

Key, LEFT, PLAIN = Qt.Key, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_KEYS = (Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_Home, Key.Key_PageUp)
_KEYS += (Key.Key_Escape, Key.Key_Return, Key.Key_Tab, Key.Key_Space)
_ENDINGS = (".toml", ".toml", "passive.toml", ".csv", ".csv", ".txt", ".xls*", ".h5", "")


def _enter(editor, text):
    editor.setFocus()
    editor.selectAll()
    editor.insert(text) if text else editor.del_()


class Monkey:
    """Each move gives its description and the function that makes it."""

    def __init__(self, random, folder):
        self._random, self._folder, self._uses = random, folder, Counter()

    def choose(self, window):
        if popup := QApplication.activePopupWidget():
            return self.use_popup(popup)
        modal = QApplication.activeModalWidget()
        if isinstance(modal, QFileDialog):
            return self.name_file(modal)
        dialogs = [each for each in window.findChildren(QDialog) if each.isVisible()]
        front = modal or self._random.choice([window, *dialogs])
        moves = self._moves_in(front)
        if front is window:
            moves += [(18, partial(self.use_menu, window)), (3, partial(self.drop_file, window))]
            moves += [(1, partial(self.resize, window))]
        else:
            moves += [(3, partial(self.close, front))]
            defaults = (each for each in front.findChildren(QPushButton) if each.isDefault())
            moves += [(12, partial(self.click, each)) for each in defaults if kind_of(each)]
        weights, makers = zip(*moves, strict=True)
        return self._random.choices(makers, weights)[0]()

    def _moves_in(self, front):
        widgets = {}
        for widget in front.findChildren(QWidget):
            if widget.window() is front and (kind := kind_of(widget)):
                widgets.setdefault(kind, []).append(widget)
        moves = []
        for kind, found in widgets.items():
            weight, name = MOVES[kind]
            moves += [(weight, partial(self._with_one_of, found, getattr(self, name)))]
            moves += [(weight / 8, partial(self._with_one_of, found, self.press_key))]
        return moves

    def _little_used(self, things, name):
        """Most likely so, or one that rarely shows would get no turn."""
        weights = [(1 + self._uses[name(each)]) ** -2 for each in things]
        (thing,) = self._random.choices(things, weights)
        self._uses[name(thing)] += 1
        return thing

    def _with_one_of(self, widgets, move):
        return move(self._little_used(widgets, name_of))

    def press_key(self, widget):
        key = self._random.choice(_KEYS)

        def move():
            widget.setFocus()
            QTest.keyClick(widget, key)

        return f"press {key.name} in {name_of(widget)}", move

    def type_into(self, editor):
        text = text_for(self._random, getattr(editor.parent(), "key", None), editor.text())
        # Sometimes it is left unfinished, for whatever takes the focus next.
        ending = self._random.choice(
            [*[Key.Key_Return] * 7, Key.Key_Tab, Key.Key_Escape, Key.Key_End]
        )

        def move():
            editor.setFocus()
            if isValid(editor):
                _enter(editor, text)
                QTest.keyClick(editor, ending)

        return f"type {text!r} and {ending.name} into {name_of(editor)}", move

    def click(self, button):
        return f"click {name_of(button)}", partial(
            QTest.mouseClick, button, LEFT, pos=QPoint(8, button.height() // 2)
        )

    def pick(self, box):
        index = self._random.randrange(max(box.count(), 1))

        def move():
            box.showPopup()
            box.view().setCurrentIndex(box.model().index(index, 0))
            QTest.keyClick(box.view(), Key.Key_Return)

        return f"pick {box.itemText(index)!r} in {name_of(box)}", move

    def open_tab(self, tabs):
        index = self._little_used(range(tabs.count()), tabs.tabText)
        return f"open the tab {tabs.tabText(index)!r}", partial(tabs.setCurrentIndex, index)

    def slide(self, slider):
        values = [self._random.randint(slider.minimum(), slider.maximum()) for _ in range(2)]

        def move():
            slider.setSliderDown(True)
            for value in values:
                slider.setSliderPosition(value)
            slider.setSliderDown(False)

        return f"slide {name_of(slider)} through {values}", move

    def spin(self, box):
        """Only to small values: the largest movie takes an hour."""
        text = self._random.choice((f"{box.minimum()}", f"{box.minimum() + 1}", "", "-1", "x"))

        def move():
            _enter(box.findChild(QLineEdit), text)
            QTest.keyClick(box, Key.Key_Tab)

        return f"type {text!r} into {name_of(box)}", move

    def point_at(self, widget):
        target = widget.viewport() if hasattr(widget, "viewport") else widget
        start, end = (
            QPoint(
                *(round(side * self._random.betavariate(2, 2)) for side in target.size().toTuple())
            )
            for _ in range(2)
        )
        turn = QPoint(0, self._random.choice((-1200, -120, 120, 1200)))
        button = self._random.choice(
            (LEFT, LEFT, Qt.MouseButton.RightButton, Qt.MouseButton.MiddleButton)
        )

        def drag():
            QTest.mousePress(target, button, pos=start)
            for point in ((start + end) / 2, end):
                QTest.mouseMove(target, point, delay=15)  # pyqtgraph drops moves that come faster
            QTest.mouseRelease(target, button, pos=end)

        def wheel():
            place = QPointF(start), QPointF(target.mapToGlobal(start))
            state = Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
            QApplication.sendEvent(target, QWheelEvent(*place, QPoint(), turn, *state))

        gestures = {
            "click": partial(QTest.mouseClick, target, button, pos=start),
            "double-click": partial(QTest.mouseDClick, target, LEFT, pos=start),
            f"drag to {end.toTuple()}": drag,
            f"turn the wheel by {turn.y()}": wheel,
        }
        gesture = self._random.choice(list(gestures))
        return f"{gesture} at {start.toTuple()} in {name_of(widget)} ({button.name})", gestures[
            gesture
        ]

    def use_menu(self, window):
        menus = [list(commands_in(QMenu.menuInAction(each))) for each in window.menuBar().actions()]
        # By the root of its length, or a long list of examples would take most turns.
        menu = self._random.choices(menus, [len(each) ** 0.5 for each in menus])[0]
        action = self._random.choice(menu)
        return f"choose {action.text()!r}", action.trigger

    def use_popup(self, popup):
        actions = list(commands_in(popup))
        if not actions or self._random.random() < 0.2:
            return self.close(popup)
        action = self._random.choice(actions)

        def move():
            popup.close()
            action.trigger()

        return f"choose {action.text()!r}", move

    def close(self, dialog):
        return f"close {dialog.windowTitle() or type(dialog).__name__!r}", dialog.close

    def resize(self, window):
        size = self._random.randint(300, 1000), self._random.randint(200, 650)
        return f"resize to {size}", partial(window.resize, *size)

    def _any_file(self):
        """First a type, so that the many examples do not crowd out data and runs."""
        suffix = self._random.choice(_ENDINGS)
        return self._random.choice(sorted(self._folder.glob(f"[!.]*{suffix}")))

    def name_file(self, dialog):
        """Its other controls are Qt's, and could reach files outside the session's folder."""
        if self._random.random() < 0.2:
            return self.close(dialog)
        kind = self._random.choice(dialog.nameFilters())
        new = self._folder / self._random.choice(("a", "b", "é & ü", "no folder/a", "a.xyz"))
        saves = dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave
        path = new if self._random.random() < (0.9 if saves else 0.05) else self._any_file()

        def move():
            dialog.selectNameFilter(kind)
            dialog.filterSelected.emit(kind)
            _enter(dialog.findChild(QLineEdit, "fileNameEdit"), str(path))
            dialog.accept()

        return f"name the file {path.name!r} as {kind!r}", move

    def drop_file(self, window):
        path = self._any_file()

        def move():
            content = QMimeData()
            content.setUrls([QUrl.fromLocalFile(path)])
            window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, LEFT, PLAIN))

        return f"drop {path.name!r}", move
