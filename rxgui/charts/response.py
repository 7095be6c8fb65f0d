"""Bound molecules against time: theory, one ensemble, or the family of a sweep."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rxgui.charts.chart import BLUE, GREY, INK, VERMILION, Chart, Series, Shape
from rxgui.charts.family_styles import curve_looks, legend_notes
from rxgui.charts.notes import notes_on, spread_notes, why_faint
from rxgui.charts.samples import confidence, sample_markers
from rxgui.charts.shares import INTERNALISED_LABEL, schedule_marks, share_series, sole_signaller
from rxgui.charts.spread import SPREAD_LABEL, spread_series
from rxgui.reports.labels import Units, counted_label
from rxgui.reports.summary import is_in_the_paper
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.sampling import SAMPLES_PER_SYMBOL, symbols_shown
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import INTERNALISED
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.prediction import expected_curve, model_of
from rxgui.study.tally import Sums
from rxgui.system.arrays import Floats
from rxgui.system.pending import unless_pending
from rxgui.system.plurals import counted
from rxgui.theory.models import chosen_model, why_no_curve

_SMOOTH = 480  # points on a line of theory
_VISIBLE = 0.005  # of the peak
_UNDER_THE_MEAN = 0.012  # of the highest curve: a band this wide barely shows beside the mean
_FEWEST_FOR_A_LINE = 12  # samples
_MOST_SYMBOL_MARKS = 64
# How far above the rest these may reach, before they would flatten all that matters.
_ROOM_FOR_THE_PAPER, _ROOM_FOR_INTERNALISED, _ROOM_FOR_NOISE = 2.5, 5, 2


def model_label(model: str) -> str:
    return "Paper's formula" if model == "paper" else f"Theory ({model})"


def markers_label(releases: set[int]) -> str:
    """Of simulated means, each of one of these numbers of releases."""
    fewest = f"{min(releases):,} to " if len(releases) > 1 else ""
    return f"Simulation, {fewest}{counted(max(releases), 'release')}"


def _smooth(point: Ensemble) -> Experiment:
    """With samples enough for a line."""
    experiment = resolved(point.scenario).experiment
    if (symbols := symbols_shown(experiment)) > _MOST_SYMBOL_MARKS:
        return experiment
    samples = max(experiment.samples, _SMOOTH, 4 * SAMPLES_PER_SYMBOL * math.ceil(symbols))
    return replace(experiment, samples=samples)


def theory_curves(point: Ensemble) -> tuple[Floats, dict[str, Floats]]:
    """Times, and by model the chosen curve and any other that belongs beside it.

    That is the paper's for a setup like its own, or the best one if the paper's was chosen, where
    they differ visibly.
    """
    experiment, model = _smooth(point), model_of(point)
    other = chosen_model(experiment.setup, "auto") if model == "paper" else "paper"
    if other == "paper" and not is_in_the_paper(experiment.setup):
        other = model
    curves = {name: expected_curve(experiment, name) for name in (model, other)}
    gap, peak = np.abs(curves[model] - curves[other]).max(), curves[model].max()
    if other != model and gap <= _VISIBLE * peak:
        del curves[other]
    return experiment.times, {name: y for name, y in curves.items() if np.isfinite(y).all()}


def response_chart(study: Study, physical: bool, spread: bool = False) -> Chart:
    longest = longest_point(study, physical)
    unit, factor = Units(longest.scenario, physical).axis(TIME, longest.experiment.duration)
    shown_duration = factor * longest.experiment.duration
    if study.varied:
        series = _family(study, physical, shown_duration / _duration(longest, physical), spread)
    else:
        series = _single(longest, factor)
        series += (
            spread_series(_smooth(longest), longest.scenario.model, factor, INK) if spread else []
        )
    notes = notes_on(study) + legend_notes(study)
    if spread:
        reasons = spread_notes(study)
        is_drawn = len(reasons) < len(study.points)
        series.append(Series("dotted", INK, label=SPREAD_LABEL if is_drawn else "", width=0.7))
        notes = list(dict.fromkeys(notes + reasons))
    has_internalised = any(each.label == INTERNALISED_LABEL for each in series)
    y_label = "Molecules" if has_internalised else counted_label(p.scenario for p in study.points)
    chart = Chart(
        f"Time *t* ({unit})", y_label, series, notes, x_span=(0, shown_duration), x_factor=factor
    )
    top = _useful_top(chart, all(map(why_faint, study.points)))
    return replace(chart, y_range=(0, top)) if 0 < top < chart.highest else chart


def _useful_top(chart: Chart, is_faint: bool) -> float:
    def highest(series: Iterable[Series]) -> float:
        return replace(chart, series=list(series)).highest

    solid = [each for each in chart.series if each.shape != "dashed"]
    if is_faint:  # one bound molecule is then far above the theory
        theory = (each for each in solid if each.shape == "line" and each.width == 1)
        return _ROOM_FOR_NOISE * highest(theory)
    bound = highest(each for each in solid if each.label != INTERNALISED_LABEL)
    room = _ROOM_FOR_INTERNALISED if highest(solid) > bound else _ROOM_FOR_THE_PAPER
    return room * bound


def longest_point(study: Study, physical: bool) -> Ensemble:
    """The one that decides the axis of time."""
    return max(study.points, key=lambda point: _duration(point, physical))


def _duration(point: Ensemble, physical: bool) -> float:
    duration = point.experiment.duration
    return resolved(point.scenario).scales.in_si(duration, TIME) if physical else duration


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
            name *= bool(width.max() > _UNDER_THE_MEAN * top)
            series.append(Series("band", BLUE, times, sums.mean, name, *edges, opacity=opacity))
    return [*series, Series("line", BLUE, times, sums.mean, label, opacity=0.65, width=2.6)]


def _single(point: Ensemble, factor: float) -> list[Series]:
    series = _symbol_marks(point, factor) + schedule_marks(point, factor)
    top = max(s.mean.max() for name, s in point.tally.series.items() if name != INTERNALISED)
    times = point.experiment.times * factor
    series += mean_series(times, point.tally.signal, _mean_label(point), top)
    series += share_series(point, _smooth(point), factor)
    fine, curves = theory_curves(point)
    for model, counts in curves.items():
        is_chosen = model == model_of(point)
        line = Series("line", INK) if is_chosen else Series("dashed", VERMILION)
        series.append(replace(line, x=fine * factor, y=counts, label=model_label(model)))
    return series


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
    name = sole_signaller(setup)
    return f"Signal ({name}), {mean}" if name else f"Signal, {mean}"


def _symbol_marks(point: Ensemble, factor: float) -> list[Series]:
    message = point.experiment.message
    if message is None:
        return []
    starts = message.starts[message.starts <= point.experiment.duration]
    if len(starts) > _MOST_SYMBOL_MARKS:
        return []
    return [Series("verticals", GREY, starts * factor, opacity=0.45, width=0.6)]


def _distinct(study: Study) -> Iterable[int]:
    """Points are one curve if they differ only in keys that they do not use."""
    firsts: dict[tuple[Experiment, str], int] = {}
    for index, point in enumerate(study.points):
        name = Units(point.scenario, physical=False).point_label(study.varied)
        firsts.setdefault((point.experiment, name), index)
    return firsts.values()


def _family(study: Study, physical: bool, scale: float, spread: bool) -> list[Series]:
    looks, series = curve_looks(study, physical)
    solid: dict[str, None] = {}
    dashed: dict[str, None] = {}
    for index in _distinct(study):
        point, look = study.points[index], looks[index]
        factor = scale * _duration(point, physical) / point.experiment.duration
        fine, curves = theory_curves(point)
        for model, counts in curves.items():
            is_chosen = model == model_of(point)
            if is_chosen or "model" not in study.varied:
                (solid if is_chosen else dashed)[model] = None
                shape: Shape = "line" if is_chosen else "dashed"
                series.append(
                    Series(shape, look.colour, fine * factor, counts, owner=point.scenario)
                )
        if spread:
            series += spread_series(_smooth(point), point.scenario.model, factor, look.colour)
        times = point.experiment.times * factor
        markers = sample_markers(times, point.tally.signal, index / len(looks))
        series.append(replace(markers, colour=look.colour, marker=look.marker, label=look.label))
    setups = (point.experiment.setup for point in study.points)
    has_paper = all(
        is_in_the_paper(each) and not unless_pending(why_no_curve, each, "paper") for each in setups
    )
    theory = _models_label(list(solid)) if solid else ""
    if has_paper and solid.keys() - {"paper"} and not dashed and "model" not in study.varied:
        theory = "Theory and paper's formula"  # which lies under the line
    simulated = markers_label({point.tally.releases for point in study.points})
    return [
        *series,
        Series("line", INK, label=theory),
        Series("dashed", INK, label=_models_label(list(dashed)) if dashed else ""),
        Series("markers", INK, label=simulated if study.done else ""),
    ]


def _models_label(models: list[str]) -> str:
    return model_label(", ".join(models))
