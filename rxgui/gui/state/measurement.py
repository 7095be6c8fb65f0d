"""The user's data in the window, with the plan of their fit and its result. Free of Qt."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from rxgui.charts.fits import as_molecules
from rxgui.charts.measured import Overlay
from rxgui.fitting import suggestions
from rxgui.fitting.choices import (
    THE_SIGNAL,
    check_one_kind,
    completed,
    in_dose_unit,
    renumbered,
    stated_values,
)
from rxgui.fitting.free_keys import free_names, held_values
from rxgui.fitting.problem import Problem, pose
from rxgui.fitting.solving import Solution
from rxgui.measurements.choosing import chosen_among, joined
from rxgui.measurements.curve import Curve, is_of_doses
from rxgui.measurements.files import reading_of, table_of, traced_to, with_content
from rxgui.measurements.reading import Reading
from rxgui.reports.labels import spelled
from rxgui.scenario.fit_plan import DataFile, FitPlan
from rxgui.scenario.keys import key_of
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.values import Written
from rxgui.system.errors import InputError, blaming, printable
from rxgui.system.folders import resource


class OpenFile(NamedTuple):
    file: DataFile  # with its content
    reading: Reading
    curves: list[Curve]  # none while only a correction in the preview can give them

    @classmethod
    def of(cls, file: DataFile, dose_unit: str | None = None) -> "OpenFile":
        with blaming(file.path or file.name):
            file = with_content(file)
            return cls(file, reading_of(file, table_of(file), dose_unit), [])

    def read(self) -> "OpenFile":
        with blaming(self.file.name):
            return self._replace(curves=traced_to(self.file, self.reading, self.reading.curves()))


@dataclass(frozen=True, eq=False)
class Measurement:
    files: tuple[OpenFile, ...]
    curves: list[Curve]
    # A completed plan for all the curves, so that one that is ticked again still has its dose.
    draft: FitPlan
    ticked: tuple[int, ...]
    solution: Solution | None = None  # the latest, of this plan
    fitted: Scenario | None = None  # the scenario that has its values

    @classmethod
    def of(
        cls, files: Sequence[OpenFile], scenario: Scenario, earlier: "Measurement | None" = None
    ) -> "Measurement":
        """The choices for `earlier` data stay, as far as they apply."""
        curves = _curves_of(files)
        draft, ticked = _drafted(FitPlan(), curves, scenario)
        if earlier is None or is_of_doses(earlier.curves[0]) != is_of_doses(curves[0]):
            return cls(tuple(files), curves, suggestions.with_usual_keys(draft, scenario), ticked)
        before = {identity: k for k, identity in enumerate(_identities(earlier.files))}
        places = [before.get(identity) for identity in _identities(files)]
        kept = renumbered(earlier.draft, places)
        new = {k for k, place in enumerate(places) if place is None}
        reads = {n: series for n, series in (draft.reads or {}).items() if int(n) - 1 in new}
        kept = replace(kept, vary=kept.vary or draft.vary, reads=dict(kept.reads or {}) | reads)
        still = {k for k, place in enumerate(places) if place in earlier.ticked}
        return cls(tuple(files), curves, kept, ()).ticking(still | new.intersection(ticked))

    @classmethod
    def planned(cls, plan: FitPlan, scenario: Scenario) -> "Measurement":
        for file in plan.files:
            if file.content is None and file.path is not None and not file.path.is_file():
                raise InputError(f"{printable(file.path)}: no such file.")
        files = tuple(OpenFile.of(file, plan.dose_unit).read() for file in plan.files)
        held_values(plan.hold)
        each = tuple(free_names(plan.each))
        free = tuple(name for name in free_names(plan.free) if name not in each)
        plan, curves = replace(plan, free=free, each=each), _curves_of(files)
        if plan.columns == ():  # saved with no curve ticked
            plan = replace(plan, columns=None, vary=None, reads=None)
            return cls(files, curves, _drafted(plan, curves, scenario)[0], ())
        return cls(files, curves, *_drafted(plan, curves, scenario))

    @property
    def used(self) -> list[Curve]:
        return in_dose_unit([self.curves[index] for index in self.ticked], self.draft)

    def series_of(self, index: int) -> str:
        return (self.draft.reads or {}).get(index + 1, THE_SIGNAL)

    def drafting(self, draft: FitPlan | None = None, /, **changes: Any) -> "Measurement":
        return Measurement(
            self.files, self.curves, replace(draft or self.draft, **changes), self.ticked
        )

    def ticking(self, indices: Iterable[int]) -> "Measurement":
        ticked = replace(self.drafting(), ticked=tuple(sorted(indices)))
        return ticked.varying(*self.draft.varied) if len(self.draft.varied) == 1 else ticked

    def varying(self, name: str | None = None) -> "Measurement":
        """In that key alone. Values that are missing come from the file, where it has them."""
        doses = {self.draft.dose_key: ""} if self.draft.dose_key else {}
        if name is None:
            return self.drafting(vary=doses)
        own = self.draft.varied.get(name, ("",) * len(self.curves))
        stated = zip(self.ticked, stated_values(self.used, name), strict=False)
        missing = {index: value for index, value in stated if own[index] == ""}
        return self.drafting(vary={**doses, name: own}).with_values(name, missing)

    def with_values(self, name: str, by_curve: Mapping[int, Written]) -> "Measurement":
        values = tuple(by_curve.get(k, value) for k, value in enumerate(self.draft.varied[name]))
        return self.drafting(vary={**(self.draft.vary or {}), name: values})

    def with_dose_key(self, name: str, scenario: Scenario) -> "Measurement":
        others = {key: values for key, values in self.draft.varied.items() if key != name}
        draft = replace(self.draft, vary={name: "", **others})
        return self.drafting(suggestions.with_usual_keys(draft, scenario))

    def plan(self, scenario: Scenario) -> FitPlan:
        """For the ticked curves, as it is fitted and saved."""
        plan = suggestions.with_possible_keys(renumbered(self.draft, self.ticked), scenario)
        each = plan.each if len(self.ticked) > 1 else ()
        is_whole = len(self.ticked) == len(self.curves)
        return replace(
            plan,
            files=tuple(opened.file for opened in self.files),
            columns=None if is_whole else tuple(index + 1 for index in self.ticked),
            free=tuple(spelled(scenario, name) for name in plan.fitted_keys if name not in each),
            each=tuple(spelled(scenario, name) for name in each),
            hold={name: value for name, value in plan.hold.items() if name not in plan.fitted_keys},
            is_done=self.fit_of(scenario) is not None,
        )

    def problem(self, scenario: Scenario) -> Problem:
        return pose(scenario, self.checked_plan(scenario), self.used)

    def checked_plan(self, scenario: Scenario) -> FitPlan:
        """With the window's own words for what its tables lack."""
        plan = self.plan(scenario)
        if not self.ticked:
            raise InputError("Tick at least one curve.")
        if not plan.fitted_keys:
            raise InputError("Tick at least one key as free. The fit starts from its value.")
        for name in plan.varied.keys() - resolved(scenario).numbers.keys():
            raise InputError(f"The scenario has no {name}. Choose what the curves differ in.")
        return plan

    @cached_property
    def overlay(self) -> Overlay:
        """For the plots of bound molecules, with the latest scale and offset."""
        if self.solution is not None:
            return as_molecules(self.solution)
        signals = (self.curves[k] for k in self.ticked if self.series_of(k) == THE_SIGNAL)
        return Overlay([curve for curve in signals if not is_of_doses(curve)])

    def suits(self, scenario: Scenario) -> bool:
        return suggestions.suits(scenario, self.curves)

    def carried_to(self, scenario: Scenario) -> "Measurement | None":
        """For another scenario, if it suits them and they are not an example's."""
        paths, examples = (each.file.path for each in self.files), resource("examples").resolve()
        is_bundled = all(path and path.resolve().is_relative_to(examples) for path in paths)
        return None if is_bundled or not self.suits(scenario) else self._moved_to(scenario)

    def in_a_bath(self, scenario: Scenario) -> tuple[Scenario, "Measurement"]:
        cell, guessed = suggestions.cell_in_a_bath(self.used or self.curves, scenario)
        swept = scenario.sweep.keys() - {"concentration"}  # these go with the old scenario
        vary = {name: v for name, v in (self.draft.vary or {}).items() if name not in swept}
        moved = self.drafting(vary=vary)._moved_to(cell)
        draft = suggestions.with_usual_keys(moved.draft, cell)
        return cell, moved.drafting(draft, free=(*draft.free, *guessed))

    def _moved_to(self, scenario: Scenario) -> "Measurement":
        columns = tuple(index + 1 for index in self.ticked) or None
        afresh = FitPlan(columns=columns, dose_unit=self.draft.dose_unit)
        usual, _ = _drafted(afresh, self.curves, scenario)
        return self.drafting(suggestions.adapted(self.draft, usual, scenario))

    def fit_of(self, scenario: Scenario) -> Solution | None:
        """The latest fit, unless an edit has changed the curves since."""
        is_current = self.fitted is not None and _physics(self.fitted) == _physics(scenario)
        return self.solution if is_current else None


def _drafted(
    plan: FitPlan, curves: list[Curve], scenario: Scenario
) -> tuple[FitPlan, tuple[int, ...]]:
    """Completed and extended to all the curves, with the places of those that it uses."""
    chosen = curves if plan.columns is None else chosen_among(curves, plan.columns)
    plan, used, _ = completed(plan, chosen, scenario)
    by_name = {curve.name: place for place, curve in enumerate(used)}
    places = [by_name.get(curve.name) for curve in curves]
    return renumbered(plan, places), tuple(k for k, p in enumerate(places) if p is not None)


def _curves_of(files: Sequence[OpenFile]) -> list[Curve]:
    curves = joined([(each.file.name, each.curves) for each in files])
    check_one_kind(curves)
    return curves


def _identities(files: Sequence[OpenFile]) -> list[tuple[str, str]]:
    """Of each curve. Unlike its shown name, this stays when a file is added."""
    return [(each.file.name, curve.name) for each in files for curve in each.curves]


def _physics(scenario: Scenario) -> tuple[object, ...]:
    meant = resolved(scenario).meant
    return {n: v for n, v in meant.items() if key_of(n).section != "simulation"}, scenario.sweep
