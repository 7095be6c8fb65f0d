"""What is under the pointer, and which molecule to follow."""

from typing import NamedTuple

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.cells import RECEIVER
from rxgui.scene.histories import life_of, worth_following
from rxgui.scene.moment import Surface, View
from rxgui.scene.parts.cloud import cloud_of
from rxgui.scene.parts.receptors import enlargement
from rxgui.system.arrays import Floats

_REACH = 12  # points
_CANDIDATES = 16


class Picked(NamedTuple):
    cell: int | None = None
    triangle: int | None = None
    molecule: int | None = None


def picked_at(view: View, pixel: tuple[float, float]) -> Picked:
    """The foremost cell there, or its triangle if it is the receiver and its receptors show. Beside
    the cells, the nearest free molecule. Pixels count from the lower left of the view."""
    stage, eye = view.moment.stage, view.eye
    on_screen = 2 * np.divide(pixel, eye.size) - 1
    start = eye.focus + on_screen @ eye.half_sides
    toward, offsets = eye.toward(start[None])[0], stage.centres - start
    # The line of sight enters a sphere half a chord before its nearest point to the centre.
    along = offsets @ toward
    half_chords_squared = stage.radii**2 - (offsets * offsets).sum(axis=1) + along**2
    hit = np.flatnonzero((half_chords_squared > 0) & view.cells_left)
    setup = view.moment.setup
    if not len(hit) or (setup.is_passive and not setup.has_neighbours):
        return Picked(molecule=_molecule_near(view, on_screen))
    entries = along[hit] + np.sqrt(half_chords_squared[hit])
    cell, point = int(hit[entries.argmax()]), start + entries.max() * toward
    if cell > 0 or not any(each.cell.name == RECEIVER for each in view.surfaces):
        return Picked(cell=cell)
    if not view.is_opened or point @ view.opening[:3] < view.opening[3]:
        return Picked(triangle=_triangle_at(view, view.surfaces[0], point))
    return Picked()


def _triangle_at(view: View, surface: Surface, point: Floats) -> int:
    """An enlarged receptor lies over the triangles around it."""
    sphere, receptors = icosphere(len(surface.capacities)), np.flatnonzero(surface.capacities)
    middles = sphere.centres[receptors]
    unenlarged = middles + (point - middles) / enlargement(view, surface)
    is_inside = (sphere.edge_normals[receptors] @ unenlarged[:, :, None] >= 0).all(axis=(1, 2))
    under = receptors[is_inside & (middles @ point > 0)]
    return int(under[-1] if len(under) else (sphere.edge_normals @ point).min(axis=1).argmax())


def _molecule_near(view: View, on_screen: Floats) -> int | None:
    cloud, eye = cloud_of(view), view.eye
    pixels = np.linalg.norm((eye.on_screen(cloud.points) - on_screen) * eye.size / 2, axis=1)
    is_near = pixels.min(initial=np.inf) < _REACH * view.zoom
    return int(cloud.ids[pixels.argmin()]) if is_near else None


def next_to_follow(view: View) -> tuple[int, int] | None:
    """A molecule, and the frame in which it first appears."""
    frame, look = view.moment.frame, view.look
    if frame is None:
        return None
    choices: list[int] = []
    if look.triangle is not None:
        edges = icosphere(view.moment.setup.receiver.triangles).edge_normals[look.triangle]
        choices = frame.bound_ids[(frame.bound_positions @ edges.T >= 0).all(axis=1)].tolist()
    choices = choices or worth_following(view.moment, _CANDIDATES)
    if not choices:
        return None
    after = next((k + 1 for k, each in enumerate(choices) if each == look.molecule), 0)
    molecule = choices[after % len(choices)]
    return molecule, int(life_of(view.moment, molecule).states.nonzero()[0][0])
