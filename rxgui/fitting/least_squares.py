"""Chi-square, the sum of the squared weighted residuals, and its nearest local minimum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.linalg import solve_triangular

from rxgui.fitting.free_keys import LINEAR
from rxgui.fitting.model import Model
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError

# Turns noise into independent noise of one size. It acts on the rows of a vector or a matrix.
Weigh = Callable[[Floats], Floats]

MOST_COUNTS = 1000  # of a curve: its covariance is a full matrix
# In molecules². Where far less than one is expected, a count of 1 is no outlier as a Gaussian's is.
WHOLE_COUNTS = 0.02
_DIFFERENCE = 1e-4  # of a step
_MARGIN = 1e-6  # steps from a limit, at which the solver does not start well
_MOST_STEPS = 100
# A pull toward the start, as a share of the data for each step. It is too weak to move a key that
# the data settle, and keeps one that they do not from drifting off.
_PULL = 3e-7


def unweighted(rows: Floats) -> Floats:
    return rows


def by_errors(errors: Sequence[Floats]) -> Weigh:
    """An error of 0 counts as its curve's smallest, and a blank one as its largest."""
    usable = []
    for each in errors:
        stated = each[each > 0]
        usable.append(np.nan_to_num(np.maximum(each, stated.min()), nan=stated.max()))
    weights = 1 / np.concatenate(usable)
    return lambda rows: (rows.T * weights).T


def by_counts(model: Model, values: Floats, floor: float) -> Weigh:
    """Σ^(-1/2), for the covariance Σ of each curve's counts with `floor` added to each variance."""
    scales = enumerate(np.abs(model.lines(values)[:, 0]))
    factors = [scale * _factor(model.count_covariance(k, values), floor) for k, scale in scales]

    def weigh(rows: Floats) -> Floats:
        pairs = zip(factors, model.split(rows), strict=True)
        return np.concatenate([solve_triangular(*p, lower=True, check_finite=False) for p in pairs])

    return weigh


def _factor(covariance: Floats, floor: float) -> Floats:
    if not np.isfinite(covariance).all():
        raise InputError('theory has no noise of counts for this scenario. Use noise "auto".')
    floor += 1e-9 * covariance.diagonal().max() + 1e-100
    identity = np.eye(len(covariance))
    try:
        return np.asarray(np.linalg.cholesky(covariance + floor * identity))
    except np.linalg.LinAlgError:  # rounding in theory has left a variance below 0
        floor -= 2 * np.linalg.eigvalsh(covariance)[0]
        return np.asarray(np.linalg.cholesky(covariance + floor * identity))


@dataclass(frozen=True, eq=False)
class Minimum:
    values: Floats
    chi_square: float  # inf where the values make no scenario
    jacobian: Floats | None = None  # of the residuals, by the keys that were sought
    has_converged: bool = True


@dataclass(frozen=True, eq=False)
class ChiSquare:
    model: Model
    data: Floats
    weigh: Weigh = unweighted
    tether: Callable[[Floats], float] | None = None  # one more residual, to hold a derived value

    def residuals(self, values: Floats) -> Floats:
        misses = self.weigh(self.data - self.model.signal(values))
        return misses if self.tether is None else np.append(misses, self.tether(values))

    def at(self, values: Floats, held: int | None = None) -> Minimum:
        """With the best scale, offset and background, which follow from the other keys at once."""
        values = self._with_best_line(values, held)
        chi_square = float(np.square(self.residuals(values)).sum())
        return Minimum(values, chi_square if math.isfinite(chi_square) else math.inf)

    def minimum(
        self,
        start: Floats,
        tolerance: float,
        held: int | None = None,
        is_known: Callable[[Floats], bool] = lambda _: False,
    ) -> Minimum:
        """Until chi-square falls by less than the share `tolerance`, or the values come to a place
        that `is_known`. The key `held` stays."""
        keys = self.model.keys
        sought = [k for k in self.model.sought if k != held]
        first = self.at(start, held)
        if not sought or math.isinf(first.chi_square):
            return first
        size = float(np.linalg.norm(self.weigh(self.data))) or 1.0
        low, high = np.array([keys[k].room(start[k]) for k in sought]).T
        low, high = np.minimum(low, -_MARGIN), np.maximum(high, _MARGIN)

        def values_at(steps: Floats) -> Floats:
            moves = np.zeros(len(keys))
            moves[sought] = steps
            return self._with_best_line(self.model.moved(start, moves), held)

        def misses(steps: Floats) -> Floats:
            return np.append(self.residuals(values_at(steps)) / size, _PULL * steps)

        def jacobian(steps: Floats) -> Floats:
            if is_known(values_at(steps)):  # with no slope, the descent ends
                return np.zeros((len(misses(steps)), len(steps)))
            return _forward_differences(misses, steps, high)

        found = scipy.optimize.least_squares(
            misses,
            np.zeros(len(sought)),
            jacobian,
            (low, high),
            ftol=tolerance,
            xtol=1e-7,
            gtol=1e-15,
            max_nfev=_MOST_STEPS,
        )
        best = self.at(values_at(found.x), held)
        return Minimum(best.values, best.chi_square, size * np.asarray(found.jac), found.status > 0)

    def _with_best_line(self, values: Floats, held: int | None) -> Floats:
        keys = self.model.keys
        free = [k for k, key in enumerate(keys) if key.name in LINEAR and k != held]
        if not free or not np.isfinite(shapes := self.model.shapes(values)).all():
            return values
        values = values.copy()
        values[free] = 0
        rows = self.weigh(np.column_stack([shapes, self.data - self.model.signal(values)]))
        # A curve's rows count only through their triangular factor, which has four at most.
        factors = [np.asarray(np.linalg.qr(part, mode="r")) for part in self.model.split(rows)]
        terms = [[*LINEAR].index(keys[k].name) for k in free]
        columns = np.vstack(
            [
                factor[:, terms] * [keys[k].curve in (None, curve) for k in free]
                for curve, factor in enumerate(factors)
            ]
        )
        sizes = np.abs(columns).max(axis=0) + 1e-100
        best = np.linalg.lstsq(columns / sizes, np.vstack(factors)[:, -1])[0] / sizes
        values[free] = [value or LINEAR[keys[k].name] for k, value in zip(free, best, strict=True)]
        return values


def _forward_differences(function: Callable[[Floats], Floats], at: Floats, high: Floats) -> Floats:
    """Backward where a limit, or values that make no scenario, lie ahead."""
    centre = function(at)
    jacobian = np.zeros((len(centre), len(at)))
    for index, direction in enumerate(np.eye(len(at))):
        for step in (_DIFFERENCE, -_DIFFERENCE):
            if at[index] + step <= high[index]:
                change = (function(at + step * direction) - centre) / step
                if np.isfinite(change).all():
                    jacobian[:, index] = change
                    break
    return jacobian
