"""What the window holds, and how a file or an example becomes that. Free of Qt."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from rxgui.formats.run_file import read_run
from rxgui.gui.state.measurement import Measurement
from rxgui.scenario.fit_plan import FitPlan
from rxgui.scenario.loading import is_run_file, load, scenario_path, with_settings
from rxgui.scenario.scenario import Scenario, plan_of
from rxgui.study.ensemble import Study
from rxgui.system.errors import InputError, blaming
from rxgui.system.files import PathLike
from rxgui.system.folders import resource

_LONG_RUN_SECONDS = 60


@dataclass
class HistoryEntry:
    """One step of the undo history. Its counts stay with it, so that undo brings them back."""

    study: Study
    name: str
    saved: Scenario  # as last opened or saved
    path: Path | None = None  # of its scenario file
    run_path: Path | None = None  # of the .h5 file that holds these counts, and gets further ones
    unsaved_seconds: float = 0.0  # of simulation
    measurement: Measurement | None = None
    saved_plan: FitPlan | None = None
    data_fault: str = ""  # why the saved plan's data could not be read. It is then kept as it is.
    run: object = field(default_factory=object)  # the same for steps that go on with these counts

    @property
    def scenario(self) -> Scenario:
        return self.study.scenario

    @property
    def plan(self) -> FitPlan | None:
        if self.measurement is not None:
            return self.measurement.plan(self.scenario)
        return self.saved_plan if self.data_fault else None

    @property
    def data_paths(self) -> list[Path]:
        return [file.path for file in self.plan.files if file.path] if self.plan else []

    @property
    def whole_study(self) -> Study:
        """With the data and their fit, as it is saved."""
        if self.plan is None and plan_of(self.scenario) is None:
            return self.study
        return replace(self.study, scenario=self.scenario.replace(fit=self.plan))

    @property
    def is_modified(self) -> bool:
        return self.scenario != self.saved or self.plan != self.saved_plan

    @property
    def has_long_unsaved_run(self) -> bool:
        return self.unsaved_seconds >= _LONG_RUN_SECONDS

    @property
    def awaits_its_fit(self) -> bool:
        """A file holds the fitted values, but not their intervals."""
        is_done = self.saved_plan is not None and self.saved_plan.is_done and not self.is_modified
        return is_done and self.measurement is not None and self.measurement.solution is None

    def mark_as_saved(self) -> None:
        self.saved, self.saved_plan = self.scenario, self.plan

    def edited(self, scenario: Scenario) -> "HistoryEntry":
        """With the counts, if the edit leaves them valid."""
        try:
            return replace(self, study=self.study.continued_as(scenario))
        except InputError:
            return self.restarted(scenario)

    def restarted(self, scenario: Scenario) -> "HistoryEntry":
        study = Study.empty(scenario)
        return replace(self, study=study, run_path=None, unsaved_seconds=0.0, run=object())


def open_entry(source: PathLike, settings: Iterable[str] = ()) -> HistoryEntry:
    path = scenario_path(source).absolute()
    if is_run_file(path):
        study = read_run(source)
        entry = HistoryEntry(study, path.name, study.scenario, run_path=path)
    else:
        scenario = load(source)
        with blaming(source):
            study = Study.empty(scenario)
        is_example = path.parent == resource("examples")
        entry = (
            HistoryEntry(study, path.stem, scenario)
            if is_example
            else HistoryEntry(study, path.name, scenario, path)
        )
    if plan := plan_of(entry.scenario):
        _open_data(entry, plan)
    if not settings:
        return entry
    with blaming(f"{source} with --set"):
        return entry.edited(with_settings(entry.scenario, settings))


def _open_data(entry: HistoryEntry, plan: FitPlan) -> None:
    """The scenario opens even if they do not."""
    try:
        if not plan.files:
            raise InputError("[fit] names no data.")
        entry.measurement = Measurement.planned(plan, entry.scenario)
        entry.saved_plan = replace(entry.measurement.plan(entry.scenario), is_done=plan.is_done)
    except InputError as error:
        entry.saved_plan, entry.data_fault = plan, f"The data of the fit were not opened: {error}"
