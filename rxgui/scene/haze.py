"""The soft light behind everything: a halo around the receiver, and the glow of a dense cloud."""

from functools import lru_cache

import numpy as np

from rxgui.scene.cloud import Cloud, cover, screen_grid
from rxgui.scene.colours import rgb
from rxgui.scene.layer import CORNERS
from rxgui.scene.lens import Lens
from rxgui.scene.moment import View
from rxgui.scene.sheet import Sheet
from rxgui.scene.sprites import rows_of
from rxgui.system.arrays import Floats

_FADING_CELLS = 6


def haze(view: View, cloud: Cloud) -> Sheet:
    lens, layers = view.lens, [_halo(view.lens)]
    for source in range(len(cloud.colours)):
        balls = rows_of(cloud.balls, np.flatnonzero(cloud.sources == source))
        layers.append(0.42 * np.tanh(0.8 * cover(lens, balls, 2.2, most=3)[0]))
    depths = np.stack(layers, axis=-1) + 1e-9
    colours = np.vstack([rgb(view.look.palette.halo), cloud.colours])
    total = sum(layers) + 1e-9 * len(layers)
    pixels = np.empty((*screen_grid(lens), 4))
    pixels[..., :3] = depths @ colours / np.asarray(total)[..., None]
    pixels[..., 3] = (1 - np.exp(-total)) * np.outer(*map(_fade, screen_grid(lens)))
    return Sheet(np.column_stack([CORNERS, np.ones(4)]), pixels)


@lru_cache(maxsize=1)
def _halo(lens: Lens) -> Floats:
    (x, y), radius = lens.disc
    xs, ys = (
        ((np.arange(cells) + 0.5) / cells - 0.5) * side
        for cells, side in zip(screen_grid(lens)[::-1], lens.size, strict=True)
    )
    beyond = np.maximum(np.hypot(xs - x, ys[:, None] - y) / radius - 1, 0)
    halo: Floats = 0.24 * np.exp(-8 * beyond) + 0.2 * np.exp(-3 * beyond)
    return halo


@lru_cache(maxsize=2)
def _fade(cells: int) -> Floats:
    """To nothing at both ends, so that the picture has no frame."""
    to_end = np.minimum(np.arange(cells), np.arange(cells)[::-1])
    return np.sin(np.pi / 2 * np.minimum(to_end / _FADING_CELLS, 1)) ** 2
