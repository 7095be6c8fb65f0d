"""A slider thin enough to stand under every field that has a use for one."""

import itertools

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QSlider

from rxgui.gui.state.slider_scales import STEPS, Scale
from rxgui.gui.widgets import calm

_HEIGHT, _KNOB = 11, 4.0  # pixels; the knob's radius
_STEPS_PER_KEY = 3
_gestures = itertools.count()


class ValueSlider(QSlider):
    slid = Signal(float, int)  # the value, and a number that is the same throughout one drag

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._natural = self._scale = Scale(0, 1, logarithmic=False)
        self._gesture = next(_gestures)
        self.setRange(0, STEPS)
        self.setSingleStep(_STEPS_PER_KEY)
        self.setPageStep(5 * _STEPS_PER_KEY)
        self.setFixedHeight(_HEIGHT)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setAccessibleName(name)
        self.valueChanged.connect(self._report)
        calm(self)

    def show_value(self, value: float | None, natural: Scale) -> None:
        if self.isSliderDown():
            return
        # A scale that was widened stays so, or the knob would jump when it is let go.
        scale = self._scale if natural == self._natural else natural
        self._natural, self._scale = natural, scale.holding(value)
        self.blockSignals(True)
        self.setValue(STEPS if value is None else self._scale.step_of(value))
        self.blockSignals(False)

    def _report(self, step: int) -> None:
        self.slid.emit(self._scale.value_at(step), self._gesture)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._gesture = next(_gestures)
            self.setSliderDown(True)
            if abs(event.position().x() - self._knob.x()) > 2 * _KNOB:
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self.setValue(round(STEPS * (event.position().x() - _KNOB - 1) / self._length))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    @property
    def _length(self) -> float:
        return self.width() - 2 * (_KNOB + 1)

    @property
    def _knob(self) -> QPointF:
        return QPointF(_KNOB + 1 + self._length * self.value() / STEPS, _HEIGHT / 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        is_lit = self.isEnabled() and (self.underMouse() or self.hasFocus())
        role = QPalette.ColorRole.Highlight if is_lit else QPalette.ColorRole.PlaceholderText
        knob = self.palette().color(role)
        knob.setAlphaF(1.0 if self.isEnabled() else 0.3)
        groove = self.palette().color(role)
        groove.setAlphaF(0.5 if is_lit else 0.22)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(groove, 2, c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QPointF(1, _HEIGHT / 2), QPointF(self.width() - 1, _HEIGHT / 2))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(knob)
            radius = _KNOB + 1 if is_lit else _KNOB
            painter.drawEllipse(self._knob, radius, radius)
