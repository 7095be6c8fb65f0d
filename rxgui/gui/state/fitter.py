"""Fitting off the window's thread. A finished fit is one step of the undo history."""

from collections.abc import Callable, Generator
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from rxgui.api.fits import solve_plan
from rxgui.fitting.solving import Solution
from rxgui.gui.state.background import Background
from rxgui.gui.state.measurement import Measurement
from rxgui.gui.state.workbench import Workbench
from rxgui.scenario.keys import FIT_KEYS
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError

# Of a fit's settings. The library's own words tell of flags and arguments.
_IF_MISSING = {
    "at": "There is no equilibrium with these keys. Type the time in the bath above the curves.",
    "dose_unit": "The file names no unit for its doses. Choose it above the curves.",
}
_OUTDATED = "The saved values are no longer the best fit of these data. Press Fit for the new ones."


class Fitter(QObject):
    state_changed = Signal()
    refused = Signal(str)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._background = bench, Background(self)
        self._background.finished.connect(self.state_changed)
        bench.document.changed.connect(self.follow_entry)

    @property
    def is_busy(self) -> bool:
        return self._background.is_busy

    @property
    def measurement(self) -> Measurement:
        assert self._bench.document.entry.measurement is not None
        return self._bench.document.entry.measurement

    def choose(self, chosen: Measurement) -> None:
        document = self._bench.document
        if (chosen.draft, chosen.ticked) != (self.measurement.draft, self.measurement.ticked):
            document.go_to(replace(document.entry, measurement=chosen), "choice for the fit")

    def start(self) -> None:
        self._bench.pause()  # the fit gets the processor, and these counts are about to go
        self._solve(self._take)

    def follow_entry(self) -> None:
        """A fit under way would overwrite the edit. One that was saved as done is repeated."""
        self.cancel()
        entry = self._bench.document.entry
        if entry.awaits_its_fit:
            self._solve(self._take_again)

    def cancel(self) -> None:
        self._background.stop()
        self.state_changed.emit()

    def _solve(self, take: Callable[[Solution], None]) -> None:
        scenario, measurement = self._bench.document.scenario, self.measurement

        def work(_: StopFlag) -> Generator["Solution | InputError", None, None]:
            try:
                yield solve_plan(scenario, measurement.checked_plan(scenario), measurement.used)
            except InputError as error:
                yield error

        def deliver(result: "Solution | InputError") -> None:
            if isinstance(result, Solution):
                take(result)
            elif result.key in _IF_MISSING and result.key not in measurement.draft.options:
                self.refused.emit(_IF_MISSING[result.key])
            else:
                self.refused.emit(str(result))

        self._background.start(work, deliver)
        self.state_changed.emit()

    def _take(self, solution: Solution) -> None:
        document, scenario = self._bench.document, solution.scenario
        measurement = replace(self.measurement, solution=solution, fitted=scenario)
        document.go_to(replace(document.entry.edited(scenario), measurement=measurement), "fit")

    def _take_again(self, solution: Solution) -> None:
        """Only the intervals are new. The scenario stays just as it was saved."""
        entry = self._bench.document.entry
        sought = (solution.estimates[k] for k in solution.problem.model.sought)
        saved = (e for e in sought if not e.key.curve and e.key.name not in FIT_KEYS)
        moves = (abs(e.value - e.key.start) / e.error for e in saved if e.error)
        if max(moves, default=0) > 0.2:
            self.refused.emit(_OUTDATED)
            return
        entry.measurement = replace(self.measurement, solution=solution, fitted=entry.scenario)
        self._bench.subject_changed.emit()
