"""What stands in place of the 3D view while the Fit tab is chosen."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from rxgui.fitting.choices import bath_keys
from rxgui.fitting.suggestions import lacks_a_dose_unit, offered_keys
from rxgui.gui.actions import Actions
from rxgui.gui.panels.fit_table import CurveTable
from rxgui.gui.panels.key_table import KeyTable
from rxgui.gui.state.fitter import Fitter
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, Note, ValueEdit, calm, plain_label, quiet_button
from rxgui.reports.labels import spelled
from rxgui.scenario.keys import FIT_KEYS
from rxgui.scenario.names import owner_of
from rxgui.system.errors import printable

_NOISES = {
    "auto": "Judge from the data",
    "independent": "Independent",
    "counts": "Counts of one release",
}
_DOSE_UNITS = ("pM", "nM", "µM", "mM", "M", "ng/mL", "µg/mL")
_COMMANDS = {"add_data": "Add a file…", "preview_data": "Columns…", "remove_data": "Remove"}
_UNSUITED = "The scenario at the left does not suit these data."
_COMPETING = (
    "Type the labelled ligand's concentration and K_D: the drug's K_D, or Ki, rests on them."
)
_LAW = "data = scale × bound + offset + background × c"


class FitPanel(QWidget):
    left = Signal()  # for the 3D view

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__()
        self._bench, self._actions, self.fitter = bench, actions, Fitter(bench)
        self.curves = CurveTable("Curves", bench, self.fitter)
        self.keys = KeyTable("Keys", bench, self.fitter)
        self.title, self.button = plain_label(), calm(QPushButton("Fit"))
        self.title.setWordWrap(False)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.set_up = calm(QPushButton("Set up a cell in a bath"))
        self.set_up.setToolTip("Replace the scenario by one of these data's times and doses")
        self.more = quiet_button("More keys", "Show all keys that can be fitted")
        self.more.setCheckable(True)
        self.back = quiet_button("Back to 3D", "Show the receiver and its molecules")
        self.fault, self._rows = FaultLabel(self.button), dict[QWidget, QWidget]()
        self._advice, self._busy = plain_label(), QProgressBar(maximum=0)
        self._make_fields()
        self._arrange()
        self._connect()
        self._show_state()

    def _make_fields(self) -> None:
        self.varied, self.dose_key, self.dose_unit, self.noise = (
            calm(QComboBox()) for _ in range(4)
        )
        self.at = ValueEdit("Time in the bath", "Until equilibrium, or 1 h")
        self.part = ValueEdit("Part to fit", "All times, or 0:180")
        self.part.setToolTip("As first:last. Bare numbers are in the file's unit")
        self.noise.setToolTip(
            "What the intervals assume of the noise. Judged from the data, it may be correlated "
            "in time or grow with the signal"
        )
        for name, text in _NOISES.items():
            self.noise.addItem(text, name)
        self.dose_unit.setPlaceholderText("Choose")
        self.dose_unit.addItems(_DOSE_UNITS)
        self.at.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(self.at.placeholderText() + "nn")
        )
        for box in (self.varied, self.dose_key):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

    def _arrange(self) -> None:
        body = self._body = QWidget()
        scroller = self._scroller = QScrollArea(widgetResizable=True)
        column = QVBoxLayout(body)
        column.setContentsMargins(8, 4, 8, 4)
        commands = [self._button_for(name, text) for name, text in _COMMANDS.items()]
        column.addLayout(_row(_heading("Data"), self.title, *commands, self.back))
        column.addLayout(_row(self.set_up, self._advice))
        for row in (
            self._labelled("The doses are of", self.dose_key),
            self._labelled("Unit of the doses", self.dose_unit),
            self._labelled("Time in the bath", self.at),
            self._labelled("The curves differ in", self.varied),
            self.curves,
        ):
            column.addWidget(row)
        column.addLayout(_row(_heading("Keys"), Note(_LAW), self.more))
        column.addWidget(self.keys)
        column.addWidget(self._labelled("Noise", self.noise))
        column.addWidget(self._labelled("Part to fit", self.part))
        column.addStretch(1)
        scroller.setWidget(body)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.addWidget(scroller, 100)
        self._export = self._button_for("curves_csv", "Export the curves…")
        foot = _row(self.button, self.fault, self._export)
        foot.setContentsMargins(8, 0, 8, 0)
        foot.insertWidget(1, self._busy)
        foot.insertStretch(3, 0)
        layout.addLayout(foot)
        layout.addStretch(1)

    def _button_for(self, command: str, text: str) -> QWidget:
        button = quiet_button(text, self._actions[command].toolTip())
        button.clicked.connect(self._actions[command].trigger)
        return button

    def _labelled(self, text: str, field: QWidget) -> QWidget:
        row, label = QWidget(), QLabel(text)
        label.setBuddy(field)
        label.setMinimumWidth(self.fontMetrics().horizontalAdvance("The curves differ in  "))
        field.setAccessibleName(field.accessibleName() or text)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(label)
        layout.addWidget(field)
        layout.addStretch(1)
        self._rows[field] = row
        return row

    def _connect(self) -> None:
        self.button.clicked.connect(self._start_or_cancel)
        self.back.clicked.connect(self.left)
        self.set_up.clicked.connect(self._set_up_a_cell)
        self.more.toggled.connect(self._show_more)
        self.varied.activated.connect(self._take_varied)
        self.dose_key.textActivated.connect(self._take_dose_key)
        self.dose_unit.textActivated.connect(self._take_dose_unit)
        self.noise.activated.connect(lambda: self._take_setting("noise", self.noise.currentData()))
        for name, field in (("at", self.at), ("window", self.part)):
            field.entered.connect(lambda text, name=name: self._take_setting(name, text))
            field.abandoned.connect(self.refresh)
        self.fitter.state_changed.connect(self._show_state)
        for source in (self.fitter, self.curves, self.keys):
            source.refused.connect(self.fault.say)
        self._bench.document.changed.connect(lambda: self.fault.say(""))
        self._bench.subject_changed.connect(self.refresh)

    def refresh(self) -> None:
        if self._bench.document.entry.measurement is None:
            return
        measurement, scenario = self.fitter.measurement, self._bench.document.scenario
        plan = measurement.draft
        self.title.setText(", ".join(printable(each.file.name) for each in measurement.files))
        self.dose_key.clear()
        self.dose_key.addItems(list(dict.fromkeys([*bath_keys(scenario), plan.dose_key or ""])))
        self.dose_key.setCurrentText(plan.dose_key or "")
        self._offer_varied()
        self.dose_unit.setCurrentIndex(self.dose_unit.findText(plan.dose_unit or ""))
        self.noise.setCurrentIndex(self.noise.findData(plan.noise))
        self.at.show_value("" if plan.at is None else str(plan.at))
        ends = plan.window or ""
        self.part.show_value(ends if isinstance(ends, str) else ":".join(map(str, ends)))
        is_of_doses = plan.dose_key is not None
        for field, applies in (
            (self.dose_key, is_of_doses and self.dose_key.count() > 1),
            (
                self.dose_unit,
                lacks_a_dose_unit([measurement.curves[k] for k in measurement.ticked]),
            ),
            (self.at, is_of_doses),
            (self.part, not is_of_doses),
        ):
            self._rows[field].setVisible(applies)
        is_of_a_drug = bool(owner_of(plan.dose_key or ""))
        self._advice.setText(
            (_COMPETING if is_of_a_drug else "") if measurement.suits(scenario) else _UNSUITED
        )
        self._export.setEnabled(measurement.fit_of(scenario) is not None)
        self.curves.refresh()
        self._show_more(self.more.isChecked())

    def _offer_varied(self) -> None:
        scenario, plan = self._bench.document.scenario, self.fitter.measurement.draft
        offered = (name for name in offered_keys(scenario) if name not in FIT_KEYS)
        names = dict.fromkeys([*bath_keys(scenario), *offered, *plan.varied])
        self.varied.clear()
        self.varied.addItem("nothing: they are repeats")
        for name in (name for name in names if name != plan.dose_key):
            self.varied.addItem(spelled(scenario, name), name)
        self.varied.setCurrentIndex(max(map(self.varied.findData, plan.varied), default=0))
        self._rows[self.varied].setVisible(
            len(self.fitter.measurement.curves) > 1 or bool(plan.varied)
        )

    def _take_varied(self) -> None:
        self.fitter.choose(self.fitter.measurement.varying(self.varied.currentData()))

    def _take_dose_key(self, name: str) -> None:
        if name != self.fitter.measurement.draft.dose_key:
            self.fitter.choose(
                self.fitter.measurement.with_dose_key(name, self._bench.document.scenario)
            )

    def _take_dose_unit(self, unit: str) -> None:
        """Doses that the file has as bare numbers are read again."""
        measurement = self.fitter.measurement.drafting(dose_unit=unit)
        if measurement.draft.dose_key is None:
            name = next(iter(measurement.draft.varied), "concentration")
            measurement = measurement.varying(None).varying(name)
        self.fitter.choose(measurement)

    def _take_setting(self, name: str, value: str) -> None:
        self.fitter.choose(self.fitter.measurement.drafting(**{name: value or None}))

    def _show_more(self, is_on: bool) -> None:
        self.keys.shows_all = is_on
        self.keys.refresh()
        # The Fit button follows the tables, and stays in sight when they must scroll.
        self._scroller.setMaximumHeight(self._body.sizeHint().height() + 2)

    def _set_up_a_cell(self) -> None:
        document = self._bench.document
        scenario, measurement = self.fitter.measurement.in_a_bath(document.scenario)
        self._bench.physical = True
        entry = replace(document.entry.restarted(scenario), measurement=measurement)
        # It is no version of the file that was open, so Save must not replace that.
        document.go_to(replace(entry, path=None, name="cell"), "new scenario")

    def _start_or_cancel(self) -> None:
        self.fault.say("")
        if self.fitter.is_busy:
            self.fitter.cancel()
        else:
            self.fitter.start()

    def _show_state(self) -> None:
        self.button.setText("Cancel" if self.fitter.is_busy else "Fit")
        self._busy.setVisible(self.fitter.is_busy)


def _heading(text: str) -> QLabel:
    label = QLabel(text)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label


def _row(first: QWidget, stretching: QWidget, *others: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in (first, stretching, *others):
        row.addWidget(widget, stretch=int(widget is stretching))
    return row
