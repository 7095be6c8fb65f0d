"""Bound molecules against time: theory, one ensemble, or the family of a sweep."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from rxgui.charts.chart import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Chart,
    Series,
    Shape,
)
from rxgui.charts.family_styles import curve_looks, legend_notes
from rxgui.reports.labels import Units
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.prediction import VISIBLE_COUNT, model_of, theory_at_samples
from rxgui.study.tally import Sums
from rxgui.system.arrays import Floats
from rxgui.theory.models import caveats, chosen_model, expected_at_samples

_SMOOTH = 480  # points on a line of theory
_VISIBLE = 0.005  # of the peak
_MARKERS_PER_CURVE = 15
_FEWEST_FOR_A_LINE = 12  # samples
_MOST_SYMBOL_MARKS = 64
_SAMPLES_PER_SYMBOL = 4  # at least, for a curve to show its pulses
_ALIASED = "The samples are too sparse to follow the symbols. Shorten the duration, or take more."
_SPARSE = "The samples miss the peak. Shorten the duration, or take more samples."


def model_label(model: str) -> str:
    return "Paper's formula" if model == "paper" else f"Theory ({model})"


def notes_on(study: Study) -> list[str]:
    found = (
        caveats(point.experiment.setup, point.scenario.model, point.experiment.message)
        for point in study.points
    )
    notes = list(dict.fromkeys(note for notes in found for note in notes))
    aliased = (_SAMPLES_PER_SYMBOL * _symbols_shown(p) > p.experiment.samples for p in study.points)
    return notes + [_SPARSE] * any(map(_misses_peak, study.points)) + [_ALIASED] * any(aliased)


def _symbols_shown(point: Ensemble) -> float:
    message = point.experiment.message
    if message is None or message.length == 1:
        return 0
    return point.experiment.duration / message.symbol


def _misses_peak(point: Ensemble) -> bool:
    theory, peak = theory_at_samples(point)
    return bool(theory.max() < 0.7 * peak)


def confidence(tally: Sums) -> Floats:
    """Half the width of the mean's 95% interval."""
    return tally.sem * float(stdtrit(max(tally.releases - 1, 1), 0.975))


def theory_curves(point: Ensemble) -> tuple[Floats, dict[str, Floats]]:
    """Times, and by model the chosen curve and any other that belongs beside it.

    That is the paper's, or the best one if the paper's was chosen, where they differ visibly.
    """
    experiment = resolved(point.scenario).experiment
    if (symbols := _symbols_shown(point)) <= _MOST_SYMBOL_MARKS:
        samples = max(experiment.samples, _SMOOTH, 4 * _SAMPLES_PER_SYMBOL * math.ceil(symbols))
        experiment = replace(experiment, samples=samples)
    model = model_of(point)
    other = chosen_model(experiment.setup, "auto") if model == "paper" else "paper"
    curves = {name: expected_at_samples(experiment, name) for name in (model, other)}
    gap, peak = np.abs(curves[model] - curves[other]).max(), curves[model].max()
    if gap <= _VISIBLE * peak:
        del curves[other]
    return experiment.times, {name: y for name, y in curves.items() if np.isfinite(y).all()}


def response_chart(study: Study, physical: bool) -> Chart:
    longest = max(study.points, key=lambda point: _duration(point, physical))
    unit, factor = Units(longest.scenario, physical).axis(TIME, longest.experiment.duration)
    if study.varied:
        shown_duration = factor * longest.experiment.duration
        series = _family(study, physical, shown_duration / _duration(longest, physical))
    else:
        series = _single(study.points[0], factor)
    notes = notes_on(study)
    notes += legend_notes(study)
    chart = Chart(f"Time *t* ({unit})", "Bound molecules", series, notes, x_factor=factor)
    # Under heavy saturation the paper's curve would flatten all that matters.
    solid = replace(chart, series=[each for each in series if each.shape != "dashed"]).highest
    return replace(chart, y_range=(0, 2.5 * solid)) if 0 < 2.5 * solid < chart.highest else chart


def _duration(point: Ensemble, physical: bool) -> float:
    duration = point.experiment.duration
    return resolved(point.scenario).scales.in_si(duration, TIME) if physical else duration


def _single(point: Ensemble, factor: float) -> list[Series]:
    tally, times = point.tally.signal, point.experiment.times * factor
    series = _symbol_marks(point, factor)
    is_dense = len(times) > _FEWEST_FOR_A_LINE
    if tally.releases > 1 and is_dense:
        low, high = np.maximum(tally.mean - tally.std, 0), tally.mean + tally.std
        label = "Single releases (±1 s.d.)"
        series.append(Series("band", BLUE, times, tally.mean, label, low, high, opacity=0.13))
        low, high = np.maximum(tally.mean - confidence(tally), 0), tally.mean + confidence(tally)
        label = "95% band of the mean"
        series.append(Series("band", BLUE, times, tally.mean, label, low, high, opacity=0.4))
    if tally.releases:
        label = f"Mean of {tally.releases:,} release" + "s" * (tally.releases > 1)
        line = Series("line", BLUE, times, tally.mean, label, opacity=0.65, width=2.6)
        series.append(
            line if is_dense else replace(_markers(point, factor, 0), colour=BLUE, label=label)
        )
    fine, curves = theory_curves(point)
    for model, counts in curves.items():
        is_chosen = model == model_of(point)
        line = Series("line", INK) if is_chosen else Series("dashed", VERMILION)
        series.append(replace(line, x=fine * factor, y=counts, label=model_label(model)))
    return series


def _symbol_marks(point: Ensemble, factor: float) -> list[Series]:
    message = point.experiment.message
    if message is None:
        return []
    starts = message.starts[message.starts <= point.experiment.duration]
    if len(starts) > _MOST_SYMBOL_MARKS:
        return []
    return [Series("verticals", GREY, starts * factor, opacity=0.45, width=0.6)]


def _family(study: Study, physical: bool, scale: float) -> list[Series]:
    looks, series = curve_looks(study, physical)
    solid: dict[str, None] = {}
    dashed: dict[str, None] = {}
    for index, (point, look) in enumerate(zip(study.points, looks, strict=True)):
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
        markers = _markers(point, factor, index / len(looks))
        series.append(replace(markers, colour=look.colour, marker=look.marker, label=look.label))
    if solid and not dashed and "model" not in study.varied:
        solid["paper"] = None  # the paper's formula lies under the line
    releases = {point.tally.releases for point in study.points}
    simulated = f"{max(releases):,} releases" if len(releases) == 1 else "Simulation"
    return [
        *series,
        Series("line", INK, label=_models_label(list(solid)) if solid else ""),
        Series("dashed", INK, label=_models_label(list(dashed)) if dashed else ""),
        Series("markers", INK, label=simulated if study.done else ""),
    ]


def _models_label(models: list[str]) -> str:
    return model_label(", ".join(models))


def _markers(point: Ensemble, factor: float, stagger: float) -> Series:
    """A few of the samples, shifted from curve to curve so that equal curves all show."""
    tally = point.tally.signal
    if tally.releases == 0:
        return Series("markers", INK)
    every = max(point.experiment.samples // _MARKERS_PER_CURVE, 1)
    chosen = slice(1 + int(stagger * every), None, every)
    mean, margin = tally.mean[chosen], np.nan_to_num(confidence(tally)[chosen])
    times = point.experiment.times[chosen] * factor
    return Series("markers", INK, times, mean, low=mean - margin, high=mean + margin)


def residual_chart(point: Ensemble, response: Chart) -> Chart:
    theory, peak = theory_at_samples(point)
    percent = 100 / peak if peak > VISIBLE_COUNT else np.nan
    times = point.experiment.times * response.x_factor
    noise = confidence(point.tally.signal) * percent
    series = [
        Series("band", GREY, times, 0 * times, low=-noise, high=noise, opacity=0.3),
        Series("line", BLUE, times, (point.tally.signal.mean - theory) * percent),
    ]
    return Chart(response.x_label, "Gap (%)", series, x_factor=response.x_factor)
