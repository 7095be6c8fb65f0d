"""A fixed layout in the occupancy model, whose rings all hold the same density of receptors.

Ranked by their angle from the transmitter, the receptors fill the rings in order. Each ring then
gets the molecules that its own receptors would, so that those which really are nearest fill first.
"""

from functools import lru_cache

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.setup import Point, Receiver
from rxgui.system.arrays import Floats

_RANKS = 5000  # at most; of more receptors, every so many stand for the rest
# M·d², below which a source lights only a receptor or two, and the rings' field would go negative.
_LEAST_LIT = {"even": 0.6, "frozen": 6.0}
_MOST_MOLECULES = 300  # for each receptor; with more, even a slightly negative field is too much


def _is_placed(receiver: Receiver) -> bool:
    """Whether receptors lie apart, all over the sphere, in places that stay."""
    return receiver.layout in _LEAST_LIT and not receiver.per_receptor and receiver.cover < 0.5


def can_rank(receiver: Receiver, point: Point) -> bool:
    lit = receiver.receptors * (point.distance - 1) ** 2
    is_flooded = point.molecules > _MOST_MOLECULES * receiver.receptors
    return _is_placed(receiver) and lit >= _LEAST_LIT[receiver.layout] and not is_flooded


@lru_cache(maxsize=8)
def _ranked_angles(receiver: Receiver) -> Floats:
    heights = icosphere(receiver.triangles).centres[receiver.fixed_receptors, 2]
    stride = len(heights) // _RANKS + 1
    return np.sort(np.arccos(heights))[stride // 2 :: stride]


def ring_places(receiver: Receiver, edges: Floats) -> Floats:
    """(rings, rings): from a field on the rings to its mean over each ring's receptors."""
    angles = _ranked_angles(receiver)
    middles = (edges[1:] + edges[:-1]) / 2
    limits, ranks = np.sin(edges / 2) ** 2 * len(angles), np.arange(len(angles) + 1)
    at_receptors = (np.interp(angles, middles, unit) for unit in np.eye(len(middles)))
    sums = [np.interp(limits, ranks, np.append(0, each.cumsum())) for each in at_receptors]
    places: Floats = (np.diff(sums, axis=1) / np.diff(limits)).T
    return places
