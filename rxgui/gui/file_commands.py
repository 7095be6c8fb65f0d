"""Opening and saving scenarios and runs, and making sure that no work is dropped unasked."""

import json
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from rxgui.formats.run_file import write_run
from rxgui.gui.dialogs.errors import message_box
from rxgui.gui.dialogs.files import FileDialogs
from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.state.waiting import while_painting
from rxgui.gui.state.workbench import Workbench
from rxgui.reports.labels import prefers_physical
from rxgui.system.files import PathLike, check_output

_MOST_RECENT = 8
_LONG_RUN_SECONDS = 60


class FileCommands(QObject):
    saved = Signal(str)
    opened = Signal()

    def __init__(self, window: QWidget, bench: Workbench, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._bench, self._settings = window, bench, settings
        self.dialogs = FileDialogs(settings)
        self._remember(bench.document.entry.path or bench.document.entry.run_path)

    @property
    def recent(self) -> list[str]:
        try:
            return [str(path) for path in json.loads(str(self._settings.value("recent", "[]")))]
        except (ValueError, TypeError):
            return []

    def choose_and_open(self) -> None:
        if path := self.dialogs.ask_to_open(self._window):
            self.open(path)

    def open(self, source: PathLike) -> None:
        entry = while_painting(lambda: open_entry(source))
        measurement = self._bench.document.entry.measurement
        carried = None if entry.plan or not measurement else measurement.carried_to(entry.scenario)
        may_leave, discards_data = self._ask_to_leave(keeps_data=carried is not None)
        if may_leave:
            self._bench.chosen = entry.study.own_point
            # Physical units stay if the user asked for them, but not if the last file did.
            self._bench.physical &= not prefers_physical(self._bench.document.scenario)
            self._bench.physical |= prefers_physical(entry.scenario)
            entry.measurement = entry.measurement or (None if discards_data else carried)
            self._bench.document.go_to(entry, "opening")
            self._remember(entry.path or entry.run_path)
            self.opened.emit()

    def save(self) -> bool:
        path = self._bench.document.entry.path
        return (
            self._save_scenario(path) if path and path.suffix.lower() == ".toml" else self.save_as()
        )

    def save_as(self) -> bool:
        name = self._bench.document.entry.name
        return self._save_scenario(self.dialogs.ask_to_save(self._window, name, [".toml"]))

    def _save_scenario(self, path: Path | None) -> bool:
        if path is None:
            return False
        entry = self._bench.document.entry
        entry.whole_study.scenario.save(check_output(path, [".toml"], entry.data_paths))
        entry.path, entry.name = path, path.name
        entry.mark_as_saved()
        self._announce(path)
        return True

    def save_run(self) -> bool:
        entry = self._bench.document.entry
        path = self.dialogs.ask_to_save(self._window, entry.name, [".h5"])
        if path is None:
            return False
        check_output(path, [".h5"], filter(None, [entry.path, *entry.data_paths]))
        self._bench.runner.pause()
        self._bench.runner.wait()
        try:
            write_run(path, entry.whole_study)
            entry.run_path, entry.unsaved_seconds = path, 0.0
            if entry.path is None:
                entry.name = path.name
                entry.mark_as_saved()
        finally:
            self._bench.renew_runner()
        self._announce(path)
        return True

    def may_leave(self) -> bool:
        return self._ask_to_leave(keeps_data=False)[0]

    def _ask_to_leave(self, keeps_data: bool) -> tuple[bool, bool]:
        """Whether the user agrees, and whether they chose to discard the data."""
        entry = self._bench.document.entry
        if is_of_run := entry.unsaved_seconds >= _LONG_RUN_SECONDS:
            question, save = f"Save the {entry.study.done:,} releases of this run?", self.save_run
        elif entry.scenario != entry.saved or (entry.is_modified and not keeps_data):
            with_data = ", with the data and their fit" * (entry.measurement is not None)
            question, save = f"Save your changes to {entry.name}{with_data}?", self.save
        else:
            return True, False
        buttons = QMessageBox.StandardButton
        box = message_box(self._window, QMessageBox.Icon.Question, question)
        box.setStandardButtons(buttons.Save | buttons.Discard | buttons.Cancel)
        box.setDefaultButton(buttons.Save)
        answer = box.exec()
        box.deleteLater()
        if answer == buttons.Discard:
            return True, not is_of_run
        return answer == buttons.Save and save(), False

    def _announce(self, path: Path) -> None:
        self._remember(path)
        has_data = self._bench.document.entry.measurement is not None
        data = "the data" if path.suffix.lower() == ".h5" else "the names of its data files"
        self.saved.emit(f"Saved {path}" + f", with the fit and {data}" * has_data)

    def _remember(self, path: Path | None) -> None:
        if path is not None:
            recent = list(dict.fromkeys([str(path), *self.recent]))[:_MOST_RECENT]
            self._settings.setValue("recent", json.dumps(recent))
