"""Triangles that VTK draws with the shaders in resources/shaders, each over those before it."""

import weakref
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import (
    vtkCommand,
    vtkDataArray,
    vtkFloatArray,
    vtkPoints,
    vtkTypeInt64Array,
    vtkUnsignedCharArray,
)
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataObject, vtkImageData, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkRenderer, vtkTexture
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper

from rxgui.scene.lens import Lens
from rxgui.system.arrays import Floats, Integers
from rxgui.system.folders import resource

Numbers = Floats | NDArray[np.float32]
CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], dtype=np.float32)
_FADE = 14  # points
_GL_DEPTH_TEST = 0x0B71


def shader(name: str) -> str:
    return resource("shaders", name).read_text("utf-8")


def quads(count: int) -> Integers:
    """The triangles of so many shapes that each have the four `CORNERS`."""
    return _quads(1 << count.bit_length())[: 6 * count]


@cache
def _quads(count: int) -> Integers:
    return (4 * np.arange(count)[:, None] + (0, 1, 2, 0, 2, 3)).ravel()


class _Buffer:
    """A VTK array that is filled anew for each frame, without a copy."""

    def __init__(self, array: vtkDataArray, kind: type, width: int, name: str = "") -> None:
        self.array, self._kind = array, kind
        array.SetNumberOfComponents(width)
        array.SetName(name)

    def fill(self, values: NDArray[Any]) -> None:
        self._values: Any = np.ascontiguousarray(values, self._kind).ravel()  # VTK only points here
        self.array.SetVoidArray(self._values, len(self._values), 1)
        self.array.Modified()


def _ignore_depth(renderer: Callable[[], Any], *_: object) -> None:
    """Layers come in order, and software OpenGL pays for the test in every pixel."""
    renderer().GetState().vtkglDisable(_GL_DEPTH_TEST)


class Layer:
    def __init__(self, renderer: vtkRenderer, fragment_shader: str) -> None:
        self._places = _Buffer(vtkFloatArray(), np.float32, 3)
        self._first = _Buffer(vtkFloatArray(), np.float32, 4, "firstIn")
        self._second = _Buffer(vtkFloatArray(), np.float32, 4, "secondIn")
        self._triangles = _Buffer(vtkTypeInt64Array(), np.int64, 1)
        self._texels = _Buffer(vtkUnsignedCharArray(), np.uint8, 4)
        self._data, points, mapper = vtkPolyData(), vtkPoints(), vtkOpenGLPolyDataMapper()
        points.SetData(self._places.array)
        self._data.SetPoints(points)
        mapper.SetInputData(self._data)
        mapper.SetVBOShiftScaleMethod(0)  # none
        for array in (self._first.array, self._second.array):
            self._data.GetPointData().AddArray(array)
            name = array.GetName()
            mapper.MapDataArrayToVertexAttribute(name, name, vtkDataObject.FIELD_ASSOCIATION_POINTS)
        self._image, self._texture, self._actor = vtkImageData(), vtkTexture(), vtkActor()
        self._actor.SetMapper(mapper)
        self._actor.ForceOpaqueOn()  # or VTK would choose the order of blending
        self._actor.VisibilityOff()
        self._actor.GetProperty().LightingOff()
        shaders = self._actor.GetShaderProperty()
        shaders.SetVertexShaderCode(shader("layer.vert"))
        shaders.SetFragmentShaderCode(shader("common.frag") + fragment_shader)
        self._uniforms = shaders.GetFragmentCustomUniforms()
        mapper.AddObserver(vtkCommand.StartEvent, partial(_ignore_depth, weakref.ref(renderer)))
        renderer.AddActor(self._actor)

    def show(
        self, lens: Lens, places: Numbers, triangles: Integers, first: Numbers, second: Numbers
    ) -> None:
        """For each vertex, its place in clip space and the two vectors that the shader gets."""
        self._actor.SetVisibility(len(triangles) > 0)
        if not len(triangles):
            return
        self._places.fill(places)
        self._first.fill(first)
        self._second.fill(second)
        self._triangles.fill(triangles)
        cells = vtkCellArray()
        cells.SetData(3, self._triangles.array)
        self._data.SetPolys(cells)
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
        self._texels.fill(pixels)
        self._image.SetDimensions(pixels.shape[1], pixels.shape[0], 1)
        self._image.Modified()
        if not self._actor.GetProperty().GetNumberOfTextures():
            self._image.GetPointData().SetScalars(self._texels.array)
            self._texture.SetInputData(self._image)
            self._texture.SetInterpolate(smooth)
            self._texture.SetWrap(vtkTexture.ClampToEdge)
            self._actor.GetProperty().SetTexture("image", self._texture)
