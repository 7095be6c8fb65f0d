"""Pictures without a window, with their captions."""

import numpy as np
import pyvista as pv
from PIL import Image

from rxgui.scene import cameras, lettering
from rxgui.scene.captions import Band, footer, header
from rxgui.scene.moment import Moment
from rxgui.scene.scene import Scene
from rxgui.scene.shot import FRAMES_PER_SECOND, NO_OPENGL, Shot
from rxgui.system.errors import SetupError

_LARGEST_SUPERSAMPLED = 4096
_SMALLEST_CAPTIONED = (280, 200)  # pixels


class Studio:
    """Smooths edges by drawing at twice the size, which every OpenGL can do."""

    def __init__(self, shot: Shot, first: Moment, size: tuple[int, int]) -> None:
        self._shot, self._size = shot, size
        factor = 2 if 2 * max(size) <= _LARGEST_SUPERSAMPLED else 1
        self._large = factor * size[0], factor * size[1]
        self._is_captioned = shot.captioned and np.greater_equal(size, _SMALLEST_CAPTIONED).all()
        pv.global_theme.multi_samples = 0
        self._plotter = pv.Plotter(off_screen=True, window_size=list(self._large))
        window = self._plotter.render_window
        window.SetSize(*self._large)
        self._scene = scene = Scene(self._plotter.renderer, first, rich=True)
        scene.look, scene.camera, scene.transparent = shot.look, shot.viewpoint, shot.transparent
        scene.zoom = factor * max(min(size[1] / 600, size[0] / 560), 0.7)
        self._top, bottom = (round(band.height * scene.zoom) for band in self._captions())
        self._bottom = self._large[1] - min(bottom, self._large[1] // 2)
        self._plotter.window_size = [self._large[0], self._bottom - self._top]
        self._viewpoint = scene.viewpoint
        if not window.SupportsOpenGL():
            raise SetupError(NO_OPENGL)

    def _captions(self) -> tuple[Band, Band]:
        if not self._is_captioned:
            return Band(0, []), Band(0, [])
        scene, width = self._scene, self._large[0] / self._scene.zoom
        return (
            header(scene.view, width, lettering.measure),
            footer(scene.view, scene.story, width, lettering.measure, fewest_rows=1),
        )

    def picture(self, moment: Moment) -> Image.Image:
        shot, scene = self._shot, self._scene
        scene.moment = moment
        if shot.look.turning and shot.still is None:
            angle = cameras.TURN_DEGREES_PER_SECOND * moment.index / FRAMES_PER_SECOND
            scene.camera = cameras.turned(self._viewpoint, angle)
        self._plotter.render()
        pixels = np.asarray(self._plotter.screenshot(transparent_background=shot.transparent))
        # Over nothing, OpenGL's blending leaves colours multiplied by their opacity.
        mode = "RGBa" if shot.transparent else "RGB"
        drawn = Image.frombytes(mode, pixels.shape[1::-1], pixels.tobytes()).convert(mode.upper())
        paper = shot.look.palette.background + "00" * shot.transparent
        image = Image.new(drawn.mode, self._large, paper)
        image.paste(drawn, (0, self._top))
        for band, top in zip(self._captions(), (0, self._bottom), strict=True):
            lettering.paint(image, band, top, scene.zoom)
        return image.resize(self._size, Image.Resampling.BOX)
