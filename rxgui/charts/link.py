"""A link's counts, its error rate against the threshold, and its best rate against a key."""

from dataclasses import replace

import numpy as np

from rxgui.charts.chart import BLUE, GREY, INK, MARKERS, ORANGE, Chart, Series, family_colour
from rxgui.charts.key_axis import key_axis
from rxgui.reports.labels import Units
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import ErrorRates, error_rates, message_of
from rxgui.system.arrays import Floats
from rxgui.theory.links.exact import why_no_law

_LOWEST_RATE = 1e-13
_MOST_MARKERS = 60
_MOST_BARS = 100
_THEORY = "Theory (exact)"


def link_charts(study: Study, physical: bool) -> list[Chart]:
    if study.varied:
        return [_best_rate_chart(study, physical)]
    rates = error_rates(study.points[0])
    return [_histogram_chart(rates), _threshold_chart(study.points[0], rates)]


def link_notes(points: tuple[Ensemble, ...]) -> list[str]:
    notes = [why_no_law(point.experiment.setup, message_of(point)) for point in points]
    if any(len(set(message_of(point).pattern or "01")) == 1 for point in points):
        notes.append("A pattern of only 0s or only 1s can always be read without error.")
    return list(dict.fromkeys(filter(None, notes)))


def _best_mark(rates: ErrorRates, label: str, shift: float = 0.0) -> Series:
    return Series("verticals", GREY, np.array([rates.best + shift]), label=label)


def _histogram_chart(rates: ErrorRates) -> Chart:
    bits, series = rates.bits, []
    size = len(bits.zeros)
    starts = np.arange(0, size, 1 + size // _MOST_BARS)
    edges, total = np.append(starts, size) - 0.5, max(bits.zeros.sum() + bits.ones.sum(), 1)
    for seen, colour, label, opacity in (
        (bits.zeros, ORANGE, "Sent 0", 0.45),
        (bits.ones, BLUE, "Sent 1", 0.65),
    ):
        x, y = np.repeat(edges, 2)[1:-1], np.repeat(np.add.reduceat(seen, starts) / total, 2)
        series.append(Series("band", colour, x, y, label, 0 * y, y, opacity=opacity))
    if rates.laws is not None:
        for law, label in ((rates.laws.zeros, _THEORY), (rates.laws.ones, "")):
            shares = np.add.reduceat(np.pad(law, (0, size))[:size], starts)
            series.append(
                Series("line", INK, (edges[1:] + edges[:-1]) / 2, shares, label, width=0.7)
            )
    series.append(_best_mark(rates, "", -0.5))
    return Chart("Bound molecules at the sample point", "Share of symbols", series)


def _threshold_chart(point: Ensemble, rates: ErrorRates) -> Chart:
    x = rates.threshold.astype(np.float64)
    series = []
    if point.tally.releases:
        low, high = rates.ber_low, rates.ber_high
        series.append(Series("band", BLUE, x, high, "95% interval", low, high, opacity=0.25))
        every = 1 + len(x) // _MOST_MARKERS
        chosen = slice(rates.best % every, None, every)
        series.append(Series("markers", BLUE, x[chosen], rates.ber_simulated[chosen], "Simulation"))
    if rates.laws is not None:
        series.append(Series("line", INK, x, rates.ber_theory, _THEORY))
    series.append(_best_mark(rates, f"Best threshold, {rates.best}"))
    y_range = _rate_range(np.concatenate([rates.ber_theory, rates.ber_simulated, rates.ber_high]))
    return Chart(
        "Threshold (molecules)",
        "Bit error rate",
        series,
        link_notes((point,)),
        log_y=True,
        y_range=y_range,
    )


def _rate_range(rates: Floats) -> tuple[float, float]:
    return max(float(rates[rates > 0].min(initial=0.1)) / 4, _LOWEST_RATE), 1.0


def _best_rate_chart(study: Study, physical: bool) -> Chart:
    """The first key runs along the axis, and a second makes one curve for each of its values."""
    curves = len(study.points) // len(study.scenario.sweep[study.varied[0]])
    label, x, _, logarithmic, names = key_axis(study.points[::curves], study.varied[0], physical)
    order, series, values = np.argsort(x), [], []
    for curve in range(curves):
        points = study.points[curve::curves]
        theory, simulated, low, high = np.array(list(map(_at_best, points)))[order].T
        colour = family_colour(curve, curves)
        name = Units(points[0].scenario, physical).point_label(study.varied[1:]) or "Simulation"
        marker = MARKERS[curve % len(MARKERS)]
        exact = Series("line", colour if curves > 1 else INK, x[order], theory)
        if (
            names is not None or np.isnan(theory).any()
        ):  # a line needs neighbours that mean something
            exact = replace(exact, shape="markers", marker="X", width=2)
        series.append(exact)
        if np.isfinite(theory).any():
            series.append(Series(exact.shape, INK, label=_THEORY, marker="X", width=exact.width))
        elif names is None:
            series.append(
                Series("dotted", colour, x[order], np.where(simulated > 0, simulated, np.nan))
            )
        series.append(Series("markers", colour, x[order], simulated, name, low, high, marker))
        if (clean := simulated == 0).any():
            bound = "No error seen: 95% upper limit"
            series.append(
                Series("markers", colour, x[order][clean], high[clean], bound, marker="v")
            )
        values += [theory, simulated, high]
    return Chart(
        label,
        "Bit error rate at the best threshold",
        series,
        link_notes(study.points),
        log_x=logarithmic and x.min() > 0,
        log_y=True,
        y_range=_rate_range(np.concatenate(values)),
        x_names=names,
    )


def _at_best(point: Ensemble) -> list[float]:
    rates = error_rates(point)
    columns = rates.ber_theory, rates.ber_simulated, rates.ber_low, rates.ber_high
    return [column[rates.best] for column in columns]
