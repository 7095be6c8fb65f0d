"""The in-app guide, and the credits."""

from dataclasses import asdict

from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QMessageBox,
    QTextBrowser,
    QWidget,
)

from rxgui.gui.dialogs.errors import message_box
from rxgui.gui.widgets import lay_out_dialog
from rxgui.scene.look import Palette
from rxgui.system.folders import resource
from rxgui.version import __version__


class Guide(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Guide")
        self.text = QTextBrowser()
        self.text.setAccessibleName("Guide")
        self.text.document().setDocumentMargin(14)
        lay_out_dialog(self, self.text)
        self.resize(620, min(640, QApplication.primaryScreen().availableSize().height() - 60))

    def recolour(self, palette: Palette) -> None:
        self.text.setHtml(resource("guide.html").read_text("utf-8").format(**asdict(palette)))


def show_about(parent: QWidget) -> None:
    text = (
        f"rxgui {__version__}\n\nThe model is that of A. Ahmadzadeh, H. Arjmandi, A. Burkovski and "
        "R. Schober, “Comprehensive Reactive Receiver Modeling for Diffusive Molecular "
        "Communication Systems: Reversible Binding, Molecule Degradation, and Finite Number of "
        "Receptors” (2016). Please cite it with any result."
    )
    message_box(parent, QMessageBox.Icon.Information, text).open()
