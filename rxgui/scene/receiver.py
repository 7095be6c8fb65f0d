"""The receiver's body, which its shader draws as an exact sphere."""

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from rxgui.geometry.icosphere import divisions
from rxgui.scene.cells import face_matrices, triangles_of_cells
from rxgui.scene.colours import blend, rgb
from rxgui.scene.layer import Layer, shader
from rxgui.scene.lens import Lens
from rxgui.scene.moment import View
from rxgui.scene.receptors import receptor_paint
from rxgui.system.arrays import Floats

_SIDES = 24  # of the polygon around its outline
_CELLS_IN_A_ROW = 320  # of the table that the shader reads


def _fragment_shader() -> str:
    tries = (
        f"TRY({face}.0, mat3({', '.join(f'{entry:.8f}' for entry in matrix.T.ravel())}))"
        for face, matrix in enumerate(face_matrices())
    )
    return shader("receiver.frag").replace("//FACES", "\n".join(tries))


class Receiver:
    def __init__(self, renderer: vtkRenderer) -> None:
        self._layer = Layer(renderer, _fragment_shader())
        self._painted: object = None
        self._placed: object = None

    def show(self, view: View) -> None:
        if self._painted != (view.moment, view.look):
            self._painted = view.moment, view.look
            self._paint(view)
        if self._placed != (view.lens, view.is_opened):
            self._placed = view.lens, view.is_opened
            self._place(view)

    def _place(self, view: View) -> None:
        lens, layer = view.lens, self._layer
        right, up, toward = lens.axes
        layer.set(right=right, up=up, toward=toward, centre=lens.centre, opening=view.opening)
        layer.set(convergence=lens.convergence, pixel=1 / lens.disc[1])
        outline = lens.project(_outline(lens))[0]
        fan = np.column_stack(
            [np.zeros(_SIDES - 2, np.int64), np.arange(1, _SIDES - 1)[:, None] + (0, 1)]
        )
        on_plane = np.column_stack([outline / lens.pixels_per_a, np.zeros((_SIDES, 2))])
        places = np.column_stack([outline * 2 / lens.size, np.ones(_SIDES)])
        layer.show(lens, places, fan.ravel(), on_plane, on_plane)

    def _paint(self, view: View) -> None:
        receiver, palette, layer = view.moment.setup.receiver, view.look.palette, self._layer
        paint = receptor_paint(view).take(triangles_of_cells(receiver.triangles), axis=0)
        in_a_row, bands = min(receiver.triangles, _CELLS_IN_A_ROW), paint.shape[1]
        layer.set_image(paint.reshape(-1, in_a_row * bands, 4), smooth=False)
        layer.set(table=(in_a_row, bands), divisions=divisions(receiver.triangles))
        is_map = view.densities is not None
        layer.set(studs=receiver.per_receptor and not is_map, relief=not is_map)
        layer.set(seams=0.0 if receiver.per_receptor else 0.05, body=rgb(palette.inert))
        # The map's colours are to be read, so its shadows are light.
        layer.set(shade=blend(rgb(palette.shade), np.ones(3), 0.55 * is_map))
        layer.set(rim=rgb(palette.rim) * (not is_map), cut=rgb(palette.membrane))


def _outline(lens: Lens) -> Floats:
    direction, height = lens.horizon
    across = np.cross(lens.axes[1], direction)
    across /= np.linalg.norm(across)
    angles = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)[:, None]
    circle = np.cos(angles) * across + np.sin(angles) * np.cross(direction, across)
    radius = np.sqrt(1 - height**2) * (1.01 + 1.5 / lens.disc[1])
    outline: Floats = height * direction + radius * circle
    return outline
