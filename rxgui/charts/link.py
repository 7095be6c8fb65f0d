"""A link's charts: its statistic for each level and its error rate against the threshold, or in a
sweep its best error rate or its information rate against the swept key."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rxgui.charts.chart import BLUE, GREY, INK, MARKERS, ORANGE, Chart, Series, family_colour
from rxgui.charts.key_axis import KeyAxis, key_axis
from rxgui.charts.release_marks import statistic_label
from rxgui.reports.labels import Units
from rxgui.reports.links import estimate_notes, named, symbol_seconds
from rxgui.scenario.dimensions import short
from rxgui.scenario.gray import bits_of
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import ErrorRates, LinkPrediction, error_rates, message_of
from rxgui.system.arrays import Floats

EXACT, ESTIMATE = "Theory (exact)", "Estimate"
_LOWEST_RATE = 1e-13
_MOST_MARKERS = 60
_MOST_BARS = 100

_Curve = tuple[str, list[Ensemble]]  # a name, which rounding may give to several, and the points


def link_charts(
    study: Study, predictions: Sequence[LinkPrediction], physical: bool, information: bool = False
) -> list[Chart]:
    if study.varied:
        rates = {p: error_rates(p, each) for p, each in zip(study.points, predictions, strict=True)}
        if information:
            return [_information_chart(study, rates, physical)]
        return [_best_rate_chart(study, rates, physical, estimate_notes(study.points, predictions))]
    return _single_charts(study.points[0], predictions[0])


def _single_charts(point: Ensemble, prediction: LinkPrediction) -> list[Chart]:
    estimate = None if point.tally.releases else prediction.estimate
    rates = error_rates(point, prediction, estimate.span if estimate else (0, 1))
    if len(rates.best) == 0:
        return [_decision_chart(point, rates)]
    if len(rates.best) > 1:
        return [_histogram_chart(point, rates, f"Best {named(rates.best)}")]
    return [_histogram_chart(point, rates, ""), _threshold_chart(point, rates)]


def _best_marks(point: Ensemble, rates: ErrorRates, label: str, shift: float = 0) -> list[Series]:
    is_known = point.tally.releases > 0 or rates.prediction.thresholds is not None
    return [Series("verticals", GREY, rates.best + shift + 0.0, label=label)] if is_known else []


def _look_of(level: int, levels: int) -> tuple[str, str]:
    """Its colour and its label."""
    if levels == 2:
        return (ORANGE, BLUE)[level], f"Sent {level}"
    return family_colour(level, levels), f"Sent {bits_of(level, levels)} (level {level})"


def _histogram_chart(point: Ensemble, rates: ErrorRates, best_label: str) -> Chart:
    seen, message, series = rates.seen, message_of(point), []
    size, levels = seen.highest - seen.lowest, message.levels
    starts = np.arange(0, size, 1 + size // (_MOST_BARS * levels // 2))
    edges = seen.lowest + np.append(starts, size) - 0.5
    shares = np.add.reduceat(seen.weights, starts, axis=1) / max(seen.weights.sum(), 1)
    for level, own in enumerate(shares):
        x, y = np.repeat(edges, 2)[1:-1], np.repeat(own, 2)
        colour, label = _look_of(level, levels)
        series.append(
            Series("band", colour, x, y, label, 0 * y, y, opacity=0.65 if level else 0.45)
        )
    if rates.laws is not None:
        whole = rates.laws.covering(seen.lowest, seen.highest)
        laws = np.add.reduceat(whole.weights[:, seen.lowest - whole.lowest :][:, :size], starts, 1)
        middles = (edges[1:] + edges[:-1]) / 2
        series += [
            Series("line", INK, middles, law, EXACT if k == 0 else "", width=0.7)
            for k, law in enumerate(laws)
        ]
    series += _best_marks(point, rates, best_label, -0.5)
    notes = list(detector_of(point.experiment).histogram_notes)
    if levels > 2 and (sent := message.levels_of()) is not None and len(set(sent)) < levels:
        notes.append("This pattern does not send every level, so some thresholds may coincide.")
    return Chart(statistic_label(point), "Share of symbols", series, notes)


def _decision_chart(point: Ensemble, rates: ErrorRates) -> Chart:
    """For a detector with no threshold: how often each level is read as each."""
    levels, series = message_of(point).levels, []
    weights = rates.seen.covering(0, levels).weights
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
    for level, own in enumerate(shares):
        (colour, label), seen = _look_of(level, levels), own > 0
        x = np.arange(levels, dtype=np.float64)[seen] + 0.3 * (level / (levels - 1) - 0.5)
        marker = MARKERS[level % len(MARKERS)]
        series.append(Series("markers", colour, x, own[seen], label, marker=marker, width=2))
    return Chart(
        "Read as",
        "Share of the symbols sent",
        series,
        estimate_notes((point,), [rates.prediction]),
        log_y=True,
        y_range=(_rate_range(shares)[0], 2.0),
        x_names=[bits_of(level, levels) for level in range(levels)],
    )


def _threshold_chart(point: Ensemble, rates: ErrorRates) -> Chart:
    x = rates.threshold.astype(np.float64)
    series = []
    if point.tally.releases:
        low, high = rates.ber_low, rates.ber_high
        series.append(Series("band", BLUE, x, high, "95% interval", low, high, opacity=0.25))
        every = 1 + len(x) // _MOST_MARKERS
        chosen = slice(rates.best_row % every, None, every)
        series.append(Series("markers", BLUE, x[chosen], rates.ber_simulated[chosen], "Simulation"))
    if rates.laws is not None:
        series.append(Series("line", INK, x, rates.ber_theory, EXACT))
    if np.isfinite(rates.ber_estimate).any():
        series.append(Series("dashed", INK, x, rates.ber_estimate, ESTIMATE))
    series += _best_marks(point, rates, f"Best {named(rates.best)}")
    shown = rates.ber_theory, rates.ber_estimate, rates.ber_simulated, rates.ber_high
    return Chart(
        "Threshold (molecules)",
        "Bit error rate",
        series,
        estimate_notes((point,), [rates.prediction]),
        log_y=True,
        y_range=_rate_range(np.concatenate(shown)),
    )


def _rate_range(rates: Floats) -> tuple[float, float]:
    return max(float(rates[rates > 0].min(initial=0.1)) / 4, _LOWEST_RATE), 1.0


def _close_range(rates: Floats) -> tuple[float, float]:
    """Best rates may all lie far below 1, and close together."""
    seen = rates[rates > 0]
    if not len(seen):
        return _rate_range(rates)
    low = max(float(seen.min()) / 2, _LOWEST_RATE)
    return low, min(max(1.5 * float(seen.max()), 5 * low), 1.0)


def _curves(study: Study, physical: bool) -> tuple[KeyAxis, Floats, list[_Curve]]:
    """The first key runs along the axis, and the other makes curves. Detectors are those curves.

    Gives the axis, its ascending values, and the curves.
    """
    keys, rows = study.varied, _by_first_key(study)
    if keys[0] == "detector" and len(keys) > 1:
        keys, curves = keys[::-1], rows
    else:
        curves = list(zip(*rows, strict=True))
    axis = key_axis(curves[0], keys[0], physical)
    order = np.argsort(axis.x)
    names = (Units(points[0].scenario, physical).point_label(keys[1:]) for points in curves)
    ordered = ([points[index] for index in order] for points in curves)
    return axis, axis.x[order], list(zip(names, ordered, strict=True))


def _information_chart(study: Study, found: Mapping[Ensemble, ErrorRates], physical: bool) -> Chart:
    (axis, x, curves), series = _curves(study, physical), []
    for number, (name, points) in enumerate(curves):
        exact, simulated = np.array([_information_rates(p, found[p], physical) for p in points]).T
        colour, marker = family_colour(number, len(curves)), MARKERS[number % len(MARKERS)]
        no_estimate = np.full_like(exact, np.nan)
        line_colour = colour if len(curves) > 1 else INK
        series += _in_theory(x, np.array([exact, no_estimate]), line_colour, not axis.names)
        series.append(Series("markers", colour, x, simulated, name or "Simulation", marker=marker))
        rates = simulated if np.isnan(exact).any() else exact
        if len(curves) == 1 and not axis.names and np.isfinite(rates).all():
            series.insert(0, _optimum("Highest", x[rates.argmax()]))
    y_label = "Information rate " + ("(bit/s)" if physical else "(bit·*D*/*a*²)")
    is_log = axis.logarithmic and x[0] > 0
    chart = Chart(axis.label, y_label, series, log_x=is_log, x_names=axis.names, padded=True)
    return replace(chart, y_range=(0, 1.08 * chart.highest or 1))


def _information_rates(point: Ensemble, rates: ErrorRates, physical: bool) -> tuple[float, float]:
    """From the exact laws, and from the simulated counts."""
    time = symbol_seconds(point) if physical else point.scenario.symbol
    exact = np.nan if rates.laws is None else rates.laws.information
    return exact / time, rates.seen.sampled_information / time


def _best_rate_chart(
    study: Study, found: Mapping[Ensemble, ErrorRates], physical: bool, notes: list[str]
) -> Chart:
    (axis, x, curves), series, theories = _curves(study, physical), [], []
    for number, (name, points) in enumerate(curves):
        rates = np.array([_at_best(found[point]) for point in points]).T
        colour, marker = family_colour(number, len(curves)), MARKERS[number % len(MARKERS)]
        series += _simulated(x, rates[2:], colour, name or "Simulation", marker)
        theories += _in_theory(x, rates[:2], colour if len(curves) > 1 else INK, not axis.names)
        if len(curves) == 1 and not axis.names:
            theories = _lowest(x, rates[:3]) + theories
    series = theories + series
    values = [each.y for each in series] + [each.high for each in series if each.high is not None]
    has_thresholds = all(len(rates.best) for rates in found.values())
    return Chart(
        axis.label,
        "Bit error rate at the best threshold" if has_thresholds else "Bit error rate",
        series,
        notes,
        log_x=axis.logarithmic and axis.x.min() > 0,
        log_y=True,
        y_range=_close_range(np.concatenate(values)),
        x_names=axis.names,
    )


def _lowest(x: Floats, rates: Floats) -> list[Series]:
    """A mark where the rate has a minimum within the sweep, by the first row that is complete."""
    known = next((row for row in rates if np.isfinite(row).all()), None)
    if known is None or not 0 < known.min() < min(known[0], known[-1]):
        return []
    return [_optimum("Lowest", x[known.argmin()])]


def _optimum(word: str, at: float) -> Series:
    """Pale, and to be drawn first, since a point and its error bar lie on it."""
    label = f"{word}, at {short(at, 3)}"
    return Series("verticals", GREY, np.array([at]), label=label, opacity=0.35)


def _by_first_key(study: Study) -> list[Sequence[Ensemble]]:
    size = len(study.points) // len(study.scenario.sweep[study.varied[0]])
    return [study.points[start : start + size] for start in range(0, len(study.points), size)]


def _at_best(rates: ErrorRates) -> list[float]:
    best = rates.at_best
    return [best["ber_theory"], best["ber_estimate"], *rates.best_simulated]


def _in_theory(x: Floats, rates: Floats, colour: str, is_ordered: bool) -> list[Series]:
    """Each with an entry for the legend that belongs to no one curve."""
    series = []
    for values, label in zip(rates, (EXACT, ESTIMATE), strict=True):
        if np.isnan(values).all():
            continue
        # A line needs neighbours that mean something.
        is_line = is_ordered and np.isfinite(values).sum() > 1 and _has_no_gap(values)
        curve = Series("line" if label == EXACT else "dashed", colour, x, values)
        if not is_line:
            marker, width = ("X", 2) if label == EXACT else ("D", 1)
            curve = replace(curve, shape="markers", marker=marker, width=width)
        series += [curve, replace(curve, colour=INK, x=x[:0], y=x[:0], label=label)]
    return series


def _has_no_gap(values: Floats) -> bool:
    return bool((np.diff(np.flatnonzero(np.isfinite(values))) == 1).all())


def _simulated(x: Floats, rates: Floats, colour: str, name: str, marker: str) -> list[Series]:
    simulated, low, high = rates
    series = [Series("markers", colour, x, simulated, name, low, high, marker)]
    if (clean := simulated == 0).any():
        bound = "No error seen: 95% upper limit"
        series.append(Series("markers", colour, x[clean], high[clean], marker="v"))
        series.append(Series("markers", INK, label=bound, marker="v"))
    return series
