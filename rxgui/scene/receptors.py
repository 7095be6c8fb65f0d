"""The colour of each triangle: its receptors and the share that is taken, or the binding map."""

import numpy as np
from numpy.typing import NDArray

from rxgui.scene.colours import blend, by_source, map_colours, ramp, rgb
from rxgui.scene.look import Palette
from rxgui.scene.moment import Moment, View
from rxgui.system.arrays import Floats, Integers

_MOST_BANDS = 12
_MOST_TEXELS = 100_000

Paint = NDArray[np.uint8]


def receptor_paint(view: View) -> Paint:
    """(triangles, bands, 4): colours in bands of equal area, from the middle of a triangle outward.

    The fourth number is the size of its mark, which is 0 where it has no receptor.
    """
    if view.densities is not None:
        return _map_paint(view.densities)
    moment, palette = view.moment, view.look.palette
    receiver = moment.setup.receiver
    is_shared = receiver.per_receptor or (len(moment.setup.sources) > 1 and not receiver.occupancy)
    bands = min(_MOST_BANDS, _MOST_TEXELS // receiver.triangles) if is_shared else 1
    free = rgb(view.receptor_colour)
    colours = np.vstack([by_source(moment.setup, palette.occupied), absent_colour(palette), free])
    # Few triangles differ, so each kind is painted once.
    kinds, kind_of = _distinct_rows(_shares(moment))
    paints = np.zeros((len(kinds), bands, 4), np.uint8)
    paints[..., :3] = _bytes(_in_bands(kinds, colours, bands))
    paint: Paint = paints.take(kind_of, axis=0)
    paint[..., 3].T[:] = _bytes(_sizes(moment))
    return paint


def absent_colour(palette: Palette) -> Floats:
    return blend(rgb(palette.inert), rgb(palette.inside), 0.45)


def _shares(moment: Moment) -> Floats:
    """For each triangle, the share of its receptors that each source holds, and then the share
    that is inside the cell."""
    frame, setup = moment.frame, moment.setup
    counts = np.zeros((setup.receiver.triangles, len(setup.sources) + 1), order="F")
    if frame is None:
        return counts
    counts[frame.occupied, :-1], counts[frame.absent, -1] = frame.occupants, frame.absences
    # Without occupancy a receptor may hold several.
    shares: Floats = counts / np.maximum(frame.capacities, counts.sum(axis=1)).clip(1)[:, None]
    return shares


def _distinct_rows(shares: Floats) -> tuple[Floats, Integers]:
    """And which of them each row is. Irrational weights make one number of a row of fractions."""
    keys = shares @ np.exp(np.arange(shares.shape[1]) / 4)
    _, rows, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return shares[rows], inverse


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
