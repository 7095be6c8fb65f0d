"""Each key's error and 95% interval, and which keys the data do not settle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rxgui.fitting.derived import Derived
from rxgui.fitting.free_keys import FreeKey
from rxgui.fitting.least_squares import ChiSquare, Minimum
from rxgui.fitting.scatter import GAUSSIAN_LIMIT, Scatter
from rxgui.system.arrays import Floats

TRADE_OFF = 0.99  # a correlation from which two keys are said to trade off
_WIDEST = 1e3  # steps: the error of a key that changes nothing, to keep the matrices finite
_STRAIGHT = 0.25  # steps, within which the curve is taken to be linear in a key
_TOLERANCE = 1e-3  # of the rise in chi-square that ends an interval
_SLACK = 0.01  # steps: a derived value that is held so far off raises chi-square by that rise


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """For the weighted Jacobian J: (JᵀJ)⁻¹, and the columns of J(JᵀJ)⁻¹ as unit vectors.

    Both go on to the derived values, which move by `gradients` @ the free keys' steps.
    """

    gradients: Floats  # of the free keys too
    inverse: Floats
    influences: Floats

    @classmethod
    def of(cls, jacobian: Floats, noise: float, derived: Sequence[Floats]) -> "Sensitivity":
        gradients = np.vstack([np.eye(jacobian.shape[1]), *derived])
        prior = noise / _WIDEST * np.eye(jacobian.shape[1])
        left, sizes, right = np.linalg.svd(np.vstack([jacobian, prior]), full_matrices=False)
        root = right @ gradients.T / sizes[:, None]
        influences = left[: len(jacobian)] @ root
        lengths = np.linalg.norm(influences, axis=0)
        return cls(gradients, root.T @ root, influences / np.where(lengths > 0, lengths, 1))

    @property
    def sizes(self) -> Floats:
        """Each key's error in steps, for noise of size 1."""
        return np.sqrt(self.inverse.diagonal())

    @property
    def correlation(self) -> Floats:
        return as_correlation(self.inverse)


def as_correlation(covariance: Floats) -> Floats:
    sizes = np.sqrt(np.maximum(covariance.diagonal(), 1e-150))
    correlation = np.clip(covariance / np.outer(sizes, sizes), -1, 1)
    np.fill_diagonal(correlation, 1)
    return np.asarray(correlation)


@dataclass(frozen=True)
class Estimate:
    key: FreeKey
    value: float
    error: float  # inf if the interval is open
    low: float
    high: float
    is_open: tuple[bool, ...]  # below and above
    is_loose: bool  # beside the others, it hardly changes the curve
    plain_error: float = math.nan  # that of plain least squares, where the noise seems otherwise
    causes: tuple[str, ...] = ()  # of the difference

    @property
    def is_settled(self) -> bool:
        return not any(self.is_open)


def estimate(
    objective: ChiSquare,
    best: Minimum,
    sensitivity: Sensitivity,
    scatter: Scatter,
    index: int,
    derived: Derived | None = None,
) -> Estimate:
    """Of a free key, or of a derived value, whose `index` counts on from theirs.

    A wide interval follows the profile of chi-square, with the other keys fitted anew.
    """
    key = derived.key if derived else objective.model.keys[index]
    value = key.start if derived else float(best.values[index])
    limit, size = float(scatter.limits[index]), float(sensitivity.sizes[index])
    profile = _Profile(objective, best, sensitivity, index, limit, derived)
    down, up = (profile.end(side, abs(key.room(value)[side > 0])) for side in (-1, 1))
    reach = size * limit
    is_open = (math.isinf(down), math.isinf(up))
    if not all(is_open):
        is_open = (is_open[0] > key.has_ends[0], is_open[1] > key.has_ends[1])
    # Where the profile is no parabola, its curvature at the minimum says little of its width.
    length = (min(up, key.room(value)[1]) - max(down, key.room(value)[0])) / 2
    error = length if reach > _STRAIGHT and not 0.5 < length / reach < 2 else reach
    error *= abs(key.slope(value)) * float(scatter.errors[index]) / limit
    ends = [_end(key, value, step, is_open[step > 0]) for step in (down, up)]
    order = -1 if ends[0] > ends[1] else 1  # as for a negative scale
    low, high = ends[::order]
    error = math.inf if any(is_open) else error
    plain = size * abs(key.slope(value)) * float(scatter.plain[index])
    found = Estimate(key, value, error, low, high, is_open[::order], reach > 1)
    if scatter.errors[index] == scatter.plain[index]:
        return found
    return replace(found, plain_error=plain, causes=scatter.causes)


def spanning(estimates: Sequence[Estimate]) -> Estimate:
    """The first one, with an interval that holds all of theirs, and an error to match."""
    low, high = min(each.low for each in estimates), max(each.high for each in estimates)
    is_open = tuple(map(any, zip(*(each.is_open for each in estimates), strict=True)))
    error = max(estimates[0].error, (high - low) / (2 * GAUSSIAN_LIMIT))
    error = math.inf if any(is_open) else error
    return replace(estimates[0], low=low, high=high, is_open=is_open, error=error)


def _end(key: FreeKey, value: float, step: float, is_open: bool) -> float:
    if not is_open:
        return key.moved(value, step)
    if key.is_additive:
        return step
    return math.copysign(math.inf, value) if step > 0 else 0.0


@dataclass(frozen=True, eq=False)
class _Profile:
    objective: ChiSquare
    best: Minimum
    sensitivity: Sensitivity
    index: int
    limit: float  # the interval ends where chi-square has risen by the square of this
    derived: Derived | None  # if it is of no free key

    def end(self, side: int, room: float) -> float:
        """In steps from the best value; infinite if the interval is open on that side."""
        reach = float(self.sensitivity.sizes[self.index]) * self.limit
        if reach <= _STRAIGHT:
            return side * (reach if reach < room else math.inf)
        covariances = self.sensitivity.inverse[self.index]
        heading = side * covariances[: len(self.best.values)] / covariances[self.index]
        inside, step = (0.0, 0.0, self.best.values), min(reach, 1.0)
        while inside[0] < room:
            point = self._visit(side, min(step, room), inside, heading)
            if point[1] >= 1:
                return side * self._crossing(side, inside, point)
            heading = self.objective.model.steps(inside[2], point[2]) / (point[0] - inside[0])
            inside, step = point, step * min(2.0, 1.1 / max(point[1], 0.1))
        return side * math.inf

    def _visit(
        self, side: int, step: float, origin: tuple[float, float, Floats], heading: Floats
    ) -> tuple[float, float, Floats]:
        """The step, the root of the rise as a share of `limit`, and the values there."""
        objective, held = self._held(side * step)
        gradient = self.sensitivity.gradients[self.index]
        alone = side * gradient / (gradient @ gradient)
        guesses = (np.clip(way * (step - origin[0]), -20, 20) for way in (heading, alone))
        tried = [objective.at(objective.model.moved(origin[2], guess), held) for guess in guesses]
        found = min(tried, key=lambda trial: trial.chi_square)
        if found.chi_square > self.best.chi_square + (0.3 * self.limit) ** 2:
            tolerance = _TOLERANCE * self.limit**2 / (self.best.chi_square + self.limit**2)
            found = objective.minimum(found.values, tolerance, held)
        rise = math.sqrt(max(found.chi_square - self.best.chi_square, 0)) / self.limit
        return step, min(rise, 1e3), found.values

    def _held(self, step: float) -> tuple[ChiSquare, int | None]:
        """A free key just stays where it is put. A derived value is tethered there."""
        if (derived := self.derived) is None:
            return self.objective, self.index

        def tether(values: Floats) -> float:
            return (derived.steps(values) - step) * self.limit / _SLACK

        return replace(self.objective, tether=tether), None

    def _crossing(
        self, side: int, inside: tuple[float, float, Floats], outside: tuple[float, float, Floats]
    ) -> float:
        for _ in range(12):
            share = (1 - inside[1]) / (outside[1] - inside[1])
            width = outside[0] - inside[0]
            if min(1 - inside[1], outside[1] - 1) < 0.03 or width < 0.01 * outside[0]:
                break
            heading = self.objective.model.steps(inside[2], outside[2]) / width
            step = inside[0] + width * min(max(share, 0.2), 0.8)
            point = self._visit(side, step, inside, heading)
            inside, outside = (point, outside) if point[1] < 1 else (inside, point)
        return math.inf if self._is_cut_short(outside[2]) else inside[0] + share * width

    def _is_cut_short(self, values: Floats) -> bool:
        """Whether chi-square rose only because a key that trades off has met a limit of ours."""
        correlations = self.sensitivity.correlation[self.index]
        for k, key in enumerate(self.objective.model.keys):
            below, above = key.room(values[k])
            is_at_floor = below > -0.01 and key.low > 0 and not key.has_ends[0]
            is_at_limit = is_at_floor or (above < 0.01 and not key.has_ends[1])
            if k != self.index and abs(correlations[k]) > TRADE_OFF and is_at_limit:
                return True
        return False
