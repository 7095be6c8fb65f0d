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

from rxgui.charts.chart import Chart
from rxgui.charts.fits import data_chart
from rxgui.gui.plots.live_chart import Canvas, LiveChart, legend_of
from rxgui.gui.state.measurement import OpenFile
from rxgui.gui.theme import shown_palette
from rxgui.gui.widgets import FaultLabel, Note, calm, plain_label
from rxgui.measurements.curve import Curve, extent
from rxgui.measurements.files import reading_of
from rxgui.measurements.reading import Reading
from rxgui.measurements.roles import Role
from rxgui.measurements.table import Column
from rxgui.scenario.dimensions import short
from rxgui.system.errors import InputError, counted, printable

_TIME_UNITS = ("ns", "µs", "ms", "s", "min", "h", "day", "dimensionless")
_SHOWN_ROWS = 100
_SIZE = (820, 680)


class DataPreview(QDialog):
    """`opened` follows the controls. It has no curves while they make no sense."""

    def __init__(self, parent: QWidget, opened: OpenFile) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Data: {printable(opened.file.name)}")
        self.opened, reading = opened, opened.reading
        self.picture = LiveChart()
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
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
        for unit in dict.fromkeys([*_TIME_UNITS, reading.time_unit or "s"]):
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
        layout.addWidget(self.table, 1)
        layout.addWidget(self.legend)
        layout.addWidget(self.picture, 1)
        for widget in (self.summary, self.notes, self.fault, self.buttons):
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
        sheet = self.sheet.currentText()
        try:
            self.opened = OpenFile.of(replace(self.opened.file, sheet=sheet, roles=None))
        except InputError as error:
            self.fault.say(f"The sheet {printable(sheet)}: {error}")
            self.sheet.setCurrentText(self.opened.reading.table.grid.sheet)
            return
        self._show_table(self.opened.reading)
        self._read()

    def _read(self) -> None:
        table, roles = self.opened.reading.table, [box.currentText() for box in self.roles]
        file = replace(
            self.opened.file,
            time_unit=self.time_unit.currentData(),
            time_zero=self.time_zero.text().strip() or None,
            roles=None,
        )
        if roles != [role.value for role in reading_of(file, table).roles]:
            file = replace(file, roles=tuple(roles))
        reading = reading_of(file, table)
        try:
            curves, notes, fault = reading.curves(), reading.notes(), ""
        except InputError as error:
            curves, notes, fault = [], [], f"{printable(file.name)}: {error}"
            if error.key == "time_unit":
                fault = "The header names no unit of time. Choose the time unit above, or if these "
                fault += 'are doses, use their column as "Doses".'
        self.opened = OpenFile(file, reading, curves)
        for field in (self.time_unit, self.time_zero):
            field.setEnabled(not reading.is_of_doses or bool(file.time_unit or file.time_zero))
        chart = data_chart(curves) if curves else Chart("", "", [])
        canvas = Canvas(shown_palette(), chart.log_x, False, self.devicePixelRatioF())
        self.picture.show_chart(chart, canvas)
        self.legend.setText(legend_of([self.picture]))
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
    with_errors = " with errors" if all(curve.errors is not None for curve in curves) else ""
    return f"{counted(count, 'curve')}, {points:,} points{with_errors}, {extent(curves)}."
