"""The bands above and below the picture, as plain marks that Qt or Pillow can paint.

Text has these bands to itself, and so never lies on a molecule. Lengths are in points.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rxgui.reports.labels import as_plain
from rxgui.scenario.dimensions import LENGTH
from rxgui.scene.captions.legend import Entry, clock, legend, note
from rxgui.scene.captions.stories import Story
from rxgui.scene.moment import View

_MARGIN, _ROW, _GAP = 12.0, 19.0, 15.0
_LETTER, _CLOCK = 12.0, 16.0
_MARK, _RAMP_STEP = 10.0, 3.5
_SCALE_ROOM = 84.0
_HEADER = 34.0
_CLOCK_ROOM = 150.0

Measure = Callable[[str, float], float]  # the width of a text of a size


class Text(NamedTuple):
    x: float
    middle: float
    text: str
    size: float
    colour: str


class Blot(NamedTuple):
    shape: str  # "box", "ball", "ring" or "triangle"
    x: float
    y: float
    width: float
    height: float
    colour: str


Mark = Text | Blot


class Band(NamedTuple):
    height: float
    marks: list[Mark]


def header(view: View, width: float, measure: Measure) -> Band:
    palette, middle = view.look.palette, _HEADER / 2 + 2
    ink = palette.text if view.moment.frame is None else palette.faint_text
    remark = _fitted(note(view), width - _CLOCK_ROOM - _MARGIN, measure, ink)
    left = width - _MARGIN - measure(remark.text, remark.size)
    time = Text(_MARGIN, middle, clock(view), _CLOCK, palette.text)
    return Band(_HEADER, [time, remark._replace(x=left, middle=middle + 1)])


def footer(
    view: View, story: Story | None, width: float, measure: Measure, fewest_rows: int = 2
) -> Band:
    """A story takes the legend's place, so that the picture does not jump when it is told."""
    rows = _legend_rows(view, width - 2 * _MARGIN - _SCALE_ROOM, measure)
    height = _ROW * max(len(rows), 2 if story else fewest_rows) + 8
    if story is not None:
        return Band(height, _story(view, story, width - 2 * _MARGIN, measure))
    top = height - 6 - _ROW * len(rows)
    marks = [
        _moved(mark, _MARGIN, top + (number + 0.5) * _ROW)
        for number, row in enumerate(rows)
        for mark in row
    ]
    return Band(height, marks + _scale_bar(view, width - _MARGIN, height - 8, measure))


def _fitted(text: str, room: float, measure: Measure, colour: str) -> Text:
    """Smaller, and then shorter, until it fits."""
    size = max(min(_LETTER, math.floor(_LETTER * room / max(measure(text, _LETTER), 1))), 10)
    while len(text) > 1 and measure(text, size) > room:
        text = text[:-2] + "…"
    return Text(0, 0, text, size, colour)


def _moved(mark: Mark, right: float, down: float) -> Mark:
    if isinstance(mark, Text):
        return mark._replace(x=mark.x + right, middle=mark.middle + down)
    return mark._replace(x=mark.x + right, y=mark.y + down)


def _legend_rows(view: View, room: float, measure: Measure) -> list[list[Mark]]:
    rows: list[list[Mark]] = []
    used = math.inf
    for entry in legend(view):
        marks, width = _entry(entry, view.look.palette.text, measure)
        if used + width > room:
            rows.append([])
            used = 0.0
        rows[-1] += [_moved(mark, used, 0) for mark in marks]
        used += width + _GAP
    return rows


def _entry(entry: Entry, ink: str, measure: Measure) -> tuple[list[Mark], float]:
    """Its marks around the middle of a row, and its width."""
    marks: list[Mark] = [Text(0, 0, entry.before, _LETTER, ink)] if entry.before else []
    x = measure(entry.before, _LETTER) + 5 if entry.before else 0.0
    shape, width = ("box", _RAMP_STEP) if entry.mark == "ramp" else (entry.mark, _MARK)
    shape, height = ("box", 1.0) if shape == "line" else (shape, _MARK)
    for colour in entry.colours:
        marks.append(Blot(shape, x, -height / 2, width + 0.5, height + 0.5, colour))
        x += width if shape == "box" else width + 1
    x += 5 if entry.colours else 0
    return [*marks, Text(x, 0, entry.text, _LETTER, ink)], x + measure(entry.text, _LETTER)


def _scale_bar(view: View, right: float, bottom: float, measure: Measure) -> list[Mark]:
    """True at the depth of the receiver's centre."""
    eye, ink = view.eye, view.look.palette.text
    points_per_a = float(eye.magnification(np.zeros((1, 3)))[0]) / view.point
    longest = (_SCALE_ROOM - 4) / points_per_a
    _, factor = view.units.axis(LENGTH, longest)
    length = _round_down(longest * factor) / factor
    label, bar = as_plain(view.units.text(length, LENGTH)), length * points_per_a
    return [
        Blot("box", right - bar, bottom - 2, bar, 2, ink),
        Text(right - measure(label, _LETTER), bottom - 11, label, _LETTER, ink),
    ]


def _round_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(digit * power for digit in (0.5, 1, 2, 5) if digit * power <= value)


def _story(view: View, story: Story, room: float, measure: Measure) -> list[Mark]:
    """The strip runs evenly in time over the whole release, with a cursor at the present."""
    palette, times = view.look.palette, view.moment.playback.times
    edges = _MARGIN + room * np.append(times, times[-1]) / (times[-1] or 1)
    top, height = _ROW + 5, 14.0
    text = _fitted(story.text, room, measure, palette.text)
    marks = [_moved(text, _MARGIN, _ROW / 2 + 2)]
    marks.append(Blot("box", _MARGIN, top + height, room, 1, palette.faint_text))
    stacked = np.cumsum([shares for _, shares in story.strip], axis=0)
    for (colour, _), tops in zip(story.strip[::-1], stacked[::-1], strict=True):
        starts = np.flatnonzero(np.diff(tops, prepend=-1, append=-1))
        marks += [
            Blot("box", edges[a], top + height - tall, max(edges[b] - edges[a], 1), tall, colour)
            for a, b in pairwise(starts)
            if (tall := height * tops[a]) > 0
        ]
    now = edges[view.moment.index]
    return [*marks, Blot("box", now - 1, top - 3, 2, height + 6, palette.text)]
