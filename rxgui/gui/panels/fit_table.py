"""The table of a fit's curves, and what it shares with the table of keys."""

import html
import re
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from rxgui.fitting.choices import series_names
from rxgui.fitting.intervals import Estimate
from rxgui.fitting.solving import Solution
from rxgui.gui.state import field_values
from rxgui.gui.state.fitter import Fitter
from rxgui.gui.state.measurement import Measurement
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import calm
from rxgui.reports.fits import NOT_SETTLED, fit_row
from rxgui.reports.labels import spelled
from rxgui.scenario.keys import key_of
from rxgui.scenario.notation import NotationError, split_quantity
from rxgui.scenario.sweep_values import read_sweep
from rxgui.system.errors import InputError, bad_value

_Flag, _CHECKS = Qt.ItemFlag, {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
BARE_NUMBER = re.compile(r"[-+]?[\d.,]+(?:e[-+]?\d+)?", re.IGNORECASE)
_MOST_SHOWN_CURVES = 8


class FitTable(QTableWidget):
    """Its cells are renewed in place, so that an edit can end in a refresh."""

    refused = Signal(str)

    def __init__(self, name: str, bench: Workbench, fitter: Fitter) -> None:
        super().__init__()
        self._bench, self._fitter = bench, fitter
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        triggers = QTableWidget.EditTrigger
        self.setEditTriggers(triggers.EditKeyPressed | triggers.AnyKeyPressed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.cellChanged.connect(self._take_cell)
        self.cellClicked.connect(self._edit_cell)

    @property
    def _measurement(self) -> Measurement:
        return self._fitter.measurement

    @property
    def _solution(self) -> Solution | None:
        return self._measurement.fit_of(self._bench.document.scenario)

    @property
    def _estimates(self) -> list[Estimate]:
        solution = self._solution
        return [] if solution is None else solution.all_estimates

    def refresh(self) -> None:
        self.blockSignals(True)
        self._fill()
        self.blockSignals(False)

    def _fill(self) -> None:
        raise NotImplementedError

    def _take(self, row: int, column: int, item: QTableWidgetItem) -> None:
        raise NotImplementedError

    def _take_cell(self, row: int, column: int) -> None:
        try:
            if item := self.item(row, column):
                self._take(row, column, item)
        except InputError as error:
            self.refused.emit(str(error))
        self.refresh()

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes on to the row below, as in a spreadsheet."""
        is_entered = hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache
        super().closeEditor(editor, hint)
        below = (
            k for k in range(self.currentRow() + 1, self.rowCount()) if not self.isRowHidden(k)
        )
        if is_entered and (row := next(below, None)) is not None:
            self.setCurrentCell(row, self.currentColumn())

    def _edit_cell(self, row: int, column: int) -> None:
        """One click is enough."""
        if (item := self.item(row, column)) and item.flags() & _Flag.ItemIsEditable:
            self.editItem(item)

    def _show(
        self,
        row: int,
        column: int,
        text: str = "",
        tick: bool | None = None,
        editable: bool = False,
        tip: str = "",
    ) -> None:
        if (item := self.item(row, column)) is None:
            self.setItem(row, column, item := QTableWidgetItem())
        flags = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable
        flags |= _Flag.NoItemFlags if tick is None else _Flag.ItemIsUserCheckable
        item.setFlags(flags | _Flag.ItemIsEditable if editable else flags)
        item.setText(text)
        item.setToolTip(f"<p>{html.escape(tip)}</p>" if tip else "")
        item.setData(Qt.ItemDataRole.CheckStateRole, None if tick is None else _CHECKS[tick])

    def _show_choice(
        self, row: int, column: int, texts: Sequence[str], shown: str, take: Callable[[str], None]
    ) -> None:
        """`take` is connected once, so it may depend on the row but not on what the row shows."""
        if not texts:
            self.removeCellWidget(row, column)
            self._show(row, column)
            return
        if not isinstance(box := self.cellWidget(row, column), QComboBox):
            self.setCellWidget(row, column, box := calm(QComboBox(frame=False)))
            box.textActivated.connect(take)
        if [box.itemText(k) for k in range(box.count())] != list(texts):
            box.clear()
            box.addItems(texts)
        box.setCurrentText(shown)
        heading = self.horizontalHeaderItem(column)
        box.setAccessibleName(f"{heading.text() if heading else ''}, row {row + 1}")

    def _result(self, solution: Solution, estimate: Estimate) -> str:
        row = fit_row(solution, estimate, self._bench.physical)
        value = NOT_SETTLED if row.error == NOT_SETTLED else f"{row.value} {row.unit}".rstrip()
        interval = f"{row.interval} {row.unit}".rstrip() if value == NOT_SETTLED else row.interval
        return f"{value}  ({interval})"

    def _hold_rows(self, most: int) -> None:
        """It is as high as its rows, and scrolls only past `most`."""
        shown = sum(not self.isRowHidden(row) for row in range(self.rowCount()))
        rows = min(shown, most) * self.verticalHeader().defaultSectionSize()
        around = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        self.setFixedHeight(rows + around + self.horizontalScrollBar().sizeHint().height())


class CurveTable(FitTable):
    """Whether a curve is used, what it measures, its dose, and the results that are its own."""

    NAME, SERIES, VALUES = range(3)

    def _fill(self) -> None:
        measurement, scenario = self._measurement, self._bench.document.scenario
        by_key, solution = measurement.draft.varied, self._solution
        own = [e for e in self._estimates if e.key.curve is not None]
        names = list(dict.fromkeys(each.key.name for each in own))
        labels = (fit_row(solution, e, True).key.partition("[")[0] for e in own if solution)
        varied = (spelled(scenario, name) for name in by_key)
        self.setRowCount(len(measurement.curves))
        self.setColumnCount(self.VALUES + len(by_key) + len(names))
        self.setHorizontalHeaderLabels(["Curve", "Measures", *varied, *dict.fromkeys(labels)])
        for row, curve in enumerate(measurement.curves):
            name = curve.name if len(curve.name) <= 40 else f"{curve.name[:20]}…{curve.name[-19:]}"
            self._show(row, self.NAME, name, row in measurement.ticked, tip=curve.name)
            measured = measurement.series_of(row)
            series = list(dict.fromkeys([*series_names(scenario), measured]))
            self._show_choice(row, self.SERIES, series, measured, partial(self._read, row))
            for column, values in enumerate(by_key.values(), self.VALUES):
                tip = "Type a value, or several to fill the rows below: 1, 3, 10 nM"
                self._show(row, column, str(values[row]), editable=True, tip=tip)
            for column in range(self.VALUES + len(by_key), self.columnCount()):
                self._show(row, column)
        for each in own:
            assert solution is not None
            column = self.VALUES + len(by_key) + names.index(each.key.name)
            name = solution.problem.curves[each.key.curve or 0].name  # it may leave some out
            row = [curve.name for curve in measurement.curves].index(name)
            self._show(row, column, self._result(solution, each))
        self._hold_rows(_MOST_SHOWN_CURVES)

    def _read(self, row: int, series: str) -> None:
        reads = {**(self._measurement.draft.reads or {}), row + 1: series}
        self._fitter.choose(self._measurement.drafting(reads=reads))

    def _take(self, row: int, column: int, item: QTableWidgetItem) -> None:
        measurement = self._measurement
        if column == self.NAME:
            others = [index for index in measurement.ticked if index != row]
            is_ticked = item.checkState() == Qt.CheckState.Checked
            self._fitter.choose(measurement.ticking([*others, row] if is_ticked else others))
        else:
            name = [*measurement.draft.varied][column - self.VALUES]
            rows = [row, *(index for index in measurement.ticked if index > row)]
            values = dict(zip(rows, self._values(name, item.text()), strict=False))
            self._fitter.choose(measurement.with_values(name, values))

    def _values(self, name: str, text: str) -> Sequence[str | int | float]:
        """Bare numbers take the unit of the column's other cells, or else of the key's field."""
        parts = [part.strip() for part in re.split(r"[;\t\n]|,\s|(?<=\d) +(?=\d)", text)]
        scenario, key = self._bench.document.scenario, key_of(name)
        if not any(parts):
            return [""]
        if key.dimension and BARE_NUMBER.fullmatch(parts[-1]):
            others = self._measurement.draft.varied[name]
            own = field_values.field_unit(scenario, key, True)[0] if self._bench.physical else ""
            parts[-1] += " " + next(
                filter(None, map(field_values.unit_in, others)), own or "dimensionless"
            )
        listed = ",".join(_with_point(name, p) if len(parts) > 1 else p for p in parts if p)
        given = listed if len(parts) > 1 or listed.count(",") > 1 or ":" in listed else [listed]
        return read_sweep({name: given}, scenario.units)[name]


def _with_point(name: str, value: str) -> str:
    """In place of a decimal comma, which a list would split at. 1,000 is refused as ambiguous."""
    try:
        split_quantity(value)
    except NotationError as error:
        raise bad_value(name, value, f"{error}.") from None
    return value.replace(",", ".")
