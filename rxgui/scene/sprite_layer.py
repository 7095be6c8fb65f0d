"""Handing sprites to OpenGL."""

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from rxgui.scene.layer import CORNERS, Layer, quads, shader
from rxgui.scene.lens import Lens
from rxgui.scene.sprites import (
    ACROSS,
    ALONG,
    COLOUR,
    DETAIL,
    MARGIN,
    OPACITY,
    PLACE,
    SHAPE,
    Sprites,
)


class SpriteLayer:
    def __init__(self, renderer: vtkRenderer) -> None:
        self._layer = Layer(renderer, shader("sprite.frag"))

    def show(self, lens: Lens, sprites: Sprites) -> None:
        places = np.ones((len(sprites), 4, 3), np.float32)
        within, colours = np.empty((2, len(sprites), 4, 4), np.float32)
        margins = CORNERS[:, :, None] * sprites[:, MARGIN]
        for axis in range(2):
            middle, across, along = (
                sprites[:, part.start + axis] for part in (PLACE, ACROSS, ALONG)
            )
            pixels = middle + across * margins[:, 0] + along * margins[:, 1]
            _by_corner(places, axis)[:] = pixels * (2 / lens.size[axis])
        for index, values in enumerate((*margins.swapaxes(0, 1), *sprites.T[[SHAPE, DETAIL]])):
            _by_corner(within, index)[:] = values
        colours[:] = np.ascontiguousarray(sprites[:, COLOUR.start : OPACITY + 1])[:, None]
        triangles = quads(len(sprites))
        self._layer.show(lens, places.reshape(-1, 3), triangles, within, colours)


def _by_corner(vertices: Sprites, component: int) -> Sprites:
    return vertices[..., component].T
