"""A chart's series as pyqtgraph items."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPainterPath, QTransform
from PySide6.QtWidgets import QGraphicsPathItem

from rxgui.charts.chart import INK, SOURCE_COLOURS, Series
from rxgui.scene.look import DARK, Palette
from rxgui.system.arrays import Floats

_SYMBOLS = dict(zip(".os^Dv<>pX", (*"oos", "t1", "d", "t", "t3", "t2", "p", "x"), strict=True))
_SIZES = {".": 4.5, "X": 12}  # pixels
_DASHES = {"dashed": Qt.PenStyle.DashLine, "dotted": Qt.PenStyle.DotLine}
_LOG_FLOOR = 1e-30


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


class Layer:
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
