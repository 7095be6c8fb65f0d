"""Faint lines along which the fluid moves, in the plane of the sources and the flow."""

from functools import lru_cache

import numpy as np

from rxgui.scenario.setup import Medium
from rxgui.scene.drawing.shapes import NO_QUADS, Quads, strokes
from rxgui.scene.look import rgb
from rxgui.scene.moment import View
from rxgui.scene.stage import Stage
from rxgui.system.arrays import Floats

_OFFSETS = np.array([0.15, 0.5, 0.95, 1.5, 2.2])  # from the flow's axis, far upstream, in a
_EVENLY = np.arange(1, 10, 2) / 9  # those among several cells, over their half width
_SEGMENTS = 48
_ARROWS_AT = (14, 33)  # segments
_ARROW = 0.041  # its length, over the outermost line's offset
_OPACITY = 0.4


def streamlines(view: View) -> Quads:
    if view.moment.setup.medium.is_still:
        return NO_QUADS
    starts, ends, strengths = _segments(view.moment.stage)
    ink = rgb(view.look.palette.faint_text)
    return strokes(view.eye, starts, ends, 1.4 * view.point, ink, _OPACITY * strengths)


@lru_cache(maxsize=4)
def _segments(stage: Stage) -> tuple[Floats, Floats, Floats]:
    """Starts, ends and strengths, which fade toward the lines' ends.

    They are 0 within a solid receiver, which may be shown open. Other cells hide their part.
    """
    setup, along = stage.setup, np.array(stage.setup.medium.direction)
    across = np.cross((0.0, 1.0, 0.0), along)
    offsets, solid = _OFFSETS, 0.0 if setup.is_passive else 1.0
    if setup.has_neighbours:
        offsets = _EVENLY * (np.abs(stage.centres @ across) + stage.radii + 1.2).max()
    lines = streamline_points(setup.medium, stage.reach + 4, offsets) @ np.array([along, across])
    starts, ends = lines[:, :-1], lines[:, 1:]
    fading = np.minimum(3 * (1 - np.abs(np.linspace(-1, 1, _SEGMENTS))), 1)
    is_outside = np.linalg.norm(starts + ends, axis=2) / 2 > solid
    strengths = fading * is_outside
    tips, backward = ends[:, _ARROWS_AT], (starts - ends)[:, _ARROWS_AT]
    backward *= _ARROW * offsets[-1] / np.linalg.norm(backward, axis=2, keepdims=True)
    barbs = [tips + backward + np.cross((0.0, side, 0.0), backward) for side in (-0.45, 0.45)]
    return (
        np.hstack([starts, tips, tips]).reshape(-1, 3),
        np.hstack([ends, *barbs]).reshape(-1, 3),
        np.hstack([strengths, *[1.5 * strengths[:, _ARROWS_AT]] * 2]).ravel(),
    )


def streamline_points(medium: Medium, reach: float, far_offsets: Floats = _OFFSETS) -> Floats:
    """(lines, points, 2): downstream, and from the axis. They lie closest near the receiver."""
    downstream = np.sinh(np.linspace(-1, 1, _SEGMENTS + 1) * np.arcsinh(reach))
    offsets = far_offsets[:, None] + 0 * downstream
    heights = _round_the_sphere(downstream, offsets) if medium.is_stokes else offsets
    heights = np.vstack([heights, -heights])
    return np.stack([downstream + 0 * heights, heights], axis=2)


def _round_the_sphere(downstream: Floats, offsets: Floats) -> Floats:
    """The ρ at which the stream function ρ² (1 - 3/2r + 1/2r³) is offset², by bisection."""
    low, high = offsets, offsets + 1.5
    for _ in range(30):
        middle = (low + high) / 2
        r = np.maximum(np.hypot(downstream, middle), 1)
        is_below = middle**2 * (1 - 1.5 / r + 0.5 / r**3) < offsets**2
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return high
