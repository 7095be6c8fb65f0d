"""Choosing and previewing what to export from the 3D view."""

import tempfile
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QLabel, QWidget

from rxgui.gui.dialogs.options import lay_out_form, spin_box
from rxgui.gui.state.background import Background
from rxgui.scene.export.shot import (
    FRAME_RANGE,
    FRAMES_PER_SECOND,
    MOVIE_TYPES,
    OPTIONS_OF,
    PIXEL_RANGE,
    Shot,
    ShotOptions,
    take,
    why_not,
)
from rxgui.scene.look import DARK
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import SetupError

_SHOTS = {
    "This moment, as a PNG image": ".png",
    "This moment, for ParaView": ".vtp",
    "This release, as a GIF animation": ".gif",
    "This release, as an MP4 movie": ".mp4",
}
_PREVIEW = QSize(640, 360)  # points
_LARGEST_DRAWN = 1600  # pixels; a larger picture has the same layout
_SETTLE_MILLISECONDS = 300  # so that typing a size starts no preview at each digit
_DRAWING = "Drawing the preview…"


class ShotDialog(QDialog):
    """It keeps its choices from one export to the next."""

    def __init__(self, parent: QWidget, owner: QObject) -> None:
        """`owner` ends the work on a preview when the window closes."""
        super().__init__(parent)
        self._shot: Shot | None = None
        self._previewed = usual = ShotOptions()
        self._background, self._settle = Background(owner), QTimer(self, singleShot=True)
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview.setAccessibleName("Preview")
        self.preview.setFixedSize(_PREVIEW)
        self.remark = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.kind = QComboBox()
        self.kind.addItems(list(_SHOTS))
        self.across, self.down = (spin_box(PIXEL_RANGE, side, " px") for side in usual.size)
        self.frames = spin_box(FRAME_RANGE, usual.frames, f", at {FRAMES_PER_SECOND} a second")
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
        form = lay_out_form(self, "Export the 3D view", rows)
        form.insertRow(0, self.preview)
        form.insertRow(1, self.remark)
        self._settle.timeout.connect(self._draw_preview)
        self.kind.currentIndexChanged.connect(self._take_choices)
        for number in (self.across, self.down, self.frames):
            number.valueChanged.connect(self._take_choices)
        for switch in (self.transparent, self.plot):
            switch.toggled.connect(self._take_choices)
        self.finished.connect(self._settle.stop)
        self.finished.connect(self._background.stop)

    @property
    def suffix(self) -> str:
        return _SHOTS[self.kind.currentText()]

    def offer(self, shot: Shot) -> None:
        """The still of what the window shows."""
        self._shot = shot
        self.preview.setText(_DRAWING)
        self.turning.setChecked(shot.look.turning)
        self.transparent.setText(f"For a {'dark' if shot.look.palette == DARK else 'light'} slide")
        self._settle.start(0)
        self._take_choices()

    @property
    def options(self) -> ShotOptions:
        return ShotOptions(
            size=(self.across.value(), self.down.value()),
            transparent=self.transparent.isChecked(),
            plot=self.plot.isChecked(),
            frames=self.frames.value(),
            turn=self.turning.isChecked(),
        )

    def _take_choices(self) -> None:
        for name, editor in (
            ("size", self.across),
            ("size", self.down),
            ("frames", self.frames),
            ("turn", self.turning),
            ("transparent", self.transparent),
            ("plot", self.plot),
        ):
            editor.setEnabled(name in OPTIONS_OF[self.suffix])
        for label in self.findChildren(QLabel):
            label.setEnabled(label.buddy() is None or label.buddy().isEnabled())
        if (wanted := self.options.for_type(self.suffix).for_type(".png")) != self._previewed:
            self._previewed = wanted
            self._background.stop()
            self._settle.start(_SETTLE_MILLISECONDS)
        self._remark_on_preview(is_due=self._settle.isActive() or self._background.is_busy)

    def _draw_preview(self) -> None:
        """By the very process that will draw the file."""
        assert self._shot is not None
        scale = min(_LARGEST_DRAWN / max(self._previewed.size), 1)
        width, height = (max(round(scale * side), PIXEL_RANGE[0]) for side in self._previewed.size)
        still = replace(self._shot, options=replace(self._previewed, size=(width, height)))

        def work(stop: StopFlag) -> Generator[QImage | str, None, None]:
            try:
                yield _image_of(still, stop)
            except (SetupError, OSError) as fault:  # a file for ParaView needs no OpenGL
                yield f"No preview: {fault}"

        self._background.start(work, self._show_preview)

    def _show_preview(self, image: QImage | str) -> None:
        if isinstance(image, str):
            self.preview.clear()
            self.remark.setText(image)
            return
        ratio, smoothly = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
        picture = image.scaled(_PREVIEW * ratio, Qt.AspectRatioMode.KeepAspectRatio, smoothly)
        picture = _on_chequerboard(picture)
        picture.setDevicePixelRatio(ratio)
        self.preview.setPixmap(QPixmap.fromImage(picture))
        self._remark_on_preview(is_due=False)

    def _remark_on_preview(self, is_due: bool) -> None:
        remarks = dict.fromkeys(MOVIE_TYPES, "One frame of the movie.")
        remarks[".vtp"] = "The file holds these molecules and triangles, without the styling."
        self.preview.setEnabled(not is_due)  # which greys a picture that is out of date
        obstacle = why_not(self.options, self.suffix)
        self.remark.setText(obstacle or (_DRAWING if is_due else remarks.get(self.suffix, " ")))
        for buttons in self.findChildren(QDialogButtonBox):
            buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(obstacle is None)


def _on_chequerboard(image: QImage) -> QImage:
    """Which shows where it is transparent."""
    square, board = 8, QImage(image.size(), QImage.Format.Format_RGB32)
    board.fill("#a8a8a8")
    with QPainter(board) as painter:
        for row, top in enumerate(range(0, board.height(), square)):
            for left in range(square * (row % 2), board.width(), 2 * square):
                painter.fillRect(left, top, square, square, "#8c8c8c")
        painter.drawImage(0, 0, image)
    return board


def _image_of(still: Shot, stop: StopFlag) -> QImage:
    with tempfile.TemporaryDirectory(prefix="rxgui-") as folder:
        path = Path(folder, "preview.png")
        with closing(take(still, path)) as progress:
            for _ in progress:
                stop.check()
        return QImage.fromData(path.read_bytes())
