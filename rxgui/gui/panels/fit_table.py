"""What the tables of curves and of keys share."""

import html
import re
from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from rxgui.fitting.intervals import Estimate
from rxgui.fitting.solving import Solution
from rxgui.gui.state.fitter import Fitter
from rxgui.gui.state.measurement import Measurement
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import calm
from rxgui.reports.fits import NOT_SETTLED, fit_row
from rxgui.system.errors import InputError

_Flag, _CHECKS = Qt.ItemFlag, {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
BARE_NUMBER = re.compile(r"[-+]?[\d.,]+(?:e[-+]?\d+)?", re.IGNORECASE)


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
        assert self._bench.document.entry.measurement is not None
        return self._bench.document.entry.measurement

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
