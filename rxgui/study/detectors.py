"""The detectors: how each reads the counts x(m) of a message, and what theory has for it.

A new one is a subclass of `Detector`, entered in `_KINDS` under a choice of the key `detector`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from rxgui.scenario.decisions import Histogram, locally_best
from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.feedback import PARTS, Feedback
from rxgui.scenario.gray import Levels, wrong_bits
from rxgui.scenario.setup import Setup
from rxgui.study.bit_tally import HIGHEST_COUNT, BitTally, Messages
from rxgui.study.feedback_reading import errors_by_release, with_propagated_errors
from rxgui.system.arrays import Integers
from rxgui.system.cancelling import StopFlag
from rxgui.theory.links import estimate, exact
from rxgui.theory.links.estimate import Estimate
from rxgui.theory.links.feedback import check_feedback, feedback_from_theory


def level_read(statistics: Integers, thresholds: Integers) -> Levels:
    """The number of the ascending thresholds that each statistic reaches."""
    return np.searchsorted(thresholds, statistics, side="right").astype(np.uint8)


@dataclass(frozen=True)
class Detector(ABC):
    """It makes a statistic y(m) for each symbol, and compares that with thresholds.

    The methods here suit one whose statistic does not depend on its decisions, and for which
    theory has nothing.
    """

    setup: Setup
    message: Message
    saved_feedback: Feedback | None = None

    less: ClassVar[str] = ""  # what it subtracts from the count, for an axis
    histogram_notes: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def statistics(self, counts: Integers, read: Levels) -> Integers:
        """By symbol, along the last axis, if the levels were taken to be `read`.

        A fraction is rounded down, which changes no comparison with a whole threshold.
        """

    @property
    def compares_one_count(self) -> bool:
        return False

    @property
    def feedback(self) -> Feedback | None:
        """All that a detector may know from theory. A saved run keeps it."""
        return None

    def check(self) -> None:  # noqa: B027
        """Refuses a link that it cannot read."""

    def statistics_at(self, counts: Integers, thresholds: Integers) -> Integers:
        """Of one release, with its own decisions. Each round settles another symbol."""
        read = np.zeros(len(counts), dtype=np.uint8)
        while True:
            found = self.statistics(counts, read)
            if np.array_equal(level_read(found, thresholds), read):
                return found
            read = level_read(found, thresholds)

    def tally(self, messages: Messages, stop: StopFlag) -> BitTally:
        return BitTally.of(messages, self._if_right(messages), self.message.levels)

    def at_best(self, messages: Messages, thresholds: Integers) -> tuple[Integers, Integers]:
        """Its best thresholds, from those of the histogram, and each release's errors at them."""
        read = level_read(self._if_right(messages), thresholds)
        return thresholds, wrong_bits(self.message.levels)[messages.sent, read].sum(axis=1)

    def _if_right(self, messages: Messages) -> Integers:
        return self.statistics(messages.counts.astype(np.int64), messages.sent)

    def why_no_law(self) -> str | None:
        return exact.CORRELATED

    def laws(self) -> Histogram | None:
        """The exact joint law of the level that is sent and the statistic."""
        return None

    def estimate(self) -> Estimate | None:
        return None

    def estimate_caveats(self, lowest_rate: float = 0.0) -> list[str]:
        """For estimates that go down to `lowest_rate`."""
        return estimate.estimate_caveats(self.setup, self.message, lowest_rate)


class Threshold(Detector):
    """y(m) = x(m)."""

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return counts

    @property
    def compares_one_count(self) -> bool:
        return self.message.reads == 1

    def why_no_law(self) -> str | None:
        return exact.why_no_law(self.setup, self.message)

    def laws(self) -> Histogram | None:
        return exact.count_laws(self.setup, self.message)

    def estimate(self) -> Estimate | None:
        return estimate.of_counts(self.setup, self.message)


class Difference(Detector):
    """y(m) = x(m) − x(m − 1), with x(−1) = 0."""

    less = " − previous"

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return np.diff(counts, prepend=0)

    def estimate(self) -> Estimate | None:
        return estimate.of_differences(self.setup, self.message)

    def estimate_caveats(self, lowest_rate: float = 0.0) -> list[str]:
        found = super().estimate_caveats(lowest_rate)
        if lowest_rate < estimate.RARE:
            found.append(
                "With the difference detector, an estimate below 1e-3 can be over ten times too "
                "high."
            )
        return found


class DecisionFeedback(Detector):
    """y(m) = x(m), less what theory expects of the earlier symbols as they were read."""

    less = " − feedback"
    histogram_notes = (
        "The histogram takes earlier symbols as read rightly; the error rate does not.",
    )

    @cached_property
    def feedback(self) -> Feedback:
        """That of a saved run stands, so that it goes on as it began."""
        self.check()
        return self.saved_feedback or feedback_from_theory(self.setup, self.message)

    def check(self) -> None:
        check_feedback(self.setup)

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return (counts * PARTS - self.feedback.expected(read)) // PARTS

    def tally(self, messages: Messages, stop: StopFlag) -> BitTally:
        tally = super().tally(messages, stop)
        return tally if tally.kept else with_propagated_errors(tally, self.feedback, messages, stop)

    def at_best(self, messages: Messages, thresholds: Integers) -> tuple[Integers, Integers]:
        errors = errors_by_release(self.feedback, messages)
        best = locally_best(thresholds, lambda trial: int(errors(trial).sum()))
        return best, errors(best)

    def estimate(self) -> Estimate | None:
        if self.message.levels > 2:
            return None
        return estimate.of_counts(self.setup, self.message, self.feedback)

    def estimate_caveats(self, lowest_rate: float = 0.0) -> list[str]:
        if self.message.levels > 2:
            return ["With more than two levels, the feedback detector has no estimate."]
        return super().estimate_caveats(lowest_rate)


_KINDS: dict[str, type[Detector]] = {
    "threshold": Threshold,
    "difference": Difference,
    "feedback": DecisionFeedback,
}


def detector_of(experiment: Experiment) -> Detector:
    assert experiment.message is not None
    kind = _KINDS[experiment.message.detector]
    return kind(experiment.setup, experiment.message, experiment.feedback)


def with_its_feedback(experiment: Experiment) -> Experiment:
    """To send to workers, so that all subtract the same."""
    if experiment.message is None:
        return experiment
    return replace(experiment, feedback=detector_of(experiment).feedback)


def tally_bits(
    experiment: Experiment, sent: Levels, readings: Integers, stop: StopFlag
) -> BitTally:
    """One release a row."""
    if (message := experiment.message) is None:
        return BitTally.empty()
    counts = np.minimum(message.by_symbol(readings), HIGHEST_COUNT)
    return detector_of(experiment).tally(Messages(sent.copy(), counts.astype(np.int32)), stop)
