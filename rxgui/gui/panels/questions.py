"""The two choices that decide which fields apply."""

from collections.abc import Callable

from PySide6.QtWidgets import QButtonGroup, QGridLayout, QRadioButton, QWidget

from rxgui.gui.state.switching import with_binding_back, with_place
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import FaultLabel, calm
from rxgui.scenario.scenario import table_of
from rxgui.system.errors import InputError

_PLACES = {
    "A pulse": "A set number of molecules is released, from a point as in the paper or by a cell",
    "A bath": "A concentration fills all space, as in a dish",
}
_BINDINGS = {
    "The paper's triangles": "Receptors are triangles, and the binding rate is the whole sphere's",
    "Rate per receptor": "Up to ten million receptors, with kon and koff as they are measured",
}


class Question(QWidget):
    """Two answers side by side, each with its tool tip."""

    def __init__(
        self,
        answers: dict[str, str],
        is_second: Callable[[], bool],
        take: Callable[[bool], None],
        first_text: Callable[[], str] | None = None,
    ) -> None:
        super().__init__()
        self._is_second, self._take, self._first_text = is_second, take, first_text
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

    def take(bath: bool) -> None:
        scenario = with_place(document.scenario, source, bath, document.entry.saved)
        document.edit(scenario, "change between a pulse and a bath")

    def is_bath() -> bool:
        return table_of(document.scenario, source).concentration is not None

    def first_text() -> str:
        is_slow = table_of(document.scenario, source).stop is not None and not is_bath()
        return "A slow release" if is_slow else "A pulse"

    return Question(_PLACES, is_bath, take, first_text)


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
