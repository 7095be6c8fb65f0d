"""A link's statistic for each level, and with two its error rate against the threshold."""

from collections.abc import Sequence

import numpy as np

from rxgui.charts.best_rate import ESTIMATE, EXACT, best_rate_chart, information_chart, rate_range
from rxgui.charts.chart import BLUE, GREY, INK, ORANGE, Chart, Series, family_colour
from rxgui.charts.release_marks import statistic_label
from rxgui.reports.links import named
from rxgui.scenario.gray import bits_of
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import ErrorRates, LinkPrediction, error_rates, message_of
from rxgui.theory.models import why_no_curve

_MOST_MARKERS = 60
_MOST_BARS = 100


def link_charts(
    study: Study, predictions: Sequence[LinkPrediction], physical: bool, information: bool = False
) -> list[Chart]:
    if study.varied:
        rates = {p: error_rates(p, each) for p, each in zip(study.points, predictions, strict=True)}
        if information:
            return [information_chart(study, rates, physical)]
        return [best_rate_chart(study, rates, physical, estimate_notes(study.points, predictions))]
    return _single_charts(study.points[0], predictions[0])


def _single_charts(point: Ensemble, prediction: LinkPrediction) -> list[Chart]:
    estimate = None if point.tally.releases else prediction.estimate
    rates = error_rates(point, prediction, estimate.span if estimate else (0, 1))
    if len(rates.best) > 1:
        return [_histogram_chart(point, rates, f"Best {named(rates.best)}")]
    return [_histogram_chart(point, rates, ""), _threshold_chart(point, rates)]


def link_notes(points: tuple[Ensemble, ...]) -> list[str]:
    """For any output. The estimate is slow and may be unwanted, so its value is not consulted."""
    notes = []
    for detector in (detector_of(point.experiment) for point in points):
        if reason := detector.why_no_law():
            notes.append(reason)
            if why_no_curve(detector.setup, "auto") is None:
                notes += detector.estimate_caveats()
    return list(dict.fromkeys(notes)) + _pattern_notes(points)


def _pattern_notes(points: tuple[Ensemble, ...]) -> list[str]:
    if any(len(set(message_of(point).pattern or "01")) == 1 for point in points):
        return ["A pattern of only 0s or only 1s can always be read without error."]
    return []


def estimate_notes(
    points: tuple[Ensemble, ...], predictions: Sequence[LinkPrediction]
) -> list[str]:
    """An estimate's caveats; where there is no estimate either, the reason."""
    notes = []
    for point, prediction in zip(points, predictions, strict=True):
        if estimate := prediction.estimate:
            notes += detector_of(point.experiment).estimate_caveats(estimate.best[1])
        elif prediction.why_no_law:
            notes.append(prediction.why_no_law)
    return list(dict.fromkeys(notes)) + _pattern_notes(points)


def _best_marks(point: Ensemble, rates: ErrorRates, label: str, shift: float = 0) -> list[Series]:
    is_known = point.tally.releases > 0 or rates.laws is not None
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
        laws = np.add.reduceat(rates.laws.covering(0, size).weights[:, :size], starts, axis=1)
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
    if rates.estimate is not None:
        series.append(Series("dashed", INK, x, rates.ber_estimate, ESTIMATE))
    series += _best_marks(point, rates, f"Best {named(rates.best)}")
    shown = rates.ber_theory, rates.ber_estimate, rates.ber_simulated, rates.ber_high
    return Chart(
        "Threshold (molecules)",
        "Bit error rate",
        series,
        estimate_notes((point,), [rates.prediction]),
        log_y=True,
        y_range=rate_range(np.concatenate(shown)),
    )
