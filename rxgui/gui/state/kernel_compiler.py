"""Compiling in child processes, which go on through edits and end with the window."""

from collections.abc import Generator

from PySide6.QtCore import QObject, Signal

from rxgui.gui.state.background import Background
from rxgui.simulator.compiling import compile_apart, is_compiled
from rxgui.system.cancelling import StopFlag


class KernelCompiler(QObject):
    compiled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._compilers: dict[str, Background] = {}

    @property
    def is_compiling(self) -> bool:
        return any(compiler.is_busy for compiler in self._compilers.values())

    def is_busy_with(self, kernel: str) -> bool:
        return kernel in self._compilers and self._compilers[kernel].is_busy

    def ready(self, kernel: str) -> bool:
        """If not, it is being compiled, and `compiled` will follow."""
        if kernel not in self._compilers and not is_compiled(kernel):

            def work(stop: StopFlag) -> Generator[None, None, None]:
                compile_apart([kernel], stop)
                yield

            self._compilers[kernel] = Background(self)
            self._compilers[kernel].finished.connect(self.compiled)
            self._compilers[kernel].start(work)
        return not self.is_busy_with(kernel)
