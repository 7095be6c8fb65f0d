"""A link's error rate and information, simulated and in theory."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, stdtrit

from rxgui.scenario.decisions import Histogram
from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.setup import Bath, Point, Secretion, Setup
from rxgui.study.best_thresholds import choose
from rxgui.study.bit_tally import HIGHEST_COUNT
from rxgui.study.detectors import Detector, detector_of
from rxgui.study.ensemble import Ensemble, Study
from rxgui.system.arrays import ExactSums, Floats, Integers
from rxgui.system.errors import InputError
from rxgui.theory.links.checked import checked_rates, why_no_estimate, why_unchecked
from rxgui.theory.links.estimate import Estimate
from rxgui.theory.links.moments import solved_messages
from rxgui.theory.links.readings import highest_count, symbols_add

_MOST_SOLVED = 128  # symbols that do not add, times cells and sources, merely to choose thresholds


@dataclass(frozen=True, eq=False)
class LinkPrediction:
    """What theory expects of a link. `LinkPrediction()` stands for one yet to be made."""

    laws: Histogram | None = None
    estimate: Estimate | None = None  # only where there are no laws, and if it was asked for
    thresholds: tuple[int, ...] | None = None  # the best
    caveats: Sequence[str] = ()  # why rates are missing


@dataclass(frozen=True, eq=False)
class ErrorRates:
    """With one threshold a row for each of its values, and else a single row, for the best.

    NaN where there is no answer.
    """

    thresholds: Integers  # (rows, levels - 1), or (1, 0) for a detector that has none
    ber_theory: Floats
    ber_simulated: Floats
    ber_low: Floats
    ber_high: Floats
    seen: Histogram
    prediction: LinkPrediction
    best_row: int
    best_simulated: tuple[float, float, float]  # the rate and its interval, unbiased by the choice
    is_chosen_by_errors: bool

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
        """Only where it was shown to hold."""
        if self.estimate is None:
            return np.full(len(self.thresholds), np.nan)
        return checked_rates(self.estimate, self.thresholds)

    @property
    def best(self) -> Integers:
        thresholds: Integers = self.thresholds[self.best_row]
        return thresholds

    @property
    def at_best(self) -> dict[str, float]:
        """By the name of its column."""
        simulated = zip(("ber_simulated", "ber_low", "ber_high"), self.best_simulated, strict=True)
        theory, estimate = (float(x[self.best_row]) for x in (self.ber_theory, self.ber_estimate))
        return {"ber_theory": theory, **dict(simulated), "ber_estimate": estimate}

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
    """Where no rate is exact, this can take seconds."""
    detector = detector_of(experiment)
    if not detector.has_thresholds:  # or the window would wait for its theory and its kernel
        detector.reception(*np.zeros((2, 0), np.int64))
    if detector.why_no_law() is None and (laws := detector.laws()):
        return LinkPrediction(laws, thresholds=tuple(laws.best.tolist()))
    is_shown = with_estimate and not why_no_estimate(detector.setup, detector.message)
    is_quick = _is_quick(detector.setup, detector.message)
    if (estimate := detector.estimate() if is_shown or is_quick else None) is None:
        return LinkPrediction(caveats=why_no_rates(detector, with_estimate))
    thresholds = tuple(estimate.best.tolist()) if is_quick else None
    if not is_shown:
        return LinkPrediction(None, None, thresholds, why_no_rates(detector, with_estimate))
    return LinkPrediction(None, estimate, thresholds, why_unchecked(estimate))


def _is_quick(setup: Setup, message: Message) -> bool:
    solved = sum(each.length for each in solved_messages(setup, message))
    return symbols_add(setup) or solved * len(setup.cells) * len(setup.sources) <= _MOST_SOLVED


def why_no_rates(detector: Detector, with_estimate: bool = False) -> list[str]:
    if (reason := detector.why_no_law()) is None:
        return []
    other = with_estimate and why_no_estimate(detector.setup, detector.message)
    return [f"No error rate in theory: {reason}", *([f"No estimate: {other}"] if other else [])]


def error_rates(
    ensemble: Ensemble, prediction: LinkPrediction, span: tuple[int, int] = (0, 1)
) -> ErrorRates:
    """With one threshold: for those of `span`, and all at which a rate is seen to change."""
    message, releases, laws = message_of(ensemble), ensemble.tally.releases, prediction.laws
    choice, bits = choose(ensemble, prediction.thresholds, laws is not None), ensemble.tally.bits
    if laws is not None:
        likely = laws.lowest + np.flatnonzero(laws.weights.sum(axis=0) > 1e-9)
        bits = bits.covering(int(likely[0]), int(likely[-1]) + 1)
    ends = [*span, *choice.thresholds.tolist()]
    bits, length = bits.covering(min(ends), max(ends)), message.length * message.bits_per_symbol
    sums = np.array([choice.errors]), np.array([choice.squares], object)
    simulated = at_best = simulated_rates(*sums, releases, length)
    thresholds, row = choice.thresholds[None], 0
    if len(choice.thresholds) == 1:
        thresholds = np.arange(bits.seen.lowest, bits.seen.highest + 1)[:, None]
        simulated = simulated_rates(bits.errors, bits.squares, releases, length)
        row = int(choice.thresholds[0]) - bits.seen.lowest
    theory = np.full(len(thresholds), np.nan) if laws is None else laws.error_rates(thresholds)
    rate, low, high = (float(each[0]) for each in at_best)
    best = row, (rate, low, high), choice.is_simulated
    return ErrorRates(thresholds, theory, *simulated, bits.seen, prediction, *best)


def simulated_rates(
    errors: NDArray[Any], squares: ExactSums, releases: int, length: int
) -> tuple[Floats, Floats, Floats]:
    """The error rate and its 95% interval, for releases of `length` bits as the independent unit.

    This is the interval of Korn and Graubard (1998): Clopper and Pearson's, for as many independent
    bits as would give the variance seen between releases. Where no bit or every bit was wrong, that
    variance is unknown, and each release counts as one trial.
    """
    if releases == 0:
        unknown = np.full(len(errors), np.nan)
        return unknown, unknown, unknown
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
