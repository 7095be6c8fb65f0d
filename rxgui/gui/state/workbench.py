"""The window's state without its widgets: the scenario, its counts and the playing release."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal, Slot

from rxgui.gui.state.background import Background
from rxgui.gui.state.document import Document
from rxgui.gui.state.history_entry import HistoryEntry
from rxgui.gui.state.kernel_compiler import KernelCompiler
from rxgui.gui.state.player import Player
from rxgui.gui.state.runner import Runner
from rxgui.reports.labels import Units, prefers_physical
from rxgui.scenario.cells import Cell
from rxgui.scene.by_theory import has_cells_to_colour
from rxgui.simulator.compiling import playback_variant, releases_variant
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.memory import affordable_jobs
from rxgui.system.errors import InputError

_SETTLE_MILLISECONDS = 200  # so that a moving slider starts no run at each of its values


class RunWarning(NamedTuple):
    text: str
    can_run: bool  # if the user insists


class Workbench(QObject):
    subject_changed = Signal()  # the scenario, the chosen point of its sweep, or the units
    counts_changed = Signal()
    state_changed = Signal()
    cell_picked = Signal()
    clashed = Signal()

    def __init__(self, entry: HistoryEntry, parent: QObject, has_software_opengl: bool) -> None:
        super().__init__(parent)
        self.chosen, self.physical = entry.study.own_point, prefers_physical(entry.scenario)
        self.document, self.kernels = Document(entry, self), KernelCompiler(self)
        self.runner = Runner(self, has_software_opengl)
        self.player = Player(self.point.experiment, self.point.scenario.model, self.kernels, self)
        self._entry, self._wants_counts = entry, False
        self._began_unasked = False
        self._variants = set(map(releases_variant, entry.study.experiments))
        self.warning: RunWarning | None = None  # while it holds the run back
        self._cell: str | None = None
        self.clash: Sequence[Cell] = ()  # of the last edit, if that was refused for want of room
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._settle.timeout.connect(self._start_counting)
        self.kernels.compiled.connect(self._start_counting)
        self.document.changed.connect(self._take_entry)
        self.runner.progressed.connect(self.counts_changed)
        self.runner.finished.connect(self._stop_counting)
        self.runner.proved_long.connect(self._hold_back, Qt.ConnectionType.QueuedConnection)
        self.player.state_changed.connect(self.state_changed)

    @property
    def study(self) -> Study:
        return self.document.entry.study

    @property
    def point(self) -> Ensemble:
        return self.study.points[self.chosen]

    @property
    def units(self) -> Units:
        return Units(self.point.scenario, self.physical)

    @property
    def cell(self) -> int | None:
        """The picked one of several. It stays picked through edits, for as long as it exists."""
        setup = self.point.experiment.setup
        names = [cell.name for cell in setup.cells] if self._cell and setup.has_neighbours else []
        return names.index(self._cell) if self._cell in names else None

    def pick_cell(self, number: int | None) -> None:
        name = None if number is None else self.point.experiment.setup.cells[number].name
        if name != self._cell:
            self._cell = name
            self.cell_picked.emit()

    def show_clash(self, cells: Sequence[Cell]) -> None:
        if cells != self.clash:
            self.clash = cells
            self.clashed.emit()

    @property
    def is_counting(self) -> bool:
        return self._wants_counts

    @property
    def awaits_compiler(self) -> bool:
        return self._wants_counts and any(map(self.kernels.is_busy_with, self._variants))

    @property
    def is_active(self) -> bool:
        return self._wants_counts or self.player.is_playing

    def begin(self) -> None:
        """Go on with the present entry. A saved run waits until Run is pressed."""
        self.warning = self._refusal()
        if self.warning is not None:
            self._watch_if_bearable()
        elif self.document.entry.run_path is None:
            self.run()
            self._began_unasked = True
        else:
            self.player.play()

    def _refusal(self) -> RunWarning | None:
        if self.runner.scheduler is None and self.study.done < self.study.wanted:
            try:
                affordable_jobs(self.study.experiments, 1)
            except InputError as error:
                return RunWarning(f"This cannot run here: {error}", can_run=False)
        return None

    @Slot(object, str)
    def _hold_back(self, entry: HistoryEntry, text: str) -> None:
        """A run of hours that nobody asked for, unless the user may have left it by now."""
        is_unasked = entry is self._entry and self._began_unasked and self.runner.scheduler is None
        if is_unasked and self._wants_counts and not entry.has_long_unsaved_run:
            self.warning = RunWarning(text, can_run=True)
            self._stop_counting()
            self._watch_if_bearable()

    def _watch_if_bearable(self) -> None:
        """Among several cells, theory takes over from a release that is too much."""
        if has_cells_to_colour(self.point.experiment.setup):
            self.player.play()
        else:
            self.player.halt()

    def run(self) -> None:
        if self.warning is not None and not self.warning.can_run:
            return
        self.warning, self._began_unasked = None, False
        self._wants_counts = self.study.done < self.study.wanted
        self._settle.start()
        self.player.play()

    def pause(self) -> None:
        self._stop_counting()
        self.player.halt()

    def stop(self) -> None:
        self.pause()
        self.player.seek(0)

    def restart(self) -> None:
        entry = self.document.entry
        self.document.go_to(entry.restarted(entry.scenario), "restart")

    def renew_runner(self) -> None:
        """After a change to the workers or to the checkpoint's file."""
        self.runner.pause()
        if self.warning is not None:
            self.warning = self._refusal()
        self._start_counting()

    def choose(self, index: int) -> None:
        self.chosen = max(min(index, len(self.study.points) - 1), 0)
        self.kernels.keep_only({*self._variants, playback_variant(self.point.experiment)})
        self.player.use_model(self.point.scenario.model)
        if self.point.experiment != self.player.experiment:
            self.player.load(self.point.experiment)
        self.subject_changed.emit()

    def set_physical(self, physical: bool) -> None:
        self.physical = physical
        self.subject_changed.emit()

    def shut_down(self) -> None:
        """Threads must have ended before Qt does, or the process aborts."""
        for timer in self.findChildren(QTimer):
            timer.stop()
        backgrounds = list(self.findChildren(Background))
        for background in backgrounds:
            background.stop()
        for background in backgrounds:
            background.join()

    def _take_entry(self) -> None:
        before, self._entry = self._entry, self.document.entry
        self.runner.pause()
        if before.study is self._entry.study:  # only the data have changed, so a pause lasts
            self.subject_changed.emit()
            self._start_counting()
            return
        self._wants_counts = False
        self._variants = set(map(releases_variant, self.study.experiments))
        self.choose(self.chosen)
        self.begin()

    def _start_counting(self) -> None:
        is_due = self._wants_counts and not self.runner.is_running
        if is_due and all(map(self.kernels.ready, self._variants)):
            self.runner.start(self.document.entry)
        self.state_changed.emit()

    def _stop_counting(self) -> None:
        self._wants_counts = False
        self.runner.pause()
        self.state_changed.emit()
