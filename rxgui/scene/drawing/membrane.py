"""One cell as an icosphere, with a colour for each triangle."""

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkRenderingCore import vtkPolyDataMapper

from rxgui.geometry.icosphere import divisions, icosphere
from rxgui.scenario.cells import RECEIVER, Cell
from rxgui.scene.cameras.eye import LAMP
from rxgui.scene.cells import Surface, has_dots
from rxgui.scene.colours import blend, rgb
from rxgui.scene.drawing.icospheres import triangle_mesh
from rxgui.scene.drawing.layers import Layer, set_image
from rxgui.scene.drawing.shaders import glsl, insert, margins, set_uniforms
from rxgui.scene.moment import CLOSED, View
from rxgui.scene.parts.receptors import Paint, enlargement, receptor_paint
from rxgui.system.arrays import Floats, Integers

_TRIANGLES_IN_A_ROW = 320  # of the table of bands
_VARYING = "{0} vec3 onSphere; {0} vec2 onTriangle; flat {0} vec2 ofTriangle;"


class _Mapper(vtkPolyDataMapper):
    """PyVista's own mapper cannot hand arrays to a shader."""

    @property
    def dataset(self) -> pv.PolyData:
        return pv.wrap(self.GetInput())


class Triangles(Layer):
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

    def light(self, view: View, cell: Cell, surface: Surface) -> None:
        eye, palette, receiver = view.eye, view.look.palette, surface.receiver
        is_map = view.densities is not None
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


class Membrane:
    """The whole icosphere, and over it larger copies of receptors that would be hard to see."""

    def __init__(self, renderer: pv.Renderer, name: str) -> None:
        self.whole = Triangles(renderer, name, bare=False)
        self.enlarged = Triangles(renderer, f"{name}, enlarged receptors", bare=True)
        self._factor = 1.0
        self._painted: object = None

    def show(self, view: View, cell: Cell, surface: Surface) -> None:
        triangles, factor = surface.receiver.triangles, enlargement(view, cell, surface)
        if len(self.whole.numbers) != triangles:
            mesh = triangle_mesh(icosphere(triangles).corners, triangles)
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
                part.light(view, cell, surface)


def _enlarged(triangles: int, numbers: Integers, factor: float) -> pv.PolyData:
    if not len(numbers):
        return pv.PolyData()
    sphere = icosphere(triangles)
    middles = sphere.centres[numbers, None]
    corners = middles + factor * (sphere.corners[numbers] - middles)
    mesh = triangle_mesh(corners, triangles)
    # A flat triangle sags by half the square of its angular radius, and must clear the sphere.
    mesh.points *= 1.001 + min(0.5 * np.square(corners - middles).sum(axis=2).max(), 0.01)
    return mesh
