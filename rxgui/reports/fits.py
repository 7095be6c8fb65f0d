"""A fit's values as readers see them, with as many digits as their errors warrant."""

import math
import textwrap
from collections import Counter
from itertools import permutations
from typing import NamedTuple

import numpy as np

from rxgui.fitting.choices import bath_keys
from rxgui.fitting.derived import HALF_MAXIMUM, HILL_SLOPE
from rxgui.fitting.findings import listed, some
from rxgui.fitting.free_keys import HELD_DIMENSIONS, SCALE, FreeKey
from rxgui.fitting.intervals import Estimate
from rxgui.fitting.problem import Problem
from rxgui.fitting.solving import Solution
from rxgui.fitting.traces import NON_SPECIFIC, DoseSeries
from rxgui.measurements.curve import clock_of, origin_of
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
from rxgui.scenario.setup import INTERNALISED, SIGNAL
from rxgui.system.errors import printable, shown

NOT_SETTLED = "not settled"
_RATES = (RATE, BINDING_RATE, RECEPTOR_RATE)
_MOST_IN_A_CAPTION = 2  # values of one key
_MOST_CURVES, _MOST_OMISSIONS = 10, 6  # that the beginning of a report names
_OMISSIONS = ("Left out", "Not read")  # how the notes on them begin
_NOTABLE = 0.1  # a difference between two errors, as a share
_IN_WORDS = {HALF_MAXIMUM: "half maximum", HILL_SLOPE: "Hill slope"}
_SERIES = {
    SIGNAL: "the signal",
    INTERNALISED: "internalised molecules",
    NON_SPECIFIC: "non-specific binding",
}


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
    """By what the dose does to the signal."""
    model = solution.problem.model
    specific = (k for k, trace in enumerate(model.traces) if trace.series != NON_SPECIFIC)
    curve = next(specific) if key.curve is None else key.curve
    if logistic := next((fit for fit in solution.logistics if curve in fit.curves), None):
        return "IC50" if logistic.falls else "EC50"
    ends = model.at(lambda _: np.array([0.0, key.start]))
    none, half = ends.split(ends.terms(solution.values)[:, 0])[curve]
    return "IC50" if half < none else "EC50"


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
    many = [_IN_WORDS.get(name, name) for name in many]
    return [*lines, f"Each curve has its own {listed(many)}."] if many else lines


def _symbol(scenario: Scenario, key: FreeKey) -> str:
    """Such as K_D of drug. Empty if it has none."""
    if key.label == HILL_SLOPE:
        return _IN_WORDS[HILL_SLOPE]
    if key.name in (*FIT_KEYS, HALF_MAXIMUM) or key.curve is not None:
        return ""
    symbol, source = symbol_of(scenario, key.name), owner_of(key.name)
    return f"*{symbol}*{source and ' of '}{source}" if symbol else ""


def headlines(solution: Solution, physical: bool) -> dict[str, str]:
    """The numbers that most come for, by name."""
    scenario, lines = solution.problem.model.traces[0].scenario, {}
    wanted = (HALF_MAXIMUM, HILL_SLOPE) if solution.logistics else ("K_D", HALF_MAXIMUM)
    for each in solution.all_estimates:
        if each.key.curve is None and each.key.own in wanted:
            row = fit_row(solution, each, physical)
            value = row.value if each.is_settled else f"{NOT_SETTLED}, in"
            lines[_symbol(scenario, each.key) or row.key] = (
                f"{value} {row.unit}".rstrip() + f" (95%: {row.interval})"
            )
    return lines if solution.logistics else lines | _capacity(solution)


def _capacity(solution: Solution) -> dict[str, str]:
    """The signal with every receptor taken, where the fit has found one scale for it."""
    scenario, found = solution.problem.model.traces[0].scenario, solution.estimates
    scale = next((each for each in found if each.key.label == SCALE and each.is_settled), None)
    moving = {*(each.key.name for each in found), *solution.problem.plan.varied}
    is_fixed = "receptors" not in moving
    if scale is None or solution.problem.dosed_source or not is_fixed or not scenario.occupancy:
        return {}
    if solution.problem.doses and scale.value < 0:  # a signal that falls has no maximum of binding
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


def what_was_fitted(problem: Problem, physical: bool) -> list[str]:
    """Which curves of which files, as what and against what, and what was left out."""
    model, curves, doses = problem.model, problem.curves, problem.doses
    points = sum(model.sizes)
    if not curves:
        return [f"The best precision that one release allows (Cramér-Rao), from {points:,} counts."]
    origins = list(dict.fromkeys(map(origin_of, curves)))
    files = list(dict.fromkeys(printable(origin.name) for origin in origins if origin.name))
    source = f" of {some(files)}" if files else ""
    axis = f"{doses.key}, {dose_time(doses, physical)}" if doses else "time"
    weights = "unweighted" if curves[0].errors is None else "weighted by their errors"
    if problem.plan.noise == "counts":
        weights = "weighted by the noise of counts"
    how = f"against {axis}: {points:,} points, {weights}."
    by_series: dict[str, list[str]] = {}
    for k, trace in enumerate(model.traces):
        series = _SERIES.get(trace.series, f"the curve of {trace.series}")
        by_series.setdefault(series, []).append(_curve_title(problem, k))
    lines = [f"Fitted {len(curves)} curves{source} {how}"]
    lines += (f"As {series}: {some(titles, _MOST_CURVES)}." for series, titles in by_series.items())
    if len(curves) == 1:
        lines = [f"Fitted {_curve_title(problem, 0)}{source} as {series} {how}"]
    notes = (*(note for origin in origins for note in origin.notes), *problem.notes)
    omissions = [note for note in dict.fromkeys(notes) if note.startswith(_OMISSIONS)]
    if (more := len(omissions) - _MOST_OMISSIONS) > 1:
        omissions[:more] = [f"Left out: what {more} more notes on reading the files name."]
    return lines + omissions


def _curve_title(problem: Problem, curve: int) -> str:
    """With its number if there are several, and the values that it was fitted with."""
    varied, scenario = problem.plan.varied, problem.model.traces[curve].scenario
    values = [f"{spelled(scenario, name)} = {each[curve]}" for name, each in varied.items()]
    title = shown(problem.curves[curve].name) + (f" ({', '.join(values)})" if values else "")
    return f"[{curve + 1}] {title}" if len(problem.curves) > 1 else title


def plain_errors_line(solution: Solution, physical: bool) -> str:
    """Why errors differ from those of other programs, and theirs. Empty if they hardly differ."""
    differing = [
        each
        for each in solution.all_estimates
        if each.is_settled and each.causes
        if abs(each.plain_error - each.error) > _NOTABLE * each.error
    ]
    if solution.logistics:  # the model's keys do not describe the data
        differing = [each for each in differing if each.key.name in (HALF_MAXIMUM, HILL_SLOPE)]
    if not differing:
        return ""
    texts = []
    for each in differing:
        row, size = fit_row(solution, each, physical), shown_unit(solution, each, physical)[1]
        texts.append(f"{row.key} ± {number(each.plain_error / size, 2)} {row.unit}".rstrip())
    causes = list(dict.fromkeys(cause for each in differing for cause in each.causes))
    way = "are wider" if all(e.error > e.plain_error for e in differing) else "differ"
    return (
        f"Plain least squares, as in Prism or R, gives {some(texts)}. The errors here {way} "
        f"because {listed(causes)}."
    )


def closing_notes(solution: Solution, physical: bool) -> list[str]:
    """What follows the values, but for what `what_was_fitted` has told."""
    problem, notes = solution.problem, [plain_errors_line(solution, physical)]
    notes += [held_line(problem, physical)]
    notes += (note for note in solution.findings if not note.startswith(_OMISSIONS))
    if problem.curves:
        notes.append(f"The scatter about the fit is {number(solution.scatter, 3)} (RMS).")
    return list(filter(None, notes))


def fit_report(solution: Solution, physical: bool) -> str:
    """As plain text."""
    estimates, problem = solution.all_estimates, solution.problem
    found = (fit_row(solution, estimate, physical) for estimate in estimates)
    rows = [list(map(as_plain, row)) for row in (FIT_HEADINGS, *found)]
    widths = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)]
    table = ("".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    notes = [f"{name} = scale × receptors = {text}." for name, text in _capacity(solution).items()]
    if len(problem.curves) > _MOST_CURVES and any(e.key.curve is not None for e in estimates):
        numbered = (f"[{k}] {curve.name}" for k, curve in enumerate(problem.curves, 1))
        notes.append(f"Curves: {', '.join(numbered)}.")
    before, after = (
        [textwrap.fill(line, 100, break_on_hyphens=False) for line in lines]
        for lines in (what_was_fitted(problem, physical), notes + closing_notes(solution, physical))
    )
    return "\n".join([*before, *table, *after])
