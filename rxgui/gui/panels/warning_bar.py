"""Why a run has not started, and a way to start it all the same."""

from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import calm, plain_label

_AMBER = QColor(230, 159, 0, 55)  # translucent, so that it suits both themes


class WarningBar(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.text, self.insist = plain_label(), calm(QPushButton("Run anyway"))
        self.insist.setAccessibleName(self.insist.text())
        self.insist.clicked.connect(bench.run)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 4, 4, 4)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.insist)
        bench.state_changed.connect(self._refresh)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), _AMBER)

    def _refresh(self) -> None:
        warning = self._bench.warning
        self.setVisible(warning is not None)
        if warning is not None:
            self.text.setText(warning.text)
            self.insist.setVisible(warning.can_run)
