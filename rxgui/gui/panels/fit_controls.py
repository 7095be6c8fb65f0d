"""Above the plot of the Fit tab: the data's name, a tick for each key, and the Fit button."""

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from rxgui.fitting.free_keys import LINEAR
from rxgui.gui.actions import Actions
from rxgui.gui.state.fitter import Fitter
from rxgui.gui.state.measurement import offered_keys, spelled
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, action_button, calm, plain_label
from rxgui.scenario.names import key_of
from rxgui.scenario.sweep_values import as_list_text

_TICKS_IN_A_ROW = 4
_NOISES = {
    "auto": "Any noise",
    "independent": "Independent noise",
    "counts": "Counts of one release",
}
_LINEAR_TIP = "data = scale × bound + offset. Unless they are free, they are 1 and 0."


class FitControls(QWidget):
    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__()
        self._bench, self.fitter = bench, Fitter(bench)
        self.ticks: dict[str, QCheckBox] = {}
        self._sweep: object = None
        self.title, self._grid = plain_label(), QGridLayout()
        self.title.setWordWrap(False)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._grid.setVerticalSpacing(0)
        self.varied_key, self.noise = calm(QComboBox()), calm(QComboBox())
        self.varied_values = QLineEdit(placeholderText="One value for each curve")
        self.part = QLineEdit(placeholderText="All times, or 0:180")
        self.button = calm(QPushButton("Fit"))
        self.fault = FaultLabel(self.button)
        for name, text in _NOISES.items():
            self.noise.addItem(text, name)
        for widget, name, tip in (
            (self.varied_key, "Key that differs", "The key in which the curves differ"),
            (self.varied_values, "Its values", "In the curves' order, such as 1 nM, 10 nM"),
            (self.noise, "Noise", "Any noise allows for residuals that are correlated in time"),
            (
                self.part,
                "Part to fit",
                "The part to fit, as first:last. Bare numbers are in the file's unit",
            ),
        ):
            widget.setAccessibleName(name)
            widget.setToolTip(tip)
        self._arrange(actions)
        self.button.clicked.connect(self._start_or_cancel)
        self.varied_key.currentIndexChanged.connect(self._follow_varied_key)
        self.fitter.state_changed.connect(self._show_state)
        self.fitter.refused.connect(self.fault.say)
        bench.document.changed.connect(self._take_entry)

    def _arrange(self, actions: Actions) -> None:
        buttons = (action_button(actions[name]) for name in ("preview_data", "remove_data"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(_row(self.title, *buttons, stretching=self.title))
        layout.addLayout(self._grid)
        layout.addLayout(_row(self.varied_key, self.varied_values, stretching=self.varied_values))
        layout.addLayout(_row(self.noise, self.part, self.button, stretching=self.part))
        layout.addWidget(self.fault)

    def _take_entry(self) -> None:
        entry = self._bench.document.entry
        self.fault.say("")
        if entry.measurement is None:
            return
        count = len(entry.measurement.curves)
        self.title.setText(f"Tick the keys to fit to {entry.measurement.name}")
        labels = {name: spelled(name, entry.scenario) for name in offered_keys(entry.scenario)}
        if labels != {name: tick.text() for name, tick in self.ticks.items()}:
            self._offer(labels)
        self.varied_key.setVisible(count > 1)
        self.varied_values.setVisible(count > 1)
        sweep, is_new = entry.scenario.sweep, self._sweep != (entry.scenario.sweep, count)
        self._sweep = (sweep, count)
        for name, values in sweep.items():
            if is_new and name in labels and len(values) == count:
                self.varied_key.setCurrentIndex(self.varied_key.findData(name))
                self.varied_values.setText(as_list_text(name, values, entry.scenario.units))
                self.varied_values.setCursorPosition(0)
        self._follow_varied_key()

    def _offer(self, labels: dict[str, str]) -> None:
        ticked = {name for name, tick in self.ticks.items() if tick.isChecked()}
        for tick in self.ticks.values():
            self._grid.removeWidget(tick)
            tick.hide()
            tick.deleteLater()
        self.ticks = {name: calm(QCheckBox(label)) for name, label in labels.items()}
        before: QWidget = self.varied_key.previousInFocusChain() or self
        for place, (name, tick) in enumerate(self.ticks.items()):
            tick.setChecked(name in ticked)
            tick.setToolTip(_LINEAR_TIP if name in LINEAR else key_of(name).help)
            self._grid.addWidget(tick, *divmod(place, _TICKS_IN_A_ROW))
            self.setTabOrder(before, before := tick)
        varied = self.varied_key.currentData()
        self.varied_key.clear()
        self.varied_key.addItem("The curves are repeats")
        for name in (name for name in labels if name not in LINEAR):
            self.varied_key.addItem(f"They differ in {labels[name]}", name)
        self.varied_key.setCurrentIndex(max(self.varied_key.findData(varied), 0))

    @property
    def _varied(self) -> str | None:
        return None if self.varied_key.isHidden() else self.varied_key.currentData()

    def _follow_varied_key(self) -> None:
        self.varied_values.setEnabled(self._varied is not None)
        for name, tick in self.ticks.items():
            tick.setEnabled(name != self._varied)

    def _start_or_cancel(self) -> None:
        self.fault.say("")
        free = [
            tick.text() for tick in self.ticks.values() if tick.isChecked() and tick.isEnabled()
        ]
        if self.fitter.is_busy:
            self.fitter.cancel()
        elif not free:
            self.fault.say("Tick at least one key. The fit starts from its present value.")
        else:
            vary = {self._varied: self.varied_values.text()} if self._varied else {}
            self.fitter.start(
                free, vary, self.noise.currentData(), self.part.text().strip() or None
            )

    def _show_state(self) -> None:
        self.button.setText("Cancel" if self.fitter.is_busy else "Fit")


def _row(*widgets: QWidget, stretching: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget, stretch=int(widget is stretching))
    return row
