"""The one place where errors reach the user, from any thread."""

import sys
import threading
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from rxgui.system.log import describe, details, log_unexpected


def message_box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "rxgui", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


class ErrorReporter(QObject):
    _raised = Signal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.box: QMessageBox | None = None
        self._raised.connect(self.report, Qt.ConnectionType.QueuedConnection)
        self._earlier_hooks = sys.excepthook, threading.excepthook
        sys.excepthook = self._hook
        threading.excepthook = lambda failure: self._raised.emit(failure.exc_value)

    def uninstall(self) -> None:
        sys.excepthook, threading.excepthook = self._earlier_hooks

    def _hook(self, _: type, error: BaseException, __: TracebackType | None) -> None:
        self._raised.emit(error)

    @Slot(object)
    def report(self, error: BaseException) -> None:
        cause = describe(error)
        log = "" if cause else log_unexpected(error)
        if self.box is not None:  # a fault at every frame must not bury the window in dialogs
            return
        if cause:
            self.box = message_box(self._window, QMessageBox.Icon.Warning, cause)
        else:
            text = f"Something unexpected went wrong. Your work is still here.\n\n{log}"
            self.box = message_box(self._window, QMessageBox.Icon.Critical, text)
            self.box.setDetailedText(details(error))
            copy = self.box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
            copy.clicked.connect(lambda: QApplication.clipboard().setText(details(error)))
        ok = self.box.addButton(QMessageBox.StandardButton.Ok)
        self.box.setDefaultButton(ok)
        self.box.setEscapeButton(ok)  # or with several buttons it could not be closed
        self.box.finished.connect(self._forget)
        self.box.open()

    def _forget(self) -> None:
        if self.box is not None:
            self.box.deleteLater()
            self.box = None
