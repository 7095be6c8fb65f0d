"""What shows while an export is at work."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QProgressBar, QWidget

from rxgui.gui.widgets import lay_out_dialog

_UNNOTICED_MILLISECONDS = 400


class ProgressDialog(QDialog):
    """Not Qt's own, whose `setValue` runs the event loop, in which the work may end."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("rxgui")
        self.setModal(True)
        self.setMinimumWidth(280)
        self.bar = QProgressBar()
        self.bar.setAccessibleName("Progress")
        lay_out_dialog(
            self, QLabel("Exporting…"), self.bar, way_out=QDialogButtonBox.StandardButton.Cancel
        )
        self._delay = QTimer(self, singleShot=True, interval=_UNNOTICED_MILLISECONDS)
        self._delay.timeout.connect(self.show)

    def begin(self, steps: int) -> None:
        """With no steps, the bar only shows that work goes on."""
        self.bar.setRange(0, steps)
        self.bar.setValue(0)
        self._delay.start()

    def end(self) -> None:
        self._delay.stop()
        self.hide()
