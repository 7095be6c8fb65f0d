"""What the playing release adds to the response chart: its count, and the bits that it carries."""

import numpy as np

from rxgui.charts.chart import GREEN, INK, PURPLE, VERMILION, Series
from rxgui.scenario.experiment import Message
from rxgui.simulator.sources import Bits
from rxgui.system.arrays import Floats

_SENT_ROW, _READ_ROW = 1.15, 1.07  # heights, relative to the highest curve


def release_series(times: Floats, counts: Floats) -> Series:
    return Series("steps", GREEN, times, counts, "This release", width=0.8)


def threshold_series(threshold: int, end: float) -> Series:
    """Half a molecule below the threshold, since a count that equals it reads as 1."""
    level = np.full(2, threshold - 0.5)
    return Series("dashed", PURPLE, np.array([0, end]), level, f"Threshold, {threshold}")


def bit_series(
    message: Message, sent: Bits, times: Floats, counts: Floats, threshold: int, top: float
) -> list[Series]:
    """For the symbols in `sent`, given a release's counts so far. Times stay dimensionless."""
    moments = message.first_reading_times(len(sent))
    is_past = moments <= times.max(initial=-1.0)
    readings = np.zeros(len(sent))
    readings[is_past] = counts[np.searchsorted(times, moments[is_past])]
    read = readings >= threshold
    right, wrong = is_past & (read == sent), is_past & (read != sent)

    def digits(bits: Bits, chosen: Bits, row: float, colour: str, label: str) -> list[Series]:
        return [
            Series("markers", colour, x, np.full_like(x, row * top), name, marker=marker, width=2)
            for x, marker, name in (
                (moments[chosen & ~bits], "$0$", ""),
                (moments[chosen & bits], "$1$", label),
            )
        ]

    return [
        *digits(sent, np.ones_like(sent), _SENT_ROW, INK, "Sent"),
        *digits(read, right, _READ_ROW, GREEN, "Read"),
        *digits(read, wrong, _READ_ROW, VERMILION, ""),
        Series("markers", GREEN, moments[right], readings[right], "Sample point", width=2),
        Series("markers", VERMILION, moments[wrong], readings[wrong], "Error", marker="X", width=2),
    ]
