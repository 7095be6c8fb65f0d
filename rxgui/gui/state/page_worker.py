"""Keeping the shown page up to date. Neither the window nor the counts wait for slow theory."""

from collections.abc import Generator
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from rxgui.gui.state.background import Background
from rxgui.gui.state.result_pages import PageRequest, ResultPage, Theory, draw, theory_for
from rxgui.system.cancelling import StopFlag

_PATIENCE_MILLISECONDS = 700
_Page = tuple[PageRequest, Theory, bool]  # and whether more theory is to come


class PageWorker(QObject):
    """One thread computes a subject's theory, once. Another draws the newest counts with it.

    Short theory is waited for, so that curves follow a slider. Beside long theory the counts are
    drawn with as much as is known, and it gives way to an edit.
    """

    composed = Signal(ResultPage)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: PageRequest | None = None
        self._request: PageRequest | None = None  # the newest that `_theory` is for
        self._theory = Theory()
        self._due: _Page | None = None
        self._drawn: _Page | None = None
        self._predictor, self._drawer = Background(self), Background(self)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._predictor.finished.connect(self._stop_waiting)
        self._patience.timeout.connect(self._catch_up)
        self._drawer.finished.connect(self._draw_due)

    def ask(self, request: PageRequest) -> None:
        self._wanted = request
        if not self._patience.isActive():
            self._catch_up()

    @property
    def _is_outdated(self) -> bool:
        assert self._wanted is not None
        return self._request is None or not self._wanted.has_subject_of(self._request)

    def _stop_waiting(self) -> None:
        self._patience.stop()
        if self._is_outdated:  # a slider has moved on, and this curve is the nearest so far
            self._draw()
        self._catch_up()

    def _catch_up(self) -> None:
        is_outdated, was_slow = self._is_outdated, self._predictor.is_busy
        self._request = request = self._wanted
        assert request is not None
        if is_outdated:
            self._theory = Theory()
            self._predictor.start(lambda _: theory_for(request), self._take)
            self._patience.start()
        if was_slow or not is_outdated:
            self._draw()

    def _take(self, theory: Theory) -> None:
        self._theory = theory
        if not self._patience.isActive():
            self._draw()

    def _draw(self) -> None:
        assert self._request is not None
        self._due = self._request, self._theory, self._predictor.is_busy
        self._draw_due()

    def _draw_due(self) -> None:
        if self._drawer.is_busy or self._due is None or self._due == self._drawn:
            return
        request, theory, awaits_theory = self._drawn = self._due

        def work(_: StopFlag) -> Generator[ResultPage, None, None]:
            yield replace(draw(request, theory), awaits_theory=awaits_theory)

        self._drawer.start(work, self.composed.emit)
