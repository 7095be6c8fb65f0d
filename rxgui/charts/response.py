"""Bound molecules against time: theory, one ensemble, or the family of a sweep."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from rxgui.charts.chart import (
    GREY,
    INK,
    MARKERS,
    TISSUE_COLOUR,
    VERMILION,
    Chart,
    Series,
    cell_colour,
    source_colour,
)
from rxgui.charts.notes import notes_on
from rxgui.charts.samples import (
    curve_looks,
    legend_notes,
    markers_label,
    mean_series,
    sample_markers,
)
from rxgui.reports.labels import Units, counted_label
from rxgui.scenario.cells import TISSUE
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import INTERNALISED, SIGNAL, Setup
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.prediction import MOST_SHOWN_SYMBOLS, Prediction
from rxgui.system.errors import counted

_INTERNALISED_LABEL = "Internalised"
# How far above the rest these may reach, before they would flatten all that matters.
_ROOM_FOR_THE_PAPER, _ROOM_FOR_INTERNALISED, _ROOM_FOR_NOISE = 2.5, 5, 2


def model_label(models: Iterable[str]) -> str:
    names = ", ".join(dict.fromkeys(models))
    return {"": "", "paper": "Paper's formula"}.get(names, f"Theory ({names})")


def response_chart(study: Study, predictions: Sequence[Prediction], physical: bool) -> Chart:
    """With a band for theory's spread, where the predictions have one."""
    longest = longest_point(study, physical)
    unit, factor = Units(longest.scenario, physical).axis(TIME, longest.experiment.duration)
    shown_duration = factor * longest.experiment.duration
    if study.varied:
        scale = shown_duration / _duration(longest, physical)
        series = _family(study, predictions, physical, scale)
    else:
        series = _single(longest, predictions[0], factor)
    if any(each.spread is not None for each in predictions):
        series.append(Series("dotted", INK, label="Theory ±1 s.d.", width=0.7))
    notes = notes_on(study, predictions) + legend_notes(study)
    notes += [each.why_no_spread for each in predictions if each.why_no_spread]
    has_internalised = any(each.label == _INTERNALISED_LABEL for each in series)
    chart = Chart(
        f"Time *t* ({unit})",
        "Molecules" if has_internalised else counted_label(p.scenario for p in study.points),
        series,
        list(dict.fromkeys(notes)),
        x_span=(0, shown_duration),
        x_factor=factor,
    )
    top = _useful_top(chart, predictions[0].why_faint is not None)
    return replace(chart, y_range=(0, top)) if 0 < top < chart.highest else chart


def _useful_top(chart: Chart, is_faint: bool) -> float:
    def highest(series: Iterable[Series]) -> float:
        return replace(chart, series=list(series)).highest

    solid = [each for each in chart.series if each.shape != "dashed"]
    if is_faint:  # one bound molecule is then far above the theory
        theory = (each for each in solid if each.shape == "line" and each.width == 1)
        return _ROOM_FOR_NOISE * highest(theory)
    bound = highest(each for each in solid if each.label != _INTERNALISED_LABEL)
    room = _ROOM_FOR_INTERNALISED if highest(solid) > bound else _ROOM_FOR_THE_PAPER
    return room * bound


def longest_point(study: Study, physical: bool) -> Ensemble:
    """The one that decides the axis of time."""
    return max(study.points, key=lambda point: _duration(point, physical))


def _duration(point: Ensemble, physical: bool) -> float:
    duration = point.experiment.duration
    return resolved(point.scenario).scales.in_si(duration, TIME) if physical else duration


def _single(point: Ensemble, prediction: Prediction, factor: float) -> list[Series]:
    series = _symbol_marks(point, factor) + _schedule_marks(point, factor)
    top = max(s.mean.max() for name, s in point.tally.series.items() if name != INTERNALISED)
    times, fine = point.experiment.times * factor, prediction.times * factor
    series += mean_series(times, point.tally.signal, _mean_label(point), top)
    series += _shares(point, prediction, factor)
    if (signal := prediction.lines.get(SIGNAL)) is not None:
        series.append(Series("line", INK, fine, signal, model_label([prediction.model])))
    if prediction.other_model:
        model, signal = prediction.other_model
        series.append(Series("dashed", VERMILION, fine, signal, model_label([model])))
    return series + _spread(prediction, factor, INK)


def _spread(prediction: Prediction, factor: float, colour: str) -> list[Series]:
    """A pale band with dotted edges, so that the simulation's own band shows through it."""
    if prediction.spread is None:
        return []
    times, mean = prediction.times * factor, prediction.lines[SIGNAL]
    low, high = np.maximum(mean - prediction.spread, 0), mean + prediction.spread
    return [
        Series("band", colour, times, high, "", low, high, opacity=0.06),
        Series("dotted", colour, times, low, width=0.7),
        Series("dotted", colour, times, high, width=0.7),
    ]


def _shares(point: Ensemble, prediction: Prediction, factor: float) -> list[Series]:
    """Each source's share, the molecules taken in, and other cells. Lines are theory."""
    setup, series = point.experiment.setup, []
    looks = {source.name: (source.name, source_colour(k)) for k, source in enumerate(setup.sources)}
    looks |= {INTERNALISED: (_INTERNALISED_LABEL, GREY)} | cell_looks(setup)
    names = [name for name in setup.series[1:] if name != _sole_signaller(setup)]
    for index, name in enumerate(names):
        (label, colour), sums = looks[name], point.tally.series[name]
        if sums.releases:
            markers = sample_markers(point.experiment.times * factor, sums, index / len(names))
            marker = MARKERS[index % len(MARKERS)]
            series.append(replace(markers, colour=colour, label=label, marker=marker))
        if (line := prediction.lines.get(name)) is not None:
            series.append(Series("line", colour, prediction.times * factor, line, label))
    return series


def cell_looks(setup: Setup) -> dict[str, tuple[str, str]]:
    """The label and colour of each of `setup.cell_series`."""
    named = enumerate(setup.named_cells, 1)
    looks = {cell.name: (cell.name, cell_colour(setup, number)) for number, cell in named}
    looks[TISSUE] = f"Tissue, {len(setup.tissue):,} cells", TISSUE_COLOUR
    return {name: looks[name] for name in setup.cell_series}


def _sole_signaller(setup: Setup) -> str | None:
    """The name of the source that alone makes the signal, and so needs no curve of its own."""
    first, *others = (source.name for source in setup.sources if source.signals)
    return None if others else first


def _mean_label(point: Ensemble) -> str:
    """Beside other series, it says which one it is."""
    setup, releases = point.experiment.setup, point.tally.releases
    mean = f"mean of {counted(releases, 'release')}"
    if (listening := sum(cell.signals for cell in setup.cells)) > 1:
        return f"Signal ({listening} cells), {mean}"
    if setup.cell_series and len(setup.sources) == 1:
        return f"Receiver, {mean}"
    if len(setup.series) == 1:
        return mean.capitalize()
    if len(setup.sources) == 1:
        return f"Bound, {mean}"
    name = _sole_signaller(setup)
    return f"Signal ({name}), {mean}" if name else f"Signal, {mean}"


def _symbol_marks(point: Ensemble, factor: float) -> list[Series]:
    message = point.experiment.message
    if message is None:
        return []
    starts = message.starts[message.starts <= point.experiment.duration]
    if len(starts) > MOST_SHOWN_SYMBOLS:
        return []
    return [Series("verticals", GREY, starts * factor, opacity=0.45, width=0.6)]


def _schedule_marks(point: Ensemble, factor: float) -> list[Series]:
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


def _distinct(study: Study) -> Iterable[int]:
    """Points are one curve if they differ only in keys that they do not use."""
    firsts: dict[tuple[Experiment, str], int] = {}
    for index, point in enumerate(study.points):
        name = Units(point.scenario, physical=False).point_label(study.varied)
        firsts.setdefault((point.experiment, name), index)
    return firsts.values()


def _family(
    study: Study, predictions: Sequence[Prediction], physical: bool, scale: float
) -> list[Series]:
    (looks, series), solid, dashed = curve_looks(study, physical), [], []
    compares_models = "model" in study.varied  # so that each has its own solid line
    for index in _distinct(study):
        point, prediction, look = study.points[index], predictions[index], looks[index]
        factor = scale * _duration(point, physical) / point.experiment.duration
        line = Series("line", look.colour, prediction.times * factor, owner=point.scenario)
        if SIGNAL in prediction.lines:
            solid.append(prediction.model)
            series.append(replace(line, y=prediction.lines[SIGNAL]))
        if prediction.other_model and not compares_models:
            dashed.append(prediction.other_model[0])
            series.append(replace(line, shape="dashed", y=prediction.other_model[1]))
        series += _spread(prediction, factor, look.colour)
        times = point.experiment.times * factor
        markers = sample_markers(times, point.tally.signal, index / len(looks))
        series.append(replace(markers, colour=look.colour, marker=look.marker, label=look.label))
    theory = model_label(solid)
    hides_paper = all(each.is_like_paper and each.model != "paper" for each in predictions)
    if hides_paper and not compares_models:
        theory = "Theory and paper's formula"
    simulated = markers_label({point.tally.releases for point in study.points})
    return [
        *series,
        Series("line", INK, label=theory),
        Series("dashed", INK, label=model_label(dashed)),
        Series("markers", INK, label=simulated if study.done else ""),
    ]
