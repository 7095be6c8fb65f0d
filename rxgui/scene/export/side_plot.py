"""The plot beside a still or a movie: theory, and the count of the release that is shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from rxgui.charts.figure_style import Size
from rxgui.charts.figures import figure_of_size
from rxgui.charts.release_marks import release_series
from rxgui.charts.response import response_chart
from rxgui.scene.export.shot import Shot
from rxgui.simulator.watching.frame import Frame
from rxgui.study.ensemble import Study
from rxgui.study.prediction import predict_all

_INCHES = 3.8  # of its shorter side, at which 8 pt text reads well


class SidePlot:
    def __init__(self, shot: Shot, frames: Sequence[Frame], size: tuple[int, int]) -> None:
        study = Study.empty(shot.scenario)
        chart = response_chart(study, predict_all(study), shot.look.physical)
        self._times = np.array([frame.time for frame in frames]) * chart.x_factor
        self._counts = np.array([frame.bound for frame in frames], dtype=np.float64)
        chart = replace(chart, series=[*chart.series, release_series(self._times, self._counts)])
        dpi = min(size) / _INCHES
        inches, palette = Size(size[0] / dpi, size[1] / dpi, 8), shot.look.palette
        figure = figure_of_size([chart], inches, palette.background, palette.text)
        figure.set_dpi(max(dpi, 40))
        self._size, self._canvas = size, FigureCanvasAgg(figure)
        axes = figure.axes[0]
        self._release, self._cursor = axes.lines[-1], axes.axvline(0, color="0.5", linewidth=0.6)
        if shot.transparent:
            figure.patch.set_alpha(0)
            axes.patch.set_alpha(0)
        self.picture(len(frames) - 1)
        figure.set_layout_engine("none")  # or the axes would shake from frame to frame

    def picture(self, index: int) -> Image.Image:
        self._release.set_data(self._times[: index + 1], self._counts[: index + 1])
        self._cursor.set_xdata([self._times[index]] * 2)
        pixels, size = self._canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        return Image.frombytes("RGBA", size, pixels).resize(self._size)
