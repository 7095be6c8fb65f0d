"""A fit's values as readers see them, with as many digits as their errors warrant."""

import math
import textwrap
from collections import Counter
from itertools import permutations
from typing import NamedTuple

import numpy as np

from rxgui.fitting.choices import bath_keys
from rxgui.fitting.derived import HALF_MAXIMUM
from rxgui.fitting.findings import listed
from rxgui.fitting.free_keys import HELD_DIMENSIONS, SCALE, FreeKey
from rxgui.fitting.intervals import Estimate
from rxgui.fitting.problem import Problem
from rxgui.fitting.solving import Solution
from rxgui.fitting.traces import NON_SPECIFIC, DoseSeries
from rxgui.measurements.curve import clock_of
from rxgui.reports.labels import Units, as_plain, number, spelled, symbol_of
from rxgui.scenario.dimensions import (
    BINDING_RATE,
    RATE,
    RECEPTOR_RATE,
    TIME,
    readable_unit,
)
from rxgui.scenario.keys import FIT_KEYS, Kind, key_of
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, given_keys, resolved

NOT_SETTLED = "not settled"
_RATES = (RATE, BINDING_RATE, RECEPTOR_RATE)
_MOST_IN_A_CAPTION = 2  # values of one key


class FitRow(NamedTuple):
    key: str
    value: str
    error: str
    interval: str
    unit: str


FIT_HEADINGS = FitRow("Key", "Value", "Error", "95% interval", "Unit")


def fit_row(solution: Solution, estimate: Estimate, physical: bool) -> FitRow:
    unit, size = shown_unit(solution, estimate, physical)
    digits = 3
    if estimate.is_settled and estimate.value and estimate.error:
        places = (math.floor(math.log10(abs(x / size))) for x in (estimate.value, estimate.error))
        digits = min(max(next(places) - next(places) + 2, 2), 8)
    value, low, high = (
        number(each / size, digits) for each in (estimate.value, estimate.low, estimate.high)
    )
    error = number(estimate.error / size, 2) if estimate.is_settled else NOT_SETTLED
    low = "-∞" if estimate.low == -math.inf else low
    label = estimate.key.label
    if estimate.key.name == HALF_MAXIMUM:
        label = label.replace(HALF_MAXIMUM, _half_name(solution, estimate.key))
    return FitRow(label, value, error, f"{low} to {high}", unit)


def _half_name(solution: Solution, key: FreeKey) -> str:
    """By what the dose does to the molecules that are counted, whatever the sign of the scale."""
    model = solution.problem.model
    specific = (k for k, trace in enumerate(model.traces) if trace.series != NON_SPECIFIC)
    curve = next(specific) if key.curve is None else key.curve
    trace, world = model.traces[curve], model.world(curve, model.setting(curve, solution.values))
    assert isinstance(trace, DoseSeries)
    return "IC50" if trace.at_dose(world, key.start) < trace.at_dose(world, 0.0) else "EC50"


def shown_unit(solution: Solution, estimate: Estimate, physical: bool) -> tuple[str, float]:
    """And its size in SI."""
    key, scenario = estimate.key, solution.problem.model.traces[0].scenario
    if key.dimension is None:
        return ("°" if key.is_angle else ""), 1.0
    is_a_scale = key.name not in (*FIT_KEYS, HALF_MAXIMUM) and key_of(key.name).kind is Kind.SCALE
    if physical and key.dimension == TIME and (clock := clock_of(solution.problem.curves)):
        return clock
    if physical or is_a_scale:
        return readable_unit(estimate.value, key.dimension)
    size = resolved(scenario).scales.in_si(1, key.dimension)
    return Units(scenario, physical).axis(key.dimension, 1)[0], size


def fit_caption(solution: Solution, physical: bool) -> list[str]:
    """A line for each key, to stand under a figure. Many values of one key share a line."""
    scenario, lines = solution.problem.model.traces[0].scenario, []
    estimates = (*solution.derived, *solution.estimates)
    counts = Counter(each.key.name for each in estimates)
    for estimate in (each for each in estimates if counts[each.key.name] <= _MOST_IN_A_CAPTION):
        key, row = estimate.key, fit_row(solution, estimate, physical)
        name, unit = _symbol(scenario, key) or row.key, f" {row.unit}".rstrip()
        if estimate.is_settled:
            lines.append(f"{name} = {row.value}{unit} (95%: {row.interval})")
        else:
            lines.append(f"{name} is {NOT_SETTLED} (95%: {row.interval}{unit})")
    many = [spelled(scenario, name) for name in counts if counts[name] > _MOST_IN_A_CAPTION]
    return [*lines, f"Each curve has its own {listed(many)}."] if many else lines


def _symbol(scenario: Scenario, key: FreeKey) -> str:
    """Such as K_D of drug. Empty if it has none."""
    if key.name in (*FIT_KEYS, HALF_MAXIMUM) or key.curve is not None:
        return ""
    symbol, source = symbol_of(scenario, key.name), owner_of(key.name)
    return f"*{symbol}*{source and ' of '}{source}" if symbol else ""


def headlines(solution: Solution, physical: bool) -> dict[str, str]:
    """The numbers that most come for, by name."""
    scenario, lines = solution.problem.model.traces[0].scenario, {}
    for each in solution.all_estimates:
        if each.key.curve is None and each.key.own in ("K_D", HALF_MAXIMUM):
            row = fit_row(solution, each, physical)
            value = row.value if each.is_settled else f"{NOT_SETTLED}, in"
            lines[_symbol(scenario, each.key) or row.key] = (
                f"{value} {row.unit} (95%: {row.interval})"
            )
    return lines | _capacity(solution)


def _capacity(solution: Solution) -> dict[str, str]:
    """The signal with every receptor taken, where the fit has found one scale for it."""
    scenario, found = solution.problem.model.traces[0].scenario, solution.estimates
    scale = next((each for each in found if each.key.label == SCALE and each.is_settled), None)
    moving = {*(each.key.name for each in found), *solution.problem.plan.varied}
    is_fixed = "receptors" not in moving
    if scale is None or solution.problem.dosed_source or not is_fixed or not scenario.occupancy:
        return {}
    value, low, high = (
        number(v * scenario.receptors) for v in (scale.value, scale.low, scale.high)
    )
    return {"Bmax" if solution.problem.doses else "Rmax": f"{value} (95%: {low} to {high})"}


def held_line(problem: Problem, physical: bool) -> str:
    """What the scenario gave the fit that is easily forgotten. Empty if there is nothing."""
    scenario, names = problem.model.traces[0].scenario, _held_keys(problem)
    units = Units(scenario, physical)
    held = [f"{spelled(scenario, name)} = {units.value_of(name)}" for name in names]
    for name, value in problem.model.held.items():
        dimension = HELD_DIMENSIONS.get(name) if value else None
        unit, size = readable_unit(value, dimension) if dimension else ("", 1.0)
        held.append(f"{name} = {number(value / size)} {unit}".rstrip())
    free = {key.name for key in problem.model.keys}
    is_half_known = any(a in free and b in names for a, b in permutations(("kon", "kb")))
    resting = "the drug's K_D" if problem.dosed_source else ("K_D" if is_half_known else "")
    rests = f"; {resting} takes that as exact" if resting and scenario.kon is not None else ""
    return f"Held: {', '.join(held)}{rests}." if held else ""


def _held_keys(problem: Problem) -> list[str]:
    """The rates that act, and beside a dose table's doses the other concentrations."""
    scenario, doses = problem.model.traces[0].scenario, problem.doses
    moving = {*(key.name for key in problem.model.keys), *problem.plan.varied}
    moving |= {rival for name in moving - set(FIT_KEYS) for rival in key_of(name).rivals}
    rates = [k.name for k in given_keys(scenario) if k.dimension in _RATES or k.own == "K_D"]
    baths = [name for name in bath_keys(scenario) if doses and name != doses.key]
    if doses and doses.is_at_equilibrium and scenario.kon is not None:  # where only K_D counts
        pairs = (key_of(name).beside for name in bath_keys(scenario))
        rates = [pair("K_D") for pair in pairs if moving.isdisjoint({pair("kon"), pair("kb")})]
    acting = (name for name in (*baths, *rates) if getattr(scenario, name) or name == "recycling")
    return [name for name in acting if name not in moving]


def dose_time(doses: DoseSeries, physical: bool) -> str:
    if doses.is_at_equilibrium:
        return "at equilibrium"
    time = doses.span / resolved(doses.scenario).scales.in_si(1, TIME)
    return f"after {Units(doses.scenario, physical).text(time, TIME, 3)}"


def fit_summary(solution: Solution, physical: bool) -> str:
    problem = solution.problem
    points = np.sum(problem.model.sizes)
    if not problem.curves:
        return f"The best precision that one release allows (Cramér-Rao), from {points:,} counts."
    curves = f" of {len(problem.curves)} curves" if len(problem.curves) > 1 else ""
    when = f" {dose_time(problem.doses, physical)}" if problem.doses else ""
    scatter = f"Their scatter about the fit is {number(solution.scatter, 3)} (RMS)."
    return f"Fitted to {points:,} points{curves}{when}. {scatter}"


def fit_report(solution: Solution, physical: bool) -> str:
    """As plain text."""
    estimates, problem = solution.all_estimates, solution.problem
    found = (fit_row(solution, estimate, physical) for estimate in estimates)
    rows = [list(map(as_plain, row)) for row in (FIT_HEADINGS, *found)]
    widths = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)]
    table = ("".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    numbered = (f"[{k}] {curve.name}" for k, curve in enumerate(problem.curves, 1))
    has_numbers = bool(problem.curves) and any(each.key.curve is not None for each in estimates)
    notes = [f"Curves: {', '.join(numbered)}." if has_numbers else "", held_line(problem, physical)]
    notes[:0] = (
        f"{name} = scale × receptors = {text}." for name, text in _capacity(solution).items()
    )
    wrapped = (textwrap.fill(note, 100) for note in (*notes, *solution.findings) if note)
    return "\n".join([fit_summary(solution, physical), *table, *wrapped])
