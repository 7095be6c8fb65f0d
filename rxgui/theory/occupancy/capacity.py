"""How many receptors each cell holds. The mesh's triangles are not equally dense.

A flat face that is cut evenly and projected has the density 1/cos³α of triangles, at the angle α
from its middle. Around the point under the transmitter it falls to 6% below the mean.
"""

import math
from functools import lru_cache

import numpy as np

from rxgui.geometry.icosphere import icosahedron, normalised
from rxgui.scenario.setup import Receiver
from rxgui.system.arrays import Floats
from rxgui.theory.occupancy.cells import Cells
from rxgui.theory.receptors.access import area_variance

_ACROSS, _AROUND = 6, 48  # points that sample a ring


def capacities(receiver: Receiver, cells: Cells) -> Floats:
    """σ of each cell, in 1/a². Over the sphere they add up to M."""
    share = _share_that_follows_the_mesh(receiver)
    uneven = share * (_triangle_density(cells) - 1) if share else np.zeros(len(cells.areas))
    return receiver.receptors / (4 * math.pi) * (1 + uneven)


def _share_that_follows_the_mesh(receiver: Receiver) -> float:
    """Other layouts are spread by area, or are put in their true places by `receptors.ranks`."""
    if receiver.per_receptor:
        return 0.0
    resolved = math.sqrt(area_variance(receiver.triangles) / area_variance(1280))
    is_dense = receiver.cover > 0.5
    if receiver.is_uniform or receiver.layout == "random":
        return resolved
    if receiver.layout == "even":  # its inert triangles are then the ones spread by area
        return is_dense * resolved / receiver.cover
    return (is_dense and receiver.layout == "frozen") * resolved


@lru_cache(maxsize=16)
def _triangle_density(cells: Cells) -> Floats:
    """Over its mean."""
    heights = np.cos(cells.edges)
    z = heights[:-1, None] + np.diff(heights)[:, None] * _middles(_ACROSS)
    around = _middles(max(_AROUND // cells.sectors, 4))
    azimuths = cells.sector_edges[:-1, None] + np.diff(cells.sector_edges)[:, None] * around
    z, azimuths = z[:, None, :, None], azimuths[:, None, :]
    ring = np.sqrt(1 - z * z)
    points = np.stack(np.broadcast_arrays(ring * np.cos(azimuths), ring * np.sin(azimuths), z), -1)
    cosines = (points @ normalised(icosahedron().sum(axis=1)).T).max(axis=-1)
    density: Floats = (cosines**-3).mean(axis=(2, 3)).ravel()
    return density / np.average(density, weights=cells.areas)


def _middles(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count
