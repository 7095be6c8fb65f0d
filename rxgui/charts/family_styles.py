"""Telling the curves of a sweep apart, also in grey."""

from typing import NamedTuple

import numpy as np

from rxgui.charts.chart import INK, MARKERS, PALETTE, Series, family_colour
from rxgui.reports.labels import Units
from rxgui.study.ensemble import Study

_MOST_LABELS = 12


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
    labelled = set(np.linspace(0, count - 1, _MOST_LABELS).round())
    return [
        CurveLook(
            family_colour(k, count),
            MARKERS[k % len(MARKERS)],
            label(k, study.varied) if k in labelled else "",
        )
        for k in range(count)
    ], []


def legend_notes(study: Study) -> list[str]:
    if len(study.points) <= _MOST_LABELS or _grid_columns(study):
        return []
    return [f"The legend names {_MOST_LABELS} of the {len(study.points)} curves."]
