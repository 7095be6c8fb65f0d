"""A group of fields under a heading: a section of the scenario, a named source or a cell."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QLabel, QRadioButton, QWidget

from rxgui.gui.panels.fields import Field, row_grid
from rxgui.gui.state.additions import renamed, without
from rxgui.gui.state.field_rules import Presence, presence
from rxgui.gui.state.switching import with_binding_back, with_place
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, Fold, ValueEdit, calm, quiet_button
from rxgui.scenario.keys import OWNED_KEYS, key_of
from rxgui.scenario.scenario import Scenario, table_of
from rxgui.system.errors import InputError

_PLACES = {
    "A pulse": "A set number of molecules is released, from a point as in the paper or by a cell",
    "A bath": "A concentration fills all space, as in a dish",
}
_BINDINGS = {
    "The paper's triangles": "Receptors are triangles, and the binding rate is the whole sphere's",
    "Rate per receptor": "Up to ten million receptors, with kon and koff as they are measured",
}
_DOT = 48  # pixels, enough for any screen


class Question(QWidget):
    """Two answers side by side, each with its tool tip."""

    def __init__(
        self,
        answers: dict[str, str],
        is_second: Callable[[], bool],
        take: Callable[[bool], None],
        first_text: Callable[[], str] | None = None,
        why_not_second: Callable[[], str | None] = lambda: None,
    ) -> None:
        super().__init__()
        self._is_second, self._take, self._first_text = is_second, take, first_text
        self._why_not_second, self._second_tip = why_not_second, [*answers.values()][1]
        self.answers = [calm(QRadioButton(text)) for text in answers]
        self.fault, group, grid = FaultLabel(self), QButtonGroup(self), QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 1)
        grid.setVerticalSpacing(0)
        grid.setColumnStretch(2, 1)
        for column, answer in enumerate(self.answers):
            answer.setAccessibleName(answer.text())
            answer.setToolTip(answers[answer.text()])
            group.addButton(answer, column)
            grid.addWidget(answer, 0, column)
        grid.addWidget(self.fault, 1, 0, 1, 3)
        group.idClicked.connect(self._answer)

    def refresh(self) -> None:
        if self._first_text is not None:
            self.answers[0].setText(self._first_text())
            self.answers[0].setAccessibleName(self._first_text())
        refusal = self._why_not_second()
        self.answers[1].setEnabled(refusal is None)
        self.answers[1].setToolTip(refusal or self._second_tip)
        self.answers[self._is_second()].setChecked(True)
        self.fault.report(None)

    def _answer(self, index: int) -> None:
        try:
            self._take(bool(index))
        except InputError as error:
            self.refresh()
            self.fault.report(str(error))


def place_question(bench: Workbench, source: str) -> Question:
    document = bench.document
    left: dict[Scenario, Scenario] = {}  # at the last switch, by the scenario as it was opened

    def take(bath: bool) -> None:
        before, saved = document.scenario, document.entry.saved
        if bath != is_bath():
            scenario = with_place(before, source, bath, left.get(saved, saved))
            document.edit(scenario, "change between a pulse and a bath")
            left[saved] = before

    def is_bath() -> bool:
        return table_of(document.scenario, source).concentration is not None

    def first_text() -> str:
        table = table_of(document.scenario, source)
        is_slow = table.rate is not None or (table.stop is not None and not is_bath())
        return "A slow release" if is_slow else "A pulse"

    def why_no_bath() -> str | None:
        other = table_of(document.scenario, source).barring("concentration")
        return None if other is None else f"A bath cannot be combined with {other.words}"

    return Question(_PLACES, is_bath, take, first_text, why_no_bath)


def binding_question(bench: Workbench) -> Question:
    document = bench.document
    left = document.scenario  # at the last switch, so that switching back loses nothing

    def take(has_kon: bool) -> None:
        nonlocal left
        before = document.scenario
        if has_kon == (before.kon is not None):
            return
        document.edit(with_binding_back(before, left), "change of the kind of receptors")
        left = before
        if has_kon:
            bench.set_physical(True)  # nobody knows a kon in D·a

    return Question(_BINDINGS, lambda: document.scenario.kon is not None, take)


class Section(Fold):
    def __init__(
        self, title: str, names: Iterable[str], bench: Workbench, question: Question | None = None
    ) -> None:
        super().__init__(title, True)
        self._bench, self.question = bench, question
        self.fields = {name: Field(key_of(name), bench) for name in names}
        self.more = quiet_button("More", f"Rarely needed fields of {title}")
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_more)
        self.header.addWidget(self.more)
        for widget in filter(None, (question, *self.fields.values())):
            self.content.addWidget(widget)

    def refresh(self) -> None:
        scenario, has_extras = self._bench.point.scenario, False
        for name, field in self.fields.items():
            place = presence(scenario, name)
            has_extras |= place is Presence.EXTRA
            # An edit must not take away the field that it is made in.
            wanted = self.more.isChecked() or field.isAncestorOf(
                self.window().focusWidget() or self
            )
            field.setVisible(place is Presence.SHOWN or (place is Presence.EXTRA and wanted))
            field.setEnabled(name not in self._bench.study.varied)
            if not field.isHidden():
                field.refresh()
        self.more.setVisible(has_extras)
        if self.question is not None:
            self.question.refresh()

    def show_colour(self, colour: str) -> None:
        """A dot before the title."""
        self.heading.setIcon(_dot(colour))
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _show_more(self, is_on: bool) -> None:
        self.set_open(self.is_open or is_on)
        self.refresh()


class NamedSection(Section):
    """Of one of the "sources" or "cells"."""

    def __init__(self, owner: str, section: str, bench: Workbench) -> None:
        title, is_cell = owner if len(owner) <= 16 else owner[:15] + "…", section == "cells"
        question = None if is_cell else place_question(bench, owner)
        super().__init__(title, (f"{owner}.{own}" for own in OWNED_KEYS[section]), bench, question)
        self._owner = owner
        self.name, row = ValueEdit(f"Name of {owner}"), QWidget()
        grid = row_grid(row)
        grid.addWidget(QLabel("Name"), 0, 0)
        grid.addWidget(self.name, 0, 1)
        grid.addWidget(self.name.fault, 1, 0, 1, 3)
        self.content.insertWidget(0, row)
        self.remove = quiet_button("Remove", f"Remove the {section.removesuffix('s')} {owner}")
        self.header.insertWidget(2, self.remove)
        self.name.entered.connect(self._rename)
        self.name.abandoned.connect(self.refresh)
        self.remove.clicked.connect(self._remove)

    def refresh(self) -> None:
        super().refresh()
        self.name.show_value(self._owner)

    def _rename(self, name: str) -> None:
        document = self._bench.document
        try:
            document.edit(
                renamed(document.scenario, self._owner, name), f"renaming of {self._owner}"
            )
        except InputError as error:
            self.name.fault.report(str(error))

    def _remove(self) -> None:
        document = self._bench.document
        document.edit(without(document.scenario, self._owner), f"removal of {self._owner}")


def _dot(colour: str) -> QIcon:
    picture = QPixmap(_DOT, _DOT)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(picture.rect().adjusted(8, 8, -8, -8))
    return QIcon(picture)
