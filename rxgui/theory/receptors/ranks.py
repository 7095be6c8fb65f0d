"""A fixed layout in the occupancy model. Most are counted into its rings by `stock`.

Where a source lights too few for that, all rings hold the same density. Ranked by their angle from
the transmitter, the receptors fill the rings in order. Each ring then gets the molecules that its
own receptors would, so that those which really are nearest fill first.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.setup import Point, Receiver, Source
from rxgui.system.arrays import Floats

_RANKS = 5000  # at most; of more receptors, every so many stand for the rest
# M·d², below which a source lights only a receptor or two, and the rings' field would go negative.
_LEAST_LIT = {"even": 0.6, "frozen": 6.0}
_FEWEST_COUNTED, _LEAST_LIT_COUNTED = 20, 8.0
_MOST_MOLECULES = 300  # for each receptor; with more, even a slightly negative field is too much


def _is_placed(receiver: Receiver) -> bool:
    """Whether receptors lie apart, all over the sphere, in places that stay."""
    return receiver.layout in _LEAST_LIT and not receiver.per_receptor and receiver.cover < 0.5


def _is_flooded(receiver: Receiver, point: Point) -> bool:
    return point.molecules > _MOST_MOLECULES * receiver.receptors


def is_counted(receiver: Receiver, sources: Sequence[Source]) -> bool:
    if receiver.layout not in _LEAST_LIT or receiver.per_receptor or receiver.is_uniform:
        return False
    points = [each.place for each in sources if isinstance(each.place, Point)]
    if not points or any(point.angle % 180 for point in points):
        return False  # it takes a solution for each node of the contour, which suits rings alone
    if any(_is_flooded(receiver, point) for point in points):
        return False
    lit = receiver.receptors * min(point.distance - 1 for point in points) ** 2
    return receiver.receptors >= _FEWEST_COUNTED and lit >= _LEAST_LIT_COUNTED


def can_rank(receiver: Receiver, point: Point) -> bool:
    lit = receiver.receptors * (point.distance - 1) ** 2
    return (
        _is_placed(receiver)
        and lit >= _LEAST_LIT[receiver.layout]
        and not _is_flooded(receiver, point)
    )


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
