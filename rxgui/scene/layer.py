"""Triangles that VTK draws with the shaders in resources/shaders, each over those before it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataObject, vtkImageData, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkRenderer, vtkTexture
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper

from rxgui.scene.lens import Lens
from rxgui.system.arrays import Floats, Integers
from rxgui.system.folders import resource

Numbers = Floats | NDArray[np.float32]
CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], dtype=np.float32)
_FADE = 14  # points
_to_vtk: Callable[..., Any] = numpy_support.numpy_to_vtk
_to_vtk_ids: Callable[..., Any] = numpy_support.numpy_to_vtkIdTypeArray


def shader(name: str) -> str:
    return resource("shaders", name).read_text("utf-8")


def quads(count: int) -> Integers:
    """The triangles of so many shapes that each have the four `CORNERS`."""
    return (4 * np.arange(count)[:, None] + (0, 1, 2, 0, 2, 3)).ravel()


class Layer:
    def __init__(self, renderer: vtkRenderer, fragment_shader: str) -> None:
        self._data, mapper = vtkPolyData(), vtkOpenGLPolyDataMapper()
        mapper.SetInputData(self._data)
        mapper.SetVBOShiftScaleMethod(0)  # none
        for name in ("firstIn", "secondIn"):
            mapper.MapDataArrayToVertexAttribute(name, name, vtkDataObject.FIELD_ASSOCIATION_POINTS)
        self._actor, self._texture = vtkActor(), vtkTexture()
        self._actor.SetMapper(mapper)
        self._actor.ForceOpaqueOn()  # or VTK would choose the order of blending
        self._actor.GetProperty().LightingOff()
        shaders = self._actor.GetShaderProperty()
        shaders.SetVertexShaderCode(shader("layer.vert"))
        shaders.SetFragmentShaderCode(shader("common.frag") + fragment_shader)
        self._uniforms = shaders.GetFragmentCustomUniforms()
        self.hide()
        renderer.AddActor(self._actor)

    def hide(self) -> None:
        self._actor.VisibilityOff()

    def show(
        self, lens: Lens, places: Numbers, triangles: Integers, first: Numbers, second: Numbers
    ) -> None:
        """For each vertex, its place in clip space and the two vectors that the shader gets."""
        self._actor.SetVisibility(len(triangles) > 0)
        points, cells = vtkPoints(), vtkCellArray()
        points.SetData(_to_vtk(places.astype(np.float32, copy=False)))
        cells.SetData(3, _to_vtk_ids(triangles, deep=True))
        self._data.SetPoints(points)
        self._data.SetPolys(cells)
        for name, values in (("firstIn", first), ("secondIn", second)):
            array = _to_vtk(values.astype(np.float32, copy=False))
            array.SetName(name)
            self._data.GetPointData().AddArray(array)
        self.set(margins=(lens.size[1], 1 / (_FADE * lens.zoom)))

    def set(self, **uniforms: float | Sequence[float] | Floats) -> None:
        for name, value in uniforms.items():
            numbers = np.atleast_1d(value).astype(np.float64).tolist()
            if len(numbers) == 1:
                self._uniforms.SetUniformf(name, numbers[0])
            else:
                getattr(self._uniforms, f"SetUniform{len(numbers)}f")(name, numbers)

    def set_image(self, pixels: NDArray[np.uint8], smooth: bool) -> None:
        """Rows of red, green, blue and alpha, from the bottom up."""
        image = vtkImageData()
        image.SetDimensions(pixels.shape[1], pixels.shape[0], 1)
        image.GetPointData().SetScalars(_to_vtk(pixels.reshape(-1, 4), deep=True))
        self._texture.SetInputData(image)
        self._texture.SetInterpolate(smooth)
        self._texture.SetWrap(vtkTexture.ClampToEdge)
        if not self._actor.GetProperty().GetNumberOfTextures():
            self._actor.GetProperty().SetTexture("image", self._texture)
