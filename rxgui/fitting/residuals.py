"""What a fit's residuals tell: the noise behind its errors, and a lack of fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from rxgui.fitting.least_squares import ChiSquare, Weigh, by_errors, unweighted
from rxgui.fitting.scatter import Scatter, correlated_scatter, independent_scatter, side_by_side
from rxgui.measurements.curve import Curve
from rxgui.system.arrays import Floats

LEVEL = 0.05  # of a test
# Theory's own error, as a share of the curve. Data without noise settle a key no better than this.
_ACCURACY = 1e-5


def weights_of(curves: Sequence[Curve]) -> Weigh:
    errors = [curve.errors for curve in curves if curve.errors is not None]
    return by_errors(errors) if errors else unweighted


def least_noise(objective: ChiSquare, is_size_known: bool) -> float:
    """Of the weighted residuals, however little they scatter."""
    inaccuracy = _ACCURACY * float(np.linalg.norm(objective.weigh(objective.data)))
    return max(inaccuracy, 1.0) if is_size_known else inaccuracy


def scatter_of(
    objective: ChiSquare,
    values: Floats,
    influences: Floats,
    noise: str,
    derived_of: Sequence[int] = (),
) -> Scatter:
    """Curves that share no key are separate fits, each with noise of its own.

    `derived_of` has the curve of each influence that follows those of the free keys.
    """
    model, residuals = objective.model, objective.residuals(values)
    above_offset = model.terms(values) @ [1, 0, 1]

    def judged(rows: slice, columns: Floats, keys: int, places: list[Floats]) -> Scatter:
        if noise != "auto":
            return independent_scatter(columns[rows], residuals[rows], keys)
        return correlated_scatter(columns[rows], residuals[rows], keys, places, above_offset[rows])

    places, owners = [trace.places for trace in model.traces], [key.curve for key in model.keys]
    keys = len(owners) // len(places)
    if None in owners or min(model.sizes) <= keys or noise == "counts":
        return judged(slice(None), influences, len(owners), places)
    ends = np.cumsum([0, *model.sizes])
    own = [np.flatnonzero(np.array([*owners, *derived_of]) == k) for k in range(len(places))]
    parts = (
        judged(slice(*ends[k : k + 2]), influences[:, columns], keys, [places[k]])
        for k, columns in enumerate(own)
    )
    return side_by_side(list(parts), own)


class LackOfFit(NamedTuple):
    """The F test of the means' distance from the curve against the replicates' own scatter."""

    ratio: float
    freedoms: tuple[int, int]
    chance: float


def lack_of_fit(
    objective: ChiSquare, values: Floats, repeats: Sequence[object]
) -> LackOfFit | None:
    """Replicates have one dose, in curves with equal `repeats`. None if there are too few."""
    cells: dict[object, int] = {}
    pairs = zip(repeats, objective.model.traces, strict=True)
    points = ((kind, dose) for kind, trace in pairs for dose in trace.x.tolist())
    places = np.array([cells.setdefault(point, len(cells)) for point in points])
    data, weights = objective.data, objective.weigh(np.ones(len(places))) ** 2
    means = np.bincount(places, weights * data) / np.bincount(places, weights)
    pure = float(weights @ (data - means[places]) ** 2)
    between, within = len(cells) - len(values), len(places) - len(cells)
    if min(between, within) < 1 or pure <= least_noise(objective, False) ** 2:
        return None
    excess = max(float(np.square(objective.residuals(values)).sum()) - pure, 0.0)
    ratio = excess / between / (pure / within)
    return LackOfFit(ratio, (between, within), float(fdtrc(between, within, ratio)))
