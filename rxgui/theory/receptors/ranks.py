"""A fixed layout in the occupancy model, whose rings all hold the same density of receptors.

Ranked by their angle from the transmitter, the receptors fill the rings in order. Each ring then
gets the molecules that its own receptors would, so that those which really are nearest fill first.
"""

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.geometry.layouts import fixed_layout
from rxgui.scenario.setup import Receiver
from rxgui.system.arrays import Floats

_CAP_MESH = 5120  # stands for a smooth cap


def _ranked_angles(receiver: Receiver) -> Floats | None:
    triangles, chosen = receiver.triangles, receiver.fixed_receptors
    if receiver.per_receptor and receiver.layout == "cap":
        triangles, count = _CAP_MESH, max(round(receiver.cover * _CAP_MESH), 1)
        chosen = fixed_layout("cap", triangles, count, 0, receiver.cap_angle)
    if chosen is None or receiver.is_uniform:
        return None
    return np.sort(np.arccos(icosphere(triangles).centres[chosen, 2]))


def ring_places(receiver: Receiver, edges: Floats) -> Floats | None:
    """(rings, rings): from a field on the rings to its mean over each ring's receptors.

    None for a layout that is the same in every direction.
    """
    if (angles := _ranked_angles(receiver)) is None:
        return None
    middles = (edges[1:] + edges[:-1]) / 2
    limits, ranks = np.sin(edges / 2) ** 2 * len(angles), np.arange(len(angles) + 1)
    at_receptors = (np.interp(angles, middles, unit) for unit in np.eye(len(middles)))
    sums = [np.interp(limits, ranks, np.append(0, each.cumsum())) for each in at_receptors]
    places: Floats = (np.diff(sums, axis=1) / np.diff(limits)).T
    return places
