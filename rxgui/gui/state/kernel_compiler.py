"""Compiling in child processes, each of which lasts while the scenario needs its kernel."""

from collections.abc import Container, Generator

from PySide6.QtCore import QObject, Signal

from rxgui.gui.state.background import Background
from rxgui.system.cancelling import StopFlag
from rxgui.system.kernel_cache import Kernel, compile_apart, is_compiled


class KernelCompiler(QObject):
    compiled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._compilers: dict[Kernel, Background] = {}

    def is_busy_with(self, kernel: Kernel) -> bool:
        return kernel in self._compilers and self._compilers[kernel].is_busy

    def ready(self, kernel: Kernel) -> bool:
        """If not, it is being compiled, and `compiled` will follow."""
        if kernel not in self._compilers and not is_compiled(kernel):
            self._start(kernel)
        return not self.is_busy_with(kernel)

    def keep_only(self, needed: Container[Kernel]) -> None:
        """The others would take the cores from those that are awaited."""
        for kernel in [*filter(self.is_busy_with, self._compilers)]:
            if kernel not in needed:
                self._compilers.pop(kernel).stop()

    def _start(self, kernel: Kernel) -> None:
        def work(stop: StopFlag) -> Generator[None, None, None]:
            compile_apart(kernel, stop)
            yield

        compiler = self._compilers[kernel] = Background(self)
        compiler.finished.connect(self.compiled)
        compiler.start(work)
