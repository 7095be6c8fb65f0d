"""Finding controls in the live widgets, so that a new one needs no entry here."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QMenu,
    QScrollBar,
    QTabBar,
    QWidget,
)

# For each kind of widget: its share of the actions, and the move.
MOVES = {
    QLineEdit: (26, "type_into"),
    QAbstractButton: (20, "click"),
    QComboBox: (12, "pick"),
    QTabBar: (8, "open_tab"),
    QAbstractSlider: (6, "slide"),
    QAbstractSpinBox: (8, "spin"),
    QAbstractItemView: (8, "point_at"),
    QGraphicsView: (5, "point_at"),
    QWidget: (6, "point_at"),  # one that draws itself and takes the focus, such as the 3D view
}


def name_of(widget):
    text = widget.text() if isinstance(widget, QAbstractButton) else ""
    return repr(widget.accessibleName() or text or type(widget).__name__)


def kind_of(widget):
    """None for what is left alone."""
    if not (widget.isVisible() and widget.isEnabled()) or isinstance(
        widget, QScrollBar | QHeaderView
    ):
        return None
    if "scheduler" in widget.accessibleName().lower():  # no address is ever typed
        return None
    if isinstance(widget.parent(), QAbstractSpinBox | QComboBox):
        return None
    kind = next(kind for kind in MOVES if isinstance(widget, kind))
    return None if kind is QWidget and widget.focusPolicy() == Qt.FocusPolicy.NoFocus else kind


def commands_in(menu):
    """As if the menu had been opened, for those that fill themselves then."""
    if isinstance(menu, QMenu):
        menu.aboutToShow.emit()
    for action in menu.actions():
        if action.isEnabled() and action.isVisible() and not action.isSeparator():
            inner = QMenu.menuInAction(action)
            yield from commands_in(inner) if inner else [action]
