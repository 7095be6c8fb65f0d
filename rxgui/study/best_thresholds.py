"""The best thresholds of a link with no exact law, and their errors.

Thresholds that are chosen for their few errors have fewer than they will have on other releases. So
theory's estimate chooses them, and the simulation only measures their rate. It chooses only where
theory has none, or is clearly wrong. What that choice gains by luck is then added to its errors.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.scenario.decisions import Histogram
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.study.bit_tally import BitTally
from rxgui.study.detectors import Detector, detector_of
from rxgui.study.ensemble import Ensemble
from rxgui.system.arrays import Integers

_CLEARLY = 2.5  # standard errors
_HELD_OUT, _DRAWS = 0.1, 100
_MOST_DRAWN = 10**7  # values of the histogram, in all draws


class Choice(NamedTuple):
    thresholds: Integers
    errors: float
    squares: float  # Σ (a release's errors)²
    is_simulated: bool = False  # whether the errors chose it


@lru_cache(maxsize=MOST_POINTS)  # the window asks for every point of a sweep whenever one has grown
def choose(ensemble: Ensemble, expected: tuple[int, ...] | None, is_exact: bool) -> Choice:
    """`expected` are theory's thresholds, if it has any."""
    detector, bits = detector_of(ensemble.experiment), ensemble.tally.bits
    if not detector.has_thresholds:
        return Choice(np.zeros(0, np.int64), int(bits.errors[0]), bits.squares[0])
    if (releases := ensemble.tally.releases) == 0:
        return Choice(np.array(expected or [0] * (detector.message.levels - 1)), 0, 0)
    ours = None if expected is None else _at(detector, bits, np.array(expected))
    if ours and is_exact:
        return ours
    found = _at(detector, bits, detector.fewest_errors(bits))
    if ours and not _is_clearly_worse(ours, found, releases):
        return ours
    # Errors that propagate multiply the luck as they do the rest.
    unaided = bits.seen.errors_at(bits.seen.best)
    luck = _luck(bits.seen) * max(found.errors / max(unaided, 1), 1)
    # As independent errors, spread over the releases.
    squares = found.squares + luck * (1 + (2 * found.errors + luck) / releases)
    return Choice(found.thresholds, found.errors + luck, squares, is_simulated=True)


def _at(detector: Detector, bits: BitTally, thresholds: Integers) -> Choice:
    if bits.kept:
        errors = detector.errors_at(bits.messages)(thresholds)
        return Choice(thresholds, int(errors.sum()), (errors.astype(object) ** 2).sum())
    row = int(np.clip(thresholds[0] - bits.seen.lowest, 0, len(bits.errors) - 1))
    return Choice(thresholds, int(bits.errors[row]), bits.squares[row])


def _is_clearly_worse(ours: Choice, found: Choice, releases: int) -> bool:
    """Errors come in bursts, whose size the spread between releases shows."""
    burst = max(ours.squares / max(ours.errors, 1) - ours.errors / releases, 1)
    return bool(
        ours.errors - found.errors > _CLEARLY * (burst * (ours.errors + found.errors)) ** 0.5
    )


def _luck(seen: Histogram) -> float:
    """By cross-validation: how many more errors symbols have if they do not help to choose."""
    draw, excess = np.random.default_rng(0), []
    for _ in range(int(np.clip(_MOST_DRAWN // seen.weights.size, 1, _DRAWS))):
        held_out = Histogram(draw.binomial(seen.weights, _HELD_OUT), seen.lowest)
        chosen = Histogram(seen.weights - held_out.weights, seen.lowest).best
        excess.append(held_out.errors_at(chosen) - held_out.errors_at(seen.best))
    return max(float(np.mean(excess)) / _HELD_OUT, 0.0)
