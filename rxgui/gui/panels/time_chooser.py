"""Choosing the time at which a dose-response curve is read."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QSlider, QWidget

from rxgui.gui.state.field_values import unit_in
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import ValueEdit, calm
from rxgui.reports.labels import Units, as_plain
from rxgui.scenario.dimensions import TIME, short
from rxgui.study.dose_response import (
    AUTO,
    sample_index,
    shortest_point,
    time_of_sample,
)
from rxgui.system.errors import InputError


class TimeChooser(QWidget):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._opened = bench, bench.document.entry.saved
        self.time = AUTO
        self._usual: str | None = None  # what AUTO stands for; finding it takes theory
        self.slider, self.editor = calm(QSlider(Qt.Orientation.Horizontal)), ValueEdit("Time")
        self.slider.setAccessibleName("Time slider")
        self.editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 9)
        self._unit = QLabel()
        self.setToolTip("When the bound molecules are counted. The nearest sample is taken")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        for column, widget in enumerate((QLabel("At"), self.slider, self.editor, self._unit)):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self.editor.fault, 1, 0, 1, 4)
        self.slider.valueChanged.connect(self._choose)
        self.editor.entered.connect(self._take_typed)
        self.editor.abandoned.connect(self.refresh)

    def forget_if_unsuited(self) -> None:
        """The time stays through edits, while the runs still reach it."""
        self._usual = None
        opened, self._opened = self._opened, self._bench.document.entry.saved
        try:
            if self.time != AUTO:
                sample_index(shortest_point(self._bench.study).scenario, self.time)
        except InputError:
            self.time = AUTO
        if opened is not self._opened:
            self.time = AUTO

    def take_usual(self, time: str) -> None:
        if time != self._usual:
            self._usual = time
            self.refresh()

    def refresh(self) -> None:
        scenario = shortest_point(self._bench.study).scenario
        if (time := self._usual if self.time == AUTO else self.time) is None:
            return
        index = sample_index(scenario, time)
        self.slider.blockSignals(True)
        self.slider.setRange(0, scenario.samples)
        self.slider.setValue(index)
        self.slider.blockSignals(False)
        unit, factor = Units(scenario, self._bench.physical).axis(TIME, scenario.duration)
        self._unit.setText(as_plain(unit))
        self.editor.show_value(short(scenario.times[index] * factor, 4))

    def _take_typed(self, text: str) -> None:
        unit = self._unit.text() if self._bench.physical else "dimensionless"
        scenario = shortest_point(self._bench.study).scenario
        try:
            self._choose(sample_index(scenario, text if unit_in(text) else f"{text} {unit}"))
        except InputError as error:
            self.editor.fault.report(str(error))

    def _choose(self, index: int) -> None:
        self.time = time_of_sample(shortest_point(self._bench.study).scenario, index)
        self.refresh()
        self.changed.emit()
