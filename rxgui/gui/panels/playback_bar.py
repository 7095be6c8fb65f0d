"""The controls of the playing release, and its live counts."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QSlider,
    QStyle,
    QVBoxLayout,
    QWidget,
)

from rxgui.gui.actions import Actions
from rxgui.gui.state.player import Player
from rxgui.gui.widgets import action_button, calm
from rxgui.scenario.setup import INTERNALISED, Setup
from rxgui.simulator.watching.frame import Frame

_SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)


class _Timeline(QSlider):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click goes to where it points."""
        grip = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        share = (event.position().x() - grip / 2) / (self.width() - grip)
        self.setValue(round(share * self.maximum()))
        super().mousePressEvent(event)


class _Line(QWidget):
    """Keeps its label out of any layout, which each new text would make the window renew."""

    def __init__(self) -> None:
        super().__init__()
        self.label = QLabel(
            self, alignment=Qt.AlignmentFlag.AlignCenter, textFormat=Qt.TextFormat.PlainText
        )
        self.setFixedHeight(self.fontMetrics().height() + 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.label.resize(event.size())


class PlaybackBar(QWidget):
    def __init__(self, player: Player, actions: Actions) -> None:
        super().__init__()
        self._player = player
        buttons = [action_button(actions[name]) for name in ("back", "play", "forward", "next")]
        self.timeline = calm(_Timeline(Qt.Orientation.Horizontal))
        self.timeline.setAccessibleName("Timeline")
        self.timeline.valueChanged.connect(self._scrub)
        self.timeline.sliderPressed.connect(player.pause)
        self.speed = calm(QComboBox())
        self.speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(player.speed))
        self.speed.setAccessibleName("Speed")
        self.speed.setToolTip("Speed of the playing release")
        self.speed.currentIndexChanged.connect(self._set_speed)
        line = _Line()
        self.counts = line.label
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        for widget in (*buttons, self.timeline, self.speed):
            row.addWidget(widget)
        layout.setContentsMargins(6, 3, 6, 2)
        layout.setSpacing(0)
        layout.addLayout(row)
        layout.addWidget(line)
        player.moved.connect(self._refresh)
        self._refresh()

    def _scrub(self, index: int) -> None:
        self._player.seek(index)
        self._refresh()

    def _set_speed(self, index: int) -> None:
        self._player.speed = _SPEEDS[index]

    def _refresh(self) -> None:
        player, frame = self._player, self._player.frame
        self.timeline.blockSignals(True)
        self.timeline.setMaximum(len(player.playback.times) - 1)
        self.timeline.setValue(player.awaited or player.index)
        self.timeline.blockSignals(False)
        release = f"Release {player.playback.release + 1}"
        if player.playback.times[-1] < player.experiment.duration:
            release += ", first bits"
        if player.has_given_up:
            remedy = "" if player.is_too_large else ". Press N to wait for one"
            self.counts.setText(f"No release is simulated{remedy}")
        elif frame is None:
            self.counts.setText(f"{release} is being prepared" if player.is_preparing else release)
        else:
            counts = _counts(player.experiment.setup, frame)
            whole = f"{release}:   {counts}"
            fits = self.fontMetrics().horizontalAdvance(whole) < self.counts.width()
            self.counts.setText(whole if fits else counts)


def _counts(setup: Setup, frame: Frame) -> str:
    """A bath has no end of molecules, so only those of points are counted as free or degraded."""
    by_source = zip(setup.sources, frame.bound_by_source, strict=True)
    shares = ", ".join(f"{source.name} {count:,}" for source, count in by_source)
    word = "inside" if setup.is_passive else "bound"
    parts = [
        f"{word.capitalize()}: {shares}" if len(setup.sources) > 1 else f"{frame.bound:,} {word}"
    ]
    if INTERNALISED in setup.series:
        parts.append(f"{frame.internalised:,} internalised")
    if any(cell.counts and not cell.signals for cell in setup.cells):
        where = "on or in" if any(source.ligand.ki for source in setup.sources) else "on"
        where = "in" if setup.is_passive else where
        parts.append(f"{frame.with_other_cells:,} {where} other cells")
    if len(setup.baths) < len(setup.sources):
        parts = [f"{frame.free:,} free", *parts, f"{frame.degraded:,} degraded"]
    return "   ".join(parts)
