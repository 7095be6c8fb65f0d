"""The scenario being edited, with its undo history."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from rxgui.gui.state.history_entry import HistoryEntry
from rxgui.gui.state.waiting import while_painting
from rxgui.scenario.scenario import Scenario, as_keywords

_HISTORY = 100


class Document(QObject):
    changed = Signal()

    def __init__(self, entry: HistoryEntry, parent: QObject) -> None:
        super().__init__(parent)
        self.entry = entry
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_HISTORY)

    @property
    def scenario(self) -> Scenario:
        return self.entry.scenario

    @property
    def is_modified(self) -> bool:
        return self.entry.is_modified

    def edit(self, scenario: Scenario, description: str, gesture: int = -1) -> None:
        """Edits with the same `gesture`, such as one drag of a slider, are undone as one."""
        if as_keywords(scenario) != as_keywords(self.scenario):
            self.go_to(while_painting(lambda: self.entry.edited(scenario)), description, gesture)

    def go_to(self, entry: HistoryEntry, description: str, gesture: int = -1) -> None:
        self.history.push(_Step(self, entry, description, gesture))

    def show(self, entry: HistoryEntry) -> None:
        self.entry = entry
        self.changed.emit()


class _Step(QUndoCommand):
    def __init__(
        self, document: Document, after: HistoryEntry, description: str, gesture: int
    ) -> None:
        super().__init__(description)
        self._document, self._gesture = document, gesture
        self._before, self._after = document.entry, after

    def id(self) -> int:
        return self._gesture

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, _Step)
        self._after = other._after
        return True

    def redo(self) -> None:
        self._document.show(self._after)

    def undo(self) -> None:
        self._document.show(self._before)
