"""The keys in which curves differ, with values that were given or that the file has."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rxgui.measurements.conditions import values_of
from rxgui.measurements.curve import Curve, is_of_doses
from rxgui.measurements.headers import names_a_model
from rxgui.scenario.keys import KEYS, key_of
from rxgui.scenario.names import known_name, owner_of
from rxgui.scenario.scenario import Scenario, as_keywords
from rxgui.scenario.sweep_values import Sweep, read_sweep, sweep_pairs
from rxgui.scenario.values import Written, unquoted
from rxgui.system.errors import InputError, bad_value, blaming, shown
from rxgui.system.plurals import counted

WARNING = "Warning: "  # begins a note of what is probably a mistake
_MOST_LISTED = 12


class Variation(NamedTuple):
    curves: list[Curve]  # without an instrument's own fits
    varied: Sweep  # one value for each curve
    dose_key: str | None  # whose values a dose table has in place of times
    notes: list[str]


def variation(
    scenario: Scenario, vary: object, curves: Sequence[Curve], read_alike: bool = True
) -> Variation:
    wanted, curves, notes = _wanted(vary), list(curves), list[str]()
    if any(values is None for values in wanted.values()):
        curves, notes = _measured(curves)
    dose_key = _dose_key(scenario, wanted, curves)
    if dose_key not in (None, *wanted):
        notes.append(f"The doses are taken as {dose_key}.")
    wanted.pop(dose_key or "", None)
    if vary is None and not dose_key and (swept := swept_key_for(scenario, len(curves))):
        wanted = dict(scenario.sweep)
        notes.append(f"The curves take the values of {swept} in the scenario's sweep.")
    elif not wanted:
        if scenario.sweep.keys() - {dose_key}:
            notes.append("The scenario's sweep is left out.")
        notes += _as_repeats(curves) if len(curves) > 1 and read_alike else []
    varied: Sweep = {}
    for name, values in wanted.items():
        if values is None:
            values = _from_file(curves, name, varied)
            notes.append(f"{name} is read from the file: {_listed(values)}.")
        varied |= read_sweep({name: values}, scenario.units)
    _check_counts(varied, curves)
    notes += (note for name in varied for note in _contradiction(scenario, name, varied, curves))
    return Variation(curves, varied, dose_key, notes)


def swept_key_for(scenario: Scenario, curves: int) -> str | None:
    """The sweep's only key, if it has a value for each of several curves."""
    sweep = scenario.sweep
    return next(iter(sweep)) if len(sweep) == 1 and len(*sweep.values()) == curves > 1 else None


def _wanted(vary: object) -> dict[str, object]:
    """By the keys' own names, with None for values that the file has."""
    pairs: list[tuple[object, object]]
    if isinstance(vary, Mapping):
        pairs = list(sweep_pairs(vary))
    elif isinstance(vary, str | list | tuple):
        texts = [vary] if isinstance(vary, str) else vary
        pairs = [str(text).partition("=")[::2] for text in texts]
    elif vary is None:
        return {}
    else:
        raise bad_value("vary", vary, 'must name a key, or list its values: {"distance": [2, 3]}.')
    wanted: dict[str, object] = {}
    for given, values in pairs:
        name = known_name(given)
        if name in wanted or (name not in KEYS and "." not in name):
            cause = "is varied twice" if name in wanted else "cannot be varied"
            raise InputError(f"{name} {cause}. Give its values once.", name)
        if isinstance(values, str):
            values = values.strip().strip("\"'").strip() or None
        wanted[name] = values
    return wanted


def is_a_model(curve: Curve, curves: Sequence[Curve]) -> bool:
    """Whether it is the instrument's own fit of another of the curves."""
    return names_a_model(curve.name) and not all(names_a_model(each.name) for each in curves)


def _measured(curves: list[Curve]) -> tuple[list[Curve], list[str]]:
    if not curves:
        raise InputError("vary needs values, since there are no data to take them from.", "vary")
    models = [curve for curve in curves if is_a_model(curve, curves)]
    names = _listed([shown(curve.name) for curve in models])
    notes = [f"Left out, as the instrument's own fits: {names}."] if models else []
    return [curve for curve in curves if curve not in models], notes


def bath_keys(scenario: Scenario) -> list[str]:
    return [name for name in as_keywords(scenario) if name.endswith("concentration")]


def check_one_kind(curves: Sequence[Curve]) -> None:
    names = {is_of_doses(curve): shown(curve.name) for curve in curves}
    if len(names) > 1:
        raise InputError(
            f"{names[True]} is of a dose table, and {names[False]} a curve against time. Fit one "
            "kind at a time."
        )


def _dose_key(scenario: Scenario, wanted: dict[str, object], curves: list[Curve]) -> str | None:
    check_one_kind(curves)
    if not any(map(is_of_doses, curves)):
        return None
    named = [name for name, values in wanted.items() if values is None]
    if doses := [name for name in named if name.endswith("concentration")]:
        if (source := owner_of(doses[0])) and source not in scenario.sources:
            raise InputError(f"the scenario has no source {source}, for {doses[0]}.", "vary")
        return doses[0]
    baths = [name for name in bath_keys(scenario) or ["concentration"] if name not in wanted]
    choices = [name for name in baths if name in scenario.sweep] or baths
    if len(choices) != 1:
        example = " or ".join(f"--vary {name}" for name in choices or ["concentration"])
        raise InputError(
            "the data are a dose table. Name the concentration that its doses are of, with no "
            f"values: {example}.",
            "vary",
        )
    return choices[0]


def _as_repeats(curves: list[Curve]) -> list[str]:
    notes = [f"Nothing is varied, so the {len(curves)} curves count as repeats."]
    if not is_of_doses(curves[0]) and len(set(stated_values(curves, "concentration"))) > 1:
        notes.append(f"{WARNING}the file gives them different doses. Add --vary concentration.")
    return notes


def stated_values(curves: Sequence[Curve], name: str) -> list[str]:
    """Empty unless the file has one for each curve."""
    try:
        return values_of(curves, key_of(name))
    except InputError:
        return []


def _from_file(curves: list[Curve], name: str, others: Sweep) -> list[Written]:
    values = [unquoted(name, text) for text in values_of(curves, key_of(name))]
    if same := [other for other, theirs in others.items() if list(theirs) == values]:
        remedy = f"Give those of one, as in --vary {name}=..."
        raise InputError(f"the file has the same values for {same[0]} and {name}. {remedy}", name)
    return values


def _check_counts(varied: Sweep, curves: list[Curve]) -> None:
    for name, listed in varied.items():
        if len(listed) != (count := len(curves or next(iter(varied.values())))):
            names = ", ".join(shown(curve.name) for curve in curves[:_MOST_LISTED])
            raise InputError(
                f"{name} has {counted(len(listed), 'value')} for {counted(count, 'curve')}"
                f"{names and ': '}{names}. "
                "Give one value for each curve, or choose the columns.",
                name,
            )


def _contradiction(
    scenario: Scenario, name: str, varied: Sweep, curves: list[Curve]
) -> Iterator[str]:
    in_file = stated_values(curves, name)
    for curve, given, stated in zip(curves, varied[name], in_file, strict=False):
        try:
            ours, theirs = (getattr(scenario.replace(**{name: v}), name) for v in (given, stated))
        except InputError:  # a given value's fault is reported with its curve
            continue
        if isinstance(ours, int | float) and not math.isclose(ours, theirs, rel_tol=0.02):
            yield (
                f"{WARNING}{shown(curve.name)} is fitted with {name} = {given}, but the file says "
                f"{stated}. Check the order of the values, or leave them out to take the file's."
            )
            return


def scenarios_of(scenario: Scenario, varied: Sweep, count: int) -> list[Scenario]:
    scenarios = []
    for number, values in enumerate(zip(*varied.values(), strict=True), 1):
        with blaming(f"curve {number}"):
            scenarios.append(scenario.replace(**dict(zip(varied, values, strict=True))))
    return scenarios or [scenario] * count


def _listed(values: Sequence[object]) -> str:
    text = ", ".join(map(str, values[:_MOST_LISTED]))
    return f"{text}, ..." if len(values) > _MOST_LISTED else text
