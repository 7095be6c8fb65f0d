"""From a problem to its best values and their errors."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rxgui.fitting import findings
from rxgui.fitting.choices import WARNING
from rxgui.fitting.derived import HALF_MAXIMUM, Derived, derived_at
from rxgui.fitting.free_keys import SCALE, with_values
from rxgui.fitting.intervals import Estimate, Sensitivity, as_correlation, estimate, spanning
from rxgui.fitting.least_squares import WHOLE_COUNTS, ChiSquare, Minimum, by_counts
from rxgui.fitting.logistic import HillFit, hill_fits
from rxgui.fitting.model import Model
from rxgui.fitting.problem import Problem, doses_as_written
from rxgui.fitting.residuals import LEVEL, lack_of_fit, least_noise, scatter_of, weights_of
from rxgui.fitting.scatter import Scatter, known_scatter, lag_one
from rxgui.fitting.search import coarse_objective, other_minima, search
from rxgui.fitting.traces import NON_SPECIFIC
from rxgui.scenario.scenario import Scenario
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError
from rxgui.theory.threads import one_blas_thread

_TOLERANCE = 1e-7
_FAR_OFF = 0.03  # of the data's range
_MOST_REWEIGHINGS = 6
_MOST_SWEPT_DOSES = 24
_UNFINISHED = "The search stopped before it had settled. Fit again from these values."


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    values: Floats
    estimates: list[Estimate]  # of the free keys
    derived: list[Estimate]
    correlation: Floats
    doubts: list[str]  # what the data leave open, or the model unexplained
    chi_square: float
    allowance: float  # the rise in chi-square that the data cannot tell from none
    logistics: tuple[HillFit, ...] = ()  # those that take the place of the model's curves
    checks: tuple[str, ...] = ()  # tests that raise no doubt

    def drawn(self, model: Model) -> list[Floats]:
        """The fitted curves, for the problem's model at any times or doses."""
        curves = dict(enumerate(model.split(model.signal(self.values))))
        for logistic in self.logistics:
            curves |= logistic.at([trace.x for trace in model.traces])
        return list(curves.values())

    @cached_property
    def fitted(self) -> Floats:
        """At the points of the curves, end to end."""
        return np.concatenate(self.drawn(self.problem.model))

    @property
    def scatter(self) -> float:
        """The root of the mean squared residual."""
        return float(np.sqrt(np.square(_data(self.problem) - self.fitted).mean()))

    @property
    def all_estimates(self) -> list[Estimate]:
        """Of the free keys, and then of the derived values."""
        return [*self.estimates, *self.derived]

    @cached_property
    def concerns(self) -> list[str]:
        """Warnings come first, since they may be the cause of all else."""
        warnings = [note for note in self.problem.notes if note.startswith(WARNING)]
        remedies = findings.remedies(self.problem, self._is_far_off) if self.doubts else []
        return [*warnings, *self.doubts, *remedies]

    @property
    def _is_far_off(self) -> bool:
        return bool(self.problem.curves and self.scatter > _FAR_OFF * np.ptp(_data(self.problem)))

    @property
    def findings(self) -> list[str]:
        return list(dict.fromkeys([*self.concerns, *self.checks, *self.problem.notes]))

    @property
    def scenario(self) -> Scenario:
        """With the fitted values. A dose table's doses are its sweep, or else one varied key.

        Any other key in which the curves differ has the first curve's value.
        """
        problem, doses = self.problem, self.problem.doses
        firsts = {name: values[0] for name, values in problem.plan.varied.items()}
        sweep = dict(problem.plan.varied) if len(problem.plan.varied) == 1 else {}
        if doses:
            listed = list(dict.fromkeys(doses_as_written(problem.curves[0])))
            sweep = {doses.key: tuple(listed[:: math.ceil(len(listed) / _MOST_SWEPT_DOSES)])}
        scenario = problem.scenario.replace(sweep=sweep or None, **firsts)
        return with_values(scenario, problem.model.setting(0, self.values))

    def holds(self, values: Floats) -> bool:
        """Whether the values lie within its intervals."""
        sought = self.problem.model.sought
        return all(self.estimates[k].low <= values[k] <= self.estimates[k].high for k in sought)


def solve(problem: Problem) -> Solution:
    with np.errstate(all="ignore"), one_blas_thread():  # trial values may be wild
        return _fit(problem) if problem.curves else _best_precision(problem)


def first_guess(problem: Problem) -> Floats:
    """The scenario's own values, with the scale, offset and background that suit them best."""
    with np.errstate(all="ignore"), one_blas_thread():
        return coarse_objective(problem.model, _data(problem)).at(problem.model.starts).values


def _data(problem: Problem) -> Floats:
    return np.concatenate([curve.values for curve in problem.curves])


def _fit(problem: Problem) -> Solution:
    objective, best = _best(problem)
    found = [_about(problem, objective, best)]

    def is_new(values: Floats) -> bool:
        return not any(solution.holds(values) for solution in found)

    for values in filter(is_new, other_minima(problem.model, objective.data, best.values)):
        other = objective.minimum(values, _TOLERANCE)
        if other.chi_square <= found[0].chi_square + found[0].allowance and is_new(other.values):
            found = sorted([*found, _about(problem, objective, other)], key=lambda s: s.chi_square)
    twins = [each for each in found if each.chi_square <= found[0].chi_square + found[0].allowance]
    solution = _spanning(twins) if len(twins) > 1 else found[0]
    return _with_slopes(solution, objective) if problem.doses else solution


def _with_slopes(solution: Solution, objective: ChiSquare) -> Solution:
    """Where the data reject the model's slope, the logistic gives the curve and half maximum."""
    problem, traces = solution.problem, solution.problem.model.traces
    halves = {e.key.curve: e for e in solution.derived if e.key.name == HALF_MAXIMUM}
    fits = hill_fits(problem, solution.values, [*halves.values()])
    # Among many curves, chance alone would reject a few.
    is_any_rejected = any(fit.rejects(len(fits)) for fit in fits)
    rejected = tuple(fit for fit in fits if is_any_rejected and fit.rejects())

    def rows(fit: HillFit, found: Estimate) -> dict[int | None, Estimate]:
        if len(fits) == 1:
            return {None: found}
        own = (k for k in fit.curves if traces[k].series != NON_SPECIFIC)
        keys = (replace(found.key, label=f"{found.key.name}[{k + 1}]", curve=k) for k in own)
        return {key.curve: replace(found, key=key) for key in keys}

    slopes = {k: row for fit in fits for k, row in rows(fit, fit.slope).items()}
    halves |= {k: row for fit in rejected for k, row in rows(fit, fit.half).items()}
    derived = [each for each in solution.derived if each.key.name != HALF_MAXIMUM]
    derived += (own[k] for own in (halves, slopes) for k in sorted(own, key=lambda k: k or 0))
    misfits = {k: fit for fit in rejected for k in rows(fit, fit.slope)}
    doubts, checks = findings.on_rejected(misfits), findings.on_slopes([*slopes.values()])
    tests = {"the model": lack_of_fit(objective, solution.values, problem.repeats)}
    if len(fits) == len(rejected) == 1:
        repeats = [problem.repeats[k] for k in fits[0].curves]
        tests["the logistic"] = lack_of_fit(fits[0].objective, fits[0].best.values, repeats)
    for name, test in tests.items():
        if test is not None:
            (doubts if test.chance < LEVEL else checks).append(findings.on_lack_of_fit(name, test))
    doubts += solution.doubts
    return replace(
        solution, derived=derived, doubts=doubts, logistics=rejected, checks=tuple(checks)
    )


def _spanning(twins: list[Solution]) -> Solution:
    best = twins[0]
    every = [each for twin in twins for each in twin.all_estimates]

    def spanned(own: list[Estimate]) -> list[Estimate]:
        return [spanning([e for e in every if e.key.label == each.key.label]) for each in own]

    doubt = findings.on_twins([twin.estimates for twin in twins], best.problem.scenario)
    doubts = [doubt, *best.doubts]
    return replace(
        best, estimates=spanned(best.estimates), derived=spanned(best.derived), doubts=doubts
    )


def _about(problem: Problem, objective: ChiSquare, best: Minimum) -> Solution:
    """As if this minimum were the only one."""
    model, keys = problem.model, len(problem.model.keys)
    residuals = objective.residuals(best.values)
    spare = len(residuals) - keys
    inaccuracy = least_noise(objective, False)
    scatter_size = math.sqrt(best.chi_square / spare)
    is_size_known = _is_size_known(problem)
    least = least_noise(objective, is_size_known)
    derived, sensitivity = _sensitivity(objective, best.values, max(scatter_size, least))
    owners = [each.key.curve or 0 for each in derived]
    scatter = scatter_of(objective, best.values, sensitivity.influences, problem.plan.noise, owners)
    found = [] if best.has_converged else [_UNFINISHED]
    if math.sqrt(best.chi_square) > 100 * inaccuracy or scatter_size > least:
        excess = scatter_size**2 if is_size_known else None
        correlation = lag_one(model.split(residuals))
        found += findings.on_residuals(problem.plan.noise, correlation, spare, excess)
    scatter = scatter.at_least(least, problem.curves[0].errors is not None)
    return _solution(problem, objective, best, derived, sensitivity, scatter, found)


def _sensitivity(
    objective: ChiSquare, values: Floats, noise: float
) -> tuple[list[Derived], Sensitivity]:
    model = objective.model
    slopes = {each: _gradient(model, each, values) for each in derived_at(model, values)}
    slopes = {each: gradient for each, gradient in slopes.items() if gradient.any()}
    jacobian = objective.weigh(model.jacobian(values))
    return list(slopes), Sensitivity.of(jacobian, noise, list(slopes.values()))


def _gradient(model: Model, derived: Derived, values: Floats) -> Floats:
    return model.slopes(lambda trial: np.array(derived.steps(trial)), values)


def _is_size_known(problem: Problem) -> bool:
    """Whether the weights state the size of the noise, and not only its pattern."""
    if problem.plan.noise == "counts":
        return all(key.name != SCALE for key in problem.model.keys)
    return problem.curves[0].errors is not None


def _best(problem: Problem) -> tuple[ChiSquare, Minimum]:
    model, data = problem.model, _data(problem)
    values = search(model, data)
    _check_curve(model.shapes(values))
    if problem.plan.noise != "counts":
        objective = ChiSquare(model, data, weights_of(problem.curves))
        return objective, objective.minimum(values, _TOLERANCE)
    for _ in range(_MOST_REWEIGHINGS):  # the noise depends on the values
        objective = ChiSquare(model, data, by_counts(model, values, WHOLE_COUNTS))
        before, best = objective.at(values), objective.minimum(values, _TOLERANCE)
        values = best.values
        if before.chi_square - best.chi_square < 0.01:
            break
    return objective, best


def _check_curve(counts: Floats) -> None:
    if not np.isfinite(counts).all():
        raise InputError(
            "theory has no curve at these times. Check the time unit and the scenario."
        )


def _best_precision(problem: Problem) -> Solution:
    """The Cramér-Rao bound: the inverse of the information Jᵀ Σ⁻¹ J in the counts' means."""
    model = problem.model
    values = model.starts
    _check_curve(signal := model.signal(values))
    objective = ChiSquare(model, signal, by_counts(model, values, floor=0))
    derived, sensitivity = _sensitivity(objective, values, 1)
    scatter = known_scatter(sensitivity.influences)
    return _solution(problem, objective, Minimum(values, 0), derived, sensitivity, scatter, [])


def _solution(
    problem: Problem,
    objective: ChiSquare,
    best: Minimum,
    derived: list[Derived],
    sensitivity: Sensitivity,
    scatter: Scatter,
    doubts: list[str],
) -> Solution:
    keys = len(best.values)
    results = [
        estimate(objective, best, sensitivity, scatter, index, each)
        for index, each in enumerate([*[None] * keys, *derived])
    ]
    settled = [each.is_settled for each in results]
    correlation = np.where(
        np.outer(settled, settled), as_correlation(scatter.covariance), sensitivity.correlation
    )[:keys, :keys]
    return Solution(
        problem,
        best.values,
        results[:keys],
        results[keys:],
        correlation,
        doubts=doubts + findings.on_keys(results[:keys], correlation),
        chi_square=best.chi_square,
        allowance=float(scatter.limits[:keys].max()) ** 2,
    )
