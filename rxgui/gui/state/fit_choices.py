"""The choices in the tables of a fit, and the same as a scenario's [fit]. Free of Qt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rxgui.fitting.features import falls
from rxgui.fitting.free_keys import (
    BACKGROUND,
    LINEAR,
    OFFSET,
    SCALE,
    free_names,
    held_values,
    why_not_free,
    words_in,
)
from rxgui.fitting.problem import series_of
from rxgui.fitting.traces import NON_SPECIFIC
from rxgui.fitting.varying import bath_keys, is_a_model, stated_values, swept_key_for, variation
from rxgui.measurements.choosing import chosen_among
from rxgui.measurements.curve import Curve, is_of_doses, with_dose_unit
from rxgui.measurements.headers import names_non_specific, read_dose_unit
from rxgui.reports.labels import spelled
from rxgui.scenario.fit_plan import FitPlan
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import known_name, owner_of, tidy_name
from rxgui.scenario.scenario import Scenario
from rxgui.scenario.values import Written

_SETTINGS = ("at", "dose_unit", "noise", "window")


@dataclass(frozen=True)
class CurveChoice:
    is_used: bool = True
    values: Mapping[str, Written] = field(default_factory=dict)  # of the keys that may be varied
    series: str = "signal"


@dataclass(frozen=True)
class FitChoices:
    curves: tuple[CurveChoice, ...]
    varied: tuple[str, ...] = ()
    dose_key: str | None = None
    free: tuple[str, ...] = ()  # by their own names
    each: frozenset[str] = frozenset()  # those that are not shared, if they are free
    hold: Mapping[str, Written] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # at, dose_unit, noise and window

    @property
    def used(self) -> list[int]:
        return [index for index, curve in enumerate(self.curves) if curve.is_used]

    def is_varied(self, name: str) -> bool:
        return name in (*self.varied, self.dose_key)

    def options(self, scenario: Scenario) -> dict[str, Any]:
        """The arguments of `rxgui.fit` for the used curves, without keys that cannot be free."""
        curves = [self.curves[index] for index in self.used]
        free = [n for n in self.free if not (why_not_free(n, scenario) or self.is_varied(n))]
        each = [name for name in free if name in self.each and len(curves) > 1]
        vary = {name: [curve.values.get(name, "") for curve in curves] for name in self.varied}
        options = {
            "free": [spelled(scenario, name) for name in free if name not in each],
            "each": [spelled(scenario, name) for name in each],
            "vary": ({self.dose_key: ""} if self.dose_key else {}) | vary,
            "hold": {name: value for name, value in self.hold.items() if name not in free},
            "reads": {str(k): c.series for k, c in enumerate(curves, 1) if c.series != "signal"},
            **self.settings,
        }
        # An empty vary keeps the scenario's sweep from standing in for it.
        return {k: v for k, v in options.items() if v or (k == "vary" and scenario.sweep)}

    def with_curve(self, index: int, **changes: Any) -> "FitChoices":
        curves = list(self.curves)
        curves[index] = replace(curves[index], **changes)
        return replace(self, curves=tuple(curves))

    def with_value(self, index: int, name: str, value: Written) -> "FitChoices":
        return self.with_curve(index, values={**self.curves[index].values, name: value})

    def with_free(self, name: str, is_free: bool) -> "FitChoices":
        """Freeing one of two alternatives, such as K_D and koff, holds the other."""
        dropped = {name, *(key_of(name).rivals if is_free and name not in LINEAR else ())}
        kept = (each for each in self.free if each not in dropped)
        return replace(self, free=(*kept, name) if is_free else tuple(kept))

    def with_setting(self, name: str, value: object) -> "FitChoices":
        settings = {**self.settings, name: value}
        return replace(self, settings={k: v for k, v in settings.items() if v not in ("", "auto")})

    def with_varied(self, name: str | None, curves: Sequence[Curve]) -> "FitChoices":
        """Values that are missing come from the file, where it has them."""
        choices = replace(self, varied=(name,) if name else ())
        if name is None:
            return choices
        curves = [with_dose_unit(curve, self.settings.get("dose_unit")) for curve in curves]
        for index, value in _stated(curves, self.used, name).items():
            if not choices.curves[index].values.get(name):
                choices = choices.with_value(index, name, value)
        return choices


def _stated(curves: Sequence[Curve], used: list[int], name: str) -> dict[int, str]:
    """For all the used curves, or else for those that have one of their own."""
    if values := stated_values([curves[k] for k in used], name) if used else []:
        return dict(zip(used, values, strict=True))
    own = {k: stated_values([curves[k]], name) for k in used}
    found = {k: values[0] for k, values in own.items() if values}
    return found if len(set(found.values())) > 1 else {}


def first_choices(curves: Sequence[Curve], scenario: Scenario) -> FitChoices:
    """With which the Fit button does what most would want."""
    choices = FitChoices(
        tuple(
            CurveChoice(
                not is_a_model(c, curves),
                {},
                NON_SPECIFIC if names_non_specific(c.name) else "signal",
            )
            for c in curves
        )
    )
    dose_key = "concentration"
    if is_of_doses(curves[0]):
        dose_key = (is_competition(curves) and drug_key(scenario)) or dose_key
        return with_usual_keys(replace(choices, dose_key=dose_key), scenario)
    if _stated(curves, choices.used, dose_key):
        choices = choices.with_varied(dose_key, curves)
    elif swept := swept_key_for(scenario, len(choices.used)):
        choices = replace(choices, varied=(swept,))
        for index, value in zip(choices.used, scenario.sweep[swept], strict=True):
            choices = choices.with_value(index, swept, value)
    return with_usual_keys(choices, scenario)


def is_competition(curves: Sequence[Curve]) -> bool:
    return is_of_doses(curves[0]) and any(falls(curve.values) for curve in curves)


def drug_key(scenario: Scenario) -> str | None:
    """The concentration of the first bath that does not signal."""
    named = (name for name in bath_keys(scenario) if owner_of(name))
    return next((n for n in named if not getattr(scenario, f"{owner_of(n)}.signals")), None)


def with_usual_keys(choices: FitChoices, scenario: Scenario) -> FitChoices:
    has_kon, free = scenario.kon is not None, list[str]()
    if choices.dose_key is None:
        free += ["kon", "kb", SCALE] if has_kon else ["kf", "kb"]
    else:
        prefix = choices.dose_key.removesuffix("concentration")
        free += [prefix + ("K_D" if has_kon else "kb"), SCALE]
        if prefix:
            free.append(OFFSET)
    if any(curve.series == NON_SPECIFIC for curve in choices.curves):
        free.append(BACKGROUND)
    return replace(choices, free=tuple(free))


def choices_in(plan: FitPlan, curves: Sequence[Curve], scenario: Scenario) -> FitChoices:
    """Of a saved fit."""
    options = plan.options
    settings = {name: options[name] for name in _SETTINGS if name in options}
    unit = read_dose_unit(settings["dose_unit"]) if "dose_unit" in settings else None
    curves = [with_dose_unit(curve, unit) for curve in curves]
    free, each = (free_names(words_in(options.get(k, ()), k)) for k in ("free", "each"))
    held_values(options.get("hold"))
    if plan.columns == []:  # saved with no curve ticked
        choices = first_choices(curves, scenario)
        choices = replace(choices, curves=tuple(replace(c, is_used=False) for c in choices.curves))
    else:
        choices = _curve_choices(plan, curves, scenario)
    hold = {tidy_name(name): value for name, value in options.get("hold", {}).items()}
    return replace(
        choices, free=tuple(free | each), each=frozenset(each), hold=hold, settings=settings
    )


def _curve_choices(plan: FitPlan, curves: list[Curve], scenario: Scenario) -> FitChoices:
    """A value that is missing stays an empty cell."""
    chosen = curves if plan.columns is None else chosen_among(curves, plan.columns)
    vary, unfinished = plan.options.get("vary"), {}
    if isinstance(vary, Mapping):
        lists = {k: v for k, v in vary.items() if isinstance(v, list) and len(v) == len(chosen)}
        unfinished = {known_name(name): values for name, values in lists.items() if "" in values}
        vary = {name: values for name, values in vary.items() if name not in unfinished}
    used, varied, dose_key, _ = variation(scenario, vary, chosen)
    listed, series = {**varied, **unfinished}, series_of(plan.options.get("reads"), used, scenario)
    own = {
        curve: CurveChoice(True, {name: listed[name][k] for name in listed}, series[k] or "signal")
        for k, curve in enumerate(used)
    }
    choices = tuple(own.get(curve, CurveChoice(is_used=False)) for curve in curves)
    return FitChoices(choices, tuple(listed), dose_key)
