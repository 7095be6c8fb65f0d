"""The bundled examples in their groups, as cards with a picture, one line and a name."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import (
    QFontDatabase,
    QPixmap,
)
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFrame,
    QGridLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QWidget,
)

from rxgui.gui.widgets import Note, column, lay_out_dialog
from rxgui.scenario.loading import example_path, examples
from rxgui.system.folders import resource

_MOST_COLUMNS, _GAP = 5, 10
_CARDS = """
    Card { background: palette(base); border: 1px solid palette(mid); border-radius: 4px }
    Card:hover, Card:focus { border: 2px solid palette(highlight) }
"""


@dataclass(frozen=True)
class Example:
    name: str
    title: str

    @property
    def line(self) -> str:
        """What it shows, without the figure's number that its title gives."""
        line = examples()[self.name]
        if self.name.startswith("paper-"):
            line = line.partition(": ")[2]
            return line[:1].upper() + line[1:]
        return line

    @property
    def picture(self) -> Path:
        """It may be missing."""
        return resource("gallery", f"{self.name}.png")


@cache
def example_groups() -> dict[str, list[Example]]:
    groups = tomllib.loads(resource("gallery", "groups.toml").read_text("utf-8"))
    return {group: [Example(*pair) for pair in titles.items()] for group, titles in groups.items()}


class Card(QPushButton):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.example, width = example, self.fontMetrics().horizontalAdvance("n") * 27
        self.setAccessibleName(example.title)
        self.setAccessibleDescription(example.line)
        self.setToolTip(f"rxgui {example.name}")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedSize(width, width * 9 // 16 + 5 * self.fontMetrics().lineSpacing() + 2 * _GAP)
        picture = QLabel(pixmap=QPixmap(example.picture), scaledContents=True)
        picture.setFixedHeight(width * 9 // 16)
        title, line, name = QLabel(example.title), Note(example.line), Note(example.name)
        title.setStyleSheet("font-weight: bold")
        line.setAlignment(Qt.AlignmentFlag.AlignTop)
        name.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        for label in (title, line, name):
            label.setContentsMargins(6, 0, 6, 0)
        layout = column(self, picture, title, line, name)
        layout.insertSpacing(1, 6)
        layout.setStretchFactor(line, 1)
        layout.setContentsMargins(2, 2, 2, 6)


class Gallery(QDialog):
    chosen = Signal(Path)  # an example's file

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups = {name: list(map(Card, group)) for name, group in example_groups().items()}
        self.cards = {card.example.name: card for cards in groups.values() for card in cards}
        for card in self.cards.values():
            card.clicked.connect(lambda _=False, name=card.example.name: self._choose(name))
        room = QApplication.primaryScreen().availableSize()
        pitch = next(iter(self.cards.values())).width() + _GAP
        page = _page(groups, min(max((room.width() - 80) // pitch, 1), _MOST_COLUMNS))
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(page)
        lay_out_dialog(self, scroll)
        self.resize(page.sizeHint().width() + 50, min(760, room.height() - 80))

    def _choose(self, name: str) -> None:
        self.accept()
        self.chosen.emit(example_path(name))


def _page(groups: dict[str, list[Card]], columns: int) -> QWidget:
    page = QWidget(styleSheet=_CARDS)
    grid = QGridLayout(page)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setSpacing(_GAP)
    grid.setColumnStretch(columns, 1)
    for name, cards in groups.items():
        heading, top = QLabel(f"<h3>{name}</h3>"), grid.rowCount()
        grid.addWidget(heading, top, 0, 1, columns)
        for index, card in enumerate(cards):
            grid.addWidget(card, top + 1 + index // columns, index % columns)
    return page
