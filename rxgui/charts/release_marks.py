"""What the playing release adds to the response chart: its count, and the bits that it carries."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rxgui.charts.chart import GREEN, INK, PURPLE, VERMILION, Chart, Series
from rxgui.reports.labels import counted_label
from rxgui.reports.links import named
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.gray import Levels
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import Ensemble
from rxgui.study.error_rates import message_of
from rxgui.system.arrays import Floats, Integers

_SENT_ROW, _READ_ROW = 1.15, 1.07  # heights, relative to the highest curve
_LAST_DIGIT = 0.988  # of the time axis, so that its edge does not cut a digit
_MARGIN = 0.08  # of the statistic's range


def height_at(share: float, top: float, floor: float) -> float:
    """So far up an axis from `floor` to `top`, which is logarithmic unless it starts at 0."""
    return float(floor * (top / floor) ** share) if floor else share * top


def release_series(times: Floats, counts: Floats) -> Series:
    return Series("steps", GREEN, times, counts, "This release", width=0.8)


def statistic_label(point: Ensemble) -> str:
    """What the detector compares with the threshold."""
    message, detector = message_of(point), detector_of(point.experiment)
    if detector.compares_one_count:
        return f"{counted_label([point.scenario])} at the sample point"
    count = "Count" if message.reads == 1 else f"{message.reads} counts"
    return count + detector.less


def statistic_chart(point: Ensemble, response: Chart) -> Chart:
    """Empty axes for a detector that compares something else than the response at one time."""
    message, tally = point.experiment.message, point.tally.bits.seen
    assert message is not None
    high = max(1.5 * response.highest * message.reads, 1)
    low = -high / 2 if detector_of(point.experiment).less else 0
    if len(seen := tally.lowest + np.flatnonzero(tally.weights.sum(axis=0))):
        low, high = min(seen[0], 0), seen[-1] + 1
    margin = _MARGIN * (high - low)
    y_range = float(low - margin), float(high + margin)
    return Chart(response.x_label, statistic_label(point), [], y_range=y_range)


@dataclass(frozen=True, eq=False)
class Reception:
    """What the detector has made of a release so far. Times stay dimensionless."""

    levels: int
    thresholds: Integers
    duration: float
    sent: Levels
    moments: Floats  # at which each symbol is decided
    reading_times: Floats  # this and the rest only as far as the release has come
    readings: Floats
    statistics: Integers
    read: Levels

    @classmethod
    def of(
        cls,
        experiment: Experiment,
        sent: Levels,
        times: Floats,
        counts: Floats,
        thresholds: Integers,
    ) -> Self:
        message = experiment.message
        assert message is not None
        planned, reads = message.first_reading_times(len(sent)), message.reads
        past = planned[planned <= times.max(initial=-1.0)]
        readings = counts[np.searchsorted(times, past)]
        complete = readings[: len(past) // reads * reads].astype(np.int64)
        found = detector_of(experiment).reception(complete, thresholds)
        moments = planned[reads - 1 :: reads]
        levels, duration = message.levels, experiment.duration
        return cls(levels, thresholds, duration, sent, moments, past, readings, *found)

    @property
    def _is_right(self) -> NDArray[np.bool_]:
        return np.equal(self.read, self.sent[: len(self.read)])

    def series(
        self, top: float, is_apart: bool, floor: float = 0.0
    ) -> tuple[list[Series], list[Series]]:
        """For the response chart, and for the statistic's own if it stands apart."""
        if len(self.thresholds) and not is_apart:
            return self._digits(top, floor) + self._comparison("Sample point"), []
        readings = Series("markers", GREEN, self.reading_times, self.readings, "Count read")
        return [*self._digits(top, floor), readings], self._comparison(
            "Compared"
        ) if is_apart else []

    def _digits(self, top: float, floor: float) -> list[Series]:
        last = self.duration * _LAST_DIGIT if (self.moments <= self.duration).all() else np.inf

        def digits(
            levels: Levels, chosen: NDArray[np.bool_], row: float, colour: str, label: str
        ) -> list[Series]:
            moments, highest = np.minimum(self.moments[: len(levels)], last), self.levels - 1
            places = (moments[chosen & (levels == level)] for level in range(highest + 1))
            return [
                Series(
                    "markers",
                    colour,
                    x,
                    np.full_like(x, height_at(row, top, floor)),
                    label if level == highest else "",
                    marker=f"${level}$",
                    width=2,
                )
                for level, x in enumerate(places)
            ]

        return [
            *digits(self.sent, self.sent >= 0, _SENT_ROW, INK, "Sent"),
            *digits(self.read, self._is_right, _READ_ROW, GREEN, "Read"),
            *digits(self.read, ~self._is_right, _READ_ROW, VERMILION, ""),
        ]

    def _comparison(self, label: str) -> list[Series]:
        ends = np.array([0, self.duration])
        title = named(self.thresholds).capitalize()
        x, y, right = (
            self.moments[: len(self.read)],
            self.statistics.astype(np.float64),
            self._is_right,
        )
        return [
            Series("markers", GREEN, x[right], y[right], label, width=2),
            Series("markers", VERMILION, x[~right], y[~right], "Error", marker="X", width=2),
            # Half a molecule lower, since a statistic that equals a threshold reaches it.
            *(
                Series("dashed", PURPLE, ends, np.full(2, at - 0.5), title)
                for at in self.thresholds
            ),
        ]
