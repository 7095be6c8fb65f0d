"""The colour of each triangle: its receptors and the share that is taken, or the binding map."""

import numpy as np
from numpy.typing import NDArray

from rxgui.scene.colours import blend, by_source, map_colours, ramp, rgb
from rxgui.scene.look import Palette
from rxgui.scene.moment import Moment, View
from rxgui.system.arrays import Floats

_MOST_BANDS = 12
_MOST_TEXELS = 100_000

Paint = NDArray[np.uint8]


def receptor_paint(view: View) -> Paint:
    """(triangles, bands, 4): colours in bands of equal area, from the middle of a triangle outward.

    The fourth number is the size of its mark, which is 0 where it has no receptor.
    """
    if view.densities is not None:
        return _map_paint(view.densities)
    moment, palette, frame = view.moment, view.look.palette, view.moment.frame
    receiver = moment.setup.receiver
    is_shared = receiver.per_receptor or (len(moment.setup.sources) > 1 and not receiver.occupancy)
    bands = min(_MOST_BANDS, _MOST_TEXELS // receiver.triangles) if is_shared else 1
    paint = np.empty((receiver.triangles, bands, 4), np.uint8)
    paint.view(np.uint32)[:] = _bytes(np.append(rgb(view.receptor_colour), 0)).view(np.uint32)
    if frame is not None:
        taken = by_source(moment.setup, palette.occupied)
        away = absent_colour(palette)
        triangles, shares = _shares(moment)
        paint[triangles, :, :3] = _bytes(
            _in_bands(shares, np.vstack([taken, away, rgb(view.receptor_colour)]), bands)
        )
    paint[..., 3] = _bytes(_sizes(moment))[:, None]
    return paint


def absent_colour(palette: Palette) -> Floats:
    return blend(rgb(palette.inert), rgb(palette.inside), 0.45)


def _shares(moment: Moment) -> tuple[NDArray[np.int64], Floats]:
    """The triangles that are not all free, and for each the share of its receptors that each
    source holds, and then the share that is inside the cell."""
    frame = moment.frame
    assert frame is not None
    counts = np.zeros((len(frame.capacities), len(moment.setup.sources) + 1))
    counts[frame.occupied, :-1], counts[frame.absent, -1] = frame.occupants, frame.absences
    held = counts @ np.ones(counts.shape[1])
    triangles = np.flatnonzero(held)
    # Without occupancy a receptor may hold several.
    return triangles, counts[triangles] / np.maximum(frame.capacities, held)[triangles, None]


def _in_bands(shares: Floats, colours: Floats, bands: int) -> Floats:
    """Each colour but the last fills its share of the area, and the last the rest."""
    ends = (shares.cumsum(axis=1) * bands).astype(np.float32)
    filled = np.clip(ends[:, None, :] - np.arange(bands, dtype=np.float32)[:, None], 0, 1)
    steps = filled.reshape(-1, ends.shape[1]) @ (colours[:-1] - colours[1:]).astype(np.float32)
    mixed: Floats = steps.reshape(-1, bands, 3) + colours[-1].astype(np.float32)
    return mixed


def _sizes(moment: Moment) -> Floats:
    """With a rate per receptor, a mark's area grows with the number on its triangle."""
    if moment.frame is None:
        known = np.bincount(moment.playback.receptors, minlength=moment.setup.receiver.triangles)
        return 0.7 * known.astype(np.float64)
    capacities = moment.frame.capacities
    usual = capacities.sum() / max(np.count_nonzero(capacities), 1)
    return np.minimum(0.84 * np.sqrt(capacities / max(usual, 1)), 1)


def _map_paint(densities: Floats) -> Paint:
    """Bare while nothing has bound."""
    colours = ramp(map_colours(), densities / (densities.max() or 1))
    return _bytes(np.column_stack([colours, np.full(len(colours), densities.any())]))[:, None]


def _bytes(shares: Floats) -> Paint:
    return (255 * shares + 0.5).astype(np.uint8)
