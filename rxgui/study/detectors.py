"""The detectors: how each reads the counts x(m) of a message, and what theory has for it.

A new one is a subclass of `Detector`, entered in `_KINDS` under a choice of the key `detector`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from rxgui.scenario.channel import Channel
from rxgui.scenario.decisions import Histogram, cheapest, locally_best
from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.feedback import PARTS, Feedback
from rxgui.scenario.gray import Levels, wrong_bits
from rxgui.scenario.setup import Setup
from rxgui.study.bit_tally import HIGHEST_COUNT, BitTally, Messages
from rxgui.study.feedback_reading import errors_by_release, with_propagated_errors
from rxgui.study.viterbi import most_likely
from rxgui.system.arrays import Integers
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import bad_value
from rxgui.theory.links import estimate
from rxgui.theory.links.channel import channel_from_theory
from rxgui.theory.links.estimate import Estimate
from rxgui.theory.links.exact import Statistic
from rxgui.theory.links.feedback import check_response, feedback_from_theory


def level_read(statistics: Integers, thresholds: Integers) -> Levels:
    """The number of the ascending thresholds that each statistic reaches."""
    return np.searchsorted(thresholds, statistics, side="right").astype(np.uint8)


@dataclass(frozen=True)
class Detector(ABC):
    """It makes a statistic y(m) for each symbol, and compares that with thresholds.

    The methods here suit one whose statistic does not depend on its decisions, and for which
    theory has nothing.
    """

    experiment: Experiment
    message: Message

    less: ClassVar[str] = ""  # what it subtracts from the count, for an axis
    histogram_notes: ClassVar[tuple[str, ...]] = ()
    has_thresholds: ClassVar[bool] = True  # if not, its statistic is the level that it reads

    @property
    def setup(self) -> Setup:
        return self.experiment.setup

    @abstractmethod
    def statistics(self, counts: Integers, read: Levels) -> Integers:
        """By symbol, along the last axis, if the levels were taken to be `read`.

        A fraction is rounded down, which changes no comparison with a whole threshold.
        """

    @property
    def compares_one_count(self) -> bool:
        return False

    @property
    def keeps_counts(self) -> bool:
        """Whether its tally must, to find several thresholds later."""
        return self.has_thresholds and self.message.levels > 2

    @property
    def feedback(self) -> Feedback | None:
        """What it subtracts. A saved run keeps it."""
        return None

    def informed(self) -> Experiment:
        """With all that it knows from theory."""
        return replace(self.experiment, feedback=self.feedback)

    def check(self) -> None:  # noqa: B027
        """Refuses a link that it cannot read."""

    def reception(self, readings: Integers, thresholds: Integers) -> tuple[Integers, Levels]:
        """The statistics of one release, and its decisions. Each round settles another symbol."""
        counts = self.message.by_symbol(readings)
        read = np.zeros(len(counts), dtype=np.uint8)
        while True:
            found = self.statistics(counts, read)
            if np.array_equal(level_read(found, thresholds), read):
                return found, read
            read = level_read(found, thresholds)

    def tally_readings(self, sent: Levels, readings: Integers, stop: StopFlag) -> BitTally:
        counts = np.minimum(self.message.by_symbol(readings), HIGHEST_COUNT)
        return self.tally(Messages(sent.copy(), counts.astype(np.int32)), stop)

    def tally(self, messages: Messages, stop: StopFlag) -> BitTally:
        return BitTally.of(messages, self._if_right(messages), self.message.levels)

    def errors_at(self, messages: Messages) -> Callable[[Integers], Integers]:
        """The wrong bits of each release, as a function of the thresholds."""
        statistics, wrong = self._if_right(messages), wrong_bits(self.message.levels)
        return lambda thresholds: wrong[messages.sent, level_read(statistics, thresholds)].sum(1)

    def fewest_errors(self, bits: BitTally) -> Integers:
        """The thresholds that give them."""
        return bits.seen.best

    def _if_right(self, messages: Messages) -> Integers:
        return self.statistics(messages.counts.astype(np.int64), messages.sent)

    def why_no_law(self) -> str | None:
        return f"each decision of the {self.message.detector} detector depends on others."

    def laws(self) -> Histogram | None:
        """The exact joint law of the level that is sent and the statistic."""
        return None

    def estimate(self) -> Estimate | None:
        return None


class _Linear(Detector):
    """Its statistic adds and subtracts counts."""

    signs: ClassVar[tuple[int, ...]]  # of the latest symbols, with this one last

    def why_no_law(self) -> str | None:
        return Statistic(self.setup, self.message, self.signs).why_no_law()

    def laws(self) -> Histogram | None:
        return Statistic(self.setup, self.message, self.signs).laws()


class Threshold(_Linear):
    """y(m) = x(m)."""

    signs = (1,)

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return counts

    @property
    def compares_one_count(self) -> bool:
        return self.message.reads == 1

    def estimate(self) -> Estimate | None:
        return estimate.of_counts(self.setup, self.message)


class Difference(_Linear):
    """y(m) = x(m) − x(m − 1), with x(−1) = 0."""

    less, signs = " − previous", (-1, 1)

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return np.diff(counts, prepend=0)

    def estimate(self) -> Estimate | None:
        return estimate.of_differences(self.setup, self.message)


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
        return self.experiment.feedback or feedback_from_theory(self.setup, self.message)

    def check(self) -> None:
        check_response(self.setup, "feedback")

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return (counts * PARTS - self.feedback.expected(read)) // PARTS

    def tally(self, messages: Messages, stop: StopFlag) -> BitTally:
        tally = super().tally(messages, stop)
        return tally if tally.kept else with_propagated_errors(tally, self.feedback, messages, stop)

    def errors_at(self, messages: Messages) -> Callable[[Integers], Integers]:
        return errors_by_release(self.feedback, messages)

    def fewest_errors(self, bits: BitTally) -> Integers:
        if not bits.kept:
            return bits.seen.lowest + cheapest(bits.errors[None])
        errors = self.errors_at(bits.messages)
        return locally_best(bits.seen.best, lambda trial: int(errors(trial).sum()))

    def estimate(self) -> Estimate | None:
        return estimate.of_counts(self.setup, self.message, self.feedback)


class Sequence(Detector):
    """The most likely message. It weighs every read, and compares nothing with a threshold."""

    has_thresholds = False

    @cached_property
    def channel(self) -> Channel:
        self.check()
        found = self.experiment.channel or channel_from_theory(self.setup, self.message)
        if found is None:
            remedy = 'needs a curve in theory, whose solver fails here. Use "threshold".'
            raise bad_value("detector", "sequence", remedy)
        return found

    def informed(self) -> Experiment:
        return replace(self.experiment, channel=self.channel)

    def check(self) -> None:
        check_response(self.setup, "sequence")

    def statistics(self, counts: Integers, read: Levels) -> Integers:
        return read.astype(np.int64)

    def reception(self, readings: Integers, thresholds: Integers) -> tuple[Integers, Levels]:
        (read,) = most_likely(self.channel, readings[None], self.message.reads, StopFlag())
        return self.statistics(readings, read), read

    def tally_readings(self, sent: Levels, readings: Integers, stop: StopFlag) -> BitTally:
        read = most_likely(self.channel, readings, self.message.reads, stop)
        return BitTally.of_decisions(sent, read, self.message.levels)


_KINDS: dict[str, type[Detector]] = {
    "threshold": Threshold,
    "difference": Difference,
    "feedback": DecisionFeedback,
    "sequence": Sequence,
}


def detector_of(experiment: Experiment) -> Detector:
    assert experiment.message is not None
    return _KINDS[experiment.message.detector](experiment, experiment.message)


def informed(experiment: Experiment) -> Experiment:
    """To send to workers, so that all know the same from theory."""
    return experiment if experiment.message is None else detector_of(experiment).informed()


def tally_bits(
    experiment: Experiment, sent: Levels, readings: Integers, stop: StopFlag
) -> BitTally:
    """One release a row."""
    if experiment.message is None:
        return BitTally.empty()
    return detector_of(experiment).tally_readings(sent, readings, stop)
