"""The actors whose meshes are filled anew for each picture, and what goes into VTK's shaders."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkDataArray, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData
from vtkmodules.vtkFiltersHybrid import vtkDepthSortPolyData

from rxgui.geometry.icosphere import normalised
from rxgui.scene.camera import LAMP
from rxgui.scene.drawing.shapes import Bytes, Marks, Quads, as_bytes
from rxgui.scene.moment import View
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats
from rxgui.system.errors import SetupError
from rxgui.system.folders import resource

_HALFWAY = normalised(np.add(LAMP, (0, 0, 1)))  # between the lamp and the eye, where balls glint
_IMAGE_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)
_FADE = 14  # points, over which the picture fades toward its captions


class Layer:
    """One named actor. A `solid` one hides what is behind it, and the others are blended over
    the solid ones in the order in which they were made."""

    def __init__(self, renderer: pv.Renderer, name: str, mapper: object, solid: bool) -> None:
        self.actor, self._is_filled = pv.Actor(mapper=mapper), False
        self.actor.SetForceOpaque(solid)
        self.actor.SetForceTranslucent(not solid)
        self.actor.visibility, self.actor.prop.interpolation = False, "phong"
        self.actor.prop.color = "white"  # which an exported file multiplies with the mesh's own
        renderer.add_actor(self.actor, name=name, render=False)

    def _fills(self, is_filled: bool) -> bool:
        """Hides an empty actor, and otherwise leaves it as a user has set it."""
        if is_filled != self._is_filled:
            self.actor.visibility = self._is_filled = is_filled
        return is_filled


class Splats(Layer):
    """A point for each of a part's `Marks`, painted by the shader of its `shape`."""

    def __init__(
        self,
        renderer: pv.Renderer,
        name: str,
        part: Callable[[View], Marks],
        shape: str,
        *,
        solid: bool = False,
        sorted_by_depth: bool = False,
        on_top: bool = False,
    ) -> None:
        self._part, self._mesh = part, pv.PolyData()
        mapper = pv.PointGaussianMapper(emissive=False)
        self._sorter = vtkDepthSortPolyData()  # from far to near, as blending needs
        self._sorter.SetInputData(self._mesh)
        self._sorter.SetDirectionToSpecifiedVector()
        mapper.dataset = self._sorter if sorted_by_depth else self._mesh
        mapper.SetScaleArray("radius")
        mapper.SetBoundScale(1)
        mapper.SetColorModeToDirectScalars()
        painting = glsl(shape) + ("gl_FragDepth = 0.0;\n" if on_top else "")
        mapper.SetSplatShaderCode(glsl("splat").replace("//SHAPE", painting))
        super().__init__(renderer, name, mapper, solid)
        insert(self.actor, "fragment", "TCoord::Impl", after=glsl("margins"))
        set_uniforms(self.actor, lamp=LAMP, halfway=_HALFWAY)

    def show(self, view: View) -> None:
        points, radii, colours = self._part(view)
        if not self._fills(len(points) > 0):
            self._mesh.Initialize()
            return
        radii = radii + np.float32(0.5 / view.eye.pixels_per_a)  # its edge is smoothed inward
        _refill(self._mesh, points, colours)
        self._mesh.GetPointData().AddArray(_array("radius", radii))
        self._mesh.SetVerts(_cells_in_order(len(points), 1))
        self._sorter.SetVector(*-view.eye.axes[2])
        blur = 3 * view.zoom if view.rich else 0.0
        set_uniforms(self.actor, zoom=view.zoom, blur=blur, margins=margins(view))


class Sheets(Layer):
    """A textured rectangle for each of a part's `Quads`. A `backdrop` lies behind all else."""

    def __init__(
        self,
        renderer: pv.Renderer,
        name: str,
        part: Callable[[View], Quads],
        image: Bytes | None = None,
        *,
        backdrop: bool = False,
    ) -> None:
        self._part, self._mesh = part, pv.PolyData()
        mapper = pv.DataSetMapper(self._mesh)
        mapper.SetColorModeToDirectScalars()
        super().__init__(renderer, name, mapper, solid=backdrop)
        self.actor.prop.lighting = self.actor.use_bounds = False
        self.actor.texture = texture = pv.Texture()
        texture.interpolate, texture.wrap = True, pv.Texture.WrapType.CLAMP_TO_EDGE
        if image is not None:
            set_image(texture, image)
        if backdrop:
            insert(self.actor, "vertex", "PositionVC::Impl", after="gl_Position.z = gl_Position.w;")
        insert(self.actor, "fragment", "TCoord::Impl", after=glsl("margins"))

    def show(self, view: View) -> None:
        corners, colours, image = self._part(view)
        if not self._fills(len(corners) > 0):
            self._mesh.Initialize()
            return
        _refill(self._mesh, corners.reshape(-1, 3), colours.repeat(4, axis=0))
        in_image = np.tile(_IMAGE_CORNERS, (len(corners), 1))
        self._mesh.GetPointData().SetTCoords(_array("in image", in_image))
        self._mesh.SetPolys(_cells_in_order(len(corners), 4))
        set_uniforms(self.actor, margins=margins(view))
        if image is not None:
            set_image(self.actor.texture, image)


# PyVista's own setters check so much that they would slow every frame.
def _array(name: str, values: NDArray[Any]) -> vtkDataArray:
    array: vtkDataArray = numpy_to_vtk(values, deep=True)  # type: ignore[no-untyped-call]
    array.SetName(name)
    return array


def _refill(mesh: pv.PolyData, points: Points | Floats, colours: Bytes) -> None:
    places = vtkPoints()
    places.SetData(_array("points", points.astype(np.float32)))
    mesh.Initialize()
    mesh.SetPoints(places)
    mesh.GetPointData().SetScalars(_array("colour", colours))


def _cells_in_order(count: int, corners: int) -> vtkCellArray:
    cells, points = vtkCellArray(), np.arange(count * corners + 1, dtype=np.int64)
    cells.SetData(_array("offsets", points[::corners]), _array("connectivity", points[:-1]))
    return cells


def set_image(texture: pv.Texture, pixels: Bytes) -> None:
    """Rows of colours, from the bottom up."""
    image = vtkImageData()
    image.SetDimensions(pixels.shape[1], pixels.shape[0], 1)
    image.GetPointData().SetScalars(_array("colour", pixels.reshape(-1, pixels.shape[2])))
    texture.SetInputData(image)


@cache
def round_image(opacity_at: Callable[[Floats], Floats]) -> Bytes:
    """White, with an opacity that depends on the radius, which is 1 at the sides."""
    places = np.linspace(-1, 1, 128)
    return _white(opacity_at(np.hypot(places, places[:, None])))


def _white(opacities: Floats) -> Bytes:
    return as_bytes(np.dstack([np.ones((*opacities.shape, 3)), opacities]))


STROKE_IMAGE = _white(np.array([[0.0, 0.6, 1, 1, 1, 0.6, 0]] * 2).T)


def glsl(name: str) -> str:
    return resource("shaders", f"{name}.glsl").read_text("ascii")


def insert(actor: pv.Actor, shader: str, tag: str, before: str = "", after: str = "") -> None:
    """Put code around what VTK writes for one of its tags."""
    marker = f"//VTK::{tag}"
    actor.add_shader_replacement(shader, marker, f"{before}\n{marker}\n{after}\n")


def set_uniforms(actor: pv.Actor, **values: float | Sequence[float] | Floats) -> None:
    """Of the fragment shader, in which VTK declares them: a float, or a vector of up to four."""
    uniforms = actor.GetShaderProperty().GetFragmentCustomUniforms()
    for name, value in values.items():
        numbers = np.atleast_1d(value).astype(np.float64).tolist()
        if len(numbers) == 1:
            uniforms.SetUniformf(name, numbers[0])
        else:
            getattr(uniforms, f"SetUniform{len(numbers)}f")(name, numbers)


def margins(view: View) -> tuple[float, float]:
    """For the shader of that name."""
    return view.eye.size[1], _FADE * view.zoom if view.fades_at_margins else 0.0


@contextmanager
def raising_vtk_errors() -> Iterator[None]:
    """VTK itself only logs that a driver has refused a shader, and draws the rest."""
    with pv.VtkErrorCatcher(send_to_logging=False) as catcher:
        yield
    if catcher.error_events:
        # A shader's listing, with numbered lines, comes before the driver's own words.
        told = (line for event in catcher.error_events for line in event.alert.splitlines())
        causes = dict.fromkeys(line.strip() for line in told if not line.split(": ")[0].isdigit())
        raise SetupError(
            "the 3D view could not be drawn whole. Updating the graphics driver may help. "
            f"VTK says: {' '.join(causes).strip()[:600]}"
        )
