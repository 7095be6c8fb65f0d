"""The bands of captions above and below the picture, painted for the window, stills and movies.

Text has these bands to itself, and so never lies on a molecule. Constants are in points.
"""

import math
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from rxgui.scene.captions import RAMP, RING, Entry, Story, clock, legend, note, scale, story
from rxgui.scene.drawing.shapes import as_bytes
from rxgui.scene.look import ramp
from rxgui.scene.moment import View

_MARGIN, _ROW, _GAP, _HEADER = 12, 19, 15, 34
_LETTER, _SMALLEST_LETTER, _CLOCK = 12, 10, 16
_CLOCK_ROOM, _SCALE_ROOM = 150, 84
_RAMP = (84, 10)
_STRIP = 14


class Band:
    """A transparent image as wide as the view, and the text that is written on it."""

    def __init__(self, view: View, height: float) -> None:
        self.zoom, self.text = view.zoom, ""
        self.width = view.eye.size[0] / view.zoom
        self.image = Image.new("RGBA", (view.eye.size[0], round(height * view.zoom)))
        self._pen = ImageDraw.Draw(self.image)

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        left, top = round(x * self.zoom), round(y * self.zoom)
        right, bottom = round((x + width) * self.zoom), round((y + height) * self.zoom)
        self._pen.rectangle((left, top, max(right - 1, left), max(bottom - 1, top)), colour)

    def put(self, piece: Image.Image, x: float, middle: float, from_right: bool = False) -> None:
        left = round(x * self.zoom) - (piece.width if from_right else 0)
        self.image.paste(piece, (left, round(middle * self.zoom - piece.height / 2)))
        self.text += piece.info.get("text", "")


def header(view: View) -> Band:
    band, palette = Band(view, _HEADER), view.look.palette
    band.put(_lettering(clock(view), palette.text, _CLOCK * view.zoom), _MARGIN, _HEADER / 2 + 2)
    ink = palette.text if view.moment.frame is None else palette.faint_text
    remark = _fitted(note(view), ink, band.width - _CLOCK_ROOM - _MARGIN, view.zoom)
    band.put(remark, band.width - _MARGIN, _HEADER / 2 + 3, from_right=True)
    return band


def footer(view: View, fewest_rows: int) -> Band:
    """A story takes the legend's place, so that the picture does not jump when it is told."""
    rows, told = _legend_rows(view), story(view)
    height = _ROW * max(len(rows), 2 if told else fewest_rows) + 8
    band = Band(view, height)
    if told is not None:
        _tell(band, view, told)
        return band
    for number, row in enumerate(rows):
        for x, piece in row:
            band.put(piece, x, height - 6 - _ROW * (len(rows) - number - 0.5))
    # The scale bar is true at the depth of the receiver's centre.
    points_per_a = float(view.eye.in_pixels(1.0, np.zeros((1, 3)))[0]) / view.zoom
    length, label = scale(view, (_SCALE_ROOM - 4) / points_per_a)
    right, ink = band.width - _MARGIN, view.look.palette.text
    band.put(_lettering(label, ink, _LETTER * view.zoom), right, height - 19, from_right=True)
    band.fill(right - length * points_per_a, height - 10, length * points_per_a, 2, ink)
    return band


def _legend_rows(view: View) -> list[list[tuple[float, Image.Image]]]:
    """Their pieces, and how far from the left each begins."""
    rows: list[list[tuple[float, Image.Image]]] = []
    x, end = math.inf, view.eye.size[0] / view.zoom - _MARGIN - _SCALE_ROOM
    for entry in legend(view):
        pieces = _pieces(entry, view.look.palette.text, view.zoom)
        if x + sum(piece.width for piece in pieces) / view.zoom > end:
            rows.append([])
            x = _MARGIN
        for piece in pieces:
            rows[-1].append((x, piece))
            x += piece.width / view.zoom
        x += _GAP
    return rows


def _pieces(entry: Entry, ink: str, zoom: float) -> list[Image.Image]:
    pixels = _LETTER * zoom
    pieces = [_lettering(f"{entry.before} ", ink, pixels)] if entry.before else []
    if entry.mark != RAMP:
        pieces += [_lettering(entry.mark, colour, 1.1 * pixels) for colour in entry.colours]
    elif entry.colours:
        width, height = (round(side * zoom) for side in _RAMP)
        colours = as_bytes(ramp(entry.colours, np.linspace(0, 1, width)))
        pieces.append(Image.fromarray(np.tile(colours, (height, 1, 1))))
    return [*pieces, _lettering(f" {entry.text}", ink, pixels)]


def _tell(band: Band, view: View, told: Story) -> None:
    """The strip runs evenly in time over the whole release, with a cursor at the present."""
    palette, times, room = view.look.palette, view.moment.playback.times, band.width - 2 * _MARGIN
    edges, bottom = _MARGIN + room * np.append(times, times[-1]) / (times[-1] or 1), 2 * _ROW
    band.put(_fitted(told.text, palette.text, room, view.zoom), _MARGIN, _ROW / 2 + 2)
    band.fill(_MARGIN, bottom, room, 1, palette.faint_text)
    stacked = np.cumsum([shares for _, shares in told.strip], axis=0)
    for (colour, _), tops in zip(told.strip[::-1], stacked[::-1], strict=True):
        for a, b in pairwise(np.flatnonzero(np.diff(tops, prepend=-1, append=-1))):
            if (tall := _STRIP * tops[a]) > 0:
                band.fill(edges[a], bottom - tall, edges[b] - edges[a], tall, colour)
    band.fill(edges[view.moment.index] - 1, bottom - _STRIP - 3, 2, _STRIP + 6, palette.text)


@lru_cache(maxsize=4)
def _fitted(text: str, colour: str, room: float, zoom: float) -> Image.Image:
    """Smaller, and then shorter, until it fits."""
    size = _LETTER
    while len(text) > 1 and _font(size * zoom).getlength(text) > room * zoom:
        if size > _SMALLEST_LETTER:
            size -= 1
        else:
            text = text[:-2] + "…"
    return _lettering(text, colour, size * zoom)


@lru_cache(maxsize=64)
def _lettering(text: str, colour: str, pixels: float) -> Image.Image:
    font, stroke = _font(pixels), round(pixels / 20) if text == RING else 0
    size = math.ceil(font.getlength(text)) + 2 * stroke, 2 * round(0.65 * pixels)
    image = Image.new("RGBA", size)
    place = stroke, size[1] / 2
    ImageDraw.Draw(image).text(place, text, colour, font, anchor="lm", stroke_width=stroke)
    image.info["text"] = text
    return image


@lru_cache(maxsize=8)
def _font(pixels: float) -> ImageFont.FreeTypeFont:
    """That of the figures. Given as a file, it loads whatever letters its path has."""
    with Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf").open("rb") as file:
        return ImageFont.truetype(file, pixels)
