"""Handing sprites to OpenGL."""

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from rxgui.scene.layer import CORNERS, Layer, quads, shader
from rxgui.scene.lens import Lens
from rxgui.scene.sprites import ACROSS, ALONG, COLOUR, DETAIL, MARGIN, PLACE, SHAPE, Sprites


class SpriteLayer:
    def __init__(self, renderer: vtkRenderer) -> None:
        self._layer = Layer(renderer, shader("sprite.frag"))

    def show(self, lens: Lens, sprites: Sprites) -> None:
        count = len(sprites)
        places, within = np.ones((count, 4, 3), np.float32), np.empty((count, 4, 4), np.float32)
        for axis in range(2):
            middle, across, along = (
                sprites[:, part.start + axis] for part in (PLACE, ACROSS, ALONG)
            )
            offsets = np.column_stack([across, along]) @ CORNERS.T * sprites[:, MARGIN, None]
            places[..., axis] = (middle[:, None] + offsets) * (2 / lens.size[axis])
            within[..., axis] = sprites[:, MARGIN, None] * CORNERS[:, axis]
        within[..., 2], within[..., 3] = sprites[:, SHAPE, None], sprites[:, DETAIL, None]
        colours = np.repeat(sprites[:, COLOUR.start : COLOUR.stop + 1], 4, axis=0)
        self._layer.show(lens, places.reshape(-1, 3), quads(count), within.reshape(-1, 4), colours)
