"""Single cells of a scene: the curve of one, and how far the signal reaches among all."""

import math

import numpy as np

from rxgui.charts.chart import BLUE, GREY, INK, MARKERS, Chart, Series
from rxgui.charts.family_styles import curve_looks, legend_notes
from rxgui.charts.notes import caveats_on
from rxgui.charts.response import mean_series, model_label
from rxgui.charts.samples import errors_in_interval
from rxgui.charts.shares import cell_looks
from rxgui.reports.labels import Units
from rxgui.scenario.dimensions import LENGTH, TIME
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import Bath, Point, Secretion, Setup
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import expected_by_cells, model_of
from rxgui.system.arrays import Floats
from rxgui.system.plurals import counted

_WIDE = 30  # the highest count over the lowest, from which on the axis is logarithmic
_DECADES = 5  # that such an axis spans at most


def cell_chart(point: Ensemble, cell: int, physical: bool) -> Chart:
    unit, factor = Units(point.scenario, physical).axis(TIME, point.experiment.duration)
    times, name = point.experiment.times * factor, point.experiment.setup.cells[cell].name
    sums = point.tally.of_cells.row(cell)
    series = mean_series(times, sums, f"On {name}, mean of {counted(sums.releases, 'release')}")
    if np.isfinite(theory := expected_by_cells(point)[cell]).all():
        series.append(Series("line", INK, times, theory, model_label(model_of(point))))
    notes = caveats_on(Study(point.scenario, (point,)))
    labels = f"Time *t* ({unit})", f"Bound on {name}"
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


def reach_chart(study: Study, physical: bool) -> Chart:
    """Each cell's highest count against its distance. Obstacles are left out."""
    first = study.points[0]
    farthest = distances_from_transmitter(first.experiment.setup).max()
    unit, factor = Units(first.scenario, physical).axis(LENGTH, farthest)
    if study.varied:
        looks, series = curve_looks(study, physical)
        for point, look in zip(study.points, looks, strict=True):
            scale = float(
                resolved(point.scenario).scales.radius / resolved(first.scenario).scales.radius
            )
            group = _Group(point, _binding(point), factor * (scale if physical else 1))
            series += group.theory(look.colour, "")
            series += group.simulated(look.colour, look.marker, look.label)
    else:
        series = _one_scene(first, factor)
    values = np.concatenate([np.zeros(0), *(each.y for each in series)])
    values = values[values > 0]
    is_wide = len(values) > 0 and values.max() > _WIDE * values.min()
    span = (
        (max(values.min(), values.max() / 10**_DECADES) / 2, 2 * values.max()) if is_wide else None
    )
    # The axis starts at the transmitter, also where all cells are equally far from it.
    series.append(Series("verticals", GREY, np.zeros(1), opacity=0.45, width=0.6))
    labels = f"Distance from the transmitter ({unit})", "Highest bound count"
    notes = caveats_on(study) + legend_notes(study)
    return Chart(*labels, series, notes, log_y=is_wide, y_range=span, padded=True)


def _binding(point: Ensemble) -> list[int]:
    return [number for number, cell in enumerate(point.experiment.setup.cells) if cell.binds]


def _one_scene(point: Ensemble, factor: float) -> list[Series]:
    setup = point.experiment.setup
    series = _Group(point, _binding(point), factor).theory(INK, model_label(model_of(point)))
    for index, (name, (label, colour)) in enumerate(cell_looks(setup).items(), 1):
        group = _Group(point, list(setup.cell_series[name]), factor)
        series += group.simulated(colour, MARKERS[index % len(MARKERS)], label)
    if setup.cells[0].binds:  # last, or its copies would hide it
        series += _Group(point, [0], factor).simulated(BLUE, MARKERS[0], "Receiver")
    return series


class _Group:
    """Some cells, from the nearest."""

    def __init__(self, point: Ensemble, cells: list[int], factor: float) -> None:
        distances = distances_from_transmitter(point.experiment.setup)
        self._point, self._cells = point, sorted(cells, key=distances.__getitem__)
        self._x = factor * distances[self._cells]

    def theory(self, colour: str, label: str) -> list[Series]:
        """A line joins the cells of a tissue. A few cells that differ get a dot each."""
        highest = expected_by_cells(self._point)[self._cells].max(axis=1)
        if not np.isfinite(highest).all():
            return []
        if self._point.experiment.setup.tissue:
            return [Series("line", colour, self._x, highest, label)]
        return [Series("markers", colour, self._x, highest, label, marker=".")]

    def simulated(self, colour: str, marker: str, label: str) -> list[Series]:
        sums = self._point.tally.of_cells
        if sums.releases == 0:
            return []
        curves = zip(sums.mean[self._cells], sums.sem[self._cells], strict=True)
        mean, error, _ = np.array([peak_of(*curve) for curve in curves]).reshape(-1, 3).T
        margin = error * errors_in_interval(sums.releases) if sums.releases > 1 else 0.0
        return [
            Series("markers", colour, self._x, mean, label, mean - margin, mean + margin, marker)
        ]
