"""The soft light behind everything: a halo around each cell, and the glow of a dense cloud."""

from functools import lru_cache

import numpy as np

from rxgui.scene.cameras.eye import Eye
from rxgui.scene.colours import rgb
from rxgui.scene.drawing.shapes import Quads, as_bytes, quads
from rxgui.scene.moment import View
from rxgui.scene.parts.cloud import cloud_of, screen_grid
from rxgui.scene.parts.slab import concentration_sheet
from rxgui.system.arrays import Floats, Vector

_FADING_SQUARES = 6


def backdrop(view: View) -> Quads:
    return concentration_sheet(view) if view.look.concentration else _haze(view)


def _haze(view: View) -> Quads:
    cloud, eye = cloud_of(view), view.eye
    covers = [cloud.cover(cloud.sources == k, 2.2, most=3)[0] for k in range(len(cloud.colours))]
    spheres = tuple((cell.centre, cell.radius) for cell, _ in view.surfaces)
    halos = _halos(eye, screen_grid(view), spheres)
    depths = np.dstack([halos, *(0.42 * np.tanh(0.8 * each) for each in covers)]) + 1e-9
    colours, total = np.vstack([rgb(view.look.palette.halo), cloud.colours]), depths.sum(axis=-1)
    opacities = (1 - np.exp(-total)) * np.outer(*map(_fade, screen_grid(view)))
    image = as_bytes(np.dstack([depths @ colours / total[..., None], opacities]))
    across, up = eye.half_sides
    return quads(np.array([eye.focus]), across, up, np.ones(3))._replace(image=image)


@lru_cache(maxsize=1)
def _halos(eye: Eye, shape: tuple[int, int], spheres: tuple[tuple[Vector, float], ...]) -> Floats:
    ys, xs = ((2 * np.arange(squares) + 1) / squares - 1 for squares in shape)
    light = np.zeros(shape)
    for centre, radius in spheres:
        point = np.array([centre])
        (x, y), scale = eye.on_screen(point)[0], eye.magnification(point) * eye.pixels_per_a
        apart = np.hypot((xs - x) * eye.size[0], (ys[:, None] - y) * eye.size[1]) / 2
        beyond = np.maximum(apart / (1.03 * radius * scale) - 1, 0)
        light += 0.24 * np.exp(-8 * beyond) + 0.2 * np.exp(-3 * beyond)
    return light


@lru_cache(maxsize=2)
def _fade(squares: int) -> Floats:
    """To nothing at both ends, so that the picture has no frame."""
    to_end = np.minimum(np.arange(squares), np.arange(squares)[::-1])
    return np.sin(np.pi / 2 * np.minimum(to_end / _FADING_SQUARES, 1)) ** 2
