"""A link's error rate and information, simulated and in theory."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import assert_never

import numpy as np
from scipy.special import betaincinv, stdtrit

from rxgui.scenario.decisions import Histogram, cheapest
from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.setup import Bath, Point, Secretion, Setup
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.study.bit_tally import HIGHEST_COUNT
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import Ensemble, Study
from rxgui.system.arrays import ExactSums, Floats, Integers
from rxgui.system.errors import InputError
from rxgui.theory.links.estimate import Estimate
from rxgui.theory.links.readings import highest_count


@dataclass(frozen=True, eq=False)
class LinkPrediction:
    """What theory expects of a link. `LinkPrediction()` stands for one yet to be made."""

    laws: Histogram | None = None
    estimate: Estimate | None = None  # only where there are no laws, and if it was asked for
    caveats: Sequence[str] = ()  # the estimate's; where there is none either, why there are no laws


@dataclass(frozen=True, eq=False)
class ErrorRates:
    """With two levels a row for each threshold, and with more a single one, for the best.

    NaN where there is no answer.
    """

    thresholds: Integers  # (rows, levels - 1), or (1, 0) for a detector that has none
    ber_theory: Floats
    ber_simulated: Floats
    ber_low: Floats
    ber_high: Floats
    seen: Histogram
    prediction: LinkPrediction

    @property
    def laws(self) -> Histogram | None:
        return self.prediction.laws

    @property
    def threshold(self) -> Integers:
        """The first of each row."""
        return self.thresholds[:, 0]

    @property
    def estimate(self) -> Estimate | None:
        return self.prediction.estimate

    @property
    def ber_estimate(self) -> Floats:
        """Unchecked below 1e-5. The detector's `estimate_caveats` say where it fails above that."""
        if self.estimate is None:
            return np.full(len(self.thresholds), np.nan)
        return self.estimate.error_rates(self.thresholds)

    @property
    def best_row(self) -> int:
        """That with the fewest errors: in exact theory if there is one, and else as simulated."""
        rates = np.nan_to_num(self.ber_simulated if self.laws is None else self.ber_theory)
        return int(cheapest(rates[None])[0])

    @property
    def best(self) -> Integers:
        thresholds: Integers = self.thresholds[self.best_row]
        return thresholds

    @property
    def information(self) -> float:
        """Between a sent symbol and its statistic, in bits: exact if there are laws."""
        return self.seen.sampled_information if self.laws is None else self.laws.information

    def simulated_at(self, threshold: int) -> float:
        return float(np.interp(threshold, self.threshold, self.ber_simulated))


def message_of(ensemble: Ensemble) -> Message:
    if ensemble.experiment.message is None:
        raise InputError(
            "the scenario has no [link] section. Add one with symbol and either pattern or "
            "random_bits, or start from `rxgui examples message`.",
            "symbol",
        )
    return ensemble.experiment.message


def check_link(study: Study) -> None:
    for point in study.points:
        message = message_of(point)
        detector_of(point.experiment).check()
        _check_counts(point.experiment.setup, message)


def _check_counts(setup: Setup, message: Message) -> None:
    if (highest := highest_count(setup, message)) <= HIGHEST_COUNT:
        return
    match setup.main.place:
        case Point() | Secretion():
            key, less = "molecules", "fewer molecules or"
        case Bath():
            key, less = "concentration", "a lower concentration, fewer"
        case _:
            assert_never(setup.main.place)
    reads = message.reads
    when = "at once" if reads == 1 else f"over the {reads} reads of a symbol"
    raise InputError(
        f"this message would bind up to {highest} molecules {when}, and a link takes "
        f"{HIGHEST_COUNT}. Use {less} {'bits' if reads == 1 else 'reads'}, or a larger kb.",
        key,
    )


def predict_link(experiment: Experiment, with_estimate: bool = False) -> LinkPrediction:
    """The estimate can take seconds."""
    detector = detector_of(experiment)
    if not detector.has_thresholds:  # or the window would wait for its theory and its kernel
        detector.reception(*np.zeros((2, 0), np.int64))
    if (reason := detector.why_no_law()) is None:
        return LinkPrediction(detector.laws())
    if with_estimate and (estimate := detector.estimate()):
        return LinkPrediction(None, estimate, detector.estimate_caveats(estimate.best[1]))
    return LinkPrediction(caveats=[reason])


def error_rates(
    ensemble: Ensemble, prediction: LinkPrediction, span: tuple[int, int] = (0, 1)
) -> ErrorRates:
    """With two levels: for the thresholds of `span`, and all at which a rate is seen to change."""
    message, releases, laws = message_of(ensemble), ensemble.tally.releases, prediction.laws
    likely = 0 if laws is None else int(np.flatnonzero(laws.weights.sum(axis=0) > 1e-9)[-1]) + 1
    bits = ensemble.tally.bits.covering(span[0], max(likely, span[1]))
    if not detector_of(ensemble.experiment).has_thresholds:
        thresholds, errors, squares = np.zeros((1, 0), np.int64), bits.errors[:1], bits.squares[:1]
    elif message.levels == 2:
        thresholds = np.arange(bits.seen.lowest, bits.seen.highest + 1)[:, None]
        errors, squares = bits.errors, bits.squares
    else:
        thresholds, errors, squares = _at_best_thresholds(ensemble, laws)
    unknown = np.full(len(thresholds), np.nan)
    theory = unknown if laws is None else laws.error_rates(thresholds)
    simulated = unknown, unknown, unknown
    if releases:
        simulated = simulated_rates(
            errors, squares, releases, message.length * message.bits_per_symbol
        )
    return ErrorRates(thresholds, theory, *simulated, bits.seen, prediction)


@lru_cache(maxsize=MOST_POINTS)  # the window asks for every point of a sweep whenever one has grown
def _at_best_thresholds(
    ensemble: Ensemble, laws: Histogram | None
) -> tuple[Integers, Integers, ExactSums]:
    """One row of thresholds, with its errors and the sum of each release's squared."""
    bits = ensemble.tally.bits
    thresholds, errors = (laws or bits.seen).best, np.zeros(0, np.int64)
    if bits.kept:
        thresholds, errors = detector_of(ensemble.experiment).at_best(bits.messages, thresholds)
    squares = errors.astype(object) ** 2
    return thresholds[None], errors.sum(keepdims=True), squares.sum(keepdims=True)


def simulated_rates(
    errors: Integers, squares: ExactSums, releases: int, length: int
) -> tuple[Floats, Floats, Floats]:
    """The error rate and its 95% interval, for releases of `length` bits as the independent unit.

    This is the interval of Korn and Graubard (1998): Clopper and Pearson's, for as many independent
    bits as would give the variance seen between releases. Where no bit or every bit was wrong, that
    variance is unknown, and each release counts as one trial.
    """
    total = releases * length
    rate = errors / total
    trials = np.full_like(rate, releases)
    if releases > 1:
        spread = releases * squares - errors.astype(object) ** 2
        variance = (spread / (total**2 * (releases - 1))).astype(np.float64)
        with np.errstate(divide="ignore", invalid="ignore"):
            equivalent = np.fmin(rate * (1 - rate) / variance, total)
        equivalent *= (stdtrit(total - 1, 0.975) / stdtrit(releases - 1, 0.975)) ** 2
        trials = np.where((errors > 0) & (errors < total), np.maximum(equivalent, trials), trials)
    wrong, right = trials * rate, trials * (1 - rate)
    low = np.where(wrong > 0, betaincinv(wrong, right + 1, 0.025), 0.0)
    high = np.where(right > 0, betaincinv(wrong + 1, right, 0.975), 1.0)
    return rate, low, high
