"""One chart on screen: its series as pyqtgraph items, with zoom, a readout and a legend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainterPath, QTransform
from PySide6.QtWidgets import QGraphicsPathItem

from rxgui.charts.chart import INK, SOURCE_COLOURS, Chart, Series
from rxgui.reports.labels import as_html, as_plain, number
from rxgui.scene.look import DARK, LIGHT, Palette
from rxgui.system.arrays import Floats

_SYMBOLS = dict(zip(".os^Dv<>pX", (*"oos", "t1", "d", "t", "t3", "t2", "p", "x"), strict=True))
_SIZES = {".": 4.5, "X": 12}  # pixels
_DASHES = {"dashed": Qt.PenStyle.DashLine, "dotted": Qt.PenStyle.DotLine}
_SWATCHES = {"line": "━", "steps": "━", "dashed": "╍", "dotted": "┅", "band": "▇", "verticals": "┃"}
_MARKS = dict(zip(".os^Dv<>pX", "•○□△◇▽◁▷⬠✕", strict=True))
_LOG_FLOOR = 1e-30
_DECADES = 4  # that a logarithmic axis shows, unless the chart says otherwise
_CLOSEST_LABELS = 16  # pixels
_MOST_READINGS = 3
_ZOOMS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
_PANS = {
    Qt.Key.Key_Left: (-0.1, 0),
    Qt.Key.Key_Right: (0.1, 0),
    Qt.Key.Key_Up: (0, 0.1),
    Qt.Key.Key_Down: (0, -0.1),
}


@dataclass(frozen=True)
class Canvas:
    palette: Palette
    log_x: bool
    log_y: bool
    pixel_ratio: float = 1.0

    def pen(self, colour: Any, width: float = 1.0, **options: Any) -> Any:
        """pyqtgraph's widths are in the screen's own pixels, which HiDPI makes small."""
        return pg.mkPen(colour, width=width * self.pixel_ratio, **options)

    def x(self, values: Floats) -> Floats:
        return _scaled(values, self.log_x)

    def y(self, values: Floats) -> Floats:
        return _scaled(values, self.log_y)

    def edge(self, values: Floats) -> Floats:
        """Of a band or an error bar, which on a logarithmic axis may run off the bottom."""
        return self.y(np.maximum(values, _LOG_FLOOR) if self.log_y else values)

    def colour(self, series: Series) -> QColor:
        colour = QColor(self.palette.text if series.colour == INK else series.colour)
        is_fixed = series.colour in (INK, *SOURCE_COLOURS)
        if self.palette == DARK and not is_fixed and colour.lightness() < 130:
            colour = colour.lighter(128)
        colour.setAlphaF(series.opacity)
        return colour


def _scaled(values: Floats, logarithmic: bool) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan)) if logarithmic else values


class _Layer:
    """Draws series into a view, reusing its items while the kinds of series stay the same."""

    def __init__(self, view: Any, height: int) -> None:
        self._view, self._height = view, height
        self._shapes: list[str] = []
        self._items: list[list[Any]] = []

    def show(self, series: Sequence[Series], canvas: Canvas) -> None:
        shapes = [
            each.shape + (str(len(each.x)) if each.shape == "verticals" else "") for each in series
        ]
        if shapes != self._shapes:
            for item in (item for items in self._items for item in items):
                self._view.removeItem(item)
            self._shapes, self._items = shapes, [_new_items(each) for each in series]
            for order, item in enumerate(item for items in self._items for item in items):
                item.setZValue(self._height + order / 1e4)
                self._view.addItem(item, ignoreBounds=True)
        for each, items in zip(series, self._items, strict=True):
            _fill(items, each, canvas)


def _new_items(series: Series) -> list[Any]:
    if series.shape == "band":
        return [QGraphicsPathItem()]
    if series.shape == "verticals":
        return [pg.InfiniteLine() for _ in series.x]
    curve = pg.PlotCurveItem(antialias=series.shape != "steps")
    return [curve, pg.ScatterPlotItem()] if series.shape == "markers" else [curve]


def _fill(items: list[Any], series: Series, canvas: Canvas) -> None:
    colour, x, y = canvas.colour(series), canvas.x(series.x), canvas.y(series.y)
    style = _DASHES.get(series.shape, Qt.PenStyle.SolidLine)
    pen = canvas.pen(colour, max(1.6 * series.width, 1), style=style)
    if series.shape == "band":
        items[0].setPath(_outline(series, canvas))
        items[0].setPen(pg.mkPen(None))
        items[0].setBrush(colour)
    elif series.shape == "verticals":
        for line, position in zip(items, x, strict=True):
            line.setPen(pen)
            line.setVisible(bool(np.isfinite(position)))
            line.setPos(np.nan_to_num(position))
    elif series.shape == "markers":
        _fill_markers(items, series, canvas)
    else:
        if series.shape == "steps":
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        items[0].setData(x, y, pen=pen, connect="finite")


def _outline(series: Series, canvas: Canvas) -> Any:
    assert series.low is not None
    assert series.high is not None
    x, low, high = canvas.x(series.x), canvas.edge(series.low), canvas.edge(series.high)
    known = np.isfinite(x + low + high)
    x, low, high = x[known], low[known], high[known]
    return pg.arrayToQPath(np.append(x, x[::-1]), np.append(low, high[::-1]))


def _fill_markers(items: list[Any], series: Series, canvas: Canvas) -> None:
    bars, dots = items
    colour, x, y = canvas.colour(series), canvas.x(series.x), canvas.y(series.y)
    shown = np.isfinite(x + y)
    ends = np.zeros(0)
    if series.low is not None and series.high is not None:
        ends = canvas.edge(np.column_stack([series.low, series.high])[shown].ravel())
    bars.setData(np.repeat(x[shown], 2)[: len(ends)], ends, pen=canvas.pen(colour), connect="pairs")
    is_digit, is_solid = series.marker.startswith("$"), series.width > 1
    dots.setData(
        x[shown],
        y[shown],
        symbol=_digit(series.marker[1]) if is_digit else _SYMBOLS[series.marker],
        size=12 if is_digit else _SIZES.get(series.marker, 7),
        pen=pg.mkPen(None) if is_solid else canvas.pen(colour, 1.3),
        brush=colour if is_solid else QColor(canvas.palette.background),
    )


@cache
def _digit(text: str) -> QPainterPath:
    font, path = QFont(), QPainterPath()
    font.setBold(True)
    path.addText(0, 0, font, text)
    box = path.boundingRect()
    scale = QTransform.fromScale(0.9 / box.height(), 0.9 / box.height())
    return scale.map(path.translated(-box.center()))


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Ticks say their true values. pyqtgraph's own may carry a factor that the label lacks."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1, hideOverlappingLabels=False)
        self.setTickDensity(0.8 if side == "bottom" else 1.0)

    def tickSpacing(self, low: float, high: float, size: float) -> Any:
        """A short axis would otherwise get more labels than it has room for."""
        levels = super().tickSpacing(low, high, size)
        while levels and size * levels[0][0] < _CLOSEST_LABELS * abs(high - low) and size > 0:
            levels = [(_next_round(levels[0][0]), 0)]
        return levels

    def tickStrings(self, values: list[float], _scale: float, spacing: float) -> list[str]:
        if not self.logMode:
            return [number(0.0 if abs(v) < 1e-9 * spacing else v, 8) for v in values]
        decades = abs(self.range[1] - self.range[0])
        digits = (1,) if decades > 2 else (1, 2, 5) if decades > 0.8 else range(1, 10)
        return [
            number(10 ** min(value, 300)) if round(10 ** ((value + 1e-9) % 1)) in digits else ""
            for value in values
        ]


class LiveChart(pg.PlotWidget):  # type: ignore[misc]
    hovered = Signal(str)
    clicked = Signal(float, float)

    def __init__(self) -> None:
        super().__init__(enableMenu=False, axisItems={s: _Axis(s) for s in ("left", "bottom")})
        self.chart, self.overlay = Chart("", "", []), list[Series]()
        self.canvas = Canvas(LIGHT, False, False)
        self.view = self.plotItem.vb
        self._base, self._top = _Layer(self.view, 1), _Layer(self.view, 2)
        self._is_zoomed = False
        self._dressed: tuple[object, ...] = ()
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self._keep_range)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, 8, 12, 2)
        self.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("0") * 10)
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)
        self.setMinimumHeight(85)

    def show_chart(self, chart: Chart, canvas: Canvas) -> None:
        self.chart, self.canvas = chart, canvas
        dress = (chart.x_label, chart.y_label, chart.x_names, canvas)
        if dress != self._dressed:
            self._dressed, self._is_zoomed = dress, False
            self._dress_axes()
        self._base.show(chart.series, canvas)
        self._top.show(self.overlay, canvas)
        if not self._is_zoomed:
            self.fit()

    def show_overlay(self, overlay: Sequence[Series]) -> None:
        self.overlay = list(overlay)
        self._top.show(overlay, self.canvas)

    def fit(self) -> None:
        self._is_zoomed = False
        chart, canvas = self.chart, self.canvas
        x = _span(
            [canvas.x(np.array(chart.x_span)), *(canvas.x(series.x) for series in chart.series)],
            canvas.log_x,
            math.inf if chart.log_x else _DECADES,
        )
        heights = [v for s in chart.series for v in (s.y, s.low, s.high) if v is not None]
        low, high = _span([canvas.y(values) for values in heights], canvas.log_y, _DECADES)
        if not canvas.log_y:
            low = min(low, 0.0)
        margin = 0.05 * (high - low)
        y = low - margin if low else 0.0, high + margin
        if (
            chart.y_range is not None
            and np.isfinite(fixed := canvas.y(np.array(chart.y_range))).all()
        ):
            y = fixed[0], fixed[1]
        # Never quite 0, or rounding may drop the last tick.
        self.view.setXRange(*x, padding=1e-9 if chart.fills_its_width else 0.05)
        self.view.setYRange(*y, padding=0)

    def value_at(self, point: QPointF) -> tuple[float, float]:
        """From the view's coordinates, which are logarithms on a logarithmic axis."""
        x, y = point.x(), point.y()
        return (
            10 ** min(x, 300) if self.canvas.log_x else x,
            10 ** min(y, 300) if self.canvas.log_y else y,
        )

    def _dress_axes(self) -> None:
        chart, canvas = self.chart, self.canvas
        self.setBackground(canvas.palette.background)
        self.setAccessibleName(as_plain(f"Plot of {chart.y_label} against {chart.x_label}"))
        sides = ("bottom", chart.x_label, canvas.log_x), ("left", chart.y_label, canvas.log_y)
        for side, label, is_logarithmic in sides:
            axis = self.getAxis(side)
            axis.setPen(canvas.pen(canvas.palette.text))
            axis.setTextPen(canvas.palette.text)
            axis.setLogMode(is_logarithmic)
            axis.setLabel(as_html(label), color=canvas.palette.text)
            axis.resizeEvent()  # which centres the new label
        names = chart.x_names
        ticks = None if names is None else [list(enumerate(map(as_plain, names)))]
        self.getAxis("bottom").setTicks(ticks)

    def _keep_range(self) -> None:
        self._is_zoomed = True

    def _hover(self, position: QPointF) -> None:
        if not self.view.sceneBoundingRect().contains(position):
            self.hovered.emit("")
            return
        x, y = self.value_at(self.view.mapSceneToView(position))
        values = {s.label: _reading(s, x) for s in (*self.chart.series, *self.overlay) if s.label}
        known = [label for label, value in values.items() if np.isfinite(value)]
        nearest = sorted(known, key=lambda label: abs(values[label] - y))[:_MOST_READINGS]
        readings = [f"{label}: {number(values[label])}" for label in known if label in nearest]
        self.hovered.emit(" · ".join([f"{self.chart.x_label}: {number(x)}", *readings]))

    def _click(self, event: Any) -> None:
        if event.double():
            self.fit()
        else:
            self.clicked.emit(*self.value_at(self.view.mapSceneToView(event.scenePos())))

    def leaveEvent(self, event: Any) -> None:
        super().leaveEvent(event)
        self.hovered.emit("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ZOOMS:
            self.view.scaleBy((_ZOOMS[key], _ZOOMS[key]))
            self._keep_range()
        elif key in _PANS:
            area = self.view.viewRect()
            self.view.translateBy((_PANS[key][0] * area.width(), _PANS[key][1] * area.height()))
            self._keep_range()
        elif key == Qt.Key.Key_Home:
            self.fit()
        else:
            event.ignore()


def _next_round(step: float) -> float:
    """Of 1, 2, 5, 10, ..."""
    return step * (2.5 if f"{step:.0e}".startswith("2") else 2)


def _span(arrays: list[Floats], logarithmic: bool, decades: float) -> tuple[float, float]:
    values = np.concatenate([np.zeros(0), *arrays])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    low = max(low, high - decades) if logarithmic else low
    return low, high if high > low else low + 1


def _reading(series: Series, x: float) -> float:
    is_curve = series.shape not in ("band", "verticals") and not series.marker.startswith("$")
    if not is_curve or len(series.x) < 3 or not series.x[0] <= x <= series.x[-1]:
        return np.nan
    if series.shape in ("markers", "steps"):
        return float(series.y[np.abs(series.x - x).argmin()])
    return float(np.interp(x, series.x, series.y))


def legend_of(charts: Sequence[LiveChart], further: Sequence[str] = ()) -> str:
    """As rich text."""
    entries = {
        series.label: _legend_entry(series, chart.canvas)
        for chart in charts
        for series in (*chart.chart.series, *chart.overlay)
        if series.label
    }
    return "&nbsp;&nbsp; ".join([*entries.values(), *further])


def _legend_entry(series: Series, canvas: Canvas) -> str:
    swatch = _SWATCHES.get(series.shape) or _MARKS.get(series.marker, "<b>1</b>")
    swatch = "●" if swatch == "○" and series.width > 1 else swatch
    colour = canvas.colour(replace(series, opacity=max(series.opacity, 0.2)))
    rgba = "rgba({}, {}, {}, {})".format(*colour.toTuple())  # type: ignore[misc]
    label = as_html(series.label).replace(" ", "&nbsp;").replace("1/", "1/\u2060")
    return f'<nobr><span style="color: {rgba}">{swatch}</span>&nbsp;{label}</nobr>'
