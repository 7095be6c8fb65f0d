"""The editor of one parameter, and its slider."""

import html
import itertools

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPalette, QPen, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QSlider, QWidget

from rxgui.gui.state import field_values
from rxgui.gui.state.background import while_painting
from rxgui.gui.state.slider_scales import STEPS, Scale, has_slider, slider_scale
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, Note, ValueEdit, calm
from rxgui.reports.hints import hint_for
from rxgui.reports.labels import as_html, title_of
from rxgui.scenario.cells import RECEIVER
from rxgui.scenario.keys import Key, Kind
from rxgui.scenario.placing import NoRoom
from rxgui.system.errors import InputError

_HEIGHT, _KNOB = 11, 4.0  # pixels; the knob's radius
_STEPS_PER_KEY = 3
_gestures = itertools.count()
_NUDGES = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}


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


def row_grid(row: QWidget) -> QGridLayout:
    """Columns for a label, an editor and a unit, which line up from row to row."""
    grid, width = QGridLayout(row), row.fontMetrics().horizontalAdvance
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(0)
    grid.setHorizontalSpacing(width("n") // 2)
    grid.setColumnMinimumWidth(0, width("Concentration c") + width("n"))
    grid.setColumnMinimumWidth(2, width("1/(M·s)"))
    grid.setColumnStretch(1, 1)
    return grid


class Field(QWidget):
    def __init__(self, key: Key, bench: Workbench) -> None:
        super().__init__()
        self.key, self._bench = key, bench
        self._typed_unit = ""  # shown even among dimensionless values, until the units are switched
        axis = f" {key.symbol}" if key.section == "cells" and key.symbol else ""
        name = f"{key.owner} {key.label}{axis}".lstrip()
        self.editor = self._make_editor(name)
        self.editor.setAccessibleName(name)
        self.editor.setAccessibleDescription(key.help)
        editor = self.editor
        self.fault = editor.fault if isinstance(editor, ValueEdit) else FaultLabel(editor)
        self.unit, self.hint = QLabel(textFormat=Qt.TextFormat.PlainText), Note()
        self._label = QLabel(textFormat=Qt.TextFormat.RichText)
        self.slider = ValueSlider(f"{name} slider") if has_slider(key) else None
        self.setToolTip(f"<p>{html.escape(key.help)}</p><p>Key: <tt>{key.name}</tt></p>")
        grid = row_grid(self)
        for column, widget in enumerate((self._label, editor, self.unit)):
            grid.addWidget(widget, 0, column)
        if self.slider is not None:
            self.slider.slid.connect(self._slide)
            grid.addWidget(self.slider, 1, 0, 1, 3)
        grid.addWidget(self.fault, 2, 0, 1, 3)
        grid.addWidget(self.hint, 3, 0, 1, 3)

    def _make_editor(self, name: str) -> QWidget:
        if self.key.kind is Kind.FLAG:
            box = calm(QCheckBox())
            box.clicked.connect(self._set)
            return box
        if self.key.kind in (Kind.CHOICE, Kind.NAME):
            choices = calm(QComboBox())
            choices.addItems(self.key.choices)
            choices.textActivated.connect(self._set)
            return choices
        line = ValueEdit(name)
        line.setMaxLength(int(self.key.high) + 1 if self.key.kind is Kind.BITS else 200)
        line.entered.connect(self._take_typed)
        line.abandoned.connect(self.refresh)
        line.installEventFilter(self)
        return line

    @property
    def _physical(self) -> bool:
        if self._bench.physical:
            self._typed_unit = ""
        unit = self._typed_unit and field_values.own_unit(self._bench.point.scenario, self.key)
        return self._bench.physical or (bool(unit) and unit == self._typed_unit)

    def refresh(self) -> None:
        scenario, physical = self._bench.point.scenario, self._physical
        value = getattr(scenario, self.key.name)
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(value)
        elif isinstance(self.editor, QComboBox):
            if self.key.kind is Kind.NAME:
                self.editor.clear()
                self.editor.addItems([field_values.NO_CELL, RECEIVER, *scenario.cells])
            self.editor.setCurrentText(value or field_values.NO_CELL)
        elif isinstance(self.editor, ValueEdit):
            self.editor.show_value(field_values.field_text(scenario, self.key, physical))
            self.editor.setPlaceholderText(field_values.placeholder(scenario, self.key, physical))
        self._label.setText(as_html(title_of(scenario, self.key.name)))
        self.unit.setText(field_values.field_unit(scenario, self.key, physical)[0])
        if self.slider is not None:
            self.slider.show_value(value, slider_scale(scenario, self.key))
        self.hint.say(hint_for(scenario, self.key.name))
        if self.fault.text():
            self._bench.show_clash(())
        self.fault.report(None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        assert isinstance(watched, QWidget)
        direction = 0
        if isinstance(event, QWheelEvent) and watched.hasFocus() and event.angleDelta().y():
            direction = 1 if event.angleDelta().y() > 0 else -1
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            direction = _NUDGES.get(Qt.Key(event.key()), 0)
        if direction:
            self._nudge(direction)
        return bool(direction)

    def _nudge(self, direction: int) -> None:
        text = field_values.nudged(self._bench.point.scenario, self.key, self._physical, direction)
        if text is not None:
            self._set(text)

    def _take_typed(self, text: str) -> None:
        before = self._typed_unit
        self._typed_unit = field_values.unit_in(text) or before
        self._set(text)
        if self.fault.text():
            self._typed_unit = before

    def _slide(self, value: float, gesture: int) -> None:
        scenario = self._bench.point.scenario
        self._set(field_values.slid(scenario, self.key, self._physical, value), gesture)

    def _set(self, value: str | bool, gesture: int = -1) -> None:
        document = self._bench.document
        try:
            given = document.scenario, self.key, str(value), self._physical, document.entry.saved
            scenario = while_painting(lambda: field_values.typed(*given))
            document.edit(scenario, f"change of {self.key.name}", gesture)
        except InputError as error:
            if not isinstance(self.editor, ValueEdit):
                self.refresh()
            self.fault.report(str(error))
            self._bench.show_clash(error.cells if isinstance(error, NoRoom) else ())
        else:
            self.refresh()
