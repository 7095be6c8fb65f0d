"""What a plan leaves open, settled in one way for the window, the commands and Python."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rxgui.fitting.free_keys import own_name
from rxgui.fitting.traces import NON_SPECIFIC
from rxgui.measurements.choosing import places_of
from rxgui.measurements.conditions import values_of
from rxgui.measurements.curve import Curve, is_of_doses, with_dose_unit
from rxgui.measurements.headers import names_a_model, names_non_specific, read_dose_unit
from rxgui.scenario.fit_plan import FitPlan, Values
from rxgui.scenario.keys import KEYS, key_of
from rxgui.scenario.names import known_name, owner_of, refuse_lookalikes
from rxgui.scenario.scenario import Scenario, as_keywords, given_keys, resolved, table_of
from rxgui.scenario.setup import INTERNALISED, MAIN
from rxgui.scenario.sweep_values import read_sweep
from rxgui.scenario.values import Written, as_written, unquoted
from rxgui.system.errors import InputError, bad_value, counted, shown

WARNING = "Warning: "  # begins a note of what is probably a mistake
THE_SIGNAL = "signal"  # what a curve measures, unless the plan says otherwise
_DOSE = "concentration"
_MOST_LISTED = 12
_FEWEST_FLAT = 5  # equal values, for that to be no chance


def completed(
    plan: FitPlan, curves: Sequence[Curve], scenario: Scenario
) -> tuple[FitPlan, list[Curve], list[str]]:
    """The plan with nothing left open, the curves that it fits, and notes on what was chosen.

    Its `vary` has the keys' own names, and its `reads` goes by the curves' numbers.
    """
    check_one_kind(curves)
    if scenario.kon is not None:
        refuse_lookalikes([*plan.fitted_keys, *(plan.vary or ())])
    vary, notes = _by_own_name(plan), list[str]()
    if "" in vary.values() or (plan.vary is None and plan.columns is None):
        curves = _without_models(curves, notes)
    kept = in_dose_unit(curves, plan)
    dose_key = _dose_key(plan, vary, kept, scenario) if any(map(is_of_doses, kept)) else None
    if plan.vary is None and dose_key is None:
        vary = _usually_varied(plan, kept, scenario, notes)
    varied: dict[str, Values] = {dose_key: ""} if dose_key else {}
    for name in (name for name in vary if name != dose_key):
        if isinstance(values := vary[name], str):
            values = _read(name, values, kept, scenario, notes)
            if not vary[name] and values in varied.values():
                remedy = f"Give those of one, as in --vary {name}=..."
                raise InputError(f"the file has the same values for two keys. {remedy}", name)
        varied[name] = values
    plan = replace(plan, vary=varied, reads=_reads(plan, kept, scenario))
    _check_counts(plan, kept)
    plan, kept = _without_flat(plan, kept, notes)
    return plan, kept, [*notes, *_remarks(plan, kept, scenario)]


def in_dose_unit(curves: Sequence[Curve], plan: FitPlan) -> list[Curve]:
    unit = None if plan.dose_unit is None else read_dose_unit(plan.dose_unit)
    return [with_dose_unit(curve, unit) for curve in curves]


def check_one_kind(curves: Sequence[Curve]) -> None:
    names = {is_of_doses(curve): shown(curve.name) for curve in curves}
    if len(names) > 1:
        raise InputError(
            f"{names[True]} is of a dose table, and {names[False]} a curve against time. Fit one "
            "kind at a time."
        )


def _by_own_name(plan: FitPlan) -> dict[str, Values]:
    vary: dict[str, Values] = {}
    for given, values in (plan.vary or {}).items():
        name = known_name(given)
        if name in vary or (name not in KEYS and not owner_of(name)):
            cause = "is varied twice" if name in vary else "cannot be varied"
            raise InputError(f"{name} {cause}. Give its values once.", name)
        vary[name] = values
    return vary


def _without_models(curves: Sequence[Curve], notes: list[str]) -> Sequence[Curve]:
    models = [curve for curve in curves if names_a_model(curve.name)]
    if len(models) in (0, len(curves)):
        return curves
    notes.append(f"Left out, as the instrument's own fits: {_names(models)}.")
    return [curve for curve in curves if curve not in models]


def _without_flat(
    plan: FitPlan, curves: list[Curve], notes: list[str]
) -> tuple[FitPlan, list[Curve]]:
    """Instruments fill an unused channel with zeros, which would pass for data without noise."""
    flat = [c for c in curves if len(c.values) >= _FEWEST_FLAT and not np.ptp(c.values)]
    if len(flat) in (0, len(curves)):
        return plan, curves
    notes.append(f"Left out, since they never change: {_names(flat)}.")
    places = [k for k, curve in enumerate(curves) if curve not in flat]
    return renumbered(plan, places), [curves[k] for k in places]


def renumbered(plan: FitPlan, places: Sequence[int | None]) -> FitPlan:
    """For other curves, each of which had that place among the plan's own, or is new."""
    vary, reads = dict(plan.vary or {}), plan.reads or {}
    for name, values in plan.varied.items():
        vary[name] = tuple("" if place is None else values[place] for place in places)
    known = {k: place + 1 for k, place in enumerate(places, 1) if place is not None}
    return replace(plan, vary=vary, reads={k: reads[n] for k, n in known.items() if n in reads})


def bath_keys(scenario: Scenario) -> list[str]:
    return [key.name for key in given_keys(scenario) if key.own == _DOSE]


def drug_key(scenario: Scenario) -> str | None:
    """The concentration of the first bath that does not signal."""
    return next(
        (n for n in bath_keys(scenario) if not table_of(scenario, owner_of(n)).signals), None
    )


def is_competition(curve: Curve) -> bool:
    """Whether it is of a dose table, and ends lower than it begins."""
    values, third = curve.values, max(len(curve.values) // 3, 1)
    fall = values[:third].mean() - values[-third:].mean()
    return is_of_doses(curve) and bool(fall > np.ptp(values) / 3)


def _dose_key(
    plan: FitPlan, vary: dict[str, Values], curves: list[Curve], scenario: Scenario
) -> str:
    """The drug's if the signal falls. Otherwise the ligand's, unless a source's key is free."""
    if named := [name for name, values in vary.items() if values == "" and name.endswith(_DOSE)]:
        if (source := owner_of(named[0])) and source not in scenario.sources:
            raise InputError(f"the scenario has no source {source}, for {named[0]}.", "vary")
        return named[0]
    baths = [name for name in bath_keys(scenario) or [_DOSE] if name not in vary]
    if (drug := drug_key(scenario)) and drug in baths and any(map(is_competition, curves)):
        return drug
    if baths and not any(map(owner_of, plan.fitted_keys)):
        return baths[0]
    choices = [name for name in baths if name in scenario.sweep] or baths
    if len(choices) != 1:
        example = " or ".join(f"--vary {name}" for name in choices or [_DOSE])
        raise InputError(
            "the data are a dose table. Name the concentration that its doses are of, with no "
            f"values: {example}.",
            "vary",
        )
    return choices[0]


def _usually_varied(
    plan: FitPlan, curves: list[Curve], scenario: Scenario, notes: list[str]
) -> dict[str, Values]:
    """The file's doses, for a scenario with one bath. Otherwise a sweep of as many values."""
    is_held = _DOSE not in map(own_name, plan.fitted_keys)
    doses = stated_values(curves, _DOSE) if is_held and bath_keys(scenario) == [_DOSE] else ()
    sweep = scenario.sweep
    if len(set(doses)) < 2 and len(sweep) == 1 and len(*sweep.values()) == len(curves) > 1:
        notes.append(f"The curves take the values of {next(iter(sweep))} in the scenario's sweep.")
        return dict(sweep)
    if set(doses) <= {"0"}:  # a lone "Control" may well have had the ligand
        return {}
    notes.append(f"{_DOSE} is read from the file: {_listed(doses)}.")
    own = as_written(_DOSE, as_keywords(scenario)[_DOSE])
    if len(set(doses)) == 1 and _differ(scenario, _DOSE, own, doses[0]):
        notes.append(
            f"{WARNING}the file's {_DOSE}, {doses[0]}, takes the place of the scenario's, {own}. "
            "To keep the scenario's, give --vary none."
        )
    return {_DOSE: doses}


def stated_values(curves: Sequence[Curve], name: str) -> tuple[str, ...]:
    """The file's value for each curve, or "" where it has none. Empty if it tells of no values."""

    def of(some: Sequence[Curve]) -> list[str]:
        try:
            return values_of(some, key_of(name))
        except InputError:
            return []

    if curves and (values := of(curves)):
        return tuple(values)
    values = ["".join(of([curve])) for curve in curves]
    return tuple(values) if len({*values} - {""}) > 1 else ()


def _read(
    name: str, text: str, curves: list[Curve], scenario: Scenario, notes: list[str]
) -> tuple[Written, ...]:
    if text:
        return read_sweep({name: text}, scenario.units)[name]
    if not curves:
        raise InputError("vary needs values, since there are no data to take them from.", "vary")
    values = tuple(unquoted(name, each) for each in values_of(curves, key_of(name)))
    notes.append(f"{name} is read from the file: {_listed(values)}.")
    return values


def _check_counts(plan: FitPlan, curves: list[Curve]) -> None:
    for name, values in plan.varied.items():
        if len(values) != (count := len(curves or next(iter(plan.varied.values())))):
            raise InputError(
                f"{name} has {counted(len(values), 'value')} for {counted(count, 'curve')}"
                f"{': ' if curves else ''}{_names(curves)}. "
                "Give one value for each curve, or choose the columns.",
                name,
            )


def series_names(scenario: Scenario) -> list[str]:
    """What a curve may measure."""
    sources = [MAIN, *scenario.sources] if scenario.sources else []
    cells = resolved(scenario).experiment.setup.cell_series
    return [THE_SIGNAL, INTERNALISED, NON_SPECIFIC, *sources, *cells]


def _reads(plan: FitPlan, curves: list[Curve], scenario: Scenario) -> dict[Written, str]:
    """Curves named like NSB are controls, unless the plan says what its curves measure."""
    controls = [k for k, curve in enumerate(curves, 1) if names_non_specific(curve.name)]
    if plan.reads is None and 0 < len(controls) < len(curves):
        return dict.fromkeys(controls, NON_SPECIFIC)
    known = {"internalized": INTERNALISED, "nonspecific": NON_SPECIFIC}
    known |= {name.lower(): name for name in (*series_names(scenario), MAIN)}
    reads: dict[Written, str] = dict.fromkeys(controls, THE_SIGNAL)
    for wanted, name in (plan.reads or {}).items():
        if name.lower() not in known:
            raise bad_value("reads", name, f"must be one of {', '.join(series_names(scenario))}.")
        reads |= {k + 1: known[name.lower()] for k in places_of(curves, wanted, "reads")}
    return reads


def _remarks(plan: FitPlan, curves: list[Curve], scenario: Scenario) -> Iterator[str]:
    """On a completed plan that takes no account of what the file or the scenario says."""
    for name, values in plan.varied.items():
        triples = zip(curves, values, stated_values(curves, name), strict=False)
        for curve, given, stated in [t for t in triples if _differ(scenario, name, *t[1:])][:1]:
            yield (
                f"{WARNING}{shown(curve.name)} is fitted with {name} = {given}, but the file says "
                f"{stated}. Check the order of the values, or leave them out to take the file's."
            )
    if not plan.varied and scenario.sweep.keys() - {plan.dose_key}:
        yield "The scenario's sweep is left out."
    are_pooled = not (plan.varied or plan.reads or plan.each or plan.dose_key)
    if are_pooled and len(set(stated_values(curves, _DOSE))) > 1:
        yield f"{WARNING}the file gives the curves different doses. Add --vary {_DOSE}."


def _differ(scenario: Scenario, name: str, *values: Written) -> bool:
    if values[0] == values[1]:
        return False
    try:
        ours, theirs = (getattr(scenario.replace(**{name: value}), name) for value in values)
    except InputError:  # a value's fault is reported with its curve
        return False
    return isinstance(ours, int | float) and not math.isclose(ours, theirs, rel_tol=0.02)


def _names(curves: Sequence[Curve]) -> str:
    return _listed([shown(curve.name) for curve in curves])


def _listed(values: Sequence[object]) -> str:
    text = ", ".join(map(str, values[:_MOST_LISTED]))
    return f"{text}, ..." if len(values) > _MOST_LISTED else text
