"""Compiling in child processes, each of which lasts while the scenario needs its kernel."""

from collections.abc import Container, Generator

from PySide6.QtCore import QObject, Signal

from rxgui.gui.state.background import Background
from rxgui.simulator.compiling import Variant, compile_apart, is_compiled
from rxgui.system.cancelling import StopFlag


class KernelCompiler(QObject):
    compiled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._compilers: dict[Variant, Background] = {}

    def is_busy_with(self, variant: Variant) -> bool:
        return variant in self._compilers and self._compilers[variant].is_busy

    def ready(self, variant: Variant) -> bool:
        """If not, it is being compiled, and `compiled` will follow."""
        if variant not in self._compilers and not is_compiled(variant):
            self._start(variant)
        return not self.is_busy_with(variant)

    def keep_only(self, needed: Container[Variant]) -> None:
        """The others would take the cores from those that are awaited."""
        for variant in [*filter(self.is_busy_with, self._compilers)]:
            if variant not in needed:
                self._compilers.pop(variant).stop()

    def _start(self, variant: Variant) -> None:
        def work(stop: StopFlag) -> Generator[None, None, None]:
            compile_apart(variant, stop)
            yield

        compiler = self._compilers[variant] = Background(self)
        compiler.finished.connect(self.compiled)
        compiler.start(work)
