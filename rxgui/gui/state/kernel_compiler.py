"""Compiling in child processes, which go on through edits and end with the window."""

from collections.abc import Generator, Iterable

from PySide6.QtCore import QObject, Signal

from rxgui.gui.state.background import Background
from rxgui.system.cancelling import StopFlag
from rxgui.system.kernel_cache import compile_apart, is_compiled


class KernelCompiler(QObject):
    compiled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._compilers: dict[str, Background] = {}
        self._awaited: set[str] = set()
        self._for_later: list[str] = []

    @property
    def is_compiling(self) -> bool:
        """Something that the user is waiting for."""
        return any(map(self.is_busy_with, self._awaited))

    def is_busy_with(self, kernel: str) -> bool:
        return kernel in self._compilers and self._compilers[kernel].is_busy

    def ready(self, kernel: str) -> bool:
        """If not, it is being compiled, and `compiled` will follow."""
        self._awaited.add(kernel)
        self._start(kernel, is_urgent=True)
        return not self.is_busy_with(kernel)

    def prepare(self, kernels: Iterable[str]) -> None:
        """Compile these too, one by one, whenever nothing else is being compiled."""
        self._for_later += kernels
        self._go_on()

    def _go_on(self) -> None:
        while self._for_later and not any(map(self.is_busy_with, self._compilers)):
            self._start(self._for_later.pop(0), is_urgent=False)

    def _start(self, kernel: str, is_urgent: bool) -> None:
        if kernel in self._compilers or is_compiled(kernel):
            return

        def work(stop: StopFlag) -> Generator[None, None, None]:
            compile_apart(kernel, stop, is_urgent)
            yield

        compiler = self._compilers[kernel] = Background(self)
        compiler.finished.connect(self.compiled)
        compiler.finished.connect(self._go_on)
        compiler.start(work)
