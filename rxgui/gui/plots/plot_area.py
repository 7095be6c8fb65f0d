"""The charts of a page, with what the playing release adds to them."""

import math
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QLabel, QWidget

from rxgui.charts.chart import GREY, PURPLE, Chart, Series
from rxgui.charts.profiles import radius_chart
from rxgui.charts.release_marks import Reception, height_at, release_series
from rxgui.gui.plots.live_chart import Canvas, LiveChart, legend_of
from rxgui.gui.state.result_pages import PageRequest, ResultPage, Tab
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import column
from rxgui.scenario.experiment import Experiment
from rxgui.scene.look import LIGHT
from rxgui.system.arrays import Floats
from rxgui.theory.faint import FAINT_COUNT

_HEADROOM, _HEADROOM_FOR_BITS = 1.05, 1.22
_SMALLEST_TOP = 1e-100


class PlotArea(QWidget):
    threshold_dragged = Signal(int)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.page: ResultPage | None = None
        self.threshold: int | None = None
        self.colours, self.log_x, self.log_y = LIGHT, False, False
        self._top = 0.0
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.top_chart, self.bottom_chart = LiveChart(), LiveChart()
        self.cursor_line = pg.InfiniteLine(movable=True)
        self.threshold_line = pg.InfiniteLine(
            angle=0, movable=True, pen=pg.mkPen((0, 0, 0, 0), width=7)
        )
        self.cursor_line.setCursor(Qt.CursorShape.SizeHorCursor)
        self.threshold_line.setCursor(Qt.CursorShape.SizeVerCursor)
        self._compared = self.top_chart  # the one that holds the threshold
        for line in (self.cursor_line, self.threshold_line):
            line.setZValue(3)
            self.top_chart.view.addItem(line, ignoreBounds=True)
        self.cursor_line.sigDragged.connect(self._drag_cursor)
        self.threshold_line.sigDragged.connect(self._drag_threshold)
        self.top_chart.clicked.connect(self._choose_curve)
        self.top_chart.view.sigXRangeChanged.connect(self._follow_zoom)
        self._layout = column(self, self.legend)
        self._layout.addSpacing(4)
        self._layout.addWidget(self.top_chart, 100)
        self._layout.addWidget(self.bottom_chart, 100)
        bench.player.moved_on.connect(self._follow_release)

    @property
    def _tab(self) -> Tab | None:
        return None if self.page is None else self.page.request.tab

    @property
    def _thresholds(self) -> tuple[int, ...] | None:
        if self.threshold is not None:
            return (self.threshold,)
        return None if self.page is None else self.page.best_thresholds

    @property
    def _has_own_range(self) -> bool:
        """To hold the playing release, and the rows of digits above it."""
        return self._tab is Tab.RESPONSE and (not self.log_y or self._thresholds is not None)

    @property
    def _floor(self) -> float:
        """A logarithmic axis reaches well below one molecule."""
        return min(0.1, self._top / 100) if self.log_y else 0.0

    @property
    def _is_playing_this(self) -> bool:
        """A release is never drawn against the curve of another scenario."""
        page = self.page
        return page is not None and page.request.point.experiment == self._bench.player.experiment

    def redraw(self) -> None:
        charts = self._base_charts()
        self._top = charts[0].highest if self._tab is Tab.RESPONSE else 0.0
        self.bottom_chart.setVisible(len(charts) > 1)
        self._move_threshold()
        lower = 34 if self._compared is self.top_chart else 70
        lower = 55 if charts[-1].is_strip else lower
        is_low = self._tab is Tab.RESPONSE or charts[-1].is_strip
        self._layout.setStretchFactor(self.bottom_chart, lower if is_low else 100)
        self._show_upper(charts[0])
        self._weigh_handles()
        if len(charts) > 1:
            self.bottom_chart.show_chart(charts[1], self._canvas(charts[1], is_upper=False))
            self._follow_zoom()
        self._follow_release()

    def fit(self) -> None:
        self.bottom_chart.fit()
        self.top_chart.fit()

    def _move_threshold(self) -> None:
        is_below = self.page is not None and self.page.shows_statistic
        if (chart := self.bottom_chart if is_below else self.top_chart) is not self._compared:
            self._compared.view.removeItem(self.threshold_line)
            chart.view.addItem(self.threshold_line, ignoreBounds=True)
            self._compared = chart

    def release_overlays(
        self, wanted: PageRequest | None = None
    ) -> tuple[list[Series], list[Series]]:
        """For the upper and the lower chart; none until the page has caught up with `wanted`."""
        if self._tab is not Tab.RESPONSE or not self._is_playing_this:
            return [], []
        assert self.page is not None
        if wanted is not None and not wanted.has_subject_of(self.page.request):
            return [], []
        player, factor = self._bench.player, self.page.charts[0].x_factor
        if player.expected is not None:
            return [], []
        frames, cell = player.frames[: player.index + 1], self.page.request.cell
        counts = np.array([frame.bound_on(cell) for frame in frames], dtype=np.float64)
        times = player.playback.times[: len(counts)]
        series = [release_series(times * factor, counts)]
        upper, lower = (
            [replace(each, x=each.x * factor) for each in marks]
            for marks in self._bit_marks(self.page.request.point.experiment, times, counts)
        )
        return series + upper, lower

    def _bit_marks(
        self, experiment: Experiment, times: Floats, counts: Floats
    ) -> tuple[list[Series], list[Series]]:
        playback, message = self._bench.player.playback, experiment.message
        if message is None or self._thresholds is None:
            return [], []
        sent = playback.sent[: math.ceil(playback.times[-1] / message.symbol - 1e-9)]
        reception = Reception.of(experiment, sent, times, counts, np.array(self._thresholds))
        return reception.series(self._top, self._compared is self.bottom_chart, self._floor)

    def _base_charts(self) -> list[Chart]:
        player = self._bench.player
        if self._tab is Tab.RADIUS and self._is_playing_this and player.frame is not None:
            assert self.page is not None
            request, playback = self.page.request, player.playback
            edges, pulses = playback.shell_edges, (playback.pulse_times, playback.doses[0])
            point, physical = request.point, request.physical
            with_theory = not self.page.awaits_theory  # or this thread would compute it
            return [radius_chart(point, player.frame, edges, pulses, physical, with_theory)]
        return (self.page.charts if self.page else []) or [Chart("", "", [])]

    def _canvas(self, chart: Chart, is_upper: bool) -> Canvas:
        chart = chart.with_log_axes(self.log_x, self.log_y and is_upper)
        return Canvas(self.colours, chart.log_x, chart.log_y, self.devicePixelRatioF())

    def _weigh_handles(self) -> None:
        pen = self.top_chart.canvas.pen
        self.cursor_line.setPen(pen(GREY))
        self.cursor_line.setHoverPen(pen(GREY, 3))
        self.threshold_line.setHoverPen(pen(PURPLE, 3))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self.redraw()
        return super().event(event)

    def _show_upper(self, chart: Chart) -> None:
        if self._has_own_range:
            self._top = max(self._top, self._release_top())
            self._top = self._top if self._top > _SMALLEST_TOP else 1.0
            headroom = _HEADROOM if self._thresholds is None else _HEADROOM_FOR_BITS
            low = self._floor or (chart.y_range or (0.0,))[0]
            chart = replace(chart, y_range=(low, height_at(headroom, self._top, self._floor)))
        self.top_chart.show_chart(chart, self._canvas(chart, is_upper=True))
        has_strip = self.page is not None and any(each.is_strip for each in self.page.charts)
        has_gap = self._tab is Tab.RESPONSE and self.page is not None and len(self.page.charts) > 1
        self.top_chart.getAxis("bottom").showLabel(not (has_gap or has_strip))

    def _release_top(self) -> float:
        """Where a bound molecule is a rare event, one must not flatten the theory."""
        is_faint = _SMALLEST_TOP < self._top < 2 * FAINT_COUNT
        frames = self._bench.player.frames if self._is_playing_this and not is_faint else []
        cell = None if self.page is None else self.page.request.cell
        return max((frame.bound_on(cell) for frame in frames), default=0)

    def _threshold_mark(self, shift: float) -> list[Series]:
        page = self.page
        if page is None or self._tab is not Tab.LINK or self.threshold == page.best_threshold:
            return []
        position = np.array([(self.threshold or 0) + shift])
        return [Series("verticals", PURPLE, position, label=f"Threshold, {self.threshold}")]

    def _follow_release(self) -> None:
        outgrown = self._tab is Tab.RESPONSE and self._release_top() > self._top
        if self._tab is Tab.RADIUS or (outgrown and self._has_own_range):
            self._show_upper(self._base_charts()[0])
        upper, lower = self.release_overlays()
        self.top_chart.show_overlay(upper + self._threshold_mark(-0.5))
        lower += self._threshold_mark(0.0)
        if lower or self.bottom_chart.overlay:
            self.bottom_chart.show_overlay(lower)
        now, canvas = self._bench.player.time, self.top_chart.canvas
        is_timed = self._tab is Tab.RESPONSE and self._is_playing_this
        time = now * self.top_chart.chart.x_factor if is_timed and now is not None else np.nan
        level = self.threshold - 0.5 if is_timed and self.threshold is not None else np.nan
        _place(self.cursor_line, canvas.x(np.array([time]))[0])
        _place(self.threshold_line, self._compared.canvas.y(np.array([level]))[0])
        self._write_legend()

    def _write_legend(self) -> None:
        charts = [self.top_chart]
        if self.bottom_chart.isVisibleTo(self):
            charts.append(self.bottom_chart)
        is_waiting = self.page is None or self.page.awaits_theory
        waiting = ["<i>Computing&nbsp;theory…</i>"] if is_waiting else []
        self.legend.setText(legend_of(charts, waiting))

    def _follow_zoom(self) -> None:
        if self._tab in (Tab.RESPONSE, Tab.LINK, Tab.FIT):
            self.bottom_chart.view.setXRange(*self.top_chart.view.viewRange()[0], padding=0)

    def _drag_cursor(self) -> None:
        time, _ = self.top_chart.value_at(self.cursor_line.pos())
        self._bench.player.pause()
        self._bench.player.seek_time(time / self.top_chart.chart.x_factor)

    def _drag_threshold(self) -> None:
        _, level = self._compared.value_at(self.threshold_line.pos())
        self.threshold_dragged.emit(round(min(max(level + 0.5, -1e9), 1e9)))

    def _choose_curve(self, x: float, y: float) -> None:
        if self._tab is not Tab.FAMILY:
            return
        curves = [s for s in self.top_chart.chart.series if s.owner is not None and len(s.x)]
        nearest = min(curves, key=lambda s: abs(np.interp(x, s.x, s.y) - y), default=None)
        scenarios = [point.scenario for point in self._bench.study.points]
        if nearest is not None and nearest.owner is not None and nearest.owner in scenarios:
            self._bench.choose(scenarios.index(nearest.owner))


def _place(line: pg.InfiniteLine, position: float) -> None:
    line.setVisible(bool(np.isfinite(position)))
    if np.isfinite(position) and not line.moving:
        line.setValue(position)
