"""Opening and saving scenarios and runs, and making sure that no work is dropped unasked."""

import json
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from rxgui.formats.run_file import write_run
from rxgui.gui.dialogs.errors import message_box
from rxgui.gui.dialogs.files import FileDialogs
from rxgui.gui.state.background import while_painting
from rxgui.gui.state.history_entry import HistoryEntry, open_entry
from rxgui.gui.state.workbench import Workbench
from rxgui.reports.holdings import if_unfinished
from rxgui.reports.labels import prefers_physical
from rxgui.study.ensemble import differing_keys
from rxgui.system.errors import counted
from rxgui.system.files import PathLike, check_output

_MOST_RECENT = 8
_Button = QMessageBox.StandardButton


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
        self._announce(path, entry)
        return True

    def save_run(self) -> bool:
        return self._save_run(self._bench.document.entry)

    def _save_run(self, entry: HistoryEntry) -> bool:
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
        self._announce(path, entry, if_unfinished(entry.study))
        return True

    def may_leave(self) -> bool:
        return self._ask_to_leave(keeps_data=False)[0]

    def _ask_to_leave(self, keeps_data: bool) -> tuple[bool, bool]:
        """Whether the user agrees, and whether they chose to discard the data."""
        discarded = self._ask_about_runs()
        if discarded is None:
            return False, False
        entry, answer = self._bench.document.entry, None
        if entry.scenario != entry.saved or (entry.is_modified and not keeps_data):
            with_data = ", with the data and their fit" if entry.measurement else ""
            answer = self._ask(f"Save your changes to {entry.name}{with_data}?")
            if not (answer == _Button.Discard or (answer == _Button.Save and self.save())):
                return False, False
        for run in discarded:  # only now, since a Cancel takes every Discard back
            run.unsaved_seconds = 0.0
        return True, answer == _Button.Discard

    def _ask_about_runs(self) -> list[HistoryEntry] | None:
        """Those that the user does not want, or None if they would rather stay."""
        document = self._bench.document
        discarded: list[HistoryEntry] = []
        runs = document.unsaved_runs()
        for index, run in enumerate(runs):
            answer = self._ask(_question_about(run, document.entry), left=len(runs) - index)
            if answer == _Button.NoToAll:
                return discarded + runs[index:]
            if answer == _Button.Discard:
                discarded.append(run)
            elif answer != _Button.Save or not self._save_run(run):
                return None
        return discarded

    def _ask(self, question: str, left: int = 1) -> int:
        box = message_box(self._window, QMessageBox.Icon.Question, question)
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        if left > 1:
            box.addButton(_Button.NoToAll).setText(f"Discard all {left} runs")
        box.setDefaultButton(_Button.Save)
        box.setEscapeButton(_Button.Cancel)
        answer = box.exec()
        box.deleteLater()
        return answer

    def _announce(self, path: Path, entry: HistoryEntry, remark: str = "") -> None:
        self._remember(path)
        data = "the data" if path.suffix.lower() == ".h5" else "the names of its data files"
        with_data = f", with the fit and {data}" if entry.measurement else ""
        self.saved.emit(f"Saved {path}{with_data}. {remark}".removesuffix(". "))

    def _remember(self, path: Path | None) -> None:
        if path is not None:
            recent = list(dict.fromkeys([str(path), *self.recent]))[:_MOST_RECENT]
            self._settings.setValue("recent", json.dumps(recent))


def _question_about(run: HistoryEntry, present: HistoryEntry) -> str:
    releases = counted(run.study.done, "release")
    if run.run is present.run:
        return f"Save the {releases} of this run?"
    question = f"Save the {releases} of an earlier run of {run.name}?"
    if keys := differing_keys(run.scenario, present.scenario):
        return f"{question} It differs from the present one in {', '.join(keys)}."
    return question
