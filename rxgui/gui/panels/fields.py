"""The editor of one parameter."""

import html
import itertools
import math
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from rxgui.gui.state.field_values import field_text, field_unit, nudged, typed
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, calm
from rxgui.reports.labels import as_html
from rxgui.scenario.dimensions import short
from rxgui.scenario.keys import Key, Kind
from rxgui.system.errors import InputError

# Dimensionless decades; the slider's left end is 0.
_SLIDER_DECADES = {"kf": (-1, 4), "kb": (-2, 2), "kd": (-2, 2)}
_STEPS_PER_DECADE = 20
_PLACEHOLDERS = {
    "pattern": "such as 10110",
    "sample_at": "at the peak",
    "duration": "whole message",
}
_NUDGES = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}
_gestures = itertools.count()


class Field(QWidget):
    def __init__(self, key: Key, bench: Workbench) -> None:
        super().__init__()
        self.key, self._bench = key, bench
        self.editor = self._make_editor()
        self.editor.setAccessibleName(key.label)
        self.editor.setAccessibleDescription(key.help)
        self.fault, self.unit = FaultLabel(self.editor), QLabel()
        self.slider = _RateSlider(key, self._slide) if key.name in _SLIDER_DECADES else None
        label = QLabel(as_html(f"{key.label} *{key.symbol}*" if key.symbol else key.label))
        label.setTextFormat(Qt.TextFormat.RichText)
        self.setToolTip(f"<p>{html.escape(key.help)}</p><p>Key: <tt>{key.name}</tt></p>")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        letter = self.fontMetrics().horizontalAdvance("n")
        grid.setColumnMinimumWidth(
            0, self.fontMetrics().horizontalAdvance("Degradation kd") + letter
        )
        grid.setColumnMinimumWidth(2, self.fontMetrics().horizontalAdvance("D/a²") + letter)
        grid.setColumnStretch(1, 1)
        for column, widget in enumerate((label, self.editor, self.unit)):
            grid.addWidget(widget, 0, column)
        if self.slider is not None:
            grid.addWidget(self.slider, 1, 0, 1, 3)
        grid.addWidget(self.fault, 2, 0, 1, 3)

    def _make_editor(self) -> QWidget:
        if self.key.kind is Kind.FLAG:
            box = calm(QCheckBox())
            box.clicked.connect(self._set)
            return box
        if self.key.kind is Kind.CHOICE:
            choices = calm(QComboBox())
            choices.addItems(self.key.choices)
            choices.textActivated.connect(self._set)
            return choices
        line = QLineEdit(placeholderText=_PLACEHOLDERS.get(self.key.name, ""))
        line.setMaxLength(int(self.key.high) + 1 if self.key.kind is Kind.BITS else 200)
        line.editingFinished.connect(self._finish_typing)
        line.installEventFilter(self)
        return line

    def refresh(self) -> None:
        scenario, physical = self._bench.point.scenario, self._bench.physical
        value = getattr(scenario, self.key.name)
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(value)
        elif isinstance(self.editor, QComboBox):
            self.editor.setCurrentText(value)
        elif isinstance(self.editor, QLineEdit):
            self.editor.setText(field_text(scenario, self.key, physical))
            self.editor.setCursorPosition(0)
            if self.editor.hasFocus():
                self.editor.selectAll()
        self.unit.setText(field_unit(scenario, self.key, physical)[0])
        if self.slider is not None:
            self.slider.show_rate(value)
        self.fault.report(None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        assert isinstance(watched, QLineEdit)
        if isinstance(event, QWheelEvent) and watched.hasFocus() and event.angleDelta().y():
            self._nudge(1 if event.angleDelta().y() > 0 else -1)
            return True
        if not isinstance(event, QKeyEvent):
            return False
        key = Qt.Key(event.key())
        if event.type() == QEvent.Type.ShortcutOverride:
            # Nobody replaces a whole value with a space, so that one is left to pause the run.
            return key == Qt.Key.Key_Space and watched.selectedText() == watched.text()
        if event.type() != QEvent.Type.KeyPress or key not in (*_NUDGES, Qt.Key.Key_Escape):
            return False
        if key in _NUDGES:
            self._nudge(_NUDGES[key])
        else:
            self.refresh()
        return True

    def _nudge(self, direction: int) -> None:
        text = nudged(self._bench.point.scenario, self.key, self._bench.physical, direction)
        if text is not None:
            self._set(text)

    def _finish_typing(self) -> None:
        assert isinstance(self.editor, QLineEdit)
        # What is shown is rounded, so merely passing through must not change the value.
        if self.editor.isModified():
            self.editor.setModified(False)
            self._set(self.editor.text().strip())

    def _slide(self, rate: float, gesture: int) -> None:
        factor = field_unit(self._bench.point.scenario, self.key, self._bench.physical)[1]
        self._set(short(rate * factor, 2), gesture)

    def _set(self, value: str | bool, gesture: int = -1) -> None:
        document, physical = self._bench.document, self._bench.physical
        try:
            scenario = typed(
                document.scenario, self.key, str(value), physical, document.entry.saved
            )
            document.edit(scenario, f"change of {self.key.name}", gesture)
        except InputError as error:
            if not isinstance(self.editor, QLineEdit):
                self.refresh()
            self.fault.report(str(error))
        else:
            self.refresh()


class _RateSlider(QSlider):
    """Logarithmic."""

    def __init__(self, key: Key, on_rate: Callable[[float, int], None]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        low, high = _SLIDER_DECADES[key.name]
        self.setRange(low * _STEPS_PER_DECADE - 1, high * _STEPS_PER_DECADE)
        self.setPageStep(_STEPS_PER_DECADE // 4)
        self.setAccessibleName(f"{key.label} slider")
        self._on_rate, self._gesture = on_rate, next(_gestures)
        self.sliderPressed.connect(self._begin_gesture)
        self.valueChanged.connect(self._report)
        calm(self)

    def _begin_gesture(self) -> None:
        self._gesture = next(_gestures)

    def _report(self, step: int) -> None:
        rate = 0.0 if step == self.minimum() else 10 ** (step / _STEPS_PER_DECADE)
        self._on_rate(rate, self._gesture)

    def show_rate(self, rate: float) -> None:
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setValue(round(_STEPS_PER_DECADE * math.log10(min(max(rate, 1e-9), 1e9))))
            self.blockSignals(False)
