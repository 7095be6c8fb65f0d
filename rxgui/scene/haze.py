"""The soft light behind everything: a halo around the receiver, and the glow of a dense cloud."""

import numpy as np

from rxgui.scene.cloud import Cloud, cover, screen_grid
from rxgui.scene.colours import rgb
from rxgui.scene.layer import CORNERS
from rxgui.scene.moment import View
from rxgui.scene.sheet import Sheet
from rxgui.system.arrays import Floats

_FADING_CELLS = 6


def haze(view: View, cloud: Cloud) -> Sheet:
    lens = view.lens
    rows, columns = screen_grid(lens)
    (x, y), radius = lens.disc
    xs, ys = (
        ((np.arange(cells) + 0.5) / cells - 0.5) * side
        for cells, side in zip((columns, rows), lens.size, strict=True)
    )
    beyond = np.maximum(np.hypot(xs - x, ys[:, None] - y) / radius - 1, 0)
    layers = [0.24 * np.exp(-8 * beyond) + 0.2 * np.exp(-3 * beyond)]
    layers += [
        0.42 * np.tanh(0.8 * cover(lens, cloud.balls[cloud.sources == source], 2.2, most=3)[0])
        for source in range(len(cloud.colours))
    ]
    depths = np.stack(layers, axis=-1) + 1e-9
    colours = np.vstack([rgb(view.look.palette.halo), cloud.colours])
    total = depths.sum(axis=-1, keepdims=True)
    opacities = (1 - np.exp(-total)) * np.outer(_fade(rows), _fade(columns))[..., None]
    corners = np.column_stack([CORNERS, np.ones(4)])
    return Sheet(corners, np.concatenate([depths @ colours / total, opacities], axis=-1))


def _fade(cells: int) -> Floats:
    """To nothing at both ends, so that the picture has no frame."""
    to_end = np.minimum(np.arange(cells), np.arange(cells)[::-1])
    return np.sin(np.pi / 2 * np.minimum(to_end / _FADING_CELLS, 1)) ** 2
