"""The sphere, with its receptors or its map of where molecules have bound."""

import numpy as np
import pyvista as pv
from matplotlib import colormaps
from numpy.typing import NDArray

from rxgui.geometry.icosphere import icosphere, parents
from rxgui.scene.look import Palette
from rxgui.simulator.watching.frame import Frame
from rxgui.system.arrays import Floats, Integers

MAP_COLOURS = "viridis"
_ROUND = 5120  # triangles that look like a sphere; a coarser mesh is painted onto these
_MOST_OUTLINED = 5120


def _rgb(colour: str) -> NDArray[np.uint8]:
    return np.array(pv.Color(colour).int_rgb, dtype=np.uint8)


class Receiver:
    def __init__(self, renderer: pv.Renderer, triangles: int) -> None:
        self.triangles = triangles
        drawn = icosphere(max(triangles, _ROUND))
        self._parents = parents(len(drawn.faces), triangles)
        # Each triangle has corners of its own: colours by point draw faster than by cell.
        corners = drawn.corners.reshape(-1, 3).astype(np.float32)
        self._mesh = pv.PolyData.from_regular_faces(corners, np.arange(len(corners)).reshape(-1, 3))
        self._mesh.point_data.active_normals = corners
        self._mesh.point_data["colour"] = np.zeros((len(corners), 3), dtype=np.uint8)
        self._mesh.set_active_scalars("colour")
        mapper = pv.DataSetMapper(self._mesh)
        mapper.color_mode = "direct"
        mapper.scalar_visibility = True
        self._surface = pv.Actor(mapper)
        surface = self._surface.prop
        surface.interpolation, surface.culling = "gouraud", "back"
        surface.ambient, surface.diffuse = 0.42, 0.62
        self._outline = pv.Actor(pv.DataSetMapper(self._edges()))
        self._outline.prop.ambient, self._outline.prop.diffuse = surface.ambient, surface.diffuse
        self._outline.prop.interpolation = "gouraud"
        self.actors = (self._surface, self._outline)
        for actor in self.actors:
            renderer.AddActor(actor)

    def _edges(self) -> pv.PolyData:
        drawn = icosphere(len(self._parents))
        ends = np.stack([drawn.faces, np.roll(drawn.faces, -1, axis=1)], axis=2)
        is_border = self._parents[:, None] < self._parents[drawn.opposite_edges // 3]
        lines = np.insert(ends[is_border], 0, 2, axis=1)
        edges = pv.PolyData(drawn.points * 1.0015, lines=lines.ravel())
        edges.point_data.active_normals = drawn.points
        return edges

    def show_receptors(
        self, palette: Palette, receptors: Integers, frame: Frame | None, flashing: Integers
    ) -> None:
        colours = np.tile(_rgb(palette.inert), (self.triangles, 1))
        colours[receptors] = _rgb(palette.receptor)
        self._outline.prop.color = colours.mean(axis=0) / 255 * 0.8
        self._outline.visibility = self.triangles <= _MOST_OUTLINED
        if frame is not None:
            colours[frame.occupied] = _rgb(palette.occupied)
        colours[flashing] = _rgb(palette.flash)
        self._paint(colours)

    def show_map(self, shares: Floats) -> None:
        self._outline.visibility = False
        self._paint(colormaps[MAP_COLOURS](shares, bytes=True)[:, :3])

    def _paint(self, colours: NDArray[np.uint8]) -> None:
        self._mesh.point_data["colour"][:] = np.repeat(colours[self._parents], 3, axis=0)
