"""Asking for files, starting from the folder last used."""

import re
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

_NAMES = {
    ".toml": "Scenario",
    ".h5": "Saved run",
    ".csv": "CSV table",
    ".npz": "NumPy arrays",
    ".pdf": "PDF figure",
    ".svg": "SVG figure",
    ".png": "PNG image",
    ".gif": "GIF animation",
    ".mp4": "MP4 movie",
    ".vtp": "ParaView frame",
}


class FileDialogs:
    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    def ask_to_open(self, parent: QWidget) -> Path | None:
        kinds, mode = "Scenarios and saved runs (*.toml *.h5)", QFileDialog.FileMode.ExistingFile
        return next(iter(self._ask_for(parent, "Open", kinds, mode)), None)

    def ask_for_data(self, parent: QWidget) -> list[Path]:
        tables = "Text and spreadsheets (*.csv *.tsv *.txt *.dat *.xlsx *.xls *.ods)"
        return self._ask_for(parent, "Open data", tables, QFileDialog.FileMode.ExistingFiles)

    def _ask_for(
        self, parent: QWidget, title: str, kinds: str, mode: QFileDialog.FileMode
    ) -> list[Path]:
        dialog = QFileDialog(parent, title)
        dialog.setNameFilters([kinds, "All files (*)"])
        dialog.setFileMode(mode)
        return self._ask(dialog)

    def ask_to_save(self, parent: QWidget, name: str, suffixes: Iterable[str]) -> Path | None:
        """A name with no extension gets that of the chosen type."""
        filters = [f"{_NAMES[suffix]} (*{suffix})" for suffix in suffixes]
        dialog = QFileDialog(parent, "Save")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilters(filters)

        def follow(chosen: str) -> None:
            dialog.setDefaultSuffix(re.findall(r"\*\.(\w+)", chosen)[0])

        dialog.filterSelected.connect(follow)
        follow(filters[0])
        return next(iter(self._ask(dialog, f"{Path(name).stem}.{dialog.defaultSuffix()}")), None)

    def _ask(self, dialog: QFileDialog, name: str = "") -> list[Path]:
        dialog.setDirectory(str(self._settings.value("folder", str(Path.cwd()))))
        dialog.selectFile(name)
        paths = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
        dialog.deleteLater()
        if paths:
            self._settings.setValue("folder", str(paths[0].parent))
        return paths
