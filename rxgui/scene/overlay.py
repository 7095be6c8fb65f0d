"""What is written over the scene: the clock, the legend and the scale bar."""

import math
from collections.abc import Sequence
from pathlib import Path

import matplotlib
import pyvista as pv
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkPolyDataMapper2D, vtkTextActor

from rxgui.reports.labels import Units, as_plain
from rxgui.scenario.dimensions import LENGTH

# VTK's own font lacks µ, ² and the legend's marks.
_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
_MARGIN, _LINE, _LETTER = 14, 19, 12.5  # pixels, before zoom
_MOST_ENTRIES = 7

Entry = tuple[str, str, str]  # a mark, its colour and its meaning


class _Text:
    def __init__(self, renderer: pv.Renderer, size: float = _LETTER, right: bool = False) -> None:
        self._renderer, self._size, self._actor = renderer, size, vtkTextActor()
        self._style = self._actor.GetTextProperty()
        self._style.SetFontFamily(VTK_FONT_FILE)
        self._style.SetFontFile(_FONT)
        if right:
            self._style.SetJustificationToRight()
        renderer.AddViewProp(self._actor)

    def show(self, text: str, colour: str, x: float, y: float, zoom: float) -> None:
        self._actor.SetVisibility(bool(text))
        self._actor.SetInput(text)
        self._actor.SetPosition(round(x), round(y))
        self._style.SetColor(pv.Color(colour).float_rgb)
        points_per_pixel = 72 / self._renderer.GetRenderWindow().GetDPI()
        self._style.SetFontSize(round(self._size * zoom * points_per_pixel))


class _Box:
    def __init__(self, renderer: pv.Renderer, opacity: float) -> None:
        self._corners = pv.PolyData.from_regular_faces([[0.0, 0.0, 0.0]] * 4, [[0, 1, 2, 3]])
        mapper = vtkPolyDataMapper2D()
        mapper.SetInputData(self._corners)
        self._actor = vtkActor2D()
        self._actor.SetMapper(mapper)
        self._actor.GetProperty().SetOpacity(opacity)
        renderer.AddViewProp(self._actor)

    def show(self, colour: str, left: float, bottom: float, right: float, top: float) -> None:
        corners = [(left, bottom, 0), (right, bottom, 0), (right, top, 0), (left, top, 0)]
        self._corners.points[:] = corners
        self._actor.GetProperty().SetColor(pv.Color(colour).float_rgb)


class Overlay:
    def __init__(self, renderer: pv.Renderer, backed: bool) -> None:
        """`backed` keeps the cloud from running through the text."""
        self._renderer = renderer
        self._backings = [_Box(renderer, 0.8 * backed) for _ in range(3)]
        self._clock, self._note = _Text(renderer, 17), _Text(renderer)
        self._entries = [(_Text(renderer), _Text(renderer)) for _ in range(_MOST_ENTRIES)]
        self._bar, self._length = _Box(renderer, 1.0), _Text(renderer, right=True)

    def show_clock(self, clock: str, note: str, colours: tuple[str, str], zoom: float) -> None:
        ink, paper = colours
        top, margin = self._renderer.GetSize()[1], _MARGIN * zoom
        self._clock.show(clock, ink, margin, top - margin - 20 * zoom, zoom)
        self._note.show(note, ink, margin, top - margin - 40 * zoom, zoom)
        width = max(150, 7 * len(note) + 2 * _MARGIN) * zoom
        self._backings[0].show(paper, 0, top - (62 if note else 44) * zoom, width, top)

    def show_legend(self, entries: Sequence[Entry], colours: tuple[str, str], zoom: float) -> None:
        ink, paper = colours
        margin = _MARGIN * zoom
        padded = [*reversed(entries), *[("", ink, "")] * (_MOST_ENTRIES - len(entries))]
        for row, (texts, entry) in enumerate(zip(self._entries, padded, strict=True)):
            y = margin * 0.7 + row * _LINE * zoom
            texts[0].show(entry[0], entry[1], margin, y, zoom)
            texts[1].show(entry[2], ink, margin + 18 * zoom * bool(entry[0]), y, zoom)
        width = 6.6 * max(len(entry[2]) for entry in entries) + 44
        self._backings[1].show(paper, 0, 0, width * zoom, margin + len(entries) * _LINE * zoom)

    def show_scale(self, units: Units, colours: tuple[str, str], zoom: float) -> None:
        ink, paper = colours
        width, height = self._renderer.GetSize()
        pixels_per_a = max(height, 1) / (2 * self._renderer.GetActiveCamera().GetParallelScale())
        longest = 130 * zoom / pixels_per_a
        _, factor = units.axis(LENGTH, longest)
        length = _round_down(longest * factor) / factor
        right, margin = width - _MARGIN * zoom, _MARGIN * zoom
        left = right - length * pixels_per_a
        self._bar.show(ink, left, margin, right, margin + 3 * zoom)
        self._length.show(as_plain(units.text(length, LENGTH)), ink, right, margin + 7 * zoom, zoom)
        self._backings[2].show(paper, left - margin, 0, width, margin + 28 * zoom)


def _round_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(digit * power for digit in (0.5, 1, 2, 5) if digit * power <= value)
