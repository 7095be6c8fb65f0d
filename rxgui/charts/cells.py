"""Single cells of a scene: the curve of one, and how far the signal reaches among all.

Their predictions are those of `predict_cells`.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from rxgui.charts.chart import BLUE, GREY, INK, MARKERS, Chart, Series
from rxgui.charts.notes import caveats_of
from rxgui.charts.response import cell_looks, model_label
from rxgui.charts.samples import (
    CurveLook,
    curve_looks,
    errors_in_interval,
    legend_notes,
    mean_series,
)
from rxgui.reports.labels import Units, held_by
from rxgui.scenario.dimensions import LENGTH, TIME
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import Bath, Point, Secretion, Setup
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import Prediction
from rxgui.system.arrays import Floats
from rxgui.system.errors import counted

_WIDE = 30  # the highest count over the lowest, from which on the axis is logarithmic
_DECADES = 5  # that such an axis spans at most


def cell_chart(point: Ensemble, prediction: Prediction, cell: int, physical: bool) -> Chart:
    unit, factor = Units(point.scenario, physical).axis(TIME, point.experiment.duration)
    times, name = point.experiment.times * factor, point.experiment.setup.cells[cell].name
    sums = point.tally.of_cells.row(cell)
    series = mean_series(times, sums, f"On {name}, mean of {counted(sums.releases, 'release')}")
    if prediction.cells is not None:
        label = model_label([prediction.model])
        series.append(Series("line", INK, times, prediction.cells[cell], label))
    notes = list(prediction.caveats)
    labels = f"Time *t* ({unit})", held_by(point.experiment.setup, name)
    return Chart(*labels, series, notes, x_span=(0, times[-1]), x_factor=factor)


def distances_from_transmitter(setup: Setup) -> Floats:
    """Of each cell's centre, in a: from the point, or from the centre of the cell that secretes."""
    match setup.main.place:
        case Point() as point:
            origin = point.position
        case Secretion(cell):
            origin = setup.cells[setup.number_of(cell)].centre
        case Bath():
            origin = setup.cells[0].centre
    return np.array([math.dist(origin, cell.centre) for cell in setup.cells])


def reach_chart(study: Study, predictions: Sequence[Prediction], physical: bool) -> Chart:
    """Each cell's highest count against its distance. Obstacles are left out."""
    first = study.points[0]
    farthest = distances_from_transmitter(first.experiment.setup).max()
    unit, factor = Units(first.scenario, physical).axis(LENGTH, farthest)
    if study.varied:
        looks, series = curve_looks(study, physical)
        for point, prediction, look in zip(study.points, predictions, looks, strict=True):
            setup = point.experiment.setup
            scale = resolved(point.scenario).scales.radius / resolved(first.scenario).scales.radius
            x = factor * float(scale if physical else 1) * distances_from_transmitter(setup)
            series += _in_theory(setup, prediction, x, look.colour, "")
            series += _simulated(point, _counting(setup), x, look)
    else:
        series = _one_scene(first, predictions[0], factor)
    values = np.concatenate([np.zeros(0), *(each.y for each in series)])
    values = values[values > 0]
    full = [] if study.varied else _all_receptors(first.experiment.setup, values, factor * farthest)
    is_wide = len(values) > 0 and values.max() > _WIDE * values.min() and not full
    span = (
        (max(values.min(), values.max() / 10**_DECADES) / 2, 2 * values.max()) if is_wide else None
    )
    # The axis starts at the transmitter, also where all cells are equally far from it.
    series.append(Series("verticals", GREY, np.zeros(1), opacity=0.45, width=0.6))
    origin = "receiver" if 0 in first.experiment.setup.baths else "transmitter"
    labels = f"Distance from the {origin} ({unit})", "Highest count"
    notes = caveats_of(predictions) + legend_notes(study)
    return Chart(*labels, series + full, notes, log_y=is_wide, y_range=span, padded=True)


def _all_receptors(setup: Setup, counts: Floats, farthest: float) -> list[Series]:
    """Of a tissue's cell, where counts come near that. A linear axis then shows the plateau."""
    receptors = setup.receiver.receptors
    if not (setup.tissue and setup.receiver.occupancy and (counts > receptors / 2).any()):
        return []
    span = np.array([0, farthest])
    return [Series("dotted", GREY, span, np.full(2, float(receptors)), "All receptors")]


def _counting(setup: Setup) -> list[int]:
    return [number for number, cell in enumerate(setup.cells) if cell.counts]


def _one_scene(point: Ensemble, prediction: Prediction, factor: float) -> list[Series]:
    setup = point.experiment.setup
    x = factor * distances_from_transmitter(setup)
    series = _in_theory(setup, prediction, x, INK, model_label([prediction.model]))
    for index, (name, (label, colour)) in enumerate(cell_looks(setup).items(), 1):
        look = CurveLook(colour, MARKERS[index % len(MARKERS)], label)
        series += _simulated(point, setup.cell_series[name], x, look)
    if setup.cells[0].counts:  # last, or its copies would hide it
        series += _simulated(point, [0], x, CurveLook(BLUE, MARKERS[0], "Receiver"))
    return series


def _in_theory(
    setup: Setup, prediction: Prediction, x: Floats, colour: str, label: str
) -> list[Series]:
    """A line joins the cells of a tissue. A few cells that differ get a dot each."""
    if prediction.cells is None:
        return []
    cells = sorted(_counting(setup), key=x.__getitem__)
    line = Series("line", colour, x[cells], prediction.cells[cells].max(axis=1), label)
    follows_distance = setup.tissue and setup.medium.is_still
    return [line if follows_distance else replace(line, shape="markers", marker=".")]


def _simulated(point: Ensemble, cells: Iterable[int], x: Floats, look: CurveLook) -> list[Series]:
    sums, cells = point.tally.of_cells, sorted(cells, key=x.__getitem__)
    if sums.releases == 0:
        return []
    curves = zip(sums.mean[cells], sums.sem[cells], strict=True)
    mean, error, _ = np.array([peak_of(*curve) for curve in curves]).reshape(-1, 3).T
    margin = error * errors_in_interval(sums.releases) if sums.releases > 1 else 0.0
    low, high = mean - margin, mean + margin
    return [Series("markers", look.colour, x[cells], mean, look.label, low, high, look.marker)]
