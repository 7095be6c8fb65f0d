"""What stands beside the signal: each source's share, the molecules taken in, and other cells."""

from dataclasses import replace

import numpy as np

from rxgui.charts.chart import GREY, MARKERS, TISSUE_COLOUR, Series, cell_colour, source_colour
from rxgui.charts.samples import sample_markers
from rxgui.scenario.cells import TISSUE
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import INTERNALISED, Setup
from rxgui.study.ensemble import Ensemble
from rxgui.study.prediction import expected_curve

INTERNALISED_LABEL = "Internalised"


def sole_signaller(setup: Setup) -> str | None:
    """The name of the source that alone makes the signal, and so needs no curve of its own."""
    first, *others = (source.name for source in setup.sources if source.signals)
    return None if others else first


def cell_looks(setup: Setup) -> dict[str, tuple[str, str]]:
    """The label and colour of each of `setup.cell_series`."""
    named = enumerate(setup.named_cells, 1)
    looks = {cell.name: (cell.name, cell_colour(setup, number)) for number, cell in named}
    looks[TISSUE] = f"Tissue, {len(setup.tissue):,} cells", TISSUE_COLOUR
    return {name: looks[name] for name in setup.cell_series}


def share_series(point: Ensemble, smooth: Experiment, factor: float) -> list[Series]:
    """As in a family: lines are theory, at the times of `smooth`, and markers are simulated."""
    setup, series = point.experiment.setup, []
    looks = {source.name: (source.name, source_colour(k)) for k, source in enumerate(setup.sources)}
    looks[INTERNALISED] = INTERNALISED_LABEL, GREY
    looks |= cell_looks(setup)
    names = [name for name in setup.series[1:] if name != sole_signaller(setup)]
    for index, name in enumerate(names):
        (label, colour), sums = looks[name], point.tally.series[name]
        if sums.releases:
            markers = sample_markers(point.experiment.times * factor, sums, index / len(names))
            marker = MARKERS[index % len(MARKERS)]
            series.append(replace(markers, colour=colour, label=label, marker=marker))
        theory = expected_curve(smooth, point.scenario.model, name)
        if np.isfinite(theory).all():
            series.append(Series("line", colour, smooth.times * factor, theory, label))
    return series


def schedule_marks(point: Ensemble, factor: float) -> list[Series]:
    """When sources start and stop, unless they do so in every symbol."""
    experiment, marks = point.experiment, []
    sources = experiment.setup.sources
    for index, source in enumerate(sources):
        events = (source.schedule.start, source.schedule.stop or 0)
        times = np.array([time for time in events if 0 < time < experiment.duration])
        if len(times) and not (source.keyed and experiment.message):
            colour = source_colour(index)  # never grey, which is the window's playhead
            is_wash_out = source.wash_out and not source.schedule.start
            label = ("Wash-out" if is_wash_out else "Start or stop") if len(sources) == 1 else ""
            marks.append(
                Series("verticals", colour, times * factor, label=label, opacity=0.7, width=0.6)
            )
    return marks
