"""Simulated means with their uncertainty, and the looks that tell a sweep's curves apart."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from rxgui.charts.chart import BLUE, INK, MARKERS, PALETTE, Series, family_colour
from rxgui.reports.holdings import range_of
from rxgui.reports.labels import Units
from rxgui.study.ensemble import Study
from rxgui.study.tally import Sums
from rxgui.system.arrays import Floats

MOST_LABELS = 12  # of curves, in a legend
_MARKERS_PER_CURVE = 15
_FEWEST_FOR_A_LINE = 12  # samples
_UNDER_THE_MEAN = 0.012  # of the highest curve: a band this wide barely shows beside the mean


def confidence(sums: Sums) -> Floats:
    """Half the width of the mean's 95% interval."""
    return sums.sem * errors_in_interval(sums.releases)


def errors_in_interval(releases: int) -> float:
    """The standard errors in half a 95% interval."""
    return float(stdtrit(max(releases - 1, 1), 0.975))


def sample_markers(times: Floats, sums: Sums, stagger: float) -> Series:
    """A few of the samples, shifted from curve to curve so that equal curves all show."""
    if sums.releases == 0:
        return Series("markers", INK)
    every = max((len(times) - 1) // _MARKERS_PER_CURVE, 1)
    chosen = slice(1 + int(stagger * every), None, every)
    mean, margin = sums.mean[chosen], np.nan_to_num(confidence(sums)[chosen])
    return Series("markers", INK, times[chosen], mean, low=mean - margin, high=mean + margin)


def mean_series(times: Floats, sums: Sums, label: str, top: float = 0.0) -> list[Series]:
    """The simulated mean with its bands. Those that are thin beside `top` get no label."""
    if sums.releases == 0:
        return []
    if len(times) <= _FEWEST_FOR_A_LINE:
        return [replace(sample_markers(times, sums, 0), colour=BLUE, label=label)]
    series = []
    if sums.releases > 1:
        for name, width, opacity in (
            ("Single releases (±1 s.d.)", sums.std, 0.13),
            ("95% band of the mean", confidence(sums), 0.4),
        ):
            edges = np.maximum(sums.mean - width, 0), sums.mean + width
            shown = name if width.max() > _UNDER_THE_MEAN * top else ""
            series.append(Series("band", BLUE, times, sums.mean, shown, *edges, opacity=opacity))
    return [*series, Series("line", BLUE, times, sums.mean, label, opacity=0.65, width=2.6)]


def markers_label(releases: set[int]) -> str:
    """Of simulated means, each of one of these numbers of releases."""
    return f"Simulation, {range_of(releases)} {'release' if releases == {1} else 'releases'}"


class CurveLook(NamedTuple):
    colour: str
    marker: str
    label: str


def _grid_columns(study: Study) -> int | None:
    """Where a legend by key is shorter than one by curve: the second key's number of values."""
    sizes = [len(values) for values in study.scenario.sweep.values()]
    is_whole_grid = len(sizes) == 2 and sizes[0] * sizes[1] == len(study.points)
    if is_whole_grid and len(study.points) > len(PALETTE) >= max(sizes):
        return sizes[1]
    return None


def curve_looks(study: Study, physical: bool) -> tuple[list[CurveLook], list[Series]]:
    """For each point; and empty series that stand in the legend for a key's values."""

    def label(index: int, keys: tuple[str, ...]) -> str:
        return Units(study.points[index].scenario, physical).point_label(keys)

    count = len(study.points)
    if columns := _grid_columns(study):
        looks = [CurveLook(PALETTE[k // columns], MARKERS[k % columns], "") for k in range(count)]
        first, second = study.varied[:1], study.varied[1:]
        rows = range(0, count, columns)
        legend = [Series("line", looks[k].colour, label=label(k, first)) for k in rows]
        legend += [
            Series("markers", INK, label=label(k, second), marker=MARKERS[k])
            for k in range(columns)
        ]
        return looks, legend
    labelled = set(np.linspace(0, count - 1, MOST_LABELS).round())
    return [
        CurveLook(
            family_colour(k, count),
            MARKERS[k % len(MARKERS)],
            label(k, study.varied) if k in labelled else "",
        )
        for k in range(count)
    ], []


def legend_notes(study: Study) -> list[str]:
    if len(study.points) <= MOST_LABELS or _grid_columns(study):
        return []
    return [f"The legend names {MOST_LABELS} of the {len(study.points)} curves."]
