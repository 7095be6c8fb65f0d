"""Small forms, and those that say where releases run and which to export."""

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from rxgui.gui.state.runner import Runner
from rxgui.scenario.keys import KEYS
from rxgui.study.ensemble import Ensemble
from rxgui.study.samples import why_no_events
from rxgui.study.workers import available_cores


def spin_box(limits: tuple[int, int], value: int, suffix: str = "") -> QSpinBox:
    return QSpinBox(minimum=limits[0], maximum=limits[1], value=value, suffix=suffix)


def lay_out_form(dialog: QDialog, title: str, rows: dict[str, QWidget]) -> QFormLayout:
    dialog.setWindowTitle(title)
    form = QFormLayout(dialog)
    for label, widget in rows.items():
        widget.setAccessibleName(label.replace("&", ""))
        form.addRow(label, widget)
    standard = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form.addRow(buttons)
    return form


class SamplesDialog(QDialog):
    def __init__(self, parent: QWidget, point: Ensemble) -> None:
        super().__init__(parent)
        self.releases = spin_box((1, int(KEYS["releases"].high)), point.scenario.releases)
        self.releases.setGroupSeparatorShown(True)
        self.events = QCheckBox("When, where and until when")
        if reason := why_no_events(point.experiment):
            self.events.setEnabled(False)
            self.events.setToolTip(reason[0].upper() + reason[1:])
        rows = {"&Releases": self.releases, "List each &binding": self.events}
        lay_out_form(self, "Export single releases", rows)


class WorkersDialog(QDialog):
    def __init__(self, parent: QWidget, runner: Runner) -> None:
        super().__init__(parent)
        self.jobs = spin_box((1, 4 * available_cores()), runner.jobs or available_cores())
        self.scheduler = QLineEdit(runner.scheduler or "", placeholderText="tcp://host:8786")
        lay_out_form(
            self, "Workers", {"&Threads here": self.jobs, "Or a &Dask scheduler": self.scheduler}
        )
