"""The table of a fit's curves."""

import re
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableWidgetItem

from rxgui.fitting.problem import series_names
from rxgui.gui.panels.fit_table import BARE_NUMBER, FitTable
from rxgui.gui.state import field_values
from rxgui.reports.fits import fit_row
from rxgui.reports.labels import spelled
from rxgui.scenario.keys import key_of
from rxgui.scenario.notation import NotationError, split_quantity
from rxgui.scenario.sweep_values import read_sweep
from rxgui.system.errors import bad_value

_MOST_SHOWN_CURVES = 8


class CurveTable(FitTable):
    """Whether a curve is used, what it measures, its dose, and the results that are its own."""

    NAME, SERIES, VALUES = range(3)

    def _fill(self) -> None:
        measurement, scenario = self._measurement, self._bench.document.scenario
        choices, solution = measurement.choices, self._solution
        own = [e for e in self._estimates if e.key.curve is not None]
        names = list(dict.fromkeys(each.key.name for each in own))
        labels = (fit_row(solution, e, True).key.partition("[")[0] for e in own if solution)
        varied = (spelled(scenario, name) for name in choices.varied)
        self.setRowCount(len(measurement.curves))
        self.setColumnCount(self.VALUES + len(choices.varied) + len(names))
        self.setHorizontalHeaderLabels(["Curve", "Measures", *varied, *dict.fromkeys(labels)])
        for row, (curve, choice) in enumerate(zip(measurement.curves, choices.curves, strict=True)):
            name = curve.name if len(curve.name) <= 40 else f"{curve.name[:20]}…{curve.name[-19:]}"
            self._show(row, self.NAME, name, choice.is_used, tip=curve.name)
            series = list(dict.fromkeys([*series_names(scenario), choice.series]))
            self._show_choice(row, self.SERIES, series, choice.series, partial(self._read, row))
            for column, key in enumerate(choices.varied, self.VALUES):
                tip = "Type a value, or several to fill the rows below: 1, 3, 10 nM"
                self._show(row, column, str(choice.values.get(key, "")), editable=True, tip=tip)
            for column in range(self.VALUES + len(choices.varied), self.columnCount()):
                self._show(row, column)
        for each in own:
            assert solution is not None
            column = self.VALUES + len(choices.varied) + names.index(each.key.name)
            self._show(choices.used[each.key.curve or 0], column, self._result(solution, each))
        self._hold_rows(_MOST_SHOWN_CURVES)

    def _read(self, row: int, series: str) -> None:
        self._fitter.choose(self._measurement.choices.with_curve(row, series=series))

    def _take(self, row: int, column: int, item: QTableWidgetItem) -> None:
        choices = self._measurement.choices
        if column == self.NAME:
            choices = choices.with_curve(row, is_used=item.checkState() == Qt.CheckState.Checked)
            if len(choices.varied) == 1:
                choices = choices.with_varied(choices.varied[0], self._measurement.curves)
        else:
            name = choices.varied[column - self.VALUES]
            rows = [row, *(index for index in choices.used if index > row)]
            for index, value in zip(rows, self._values(name, item.text()), strict=False):
                choices = choices.with_value(index, name, value)
        self._fitter.choose(choices)

    def _values(self, name: str, text: str) -> Sequence[str | int | float]:
        """Bare numbers take the unit of the column's other cells, or else of the key's field."""
        parts = [part.strip() for part in re.split(r"[;\t\n]|,\s|(?<=\d) +(?=\d)", text)]
        scenario, key = self._bench.document.scenario, key_of(name)
        if not any(parts):
            return [""]
        if key.dimension and BARE_NUMBER.fullmatch(parts[-1]):
            others = (curve.values.get(name) for curve in self._measurement.choices.curves)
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
