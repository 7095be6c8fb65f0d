"""A coarse picture, spread smoothly over a plane behind all else."""

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from rxgui.scene.layer import CORNERS, Layer, quads, shader
from rxgui.scene.lens import Lens
from rxgui.system.arrays import Floats


class Sheet(NamedTuple):
    corners: Floats  # in clip space
    pixels: Floats  # rows of red, green, blue and opacity, from the bottom up


class SheetLayer:
    def __init__(self, renderer: vtkRenderer) -> None:
        self._layer = Layer(renderer, shader("sheet.frag"))

    def show(self, lens: Lens, sheet: Sheet) -> None:
        within = np.column_stack([(CORNERS + 1) / 2, np.zeros((4, 2))])
        self._layer.set_image(np.rint(255 * sheet.pixels).astype(np.uint8), smooth=True)
        self._layer.show(lens, sheet.corners, quads(1), within, within)
