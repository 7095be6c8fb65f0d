"""Small pieces that several panels use."""

from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Widget = TypeVar("Widget", bound=QWidget)

_Button = QDialogButtonBox.StandardButton
_FAULT = "#e5484d"
_BY_KEYBOARD = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
_UNDO, _REDO = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class _Manners(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        assert isinstance(watched, QWidget)
        if event.type() == QEvent.Type.Wheel and not watched.hasFocus():
            event.ignore()  # so that the panel scrolls
            return True
        if event.type() == QEvent.Type.ShortcutOverride and not isinstance(watched, QSlider):
            assert isinstance(event, QKeyEvent)
            event.setAccepted(
                event.key() == Qt.Key.Key_Space and watched.property("tabbed") is True
            )
        if event.type() == QEvent.Type.FocusIn:
            reason = event.reason()  # type: ignore[attr-defined]
            watched.setProperty("tabbed", reason in _BY_KEYBOARD)
        return False


def calm(widget: Widget) -> Widget:
    """The wheel changes it only while it has the focus. Reached by Tab, it takes the space bar."""
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_Manners(widget))
    return widget


def column(parent: QWidget, *parts: QWidget) -> QVBoxLayout:
    """One under the other, with no room around or between them."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part in parts:
        layout.addWidget(part)
    return layout


def lay_out_dialog(dialog: QDialog, *parts: QWidget, way_out: _Button = _Button.Close) -> None:
    buttons, layout = QDialogButtonBox(way_out), QVBoxLayout(dialog)
    buttons.rejected.connect(dialog.reject)
    for part in (*parts, buttons):
        layout.addWidget(part)


def action_button(action: QAction) -> QToolButton:
    button = calm(QToolButton(autoRaise=True))
    button.setDefaultAction(action)
    button.setAccessibleName(action.text().replace("&", ""))
    return button


def quiet_button(text: str, name: str) -> QToolButton:
    button = calm(QToolButton(autoRaise=True))
    button.setText(text)
    button.setToolTip(name)
    button.setAccessibleName(name)
    font = button.font()
    font.setPointSizeF(0.88 * button.fontInfo().pointSizeF())
    button.setFont(font)
    return button


def plain_label(text: str = "") -> QLabel:
    """For text that may come from the user, and so must never be read as markup."""
    return QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)


class Note(QLabel):
    """Quiet text that takes no room while it is empty."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class FaultLabel(Note):
    """The reason why an editor's value was refused."""

    def __init__(self, editor: QWidget) -> None:
        super().__init__()
        self._editor = editor
        palette = self.palette()
        palette.setColor(QPalette.ColorRole.PlaceholderText, QColor(_FAULT))
        self.setPalette(palette)

    def report(self, reason: str | None) -> None:
        if reason or self.text():
            outline = f"QLineEdit {{ border: 2px solid {_FAULT}; border-radius: 3px; }}"
            self._editor.setStyleSheet(outline if reason else "")
            self.say(reason or "")


class ValueEdit(QLineEdit):
    """A line whose text counts once it is entered. From then on, undo is the window's."""

    entered = Signal(str)
    abandoned = Signal()  # by Esc, or by undoing a value that was refused

    def __init__(self, name: str, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self.setAccessibleName(name)
        self.fault = FaultLabel(self)
        self.editingFinished.connect(self._finish_typing)

    def show_value(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)
        if self.hasFocus():
            self.selectAll()
        self.fault.report(None)

    def _finish_typing(self) -> None:
        # What is shown is rounded, so merely passing through must not change the value.
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text().strip())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self._leaves_to_window(event):
            event.ignore()
            return True
        return super().event(event)

    def _leaves_to_window(self, event: QEvent) -> bool:
        assert isinstance(event, QKeyEvent)
        if event.key() == Qt.Key.Key_Space:
            # Nobody replaces a whole value with a space, so that one is left to pause the run.
            return self.selectedText() == self.text()
        is_history = event.matches(_UNDO) or event.matches(_REDO)
        return is_history and not self.isModified() and not self.fault.text()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape or event.matches(_UNDO):
            self.abandoned.emit()
        else:
            super().keyPressEvent(event)


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    def __init__(self, title: str, is_open: bool, bold: bool = True) -> None:
        super().__init__()
        self.heading = calm(QToolButton(autoRaise=True))
        font = self.heading.font()
        font.setBold(bold)
        self.heading.setFont(font)
        self.heading.setAccessibleName(title)
        self._title, self._body = title, QWidget()
        self.content = QVBoxLayout(self._body)
        left, bottom = (12, 2) if bold else (0, 0)
        self.content.setContentsMargins(left, 0, 0, bottom)
        self.content.setSpacing(2)
        self.header = QHBoxLayout()  # buttons may follow the heading
        self.header.setSpacing(0)
        self.header.addWidget(self.heading)
        self.header.addStretch()
        column(self, self._body).insertLayout(0, self.header)
        self.heading.clicked.connect(lambda: self.set_open(not self.is_open))
        self.set_open(is_open)

    @property
    def is_open(self) -> bool:
        return not self._body.isHidden()

    def set_open(self, is_open: bool) -> None:
        self.heading.setText(f"{'▾' if is_open else '▸'} {self._title}")
        self._body.setVisible(is_open)
