"""The parameters, grouped as in a scenario file."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QFrame,
    QLayout,
    QMenu,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from rxgui.charts.chart import GREY, cell_colour, source_colour
from rxgui.gui.panels.fields import Field
from rxgui.gui.panels.sections import NamedSection, Section, binding_question, place_question
from rxgui.gui.panels.sweep_editor import SweepEditor
from rxgui.gui.state import additions
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, Fold, Note, quiet_button
from rxgui.reports.step_bias import time_step_notes
from rxgui.scenario.keys import KEYS, SECTIONS
from rxgui.scenario.rules import MOST_NAMED
from rxgui.scenario.scenario import Scenario, as_keywords
from rxgui.system.errors import InputError

Edit = Callable[[Scenario], Scenario]

_FOLDED = ("theory", "link")
_NEW_SOURCES: dict[str, Edit] = {
    "A drug in the bath": additions.with_drug,
    "Another transmitter": additions.with_transmitter,
}
_NEW_CELLS: dict[str, Edit] = {
    "Another cell": additions.with_neighbour,
    "A cell that secretes": additions.with_sender,
    "An obstacle": additions.with_obstacle,
    "A tissue around it": additions.with_tissue,
    "A dish under it": additions.with_floor,
}


class ParameterPanel(QScrollArea):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(widgetResizable=True)
        self._bench, self._in_use = bench, set[str]()
        questions = {"transmitter": place_question(bench, ""), "receiver": binding_question(bench)}
        self.sections = {
            section: Section(
                section.capitalize(),
                (key.name for key in KEYS.values() if key.section == section),
                bench,
                questions.get(section),
            )
            for section in SECTIONS
        }
        self.sources: dict[str, NamedSection] = {}
        self.cells: dict[str, NamedSection] = {}
        self.folds: dict[str, Fold] = {**self.sections, "sweep": Fold("Sweep", False)}
        self.step_note, self.sweep = Note(), SweepEditor(bench)
        self.add_faults: list[FaultLabel] = []
        self.add_source = self._adder("transmitter", "a drug or another transmitter", _NEW_SOURCES)
        self.add_cell = self._adder("receiver", "other cells, a tissue or a dish", _NEW_CELLS)
        self.remove_tissue = quiet_button("Remove", "Remove the tissue")
        self.remove_tissue.clicked.connect(self._remove_tissue)
        self.folds["tissue"].header.insertWidget(2, self.remove_tissue)
        self.folds["simulation"].content.addWidget(self.step_note)
        self.folds["sweep"].content.addWidget(self.sweep)
        for section in _FOLDED:
            self.folds[section].set_open(False)
        self._arrange()
        bench.subject_changed.connect(self._refresh)
        self._refresh()

    @property
    def fields(self) -> dict[str, Field]:
        """By key, also those that are hidden."""
        return {name: field for each in self._groups for name, field in each.fields.items()}

    @property
    def first_control(self) -> QWidget:
        editors = (field.editor for field in self.fields.values())
        usable = (editor for editor in editors if editor.isEnabled() and editor.isVisible())
        return next(usable, self.folds[SECTIONS[0]].heading)

    @property
    def _groups(self) -> list[Section]:
        return [*self.sections.values(), *self.sources.values(), *self.cells.values()]

    def reveal(self, name: str) -> Field:
        """Unfold what hides a field. One that does not apply stays hidden."""
        section = next(each for each in self._groups if name in each.fields)
        section.set_open(True)
        if section.fields[name].isHidden():
            section.more.setChecked(True)
        return section.fields[name]

    def _arrange(self) -> None:
        body = QWidget()
        self._column = QVBoxLayout(body)
        self._column.setContentsMargins(4, 2, 6, 2)
        self._column.setSpacing(0)
        for fold in self.folds.values():
            self._column.addWidget(fold)
        self._column.addStretch()
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        widest = max(section.content.minimumSize().width() for section in self.sections.values())
        self.setMinimumWidth(widest + self.verticalScrollBar().sizeHint().width() + 10)
        self._order_tabs()

    def _adder(self, section: str, what: str, edits: dict[str, Edit]) -> QToolButton:
        button = quiet_button("Add", f"Add {what}")
        menu, fault = QMenu(button), FaultLabel(button)
        for text, edit in edits.items():
            entry = menu.addAction(text, partial(self._add, edit, fault))
            menu.aboutToShow.connect(partial(self._offer, entry, edit))
        menu.setToolTipsVisible(True)
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.folds[section].header.insertWidget(2, button)
        self.folds[section].content.insertWidget(0, fault)
        self.add_faults.append(fault)
        return button

    def _offer(self, entry: QAction, edit: Edit) -> None:
        """The scenario decides, by a trial."""
        refusal = additions.why_not(edit, self._bench.document.scenario)
        entry.setEnabled(refusal is None)
        entry.setToolTip(refusal or "")

    def _add(self, edit: Edit, fault: FaultLabel) -> None:
        document = self._bench.document
        before = as_keywords(document.scenario)
        try:
            document.edit(edit(document.scenario), "addition")
        except InputError as error:
            fault.report(str(error))
            return
        if added := [name for name in as_keywords(document.scenario) if name not in before]:
            field = self.reveal(added[-1])
            self._column.activate()
            self.ensureWidgetVisible(next(s for s in self._groups if field in s.fields.values()))

    def _remove_tissue(self) -> None:
        document = self._bench.document
        document.edit(additions.without_tissue(document.scenario), "removal of the tissue")

    def _refresh(self) -> None:
        scenario, varied = self._bench.point.scenario, self._bench.study.varied
        self.sources = self._renewed(self.sources, "sources", "transmitter")
        self.cells = self._renewed(self.cells, "cells", "receiver")
        for index, section in enumerate(self.sources.values(), 1):
            section.show_colour(source_colour(index))
        setup = self._bench.point.experiment.setup
        for index, section in enumerate(self.cells.values(), 1):
            section.show_colour(cell_colour(setup, index) if setup.cells[index].counts else GREY)
        self.folds["theory"].setVisible(not scenario.passive)
        if of_binding := self.sections["receiver"].question:
            of_binding.setVisible(not scenario.passive)
        self.folds["tissue"].setVisible("arrangement" in as_keywords(scenario))
        for group in self._groups:
            group.refresh()
        for fault in self.add_faults:
            fault.report(None)
        self._bench.show_clash(())
        self.add_source.setEnabled(len(self.sources) < MOST_NAMED["sources"])
        self.sweep.refresh()
        self.step_note.say("\n".join(time_step_notes(self._bench.point.experiment)))
        in_use = {name for name, is_on in (("link", scenario.symbol), ("sweep", varied)) if is_on}
        for name in self._in_use ^ in_use:
            is_being_edited = self.folds[name].isAncestorOf(self.window().focusWidget() or self)
            self.folds[name].set_open(name in in_use or is_being_edited)
        self._in_use = in_use

    def _renewed(
        self, old: dict[str, NamedSection], kind: str, after: str
    ) -> dict[str, NamedSection]:
        """A section for each of the scenario's "sources" or "cells", under the fold `after`."""
        names, new = list(getattr(self._bench.point.scenario, kind)), {}
        if names == list(old):
            return old
        first = self._column.indexOf(self.folds[after]) + 1
        for section in old.values():
            self._column.removeWidget(section)
        for index, name in enumerate(names):
            new[name] = old.pop(name) if name in old else NamedSection(name, kind, self._bench)
            self._column.insertWidget(first + index, new[name])
        for section in old.values():
            section.hide()
            section.deleteLater()
        self._order_tabs()
        return new

    def _order_tabs(self) -> None:
        """From top to bottom, whenever each control was made."""
        for before, after in pairwise(_controls(self._column)):
            self.setTabOrder(before, after)


def _controls(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        widget = item.widget()
        if widget is not None and widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
            yield widget
        elif inner := (item.layout() if widget is None else widget.layout()):
            yield from _controls(inner)
