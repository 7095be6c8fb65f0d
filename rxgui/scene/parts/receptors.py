"""The colour of each triangle: its receptors and the share that is taken, or the binding map."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from rxgui.geometry.icosphere import icosphere
from rxgui.scene.drawing.shapes import Bytes, as_bytes
from rxgui.scene.look import MAP_COLOURS, Palette, blend, ramp, rgb
from rxgui.scene.moment import Surface, View, has_dots
from rxgui.system.arrays import Floats, Integers

_MOST_BANDS = 12
_MOST_TEXELS = 100_000
_EASILY_SEEN = 16.0  # points across
_MOST_COVER, _LONGEST_SIDE = 0.3, 0.25  # of enlarged receptors, on the unit sphere
_STEP = 0.25  # between enlargements


class Paint(NamedTuple):
    """For each triangle."""

    colours: Bytes
    sizes: Floats  # of its receptors' mark, from 0 where it has none to 1
    # With a rate per receptor, the colours of its dot in bands of equal area, from the middle.
    bands: Bytes | None = None


def receptor_paint(view: View, surface: Surface) -> Paint:
    palette, receiver = view.look.palette, surface.cell.surface
    if view.shows_map and view.moment.densities is not None:
        return _map_paint(view.moment.densities, palette)
    taken = view.by_source(palette.occupied)
    colours = np.vstack([taken, absent_colour(palette), rgb(palette.receptor)])
    # Few triangles differ, so each kind is painted once.
    kinds, kind_of = _distinct_rows(_shares(surface))
    means = as_bytes(_in_bands(kinds, colours, 1)[:, 0]).take(kind_of, axis=0)
    means[surface.capacities == 0] = as_bytes(rgb(palette.inert))
    if not has_dots(receiver):
        return Paint(means, np.minimum(surface.capacities, 1.0))
    bands = as_bytes(_in_bands(kinds, colours, min(_MOST_BANDS, _MOST_TEXELS // len(means))))
    return Paint(means, _dot_sizes(surface), bands.take(kind_of, axis=0))


def absent_colour(palette: Palette) -> Floats:
    return blend(rgb(palette.inert), rgb(palette.inside), 0.45)


def enlargement(view: View, surface: Surface) -> float:
    """How many times as wide as they are to draw receptors: until they are easily seen, unless
    they would then crowd each other or the cell."""
    cell, numbers = surface.cell, np.flatnonzero(surface.capacities)
    triangles = cell.surface.triangles
    if view.shows_map or not 0 < len(numbers) < _MOST_COVER * triangles:
        return 1.0
    side = math.sqrt(16 * math.pi / (math.sqrt(3) * triangles))  # on the unit sphere
    across = side / math.sqrt(3)  # a dot's width, and the gap between two adjacent triangles
    points = view.eye.in_pixels(cell.radius, np.array([cell.centre]))[0] / view.zoom
    factor = min(
        _EASILY_SEEN / (across * points),
        math.sqrt(_MOST_COVER * triangles / len(numbers)),
        _typical_gap(triangles, numbers.tobytes()) / across,
        _LONGEST_SIDE / side,
    )
    return max(_STEP * math.floor(factor / _STEP), 1.0)


@lru_cache(maxsize=32)
def _typical_gap(triangles: int, numbers: bytes) -> float:
    """From a receptor's middle to that of its nearest neighbour."""
    centres = icosphere(triangles).centres[np.frombuffer(numbers, np.intp)]
    gaps, _ = scipy.spatial.KDTree(centres).query(centres, k=[2])
    return float(np.median(gaps))


def _shares(surface: Surface) -> Floats:
    """For each triangle, the share of its receptors that each source holds, and then the share
    that is inside the cell."""
    counts = np.array([*surface.occupants.T, surface.absences])
    # Without occupancy a receptor may hold several.
    shares: Floats = (counts / np.maximum(surface.capacities, counts.sum(axis=0)).clip(1)).T
    return shares


def _distinct_rows(shares: Floats) -> tuple[Floats, Integers]:
    """And which of them each row is. Irrational weights make one number of a row of fractions."""
    keys = shares @ np.exp(np.arange(shares.shape[1]) / 4)
    _, rows, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return shares[rows], inverse


def _in_bands(shares: Floats, colours: Floats, bands: int) -> Floats:
    """Each colour but the last fills its share of the area, and the last the rest."""
    ends = shares.cumsum(axis=1) * bands
    filled = np.clip(ends[:, None, :] - np.arange(bands)[:, None], 0, 1)
    steps = filled.reshape(-1, ends.shape[1]) @ (colours[:-1] - colours[1:])
    mixed: Floats = steps.reshape(-1, bands, 3) + colours[-1]
    return mixed


def _dot_sizes(surface: Surface) -> Floats:
    """A dot's area grows with the number of receptors on its triangle."""
    usual = surface.capacities.sum() / max(np.count_nonzero(surface.capacities), 1)
    sizes: Floats = np.minimum(0.88 * np.sqrt(surface.capacities / max(usual, 1)), 1)
    return sizes


def _map_paint(densities: Floats, palette: Palette) -> Paint:
    """Bare while nothing has bound."""
    stops = MAP_COLOURS if densities.any() else (palette.inert, palette.inert)
    colours = ramp(stops, densities / (densities.max() or 1))
    return Paint(as_bytes(colours), np.ones(len(densities)))
