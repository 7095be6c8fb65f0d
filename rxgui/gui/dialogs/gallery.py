"""The examples as cards, each with a picture, one line and its name."""

from pathlib import Path

from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QFontDatabase,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPalette,
    QPen,
    QPixmap,
)
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from rxgui.gui.state.gallery import Example, example_groups
from rxgui.scenario.loading import example_path

_MOST_COLUMNS, _GAP, _PADDING = 5, 10, 8
_Role = QPalette.ColorRole


class Card(QPushButton):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.example, self._picture = example, QPixmap(example.picture)
        self.setAccessibleName(example.title)
        self.setAccessibleDescription(example.line)
        self.setToolTip(f"rxgui {example.name}")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        width = self.fontMetrics().horizontalAdvance("n") * 27
        self._frame = QRect(0, 0, width, width * 9 // 16)
        text_height = 5 * self.fontMetrics().lineSpacing() + 2 * _PADDING
        self.setFixedSize(width, self._frame.height() + text_height)

    def paintEvent(self, event: QPaintEvent) -> None:
        outline, colour = QPainterPath(), self.palette().color
        outline.addRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 6, 6)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(outline, colour(_Role.Base))
            painter.setClipPath(outline)
            self._paint_picture(painter)
            painter.setClipping(False)
            self._paint_text(painter)
            is_lit = self.underMouse() or self.hasFocus()
            painter.setPen(
                QPen(colour(_Role.Highlight if is_lit else _Role.Mid), 2 if is_lit else 1)
            )
            painter.drawPath(outline)

    def _paint_picture(self, painter: QPainter) -> None:
        painter.fillRect(self._frame, self.palette().color(_Role.AlternateBase))
        if self._picture.isNull():
            return
        ratio = self.devicePixelRatioF()
        fitted = self._picture.scaled(
            self._frame.size() * ratio,
            Qt.AspectRatioMode.KeepAspectRatioByExpanding,
            Qt.TransformationMode.SmoothTransformation,
        )
        middle = QRect(self._frame.topLeft(), self._frame.size() * ratio)
        middle.moveCenter(fitted.rect().center())
        painter.drawPixmap(self._frame, fitted, middle)

    def _paint_text(self, painter: QPainter) -> None:
        area = self.rect().adjusted(_PADDING, self._frame.height() + _PADDING, -_PADDING, -_PADDING)
        below = area.adjusted(0, self.fontMetrics().lineSpacing(), 0, 0)
        painter.setPen(self.palette().color(_Role.PlaceholderText))
        painter.drawText(below, Qt.TextFlag.TextWordWrap, self.example.line)
        painter.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        painter.drawText(area, Qt.AlignmentFlag.AlignBottom, self.example.name)
        bold = self.font()
        bold.setBold(True)
        painter.setFont(bold)
        painter.setPen(self.palette().color(_Role.Text))
        painter.drawText(area, Qt.TextFlag.TextSingleLine, self.example.title)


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
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(scroll)
        layout.addWidget(buttons)
        self.resize(page.sizeHint().width() + 50, min(760, room.height() - 80))

    def _choose(self, name: str) -> None:
        self.accept()
        self.chosen.emit(example_path(name))


def _page(groups: dict[str, list[Card]], columns: int) -> QWidget:
    page = QWidget()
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
