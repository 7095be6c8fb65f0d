"""The gap between simulation and theory, on its noise."""

import math

import numpy as np

from rxgui.charts.chart import BLUE, GREY, Chart, Series
from rxgui.charts.samples import confidence
from rxgui.scenario.setup import SIGNAL
from rxgui.study.ensemble import Ensemble
from rxgui.study.prediction import VISIBLE_COUNT, Prediction

_ROOM_FOR_GAPS = 1.3  # times the outer tick


def residual_chart(point: Ensemble, prediction: Prediction, response: Chart) -> Chart:
    theory, peak = prediction.sampled.get(SIGNAL, np.nan), prediction.peak
    percent = 100 / peak if peak > VISIBLE_COUNT else np.nan
    times = point.experiment.times * response.x_factor
    noise = confidence(point.tally.signal) * percent
    series = [
        Series("band", GREY, times, 0 * times, low=-noise, high=noise, opacity=0.3),
        Series("line", BLUE, times, (point.tally.signal.mean - theory) * percent),
    ]
    widest = np.nan_to_num(np.abs(np.append(noise, series[1].y))).max()
    edge = _ROOM_FOR_GAPS * _round_up(float(widest) / _ROOM_FOR_GAPS or 1.0)
    return Chart(
        response.x_label, "Gap (%)", series, y_range=(-edge, edge), x_factor=response.x_factor
    )


def _round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten, which a short axis can then show as its ticks."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 5, 10, 20) if step * decade >= value)
