"""The scenario being edited, with its undo history."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from rxgui.gui.state.background import while_painting
from rxgui.gui.state.history_entry import HistoryEntry
from rxgui.scenario.scenario import Scenario, as_keywords

_HISTORY = 100


class Document(QObject):
    changed = Signal()

    def __init__(self, entry: HistoryEntry, parent: QObject) -> None:
        super().__init__(parent)
        self.entry = entry
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_HISTORY)
        # The fullest step of each long run. The stack drops steps unasked, but these stay.
        self._long_runs: dict[object, HistoryEntry] = {}

    @property
    def scenario(self) -> Scenario:
        return self.entry.scenario

    @property
    def is_modified(self) -> bool:
        return self.entry.is_modified

    def unsaved_runs(self) -> list[HistoryEntry]:
        """The long runs that are in no file, the latest first."""
        self._keep_if_long(self.entry)
        return [each for each in reversed(self._long_runs.values()) if each.has_long_unsaved_run]

    def _keep_if_long(self, entry: HistoryEntry) -> None:
        if entry.has_long_unsaved_run or entry.run in self._long_runs:
            steps = entry, self._long_runs.pop(entry.run, entry)
            fullest = max(steps, key=lambda step: (step.study.done, -step.unsaved_seconds))
            self._long_runs[entry.run] = fullest

    def edit(self, scenario: Scenario, description: str, gesture: int = -1) -> None:
        """Edits with the same `gesture`, such as one drag of a slider, are undone as one."""
        if as_keywords(scenario) != as_keywords(self.scenario):
            self.go_to(while_painting(lambda: self.entry.edited(scenario)), description, gesture)

    def go_to(self, entry: HistoryEntry, description: str, gesture: int = -1) -> None:
        self.history.push(_Step(self, entry, description, gesture))

    def show(self, entry: HistoryEntry) -> None:
        self._keep_if_long(self.entry)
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
