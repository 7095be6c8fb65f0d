"""The small forms: what to export from the 3D view, and where releases run."""

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from rxgui.gui.state.runner import Runner
from rxgui.scene.look import DARK, Look
from rxgui.scene.shot import FRAME_RANGE, FRAMES_PER_SECOND, MOVIE_TYPES, PIXEL_RANGE
from rxgui.study.workers import available_cores

_SHOTS = {
    "This moment, as a PNG image": ".png",
    "This moment, for ParaView": ".vtp",
    "This release, as a GIF animation": ".gif",
    "This release, as an MP4 movie": ".mp4",
}


def _spin_box(limits: tuple[int, int], value: int, suffix: str = "") -> QSpinBox:
    return QSpinBox(minimum=limits[0], maximum=limits[1], value=value, suffix=suffix)


def _lay_out(dialog: QDialog, title: str, rows: dict[str, QWidget]) -> None:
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


class ShotDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.kind = QComboBox()
        self.kind.addItems(list(_SHOTS))
        self.across, self.down = (_spin_box(PIXEL_RANGE, side, " px") for side in (1280, 720))
        self.frames = _spin_box(FRAME_RANGE, 120, f", at {FRAMES_PER_SECOND} a second")
        self.transparent, self.plot = QCheckBox(), QCheckBox("Theory and this release")
        self.turning = QCheckBox()
        rows: dict[str, QWidget] = {
            "&Export": self.kind,
            "&Width": self.across,
            "&Height": self.down,
            "&Frames": self.frames,
            "&Slow turn": self.turning,
            "&Transparent": self.transparent,
            "&Plot beside it": self.plot,
        }
        _lay_out(self, "Export the 3D view", rows)
        self.kind.currentIndexChanged.connect(self._enable)
        self._enable()

    @property
    def suffix(self) -> str:
        return _SHOTS[self.kind.currentText()]

    def take_look(self, look: Look) -> None:
        """All else stays as it was last chosen."""
        self.turning.setChecked(look.turning)
        self.transparent.setText(f"For a {'dark' if look.palette == DARK else 'light'} slide")

    def _enable(self) -> None:
        for widget in (self.across, self.down, self.plot):
            widget.setEnabled(self.suffix != ".vtp")
        for part in (self.frames, self.turning):
            part.setEnabled(self.suffix in MOVIE_TYPES)
        self.transparent.setEnabled(self.suffix == ".png")
        for label in self.findChildren(QLabel):
            label.setEnabled(label.buddy().isEnabled())


class WorkersDialog(QDialog):
    def __init__(self, parent: QWidget, runner: Runner) -> None:
        super().__init__(parent)
        self.jobs = _spin_box((1, 4 * available_cores()), runner.jobs or available_cores())
        self.scheduler = QLineEdit(runner.scheduler or "", placeholderText="tcp://host:8786")
        _lay_out(
            self, "Workers", {"&Threads here": self.jobs, "Or a &Dask scheduler": self.scheduler}
        )
