"""The whole picture of one release at one moment, as named actors of a PyVista renderer."""

from typing import Protocol

import numpy as np
import pyvista as pv

from rxgui.scene.camera import LAMP, Eye, aim, preset
from rxgui.scene.drawing.bodies import Bodies, Glass, InnerWall
from rxgui.scene.drawing.layers import STROKE_IMAGE, Sheets, Splats, round_image
from rxgui.scene.look import CAMERAS, Look, Viewpoint, rgb
from rxgui.scene.moment import Moment, View
from rxgui.scene.parts import binding, cells, cloud, trails, transmitters
from rxgui.scene.parts.streamlines import streamlines

_CLIPPING = (0.15, 30.0)  # in distances from the camera to its focus


class _Shown(Protocol):
    def show(self, view: View) -> None: ...


class Scene:
    """Set `moment`, `look`, `camera` or `zoom`, and then have the window render.

    The parts follow VTK's camera, whoever moves it. `camera` moves it only when that changes.
    """

    def __init__(self, renderer: pv.Renderer, moment: Moment, rich: bool) -> None:
        self.moment, self.look = moment, Look()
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
        _add_lights(renderer)
        self._layers = _layers(renderer, self.view)
        renderer.AddObserver("StartEvent", lambda *_: self.update())

    @property
    def viewpoint(self) -> Viewpoint:
        if isinstance(self.camera, str):
            return preset(self.camera, self.moment.stage, self._look_through()[1])
        return self.camera

    @property
    def view(self) -> View:
        self._aim()
        eye = Eye.of(*self._look_through())
        return View(self.moment, self.look, eye, self.zoom, self._rich, self.is_framed)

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


def _add_lights(renderer: pv.Renderer) -> None:
    """Two white ones, which move with the camera."""
    fill = pv.Light(light_type="headlight", intensity=0.27)
    fill.specular_color = "black"
    renderer.remove_all_lights()
    renderer.add_light(pv.Light(position=LAMP, light_type="camera light", intensity=0.9))
    renderer.add_light(fill)


def _layers(on: pv.Renderer, view: View) -> list[_Shown]:
    """In the order in which they are blended."""
    return [
        Sheets(on, "halos", cells.halos, round_image(cells.halo_opacity), backdrop=True),
        Sheets(on, "concentration", cloud.concentration_sheet, backdrop=True),
        InnerWall(on),
        Splats(on, "internalised molecules", binding.internalised_molecules, "ball", solid=True),
        Bodies(on, view),
        Sheets(on, "floor", cells.dish, round_image(cells.dish_opacity)),
        Sheets(on, "light on the floor", cells.pools, round_image(cells.pool_opacity)),
        Sheets(on, "floor shadows", cells.floor_shadows, round_image(cells.pool_opacity)),
        Splats(on, "cell glows", cells.glows, "glow"),
        Splats(on, "cell rings", cells.rings, "ring"),
        Splats(on, "bound molecules", binding.bound_molecules, "ball", solid=True),
        Sheets(on, "shadows", binding.shadows, round_image(binding.shadow_opacity)),
        Sheets(on, "ripples", binding.ripples, round_image(binding.ripple_opacity)),
        Sheets(on, "streamlines", streamlines, STROKE_IMAGE),
        Splats(on, "free molecules", cloud.balls, "ball", sorted_by_depth=True),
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
        Splats(on, "overlaps", cells.clashes, "ball", on_top=True),
        Splats(on, "pointers", trails.pointers, "ring", on_top=True),
    ]
