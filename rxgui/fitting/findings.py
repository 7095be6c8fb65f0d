"""What a fit leaves open, in plain words."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rxgui.fitting.free_keys import spoken
from rxgui.fitting.intervals import TRADE_OFF, Estimate
from rxgui.fitting.logistic import HillFit
from rxgui.fitting.problem import Problem
from rxgui.fitting.residuals import LEVEL, LackOfFit
from rxgui.scenario.dimensions import short
from rxgui.scenario.keys import key_of
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.setup import INTERNALISED
from rxgui.system.arrays import Floats

_LINKED = 0.3  # correlation between keys that are both unsettled
_MOST_NAMED = 6


def listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def some(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    return listed([*names[:most], f"{len(names) - most} more"] if len(names) > most else names)


def on_keys(estimates: Sequence[Estimate], correlation: Floats) -> list[str]:
    findings = []
    for group in _groups(estimates, correlation):
        members = [estimates[k] for k in group]
        names = listed([each.key.label for each in members])
        if len(group) == 1:
            if not members[0].is_settled:
                findings.append(_on_one(members[0]))
        elif all(each.is_settled for each in members):
            strongest = np.abs(correlation - np.eye(len(estimates)))[np.ix_(group, group)].max()
            findings.append(
                f"{names} trade off (correlation {min(strongest, 0.999):.3f}): the data settle "
                "them together much better than each alone. Their errors allow for that."
            )
        else:
            unsettled = [each.key.label for each in members if not each.is_settled]
            what = "them only together" if len(unsettled) == len(group) else None
            findings.append(
                f"{names} trade off: a change in one is made up for by "
                f"{'the other' if len(group) == 2 else 'the others'}, so the data "
                + (f"settle {what}. " if what else f"do not settle {listed(unsettled)}. ")
                + "Hold one at a known value, or add curves from other conditions."
            )
    return findings


def _on_one(estimate: Estimate) -> str:
    start = f"The data do not settle {estimate.key.label}: "
    if all(estimate.is_open):
        return start + "any value fits them about as well. Hold it at a known value."
    if estimate.is_open[0] and estimate.low == 0:
        return start + "they give only an upper limit, and any lower value fits them as well."
    if estimate.is_open[1] and math.isinf(estimate.high):
        return start + "they give only a lower limit, and any higher value fits them as well."
    return start + "they cannot tell it from 0."


def _groups(estimates: Sequence[Estimate], correlation: Floats) -> list[list[int]]:
    """Keys that trade off, directly or through others."""
    loose = np.array([each.is_loose and not each.is_settled for each in estimates])
    linked = np.abs(correlation) > np.where(np.outer(loose, loose), _LINKED, TRADE_OFF)
    reached = np.linalg.matrix_power(linked, len(estimates))
    groups = dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in reached)
    return list(map(list, groups))


def on_twins(solutions: Sequence[Sequence[Estimate]], scenario: Scenario) -> str:
    """With the keys in which they differ."""
    first, *others = solutions
    apart = [
        k
        for k, ours in enumerate(first)
        if any(not ours.low <= other[k].value <= ours.high for other in others)
    ]
    texts = (
        listed([spoken(each[k].key, each[k].value, scenario) for k in apart[:_MOST_NAMED] or [0]])
        for each in solutions
    )
    return (
        f"{len(solutions)} distinct solutions fit about equally well: {'; or '.join(texts)}. The "
        "intervals span them all. Curves at another concentration, or a known value of one key, "
        "would tell them apart."
    )


def on_residuals(noise: str, lag_one: float, points: int, excess: float | None) -> list[str]:
    """`excess` is the residuals' variance over the expected one, where one is expected."""
    findings = []
    if lag_one > 0.2 and lag_one * math.sqrt(points) > 3.3:
        remedy = {
            "auto": "The errors allow for drift, but not for a wrong model.",
            "independent": 'The errors do not allow for that, and are too small. Use noise "auto".',
            "counts": 'That is beyond the noise of counts, so the errors fail. Use noise "auto".',
        }
        findings.append(
            "The model does not fully explain the data, or their noise drifts: neighbouring "
            f"residuals have a correlation of {min(lag_one, 0.999):.3f}. {remedy[noise]}"
        )
    if excess is not None and excess > max(2, 1 + 5 * math.sqrt(2 / points)):
        source = "the noise of one release allows" if noise == "counts" else "their errors state"
        findings.append(
            f"The model does not fully explain the data: they scatter {math.sqrt(excess):.3g} "
            f"times as much as {source}. The errors are widened to match."
        )
    return findings


def on_rejected(misfits: Mapping[int | None, HillFit]) -> list[str]:
    """By the curve's number, or by None if all curves share the slope."""
    if not misfits:
        return []
    numbers = [f"[{curve + 1}]" for curve in misfits if curve is not None]
    where = f" in {some(numbers)}" if numbers else ""
    slopes = "is not the model's"
    if len(fits := set(misfits.values())) == 1:
        (fit,) = fits
        slopes = f"is {short(fit.slope.value, 3)} where the model's is {short(fit.own_slope, 3)}"
    return [
        f"K_D does not describe these data{where}: their Hill slope {slopes}, so the half "
        "maximum and the drawn curve are those of a four-parameter logistic."
    ]


def on_slopes(slopes: Sequence[Estimate]) -> list[str]:
    unsettled = [each.key.label for each in slopes if not each.is_settled]
    remedy = "A four-parameter logistic needs five doses or more, on both plateaus and between."
    return [f"The data do not settle {some(unsettled)}. {remedy}"] if unsettled else []


def on_lack_of_fit(subject: str, test: LackOfFit) -> str:
    chance = "p < 0.0001" if test.chance < 1e-4 else f"p = {short(test.chance, 2)}"
    numbers = f"F{test.freedoms} = {short(test.ratio, 3)}, {chance}"
    if test.chance >= LEVEL:
        return f"The replicates show no lack of fit of {subject}: {numbers}."
    return f"Lack of fit: {subject} misses the replicates by more than they scatter: {numbers}."


def remedies(problem: Problem, is_far_off: bool) -> list[str]:
    """What to try, for a fit that has left doubts."""
    free, traces = {key.name for key in problem.model.keys}, problem.model.traces
    scenario, found = traces[0].scenario, []
    if problem.doses and problem.doses.is_at_equilibrium:
        pairs = (key_of(key.name).beside for key in problem.model.keys if key.own == "kon")
        if any(free & {pair("kb"), pair("K_D")} for pair in pairs):
            found.append("At equilibrium only K_D matters, not kon or koff. Free K_D alone.")
    setup = resolved(scenario).experiment.setup
    has_uptake = INTERNALISED in setup.series or any(key.own == "ki" for key in problem.model.keys)
    if not has_uptake and any(trace.series == INTERNALISED for trace in traces):
        found.append("Nothing is internalised while ki is 0. Set it, or free it.")
    if is_far_off and not problem.doses and scenario.concentration is not None:
        found.append(
            "If the fit rises or falls at other times than the data, check start, stop and the "
            "time zero. A record that begins at the wash-out needs a time zero of minus stop."
        )
    return found
