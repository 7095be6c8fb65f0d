"""Keeping the shown page up to date, without ever making the window wait for theory."""

from collections.abc import Generator

from PySide6.QtCore import QObject, QTimer, Signal

from rxgui.gui.state.background import Background
from rxgui.gui.state.result_pages import PageRequest, ResultPage, compose
from rxgui.system.cancelling import StopFlag

_PATIENCE_MILLISECONDS = 700


class PageWorker(QObject):
    """Short work is let finish, so that curves follow a slider. Long work gives way to an edit."""

    composed = Signal(ResultPage)
    delayed = Signal()  # what is shown belongs to an earlier scenario, and will for a while

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: PageRequest | None = None
        self._begun: PageRequest | None = None
        self._shown: PageRequest | None = None
        self._background = Background(self)
        self._background.finished.connect(self._go_on)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._patience.timeout.connect(self._lose_patience)

    @property
    def is_busy(self) -> bool:
        return self._background.is_busy

    def ask(self, request: PageRequest) -> None:
        self._wanted = request
        if not self._background.is_busy:
            self._go_on()
        elif not self._patience.isActive():
            self._lose_patience()

    def _go_on(self) -> None:
        self._patience.stop()
        request = self._wanted
        if request is None or request is self._begun:
            return
        self._begun = request

        def work(_: StopFlag) -> Generator[ResultPage, None, None]:
            yield compose(request)

        self._background.start(work, self._deliver)
        self._patience.start()

    def _deliver(self, page: ResultPage) -> None:
        self._shown = page.request
        self.composed.emit(page)

    def _lose_patience(self) -> None:
        assert self._wanted is not None
        assert self._begun is not None
        if self._shown is not None and not self._wanted.has_subject_of(self._shown):
            self._shown = None
            self.delayed.emit()
        if not self._wanted.has_subject_of(self._begun):
            self._go_on()
