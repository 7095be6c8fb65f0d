"""Choosing up to two keys and the values that they run through."""

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from rxgui.gui.state.field_rules import sweepable
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import Note, ValueEdit, calm
from rxgui.scenario.sweep_values import as_list_text, read_sweep
from rxgui.scenario.values import Written
from rxgui.system.errors import InputError

_NONE = "(none)"


class SweepEditor(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._typed: dict[str, str] = {}  # so that a range stays as short as it was written
        self.rows = [
            (calm(QComboBox()), ValueEdit(f"Values of swept key {row}", "values")) for row in (1, 2)
        ]
        self.faults = [values.fault for _, values in self.rows]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        for row, (keys, values) in enumerate(self.rows):
            keys.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            keys.setMinimumContentsLength(12)
            keys.setAccessibleName(f"Swept key {row + 1}")
            keys.activated.connect(lambda _, row=row: self._choose_key(row))
            values.entered.connect(lambda _, row=row: self._finish_typing(row))
            values.abandoned.connect(self.refresh)
            grid.addWidget(keys, 2 * row, 0)
            grid.addWidget(values, 2 * row, 1)
            grid.addWidget(self.faults[row], 2 * row + 1, 0, 1, 2)
        hint = "A list (0, 0.5, 1), start:stop:count, or 1:1000:7:log. Units are allowed."
        self._hint, self._note = hint, Note(hint)
        grid.addWidget(self._note, 4, 0, 1, 2)

    def refresh(self) -> None:
        scenario = self._bench.document.scenario
        swept = [*scenario.sweep.items(), (_NONE, ()), (_NONE, ())]
        offered = [_NONE, *sweepable(scenario)]
        for (keys, values), (name, listed) in zip(self.rows, swept, strict=False):
            if offered != [keys.itemText(index) for index in range(keys.count())]:
                keys.clear()
                keys.addItems(offered)
                keys.view().setMinimumWidth(keys.view().sizeHintForColumn(0) + 24)
            keys.setCurrentText(name)
            values.show_value(self._text(name, listed))
        bare = f" Bare numbers are {scenario.units}." if scenario.units else ""
        self._note.say(self._hint + bare)

    def _text(self, name: str, listed: tuple[Written, ...]) -> str:
        typed, units = self._typed.get(name), self._bench.document.scenario.units
        try:
            if typed and read_sweep({name: typed}, units)[name] == listed:
                return typed
        except InputError:
            del self._typed[name]
        return as_list_text(name, listed, units).replace(",", ", ")

    def _choose_key(self, row: int) -> None:
        keys, values = self.rows[row]
        was_unused = row >= len(self._bench.study.varied)
        if keys.currentText() == _NONE or (was_unused and values.text()):
            self._apply(row)
        elif keys.currentText() not in self._bench.study.varied:
            values.clear()
            values.setFocus()

    def _finish_typing(self, row: int) -> None:
        if self.rows[row][0].currentText() == _NONE:
            self.faults[row].report("Choose the key to vary first.")
        else:
            self._apply(row)

    def _apply(self, row: int) -> None:
        texts = {keys.currentText(): values.text().strip() for keys, values in self.rows}
        sweep = {name: text for name, text in texts.items() if name != _NONE and text}
        document = self._bench.document
        try:
            scenario = document.scenario.replace(sweep=sweep)
            self._typed = sweep
            document.edit(scenario, "change of the sweep")
        except InputError as error:
            self.faults[row].report(str(error))
        else:
            self.refresh()
