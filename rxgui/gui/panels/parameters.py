"""The parameters, grouped as in a scenario file."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from rxgui.gui.panels.fields import Field
from rxgui.gui.panels.sweep_editor import SweepEditor
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import Fold, Note
from rxgui.scenario.keys import KEYS, SECTIONS
from rxgui.scenario.time_step import time_step_notes

_FOLDED = ("theory", "link")
_KF_HINT = "Of the whole sphere, not per receptor."
# Keys that matter only with one choice of another.
_NEEDS = {
    "cap_angle": ("layout", "cap"),
    "layout_seed": ("layout", "frozen"),
    "time_step": ("method", "fixed-step"),
}


class ParameterPanel(QScrollArea):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(widgetResizable=True)
        self._bench = bench
        self.fields: dict[str, Field] = {}
        self.folds: dict[str, Fold] = {}  # by section, and by key for the rarely used
        self.step_note, self._in_use = Note(), set[str]()
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setSpacing(2)
        for section in SECTIONS:
            layout.addWidget(self._section(section))
        self.folds["simulation"].content.addWidget(self.step_note)
        self.folds["sweep"], self.sweep = Fold("Sweep", False), SweepEditor(bench)
        self.folds["sweep"].content.addWidget(self.sweep)
        layout.addWidget(self.folds["sweep"])
        layout.addStretch()
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 37)
        bench.subject_changed.connect(self._refresh)
        self._refresh()

    def _section(self, section: str) -> Fold:
        fold = self.folds[section] = Fold(section.capitalize(), section not in _FOLDED)
        more = None
        for key in (key for key in KEYS.values() if key.section == section):
            if key.rare and more is None:
                fold.content.addWidget(more := Fold("More", False, bold=False))
            home = self.folds[key.name] = more if key.rare and more else fold
            self.fields[key.name] = Field(key, self._bench)
            home.content.addWidget(self.fields[key.name])
            if key.name == "kf":
                home.content.addWidget(Note(_KF_HINT))
        return fold

    def _refresh(self) -> None:
        scenario, varied = self._bench.point.scenario, self._bench.study.varied
        has_link = scenario.symbol is not None
        for name, field in self.fields.items():
            field.refresh()
            field.setEnabled(
                name not in varied and (has_link or name not in ("symbol", "sample_at"))
            )
        self.sweep.refresh()
        self.step_note.say("\n".join(time_step_notes(self._bench.point.experiment)))
        in_use = {
            name for name, (key, choice) in _NEEDS.items() if getattr(scenario, key) == choice
        }
        in_use |= {name for name, is_on in (("link", has_link), ("sweep", varied)) if is_on}
        for name in (*(self._in_use - in_use), *(in_use - self._in_use)):
            is_being_edited = self.folds[name].isAncestorOf(self.window().focusWidget() or self)
            self.folds[name].set_open(name in in_use or is_being_edited)
        self._in_use = in_use
