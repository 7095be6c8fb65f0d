"""How a file of data was read, with its columns, time unit and time zero open to correction."""

import math
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from rxgui.gui.state.measurement import Measurement
from rxgui.gui.widgets import FaultLabel, Note, calm, plain_label
from rxgui.measurements.curve import Curve, time_range
from rxgui.measurements.reading import Reading, file_table
from rxgui.measurements.roles import Role, guess_roles
from rxgui.measurements.table import Column
from rxgui.scenario.dimensions import short
from rxgui.system.errors import InputError, printable

_TIME_UNITS = ("ns", "µs", "ms", "s", "min", "h", "day", "dimensionless")
_SHOWN_ROWS = 100
_SIZE = (760, 460)


class DataPreview(QDialog):
    """`measurement` follows the controls. It has no curves while they make no sense."""

    def __init__(self, parent: QWidget, measurement: Measurement) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Data: {measurement.name}")
        self.measurement, reading = measurement, measurement.reading
        self.roles: list[QComboBox] = []
        self.table = QTableWidget()
        self.table.setAccessibleName("The first rows, as they were read")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.sheet, self.time_unit = QComboBox(), QComboBox()
        self.sheet.addItems(reading.table.grid.sheets)
        self.sheet.setCurrentText(reading.table.grid.sheet)
        self.time_unit.addItem("As in the header")
        for unit in _TIME_UNITS:
            self.time_unit.addItem(unit, unit)
        self.time_unit.setCurrentIndex(max(self.time_unit.findData(reading.time_unit), 0))
        self.time_zero = QLineEdit(str(reading.time_zero or ""), placeholderText="0")
        self.time_zero.setToolTip("The file's time that is t = 0")
        self.summary, self.notes, self.fault = plain_label(), Note(), FaultLabel(self.table)
        buttons = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(buttons.Ok | buttons.Cancel)
        self._arrange()
        self._show_table(reading)
        self._read()
        self.sheet.activated.connect(self._take_sheet)
        self.time_unit.currentIndexChanged.connect(self._read)
        self.time_zero.textEdited.connect(self._read)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.time_unit.setFocus()

    def _arrange(self) -> None:
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        fields: dict[str, QWidget] = {"Time &unit": self.time_unit, "Time &zero": self.time_zero}
        for text, field in (
            ({"&Sheet": self.sheet} if self.sheet.count() > 1 else {}) | fields
        ).items():
            label = QLabel(text)
            label.setBuddy(field)
            field.setAccessibleName(text.replace("&", ""))
            row.addWidget(label)
            row.addWidget(field)
            row.addSpacing(12)
        row.addStretch(1)
        layout.addLayout(row)
        for widget in (self.table, self.summary, self.notes, self.fault, self.buttons):
            layout.addWidget(widget)
        self.resize(*_SIZE)

    def _show_table(self, reading: Reading) -> None:
        columns, lines = reading.table.columns, reading.table.rows[:_SHOWN_ROWS]
        self.table.clear()
        self.table.setColumnCount(len(columns))
        self.table.setRowCount(1 + len(lines))
        self.table.setHorizontalHeaderLabels([column.name for column in columns])
        self.table.setVerticalHeaderLabels(["Use as", *(str(line + 1) for line in lines)])
        self.roles = [calm(QComboBox()) for _ in columns]
        for k, (column, box) in enumerate(zip(columns, self.roles, strict=True)):
            box.setAccessibleName(f"Use of {column.name}")
            box.addItems([role.value for role in Role])
            box.setCurrentText(reading.roles[k].value)
            box.currentIndexChanged.connect(self._read)
            self.table.setCellWidget(0, k, box)
            for row in range(len(lines)):
                item = QTableWidgetItem(_as_read(column, row))
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(1 + row, k, item)
        self.table.resizeColumnsToContents()
        self.table.setRowHeight(0, self.roles[0].sizeHint().height())

    def _take_sheet(self) -> None:
        assert self.measurement.path is not None
        try:
            table = file_table(self.measurement.path, self.sheet.currentText())
            reading = Reading(table, guess_roles(table))
        except InputError as error:
            self.fault.say(f"The sheet {printable(self.sheet.currentText())}: {error}")
            self.sheet.setCurrentText(self.measurement.reading.table.grid.sheet)
            return
        self.measurement = replace(self.measurement, reading=reading)
        self._show_table(reading)
        self._read()

    def _read(self) -> None:
        roles = [Role(box.currentText()) for box in self.roles]
        unit, zero = self.time_unit.currentData(), self.time_zero.text().strip() or None
        reading = Reading(self.measurement.reading.table, roles, unit, zero)
        try:
            curves, notes, fault = reading.curves(), reading.notes(), ""
        except InputError as error:
            curves, notes, fault = [], [], f"{self.measurement.name}: {error}"
            if error.key == "time_unit":
                fault = "The header names no unit of time. Choose the time unit above."
        self.measurement = Measurement(
            self.measurement.name, self.measurement.path, reading, curves
        )
        self.summary.setText(_summary(curves))
        self.summary.setVisible(bool(curves))
        self.notes.say("\n".join(notes))
        self.fault.say(fault)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(curves))


def _as_read(column: Column, row: int) -> str:
    value = column.numbers.values[row]
    return printable(column.cells[row].strip()[:40]) if math.isnan(value) else short(value, 9)


def _summary(curves: list[Curve]) -> str:
    if not curves:
        return ""
    count, points = len(curves), sum(len(curve.values) for curve in curves)
    with_errors = " with errors" * all(curve.errors is not None for curve in curves)
    return (
        f"{count} curve{'s' * (count > 1)}, {points:,} points{with_errors}, {time_range(curves)}."
    )
