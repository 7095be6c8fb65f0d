"""The free molecules: lit as one cloud, fading with distance, and clear before the receiver."""

import numpy as np

from rxgui.scene import grids
from rxgui.scene.colours import blend, by_source, rgb
from rxgui.scene.lens import Lens
from rxgui.scene.moment import View
from rxgui.scene.slab import is_in_slab
from rxgui.scene.sprites import (
    ACROSS,
    IN_FRONT,
    NO_SPRITES,
    OPACITY,
    PLACE,
    SIDE,
    Shape,
    Sprites,
    laid_flat,
    lifted,
    marks,
    rows_of,
)
from rxgui.system.arrays import Floats

_UNCROWDED = 3500  # molecules; more are drawn smaller
_SHADOW_GRID = (20, 20, 20)
_IN_SHADOW = np.array([0.3, 0.38, 0.5])  # what is left of each primary
_SHADOW_REACH = 0.45  # in a: molecules this near to the receiver cast a shadow on it
_MOST_SHADOWS = 400
_VEIL = 0.06  # the most of the receiver that the cloud may hide
_CELL = 14  # points, of the grid on which the cloud's cover is measured


class Cloud:
    def __init__(self, view: View) -> None:
        self._view, frame, look = view, view.moment.frame, view.look
        self.points, self.sources = np.zeros((0, 3)), np.zeros(0, np.uint8)
        self.ids = np.zeros(0, np.int32)
        if frame is not None:
            is_sliced = look.cut_away or look.concentration
            kept = is_in_slab(view.lens, frame.free_positions) if is_sliced else slice(None)
            self.points = frame.free_positions[kept].astype(np.float64, order="F")
            self.sources, self.ids = frame.free_sources[kept], frame.free_ids[kept]
        self.colours = by_source(view.moment.setup, look.palette.free)
        self.balls = self._balls() if len(self.points) else NO_SPRITES

    def sprites(self) -> Sprites:
        return np.concatenate([self.balls, self._shadows()]) if self._view.rich else self.balls

    def _balls(self) -> Sprites:
        view, lens, palette = self._view, self._view.lens, self._view.look.palette
        nearness = lens.seen(self.points)[:, 2] / lens.depth
        far, near = np.clip(0.2 - 0.85 * nearness, 0, 1), np.clip(nearness - 0.7, 0, 2)
        playback = view.moment.playback
        crowding = min(1.0, (_UNCROWDED * playback.stride / max(playback.molecules, 1)) ** 0.4)
        radius = view.molecule_radius * (0.6 if view.look.concentration else crowding)
        # More than perspective gives, so that depth also reads in a still and in parallel.
        radii = radius * (1 + 0.22 * np.clip(nearness, -1.5, 1.0))
        colours = rows_of(self.colours, self.sources)
        dark = _self_shadow(lens, self.points, radius / lens.pixels_per_a)
        colours = blend(colours, colours * _IN_SHADOW, dark)
        colours = blend(colours, blend(rgb(palette.background), rgb(palette.halo), 0.5), 0.6 * far)
        opacities = np.clip(1.6 + 0.45 * nearness, 0, 1) * (1 - 0.35 * far) * (1 - near / 2) ** 2
        if view.look.molecule is not None:
            opacities *= 0.3
        blur = 1 + lens.zoom * (2.5 * near + 0.8 * far) * view.rich
        balls = marks(lens, Shape.BALL, self.points, radii, colours, opacities, blur)
        balls[:, OPACITY] *= _clearing(lens, balls)
        return balls

    def _shadows(self) -> Sprites:
        lens, light = self._view.lens, self._view.lens.lamp_axes[0]
        along = self.points @ light
        inside = 1 - (self.points * self.points).sum(axis=1) + along * along
        gaps = along - np.sqrt(np.maximum(inside, 0))
        casts = np.flatnonzero((inside > 0.05) & (along > 0) & (gaps < _SHADOW_REACH))
        casts = casts[:_MOST_SHADOWS]
        spots, softness = (
            self.points[casts] - gaps[casts, None] * light,
            gaps[casts] / _SHADOW_REACH,
        )
        radii = self._view.molecule_radius * (2 + 2 * softness)
        shadows = marks(lens, Shape.GLOW, spots, radii, np.zeros(3), 0.3 * (1 - softness) ** 2)
        shadows[:, OPACITY] *= self._view.is_on_shell(spots)
        return lifted(laid_flat(lens, shadows, spots), -0.05)


def screen_grid(lens: Lens) -> tuple[int, int]:
    """Rows and columns."""
    columns, rows = (max(round(side / (_CELL * lens.zoom)), 2) for side in lens.size)
    return rows, columns


def cover(lens: Lens, balls: Sprites, width: float, most: float = np.inf) -> tuple[Floats, Floats]:
    """How many times the balls cover the screen: on its grid, and where each one is.

    No cell counts for more than `most`, and the grid is smoothed over `width` cells.
    """
    shape = screen_grid(lens)
    cells = grids.cell_numbers((balls[:, PLACE] * 2 / lens.size)[:, ::-1], shape)
    areas = np.pi * balls[:, ACROSS.start].astype(np.float64) ** 2 * balls[:, OPACITY]
    per_cell = lens.size[0] * lens.size[1] / (shape[0] * shape[1])
    grid = grids.smoothed(np.minimum(grids.totals(cells, areas / per_cell, shape), most), width)
    return grid, grids.values_at(grid, cells)


def _clearing(lens: Lens, balls: Sprites) -> Floats:
    """Molecules before the receiver keep their size, and are the clearer the more there are."""
    middle, radius = lens.disc
    x, y = (balls[:, PLACE] - middle).T
    over = np.clip((1.04 - np.sqrt(x * x + y * y) / radius) / 0.16, 0, 1) * (
        balls[:, SIDE] == IN_FRONT
    )
    veiling, factors = np.flatnonzero(over), np.ones(len(balls))
    left = np.maximum(0.8 / (1 + cover(lens, rows_of(balls, veiling), 1.5)[1] / _VEIL), 0.03)
    factors[veiling] = left ** over[veiling]
    return factors


def _self_shadow(lens: Lens, points: Floats, radius: float) -> Floats:
    """How much of the light the molecules between each and the lamp keep from it, from 0 to 1."""
    places = -lens.lamp_axes @ points.T
    places -= places.mean(axis=1, keepdims=True)
    halves = np.maximum(3.2 * places.std(axis=1), radius)
    cells = grids.cell_numbers((places / halves[:, None]).T, _SHADOW_GRID)
    counts = grids.smoothed(grids.totals(cells, None, _SHADOW_GRID), 1.0)
    cell_area = 4 * halves[1] * halves[2] / (_SHADOW_GRID[1] * _SHADOW_GRID[2])
    depths = (counts.cumsum(axis=0) - counts / 2) * np.pi * radius**2 / cell_area
    # However dense the cloud, its lit side stays lit.
    own = grids.values_at(depths, cells)
    return np.tanh((own / max(1.35 * float(own.mean()), 1.1)) ** 2)
