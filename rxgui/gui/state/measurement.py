"""The user's data in the window, with the choices for their fit and its result. Free of Qt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rxgui.charts.fits import as_molecules
from rxgui.charts.measured import Overlay
from rxgui.fitting.problem import Problem, pose
from rxgui.fitting.solving import Solution
from rxgui.fitting.varying import check_one_kind
from rxgui.gui.state.fit_choices import (
    FitChoices,
    choices_in,
    drug_key,
    first_choices,
    is_competition,
    with_usual_keys,
)
from rxgui.measurements.choosing import joined
from rxgui.measurements.curve import Curve, is_of_doses, seconds_of, with_dose_unit
from rxgui.measurements.files import reading_of, table_of, traced_to, with_content
from rxgui.measurements.reading import Reading
from rxgui.reports.labels import spelled
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.fit_plan import DataFile, FitPlan
from rxgui.scenario.keys import key_of
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.system.errors import InputError, blaming, printable, shown
from rxgui.system.folders import resource

_MOST_DURATIONS = 1000  # beside longer data, a scenario's curve is narrower than a pixel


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
    choices: FitChoices
    solution: Solution | None = None  # the latest, of these choices
    fitted: Scenario | None = None  # the scenario that has its values

    @classmethod
    def of(
        cls, files: Sequence[OpenFile], scenario: Scenario, earlier: "Measurement | None" = None
    ) -> "Measurement":
        """The choices of `earlier` data stay, as far as they apply."""
        curves = _curves_of(files)
        choices = first_choices(curves, scenario)
        if earlier is not None and is_of_doses(earlier.curves[0]) == is_of_doses(curves[0]):
            before = dict(zip(_identities(earlier.files), earlier.choices.curves, strict=True))
            pairs = zip(_identities(files), choices.curves, strict=True)
            kept = tuple(before.get(identity, choice) for identity, choice in pairs)
            choices = replace(
                earlier.choices, curves=kept, varied=earlier.choices.varied or choices.varied
            )
        return cls(tuple(files), curves, choices)

    @classmethod
    def planned(cls, plan: FitPlan, scenario: Scenario) -> "Measurement":
        for file in plan.files:
            if file.content is None and file.path is not None and not file.path.is_file():
                raise InputError(f"{printable(file.path)}: no such file.")
        files = [OpenFile.of(file, plan.options.get("dose_unit")).read() for file in plan.files]
        curves = _curves_of(files)
        return cls(tuple(files), curves, choices_in(plan, curves, scenario))

    @property
    def used(self) -> list[Curve]:
        unit = self.choices.settings.get("dose_unit")
        return [with_dose_unit(self.curves[index], unit) for index in self.choices.used]

    def choosing(self, choices: FitChoices) -> "Measurement":
        return Measurement(self.files, self.curves, choices)

    def plan(self, scenario: Scenario) -> FitPlan:
        numbers = [index + 1 for index in self.choices.used]
        return FitPlan(
            tuple(each.file for each in self.files),
            None if len(numbers) == len(self.curves) else numbers,
            self.choices.options(scenario),
            self.fit_of(scenario) is not None,
        )

    def problem(self, scenario: Scenario) -> Problem:
        """With the window's own words for what its tables lack."""
        options, curves = self.choices.options(scenario), self.used
        if not curves:
            raise InputError("Tick at least one curve.")
        if not {"free", "each"} & options.keys():
            raise InputError("Tick at least one key as free. The fit starts from its value.")
        for name in self.choices.varied:
            if name not in resolved(scenario).numbers:
                raise InputError(f"The scenario has no {name}. Choose what the curves differ in.")
            for curve, value in zip(curves, options["vary"][name], strict=True):
                if value == "":
                    lack = f"{shown(curve.name)} has no {spelled(scenario, name)}"
                    raise InputError(f"{lack}. Type it beside the curve, or untick the curve.")
        return pose(scenario, curves, **options)

    @cached_property
    def overlay(self) -> Overlay:
        """For the plots of bound molecules, with the latest scale and offset."""
        if self.solution is not None:
            return as_molecules(self.solution)
        choices = (self.choices.curves[index] for index in self.choices.used)
        pairs = zip(self.used, choices, strict=True)
        return Overlay([c for c, own in pairs if own.series == "signal" and not is_of_doses(c)])

    def suits(self, scenario: Scenario) -> bool:
        """Doses need a bath, competition a drug, and times must not far outlast it."""
        if is_of_doses(self.curves[0]):
            has_drug = drug_key(scenario) is not None
            return scenario.concentration is not None and (
                has_drug or not is_competition(self.curves)
            )
        duration = resolved(scenario).scales.in_si(scenario.duration, TIME)
        last = max(float(seconds_of(curve, scenario)[-1]) for curve in self.curves)
        return last <= _MOST_DURATIONS * duration

    @property
    def is_of_an_example(self) -> bool:
        paths = (each.file.path for each in self.files)
        examples = resource("examples").resolve()
        return all(path is not None and path.resolve().is_relative_to(examples) for path in paths)

    def carried_to(self, scenario: Scenario) -> "Measurement | None":
        """For another scenario, if it suits them. Keys that it lacks give way to the usual."""
        if self.is_of_an_example or not self.suits(scenario):
            return None
        choices, numbers = self.choices, resolved(scenario).numbers
        if choices.dose_key is not None:
            dose_key = first_choices(self.curves, scenario).dose_key
            choices = replace(
                choices, dose_key=dose_key, varied=tuple({*choices.varied} - {dose_key})
            )
        options = choices.options(scenario)
        is_whole = len(options.get("free", []) + options.get("each", [])) == len(choices.free)
        if not is_whole or choices.dose_key != self.choices.dose_key:
            choices = with_usual_keys(choices, scenario)
        return self.choosing(
            replace(choices, varied=tuple(n for n in choices.varied if n in numbers))
        )

    def fit_of(self, scenario: Scenario) -> Solution | None:
        """The latest fit, unless an edit has changed the curves since."""
        is_current = self.fitted is not None and _physics(self.fitted) == _physics(scenario)
        return self.solution if is_current else None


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
