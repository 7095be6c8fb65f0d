"""Light and dark."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from rxgui.scene.look import DARK, LIGHT, Palette

THEMES = ("System", "Light", "Dark")

_Role = QPalette.ColorRole
_WINDOW = ("#f3f4f6", "#20242b")  # light, dark
_COLOURS = {
    (_Role.Window,): _WINDOW,
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#353c47"),
    (_Role.Button, _Role.AlternateBase): ("#f8f9fb", "#39414d"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): (LIGHT.text, DARK.text),
    (_Role.PlaceholderText,): ("#646b77", "#9aa2af"),
    (_Role.Highlight, _Role.Link, _Role.Accent): ("#1f74b8", "#3f9be3"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
}
_DISABLED = ("#a2a8b2", "#666e7b")


def shown_palette() -> Palette:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(theme: str) -> Palette:
    """Gives the scene's colours to match."""
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    is_dark = theme == "Dark" or (theme == "System" and system_is_dark)

    def chosen(light: str, dark: str) -> QColor:
        return QColor(dark if is_dark else light)

    palette = QPalette(chosen(*_WINDOW))
    for roles, colours in _COLOURS.items():
        for role in roles:
            palette.setColor(role, chosen(*colours))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, chosen(*_DISABLED))
    # The native styles do not all follow a palette.
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    # Fusion outlines an empty box or button in a darker window colour, which the dark hides.
    palette.setColor(_Role.Window, QColor(_WINDOW[0]))
    for kind in ("QCheckBox", "QRadioButton"):
        QApplication.setPalette(palette, kind)  # type: ignore[arg-type]
    return DARK if is_dark else LIGHT
