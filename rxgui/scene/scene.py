"""The whole picture of one release at one moment, as named actors of a PyVista renderer."""

from typing import Protocol

import numpy as np
import pyvista as pv

from rxgui.scene.cameras.eye import Eye
from rxgui.scene.cameras.viewpoints import aim, preset
from rxgui.scene.colours import rgb
from rxgui.scene.drawing.bodies import Bodies, Glass, InnerWall
from rxgui.scene.drawing.layers import STROKE_IMAGE, Sheets, Splats, round_image
from rxgui.scene.drawing.lights import add_lights
from rxgui.scene.histories import Histories
from rxgui.scene.look import CAMERAS, Look, Viewpoint
from rxgui.scene.moment import Moment, View
from rxgui.scene.parts import (
    binding,
    cloud,
    haze,
    interior,
    neighbours,
    shadows,
    trails,
    transmitters,
)
from rxgui.scene.parts.streamlines import streamlines

_CLIPPING = (0.15, 30.0)  # in distances from the camera to its focus


class _Shown(Protocol):
    def show(self, view: View) -> None: ...


class Scene:
    """Set `moment`, `look`, `camera` or `zoom`, and then have the window render.

    The parts follow VTK's camera, whoever moves it. `camera` moves it only when that changes.
    """

    def __init__(self, renderer: pv.Renderer, moment: Moment, rich: bool) -> None:
        self.moment, self.look, self.histories = moment, Look(), Histories()
        self.camera: Viewpoint | str = CAMERAS[0]  # a preset keeps fitting the view
        # Between captions it fades toward them, and is aimed anew when its size changes.
        self.is_framed = True
        self.zoom = 1.0  # pixels in a point
        self.transparent = False
        self.renderer, self._rich = renderer, rich
        self._aimed: object = None
        self._fitted_size = (0, 0)
        self._coloured: object = None
        self._shown: object = None
        renderer.UseOITOff()  # which blends in order, and is far quicker in software OpenGL
        add_lights(renderer)
        self._make_layers(renderer)
        renderer.AddObserver("StartEvent", lambda *_: self.update())

    def _make_layers(self, on: pv.Renderer) -> None:
        """In the order in which they are blended."""
        behind: list[_Shown] = [
            Sheets(on, "haze", haze.backdrop, backdrop=True),
            InnerWall(on),
            Splats(on, "internalised molecules", interior.interior, "ball", solid=True),
        ]
        self.bodies = Bodies(on)
        self.bodies.show(self.view)
        on_cells: list[_Shown] = [
            Sheets(on, "floor", neighbours.dish, round_image(neighbours.dish_opacity)),
            Sheets(
                on, "light on the floor", neighbours.pools, round_image(neighbours.pool_opacity)
            ),
            Sheets(
                on, "floor shadows", neighbours.floor_shadows, round_image(neighbours.pool_opacity)
            ),
            Splats(on, "cell glows", neighbours.glows, "glow"),
            Splats(on, "cell rings", neighbours.rings, "ring"),
            Splats(on, "bound molecules", binding.bound_molecules, "ball", solid=True),
            Sheets(on, "shadows", shadows.shadows, round_image(shadows.shadow_opacity)),
            Sheets(on, "ripples", binding.ripples, round_image(binding.ripple_opacity)),
            Sheets(on, "streamlines", streamlines, STROKE_IMAGE),
        ]
        self.molecules = Splats(on, "free molecules", cloud.balls, "ball", sorted_by_depth=True)
        over_the_cloud: list[_Shown] = [
            Glass(on),
            Splats(on, "flashes", binding.flashes, "glow"),
            Splats(on, "leaving molecules", binding.leaving_molecules, "ball"),
            Splats(on, "leaving rings", binding.leaving_rings, "ring"),
            Splats(on, "transmitter glows", transmitters.glows, "glow"),
            Splats(on, "transmitter rings", transmitters.rings, "ring"),
            Splats(on, "transmitters", transmitters.cores, "ball"),
            Splats(on, "transmitter skins", transmitters.skins, "bubble"),
            Sheets(on, "trails", trails.lines, STROKE_IMAGE),
            Splats(on, "followed molecule", trails.followed_molecule, "ball"),
            Splats(on, "overlaps", neighbours.clashes, "ball", on_top=True),
            Splats(on, "pointers", trails.pointers, "ring", on_top=True),
        ]
        self._layers: list[_Shown] = [*behind, self.bodies, *on_cells, self.molecules]
        self._layers += over_the_cloud

    @property
    def viewpoint(self) -> Viewpoint:
        if isinstance(self.camera, str):
            return preset(self.camera, self.moment.stage, self._look_through()[1])
        return self.camera

    @property
    def view(self) -> View:
        self._aim()
        self.histories.turn_to(self.moment.frames)
        eye = Eye.of(*self._look_through())
        return View(
            self.moment, self.look, eye, self.histories, self.zoom, self._rich, self.is_framed
        )

    def _look_through(self) -> tuple[pv.Camera, tuple[int, int]]:
        """The camera, and the size in pixels. A large screenshot is drawn in tiles, for each of
        which VTK puts in a camera of its own, and the parts must not follow those."""
        if self.renderer.GetRenderWindow().GetTileScale() == (1, 1):
            width, height = self.renderer.GetSize()
            self._whole = self.renderer.camera, (max(width, 1), max(height, 1))
        return self._whole

    def _aim(self) -> None:
        camera, size = self._look_through()
        wanted = self.camera, self.moment.stage, self.look.parallel
        if wanted != self._aimed or (self.is_framed and size != self._fitted_size):
            self._aimed, self._fitted_size = wanted, size
            aim(camera, self.viewpoint, self.moment.stage, size)
            camera.parallel_projection = self.look.parallel
        camera.clipping_range = tuple(share * camera.distance for share in _CLIPPING)

    def update(self) -> None:
        """VTK calls this before it draws."""
        view = self.view
        paper = np.zeros(3) if self.transparent else rgb(self.look.palette.background)
        if self._coloured != paper.tolist():
            self._coloured = paper.tolist()
            self.renderer.SetBackground(*paper)
        if self._shown != (subject := (view.moment, view.look, view.eye, view.zoom)):
            self._shown = subject
            for layer in self._layers:
                layer.show(view)
