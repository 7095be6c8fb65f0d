"""Previewing a figure before it is saved or copied."""

from collections.abc import Callable
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from rxgui.charts.chart import Chart
from rxgui.charts.figure_style import DPI_RANGE, SIZES, FigureStyle
from rxgui.charts.figures import make_figure, write_figure

_PREVIEW = (720, 480)  # pixels


class FigureDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        charts: list[Chart],
        with_release: list[Chart] | None,
        ask_path: Callable[[QWidget], Path | None],
        remark: str,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export figure")
        self._charts, self._with_release, self._ask_path = charts, with_release, ask_path
        self.saved_path: Path | None = None
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview.setAccessibleName("Preview")
        self.preview.setFixedSize(*_PREVIEW)
        self.remark = QLabel(remark, alignment=Qt.AlignmentFlag.AlignCenter)
        self.sizes, self.dpi = QComboBox(), QSpinBox(suffix=" dpi, if PNG")
        self.sizes.setAccessibleName("Size")
        self.sizes.addItems(list(SIZES))
        self.dpi.setAccessibleName("Resolution of PNG")
        self.dpi.setRange(*DPI_RANGE)
        self.dpi.setValue(round(FigureStyle().dpi))
        self.release = QCheckBox("With the playing release")
        self.release.setEnabled(with_release is not None)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy_button = buttons.addButton("&Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.save_button = buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.sizes, self.dpi, self.release, buttons):
            row.addWidget(widget)
        layout.addWidget(self.preview)
        layout.addWidget(self.remark)
        layout.addLayout(row)
        self.remark.setVisible(bool(remark))
        self.sizes.currentIndexChanged.connect(self._show_preview)
        self.release.toggled.connect(self._show_preview)
        self.copy_button.clicked.connect(self._copy)
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        self._show_preview()

    def _figure(self) -> Figure:
        charts = self._with_release if self.release.isChecked() else None
        return make_figure(charts or self._charts, self.sizes.currentText())

    def _show_preview(self) -> None:
        figure, ratio = self._figure(), self.devicePixelRatioF()
        dpi = ratio * min(_PREVIEW / figure.get_size_inches())
        picture = QPixmap.fromImage(_image(figure, dpi))
        picture.setDevicePixelRatio(ratio)
        self.preview.setPixmap(picture)
        self.copy_button.setText("&Copy")

    def _copy(self) -> None:
        QApplication.clipboard().setImage(_image(self._figure(), self.dpi.value()))
        self.copy_button.setText("&Copied")

    def _save(self) -> None:
        if path := self._ask_path(self):
            write_figure(path, self._figure(), self.dpi.value())
            self.saved_path = path
            self.accept()


def _image(figure: Figure, dpi: float) -> QImage:
    """Not by way of a PNG: Qt reads none of over 256 MB, and gives an empty image for it."""
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    with matplotlib.style.context("default"):
        canvas.draw()  # type: ignore[no-untyped-call]
    pixels = np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
    height, width, _ = pixels.shape
    borrowed = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888)
    return borrowed.convertToFormat(QImage.Format.Format_RGB32)
