"""What the simulation is doing and how long it will take, or why it has not started."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QStatusBar,
    QWidget,
)

from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import calm, plain_label
from rxgui.reports.labels import as_plain, number
from rxgui.simulator.compiling import COMPILING
from rxgui.study.ensemble import Study
from rxgui.system.errors import counted

_BAR_STEPS = 1000
_AMBER = QColor(230, 159, 0, 55)  # translucent, so that it suits both themes


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.readout, self.progress = (QLabel(textFormat=Qt.TextFormat.PlainText) for _ in range(2))
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar(maximum=_BAR_STEPS, textVisible=False)
        self.bar.setFixedSize(130, 10)
        self.bar.setAccessibleName("Progress")
        self.addWidget(self.readout, 1)
        self.addPermanentWidget(self.progress)
        self.addPermanentWidget(self.bar)
        for signal in (bench.counts_changed, bench.state_changed, bench.subject_changed):
            signal.connect(self._refresh)
        self._refresh()

    def tell(self, text: str) -> None:
        self.showMessage(text, 6000)

    def show_readout(self, text: str) -> None:
        self.readout.setText(as_plain(text))

    def _refresh(self) -> None:
        bench, study = self._bench, self._bench.study
        self.bar.setValue(_BAR_STEPS * study.done // study.wanted)
        text = f"{study.done:,} of {study.wanted:,} releases"
        if bench.awaits_compiler:
            text = COMPILING
        elif study.done == study.wanted:
            text = f"Done: {_finished(study)}"
        elif not bench.is_counting:
            text = f"Paused at {text}"
        elif (rate := bench.runner.rate) and bench.runner.is_running:
            speed = f"{float(f'{rate:.2g}'):,.0f}" if rate >= 10 else number(rate, 2)
            text += f" · {speed} a second · {_time_left((study.wanted - study.done) / rate)} left"
        self.progress.setText(text)


def _finished(study: Study) -> str:
    """A sweep's releases are told by curve, as the field Releases has them."""
    each, *others = {point.tally.releases for point in study.points}
    if others:
        return f"{study.done:,} releases in all"
    curves = f" for each of {len(study.points):,} curves" if len(study.points) > 1 else ""
    return counted(each, "release") + curves


def _time_left(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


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
