"""The four-parameter logistic beside a dose table's model: its Hill slope, and whose curve holds.

    data = offset + scale / (1 + (half_maximum / dose)^hill_slope) + background × dose

The slope is positive. Where the dose displaces what is counted, the ratio is turned over.
The model's own slope is that of the logistic through the model's curve at the same doses. It is 1
for one kind of site at equilibrium, and more where the ligand is used up or binding is not at rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import expit, stdtrit

from rxgui.fitting.derived import HALF_MAXIMUM, HILL_SLOPE
from rxgui.fitting.free_keys import BACKGROUND, OFFSET, SCALE, FreeKey
from rxgui.fitting.intervals import Estimate, Sensitivity, estimate
from rxgui.fitting.least_squares import ChiSquare, Minimum
from rxgui.fitting.model import Model
from rxgui.fitting.problem import Problem
from rxgui.fitting.residuals import LEVEL, least_noise, scatter_of, weights_of
from rxgui.fitting.scatter import Scatter
from rxgui.fitting.traces import NON_SPECIFIC
from rxgui.scenario.dimensions import CONCENTRATION
from rxgui.system.arrays import Floats

_HALF, _SLOPE = range(2)  # their places among the keys
_FLATTEST, _STEEPEST = 0.05, 20.0
_REACH = 1e4  # times beyond the doses, within which the half maximum is sought
_FIRST_HALVES, _FIRST_SLOPES = 7, (1.0, 3.0)
_TOLERANCE = 1e-7
_SAME_SLOPE = 0.05  # slopes that differ by a smaller share are one, however precise the data


@dataclass(frozen=True, eq=False)
class Logistic(Model):
    backgrounds: tuple[bool, ...] = ()  # whether each curve's grows with the dose
    displaces: bool = False  # so that the offset is the plateau of high doses, as in the model

    def shapes(self, values: Floats) -> Floats:
        doses = np.concatenate([trace.x for trace in self.traces])
        with np.errstate(divide="ignore"):
            odds = values[_SLOPE] * np.log(doses / values[_HALF])
        shares = expit(-odds if self.displaces else odds)
        is_specific = [trace.series != NON_SPECIFIC for trace in self.traces]
        baths = np.where(np.repeat(self.backgrounds, self.sizes), doses, 0.0)
        shares = np.where(np.repeat(is_specific, self.sizes), shares, 0.0)
        return np.column_stack([shares, np.ones_like(doses), baths])


@dataclass(frozen=True, eq=False)
class HillFit:
    """Of curves that share their half maximum."""

    curves: list[int]  # the model's numbers of these, which the non-specific controls follow
    objective: ChiSquare
    best: Minimum
    own_slope: float
    errors: tuple[Sensitivity, Scatter] | None  # None if no point is left to judge the noise by
    slope: Estimate

    @property
    def falls(self) -> bool:
        ends = self.objective.model.at(lambda x: np.array([0.0, x[-1]]))
        none, most = ends.terms(self.best.values)[:2, 0]
        return bool(most < none)

    @property
    def half(self) -> Estimate:
        """A step between two doses bounds it, so the steepest slope is no limit of ours here."""
        assert self.errors is not None
        model = self.objective.model
        keys = [*model.keys]
        keys[_SLOPE] = replace(keys[_SLOPE], has_ends=(False, True))
        objective = replace(self.objective, model=replace(model, keys=keys))
        return estimate(objective, self.best, *self.errors, _HALF)

    def rejects(self, tests: int = 1) -> bool:
        """Whether the data rule out the model's own slope, at 5% for all `tests` together."""
        if self.errors is None or self._allows(self.slope):
            return False
        if tests == 1:
            return True
        sensitivity, scatter = self.errors
        spare = len(self.objective.data) - len(self.best.values)
        usual, strict = stdtrit(spare, 1 - LEVEL / 2 / np.array([1, tests]))
        scatter = replace(scatter, limits=scatter.limits * strict / usual)
        return not self._allows(estimate(self.objective, self.best, sensitivity, scatter, _SLOPE))

    def _allows(self, slope: Estimate) -> bool:
        is_close = math.isclose(slope.value, self.own_slope, rel_tol=_SAME_SLOPE)
        return is_close or slope.low <= self.own_slope <= slope.high

    def at(self, doses: Sequence[Floats]) -> dict[int, Floats]:
        """Its curves by their numbers, from the doses of each of the model's."""
        model = self.objective.model
        pairs = zip(self.curves, model.traces, strict=True)
        model = replace(model, traces=[replace(trace, x=doses[k]) for k, trace in pairs])
        return dict(zip(self.curves, model.split(model.signal(self.best.values)), strict=True))


def hill_fits(problem: Problem, values: Floats, halves: Sequence[Estimate]) -> list[HillFit]:
    """One for all curves, or else one for each that has a half maximum of its own."""
    model, groups = problem.model, dict[object, list[int]]()
    is_shared = any(half.key.curve is None for half in halves)
    is_each = any(model.keys[k].curve is not None for k in model.sought)
    controls = [k for k, trace in enumerate(model.traces) if trace.series == NON_SPECIFIC]
    for k, conditions in enumerate(problem.conditions):
        if k not in controls:
            groups.setdefault(None if is_shared else k if is_each else conditions, []).append(k)
    starts = {half.key.curve: half.value for half in halves}
    return [
        _fit(problem, values, curves, controls, starts.get(None if is_shared else curves[0]))
        for curves in groups.values()
    ]


def _fit(
    problem: Problem, values: Floats, own: list[int], controls: list[int], half: float | None
) -> HillFit:
    curves = own + controls
    model, parts = _logistic(problem, values, own, controls), [problem.curves[k] for k in curves]
    objective = ChiSquare(model, np.concatenate([c.values for c in parts]), weights_of(parts))
    low, high = model.keys[_HALF].low, model.keys[_HALF].high
    halves = np.geomspace(low * _REACH, high / _REACH, _FIRST_HALVES)
    starts = [np.r_[pair, model.starts[2:]] for pair in product(halves, _FIRST_SLOPES)]
    start = min(map(objective.at, starts), key=lambda trial: trial.chi_square)
    best = objective.minimum(start.values, _TOLERANCE)

    predicted = problem.model.split(problem.model.signal(values))
    exact = replace(objective, data=np.concatenate([predicted[k] for k in curves]))
    like = exact.at(np.r_[np.clip(half or best.values[_HALF], low, high), model.starts[1:]])
    if like.chi_square > least_noise(exact, False) ** 2:
        like = exact.minimum(like.values, 1e-4)

    errors, value = None, float(best.values[_SLOPE])
    slope = Estimate(model.keys[_SLOPE], value, math.inf, 0.0, math.inf, (True, True), True)
    if (spare := len(objective.data) - len(model.keys)) > 0:
        least = least_noise(objective, has_errors := parts[0].errors is not None)
        noise = max(math.sqrt(best.chi_square / spare), least, 1e-100)
        sensitivity = Sensitivity.of(objective.weigh(model.jacobian(best.values)), noise, [])
        scatter = scatter_of(objective, best.values, sensitivity.influences, problem.plan.noise)
        errors = sensitivity, scatter.at_least(least, has_errors)
        slope = estimate(objective, best, *errors, _SLOPE)
    return HillFit(curves, objective, best, float(like.values[_SLOPE]), errors, slope)


def _logistic(problem: Problem, values: Floats, own: list[int], controls: list[int]) -> Logistic:
    """Both plateaus are free. Curves share them, and a background, as they do in the model."""
    model, curves = problem.model, own + controls
    traces = [model.traces[k] for k in curves]
    doses = np.concatenate([trace.x[trace.x > 0] for trace in traces])
    low, high = float(doses.min()) / _REACH, float(doses.max()) * _REACH
    size = max(float(np.abs(problem.curves[k].values).max()) for k in curves) or 1.0
    keys = [
        FreeKey(HALF_MAXIMUM, HALF_MAXIMUM, high, low, high, dimension=CONCENTRATION),
        FreeKey(HILL_SLOPE, HILL_SLOPE, 1.0, _FLATTEST, _STEEPEST),
    ]
    are_alike = len({problem.conditions[k] for k in own}) == 1
    each = {key.name for key in model.keys if key.curve is not None}
    plateaus = (SCALE, own, each - {OFFSET, BACKGROUND}), (OFFSET, curves, each & {OFFSET})
    for name, owners, is_apart in plateaus:
        for curve in range(len(owners)) if is_apart or not are_alike else [None]:
            keys.append(FreeKey(name, name, 0.0, shift=size, curve=curve, is_additive=True))
    shapes = model.split(model.shapes(values))
    grows = tuple(bool(np.ptp(shapes[k][:, 2])) for k in curves)
    if any(grows):  # or else the offset stands for it
        for key in (key for key in model.keys if key.name == BACKGROUND):
            if key.curve is None or key.curve in curves:
                place = None if key.curve is None else curves.index(key.curve)
                keys.append(replace(key, curve=place))
    held, counts = {BACKGROUND: model.held.get(BACKGROUND, 0.0)}, shapes[own[0]][:, 0]
    return Logistic(keys, traces, held, backgrounds=grows, displaces=bool(counts[-1] < counts[0]))
