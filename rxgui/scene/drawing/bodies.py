"""All the cells of a scene. Those whose receptors show are icospheres, with a mesh cell and a
colour for each triangle. The rest are glyphs."""

from bisect import bisect
from functools import cache

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkRenderingCore import vtkGlyph3DMapper, vtkPolyDataMapper

from rxgui.geometry.icosphere import divisions, icosphere, normalised
from rxgui.scenario.cells import RECEIVER, Cell
from rxgui.scene.camera import LAMP
from rxgui.scene.drawing.layers import Layer, glsl, insert, margins, set_image, set_uniforms
from rxgui.scene.drawing.shapes import as_bytes
from rxgui.scene.look import blend, rgb
from rxgui.scene.moment import CLOSED, Surface, View, has_dots
from rxgui.scene.parts.cells import cell_colours
from rxgui.scene.parts.receptors import Paint, enlargement, receptor_paint
from rxgui.system.arrays import Floats, Integers

# In pixels, up to which a sphere of 80, 320 and 1280 triangles looks round.
_LARGEST_RADII = (7, 28, 110)
_TRIANGLES_IN_A_ROW = 320  # of the table of bands
_VARYING = "{0} vec3 onSphere; {0} vec2 onTriangle; flat {0} vec2 ofTriangle;"
_ROUND = 8  # divisions of the icosahedron's edges, with which a mesh looks like a sphere


@cache
def _smooth_sphere(subdivisions: int) -> pv.PolyData:
    sphere = pv.Icosphere(nsub=subdivisions)
    sphere.point_data.active_normals = sphere.points.copy()
    return sphere


class Bodies:
    def __init__(self, renderer: pv.Renderer, view: View) -> None:
        self._renderer, self._plain = renderer, _PlainCells(renderer)
        self._membranes: dict[str, _Membrane] = {}
        self.show(view)  # so that the icospheres come before the layers that lie on them

    def show(self, view: View) -> None:
        surfaces = {each.cell.name: each for each in view.surfaces}
        for name in self._membranes.keys() - surfaces:
            gone = self._membranes.pop(name)
            self._renderer.remove_actor([gone.whole.actor, gone.enlarged.actor], render=False)
        for name, surface in surfaces.items():
            if name not in self._membranes:
                self._membranes[name] = _Membrane(self._renderer, name)
            self._membranes[name].show(view, surface)
        self._plain.show(view)


class _Spheres(Layer):
    """Cells as glyphs, with as many triangles as the largest needs."""

    def __init__(self, renderer: pv.Renderer, name: str, solid: bool) -> None:
        self._mesh, mapper = pv.PolyData(), vtkGlyph3DMapper()
        mapper.SetInputData(self._mesh)
        self._mapper = mapper
        mapper.SetScaleArray("radius")
        mapper.SetScaleModeToScaleByMagnitude()
        mapper.SetColorModeToDirectScalars()
        mapper.OrientOff()
        super().__init__(renderer, name, mapper, solid=solid)
        self.actor.prop.culling = "back"

    def _place(self, view: View, cells: Integers, colours: Floats) -> None:
        """`colours` are of all cells."""
        if not self._fills(len(cells) > 0):
            return
        stage = view.moment.stage
        largest = view.eye.in_pixels(stage.radii, stage.centres)[cells].max()
        self._mapper.SetSourceData(_smooth_sphere(1 + bisect(_LARGEST_RADII, largest)))
        mesh = pv.PolyData(stage.centres[cells])
        mesh["colour"], mesh["radius"] = as_bytes(colours[cells]), stage.radii[cells]
        self._mesh.ShallowCopy(mesh)


class _PlainCells(_Spheres):
    def __init__(self, renderer: pv.Renderer) -> None:
        super().__init__(renderer, "cells", solid=True)
        self.actor.prop.ambient, self.actor.prop.diffuse = 0.5, 0.52
        self.actor.prop.specular, self.actor.prop.specular_power = 0.22, 36

    def show(self, view: View) -> None:
        setup = view.moment.setup
        detailed = [setup.number_of(each.cell.name) for each in view.surfaces]
        solid = np.flatnonzero(view.cells_left & (not setup.is_passive))
        self._place(view, np.setdiff1d(solid, detailed), cell_colours(view))


class Glass(_Spheres):
    """Passive cells. Several are tinted by their counts."""

    def __init__(self, renderer: pv.Renderer) -> None:
        super().__init__(renderer, "glass", solid=False)
        look = self.actor.prop
        look.ambient, look.diffuse, look.specular, look.specular_power = 0.75, 0.25, 0.8, 90
        look.specular_color = "white"
        insert(self.actor, "fragment", "Light::Impl", after=glsl("glass"))

    def show(self, view: View) -> None:
        setup, clear = view.moment.setup, rgb(view.look.palette.receptor)[None]
        colours = cell_colours(view) if setup.has_neighbours else clear
        self._place(view, np.flatnonzero(view.cells_left & setup.is_passive), colours)


class InnerWall(Layer):
    """The inside of the receiver's far side, which shows through its opening."""

    def __init__(self, renderer: pv.Renderer) -> None:
        mapper = pv.DataSetMapper(_smooth_sphere(2).scale(0.98))
        super().__init__(renderer, "inner wall", mapper, solid=True)
        self.actor.prop.ambient, self.actor.prop.diffuse = 0.8, 0.3
        self.actor.prop.culling = "front"

    def show(self, view: View) -> None:
        if self._fills(view.is_opened):
            self.actor.prop.color = view.look.palette.inside


class _Mapper(vtkPolyDataMapper):
    """PyVista's own mapper cannot hand arrays to a shader."""

    @property
    def dataset(self) -> pv.PolyData:
        return pv.wrap(self.GetInput())


class _Triangles(Layer):
    """Some triangles of a cell. If `bare`, only their receptors show, and not the ground."""

    def __init__(self, renderer: pv.Renderer, name: str, bare: bool) -> None:
        self.mesh, self._mapper = pv.PolyData(), _Mapper()
        self.numbers: Integers = np.zeros(0, np.int64)  # of the triangle in each cell of the mesh
        self._sizes: Floats = np.zeros(0)
        self._shape = ""
        self._mapper.SetInputData(self.mesh)
        self._mapper.SetColorModeToDirectScalars()
        self._mapper.SetVBOShiftScaleMethod(0)  # none, since the shader reads the points
        for array in ("within", "triangle"):
            points = vtkDataObject.FIELD_ASSOCIATION_POINTS
            self._mapper.MapDataArrayToVertexAttribute(array, array, points)
        super().__init__(renderer, name, self._mapper, solid=True)
        actor, self._bands = self.actor, pv.Texture()
        actor.prop.SetTexture("bands", self._bands)
        actor.prop.ambient, actor.prop.specular, actor.prop.specular_power = 1.0, 0.09, 5.0
        actor.prop.culling = "back"
        attributes = "in vec2 within; in vec2 triangle;"
        insert(actor, "vertex", "Normal::Dec", after=attributes + _VARYING.format("out"))
        passing_on = "onSphere = vertexMC.xyz; onTriangle = within; ofTriangle = triangle;"
        insert(actor, "vertex", "Normal::Impl", after=passing_on)
        insert(actor, "fragment", "Normal::Dec", after=_VARYING.format("in"))
        insert(actor, "fragment", "TCoord::Impl", after=glsl("margins"))
        set_uniforms(actor, lamp=LAMP, bare=bare)

    def lay_out(self, mesh: pv.PolyData, numbers: Integers) -> None:
        self.mesh.ShallowCopy(mesh)
        self.numbers, self._sizes = numbers, np.zeros(0)
        if self._fills(len(numbers) > 0):
            # On points, which no two cells share, since VTK exports no colours of cells to glTF.
            self.mesh.point_data["colour"] = np.zeros((self.mesh.n_points, 3), np.uint8)

    def paint(self, paint: Paint) -> None:
        if not len(self.numbers):
            return
        each = self.mesh.n_points // len(self.numbers)
        self.mesh.point_data["colour"][:] = paint.colours.take(self.numbers.repeat(each), axis=0)
        if not np.array_equal(sizes := paint.sizes[self.numbers], self._sizes):
            self._sizes, rows = sizes, np.column_stack([self.numbers, sizes]).astype(np.float32)
            self.mesh.point_data.set_array(rows.repeat(each, axis=0), "triangle")
        bands = np.zeros((1, 1, 3), np.uint8) if paint.bands is None else paint.bands
        in_a_row, count = min(len(bands), _TRIANGLES_IN_A_ROW), bands.shape[1]
        set_image(self._bands, bands.reshape(-1, in_a_row * count, 3))
        set_uniforms(self.actor, table=(in_a_row, count))
        if (shape := "tile" if paint.bands is None else "dot") != self._shape:
            self._shape, shaping = shape, glsl("receptor").replace("//SHAPE", glsl(shape))
            insert(self.actor, "fragment", "Light::Impl", shaping, glsl("outline"))

    def light(self, view: View, cell: Cell) -> None:
        eye, palette, receiver, is_map = view.eye, view.look.palette, cell.surface, view.shows_map
        # The shader works on the unit sphere, and a parallel camera is infinitely far from it.
        from_cell = np.subtract(eye.position, cell.centre) / cell.radius
        self.actor.position, self.actor.scale = cell.centre, cell.radius
        set_uniforms(
            self.actor,
            eye=(*eye.axes[2], 0) if eye.parallel else (*from_cell, 1),
            lampInWorld=eye.lamp,
            margins=margins(view),
            opening=view.opening if cell.name == RECEIVER else CLOSED,
            relief=not is_map,
            standsOut=not is_map and not receiver.is_uniform,
            tileSize=1 - 0.1 * min(divisions(receiver.triangles) / 8, 1),
            seams=0.0 if has_dots(receiver) else 0.05,
            body=rgb(palette.inert),
            # The map's colours are to be read, so its shadows are light.
            shade=blend(rgb(palette.shade), np.ones(3), 0.55 if is_map else 0.0),
            rim=np.zeros(3) if is_map else rgb(palette.rim),
            cut=rgb(palette.membrane),
        )


class _Membrane:
    """The whole icosphere, and over it larger copies of receptors that would be hard to see."""

    def __init__(self, renderer: pv.Renderer, name: str) -> None:
        self.whole = _Triangles(renderer, name, bare=False)
        self.enlarged = _Triangles(renderer, f"{name}, enlarged receptors", bare=True)
        self._factor = 1.0
        self._painted: object = None

    def show(self, view: View, surface: Surface) -> None:
        triangles, factor = surface.cell.surface.triangles, enlargement(view, surface)
        if len(self.whole.numbers) != triangles:
            mesh = _triangle_mesh(icosphere(triangles).corners, triangles)
            self.whole.lay_out(mesh, np.arange(triangles))
        numbers = np.flatnonzero(surface.capacities if factor > 1 else [])
        if factor != self._factor or not np.array_equal(numbers, self.enlarged.numbers):
            self.enlarged.lay_out(_enlarged(triangles, numbers, factor), numbers)
        if self._painted != (subject := (surface, view.look, factor)):
            self._factor, self._painted = factor, subject
            paint = receptor_paint(view, surface)
            self.whole.paint(paint if factor == 1 else paint._replace(sizes=0 * paint.sizes))
            self.enlarged.paint(paint)
            counts = self.whole.mesh.cell_data
            counts.set_array(surface.capacities, "receptors", deep_copy=True)
            counts.set_array(surface.occupants.sum(axis=1), "bound")
        for part in (self.whole, self.enlarged):
            if len(part.numbers):
                part.light(view, surface.cell)


def _enlarged(triangles: int, numbers: Integers, factor: float) -> pv.PolyData:
    if not len(numbers):
        return pv.PolyData()
    sphere = icosphere(triangles)
    middles = sphere.centres[numbers, None]
    corners = middles + factor * (sphere.corners[numbers] - middles)
    mesh = _triangle_mesh(corners, triangles)
    # A flat triangle sags by half the square of its angular radius, and must clear the sphere.
    mesh.points *= 1.001 + min(0.5 * np.square(corners - middles).sum(axis=2).max(), 0.01)
    return mesh


def _triangle_mesh(corners: Floats, triangles: int) -> pv.PolyData:
    """Of these (cells, 3, 3) corners on the unit sphere, from an icosphere of so many triangles.

    Cells share no points, and `within` holds two barycentric coordinates of each point. The
    receiver is an exact sphere, so each triangle of a coarse one is a strip that curves with it.
    """
    pieces = max(_ROUND // divisions(triangles), 1)
    lattice, strip = _strip(pieces)
    weights = np.column_stack([lattice, pieces - lattice.sum(axis=1)]) / pieces
    points = normalised(weights @ corners).reshape(-1, 3).astype(np.float32)
    cells = pv.CellArray.from_regular_cells(len(lattice) * np.arange(len(corners))[:, None] + strip)
    mesh = pv.PolyData(points, faces=cells) if pieces == 1 else pv.PolyData(points, strips=cells)
    mesh.point_data.active_normals = points.copy()
    within = np.tile(weights[:, :2], (len(corners), 1)).astype(np.float32)
    mesh.point_data.set_array(within, "within")
    return mesh


def _strip(pieces: int) -> tuple[Integers, Integers]:
    """The lattice points (i, j) of a divided triangle, and the order in which one strip visits
    them. It zigzags along each row, and repeats points to get to the next without drawing."""
    visited: list[tuple[int, int]] = []
    for i in range(pieces):
        row = [(i + k % 2, k // 2) for k in range(2 * (pieces - i) + 1)]
        visited += [visited[-1], visited[-1], row[0], *row] if visited else row
    lattice, order = np.unique(visited, axis=0, return_inverse=True)
    return lattice, order.ravel()
