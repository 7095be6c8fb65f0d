"""Pictures without a window, with their captions."""

import ctypes
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image

from rxgui.scenario.scenario import resolved
from rxgui.scene.bands import Band, footer, header
from rxgui.scene.by_theory import TOO_SLOW, expected_at, frames_or_theory
from rxgui.scene.camera import TURN_DEGREES_PER_SECOND, turned
from rxgui.scene.drawing.layers import raising_vtk_errors
from rxgui.scene.export.shot import FRAMES_PER_SECOND, Shot
from rxgui.scene.moment import Moment
from rxgui.scene.scene import Scene
from rxgui.simulator.compiling import compile_here, playback_variant
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import Playback
from rxgui.system.errors import SetupError, bad_value, no_opengl

_LARGEST_SUPERSAMPLED = 4096
_SMALLEST_CAPTIONED = (280, 200)  # pixels


@contextmanager
def _interrupts_put_off() -> Iterator[None]:
    """VTK ends the process if Ctrl+C strikes in an observer, even before its first line."""
    handler, received = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield  # no handler of Python's can run here
        return
    signal.signal(signal.SIGINT, lambda *arguments: received.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if received:
            handler(*received[0])


def _is_shut_out(window: Any) -> bool:
    """EGL gets no context on a thread that GLX holds. VTK takes no notice, and draws in GLX's."""
    if sys.platform != "linux" or not window.IsA("vtkEGLRenderWindow") or window.GetNeverRendered():
        return False
    window.MakeCurrent()
    return not ctypes.CDLL("libEGL.so.1").eglGetCurrentContext()


class _Plotter(pv.Plotter):  # type: ignore[misc]
    """Made safe for a scene that is translucent and follows its camera."""

    # These have VTK draw. Ctrl+C takes effect once they are done.
    show = _interrupts_put_off()(pv.Plotter.show)
    screenshot = _interrupts_put_off()(pv.Plotter.screenshot)
    get_image_depth = _interrupts_put_off()(pv.Plotter.get_image_depth)
    save_graphic = _interrupts_put_off()(pv.Plotter.save_graphic)
    image = property(_interrupts_put_off()(pv.Plotter.image.fget))

    @_interrupts_put_off()
    def render(self) -> None:
        super().render()
        if self.render_window is not None and _is_shut_out(self.render_window):
            raise SetupError(
                "the plotter cannot draw, since a window of this program holds another kind of "
                "OpenGL. Set DISPLAY before the first plotter is made and leave "
                "VTK_DEFAULT_OPENGL_WINDOW unset, or use rxgui.render, which draws apart."
            )

    def enable_depth_peeling(self, *arguments: Any, **options: Any) -> Any:
        """Also ends multisampling, under which VTK's peeling drops all that is translucent."""
        self.render_window.SetMultiSamples(0)
        return super().enable_depth_peeling(*arguments, **options)


def staged(shot: Shot, moment: Moment, size: tuple[int, int]) -> tuple[pv.Plotter, Scene]:
    """A plotter without a window, of this size in pixels, and the scene that it holds."""
    plotter = _Plotter(off_screen=True, window_size=list(size), lighting="none")
    scene = Scene(plotter.renderer, moment, rich=True)
    scene.look, scene.camera = shot.look, shot.viewpoint
    scene.zoom, scene.transparent = _zoom(size), shot.options.transparent
    return plotter, scene


def _zoom(size: tuple[int, int]) -> float:
    return max(min(size[1] / 600, size[0] / 560), 0.7)


def playback_of(shot: Shot) -> Playback:
    experiment = resolved(shot.scenario).experiment
    compile_here(playback_variant(experiment))
    return Playback(experiment, shot.release, shot.times)


def first_moment(shot: Shot) -> Moment:
    """Simulates the release, or computes the theory that stands in for it."""
    experiment, model = resolved(shot.scenario).experiment, shot.scenario.model
    playback, frames, expected = Playback(experiment, shot.release, shot.times), list[Frame](), None
    if shot.show == "theory":
        if (expected := expected_at(experiment, model, shot.times)) is None:
            remedy = "needs several cells that bind, and a curve in theory. Leave it out."
            raise bad_value("show", shot.show, remedy)
    elif shot.show == "auto":
        frames, expected = frames_or_theory(playback, model)
    else:
        frames = list(playback_of(shot).frames())
    label = TOO_SLOW if shot.show == "auto" else "Theory"
    shown = playback, frames, shot.index, shot.densities
    return Moment(shot.scenario, *shown, waiting_for=label, expected=expected)


def plotter_of(shot: Shot) -> pv.Plotter:
    """The scene of a still, without captions. From here on its camera is the user's."""
    plotter, scene = staged(shot, first_moment(shot), shot.options.size)
    if scene.moment.is_theory and shot.show == "auto":
        warnings.warn(f'{TOO_SLOW}. To wait for one, pass show="release".', stacklevel=3)
    scene.is_framed = False
    scene.update()
    plotter.camera_set = True
    return plotter


class Studio:
    """Smooths edges by drawing at twice the size, which every OpenGL can do."""

    def __init__(self, shot: Shot, first: Moment, size: tuple[int, int]) -> None:
        self._shot, self._size = shot, size
        factor = 2 if 2 * max(size) <= _LARGEST_SUPERSAMPLED else 1
        self._large = factor * size[0], factor * size[1]
        self._is_captioned = shot.captioned and np.greater_equal(size, _SMALLEST_CAPTIONED).all()
        self._plotter, self._scene = staged(shot, first, self._large)
        window, scene = self._plotter.render_window, self._scene
        window.SetMultiSamples(0)
        scene.zoom = factor * _zoom(size)
        self._top, bottom = (band.image.height for band in self._captions())
        self._bottom = self._large[1] - min(bottom, self._large[1] // 2)
        window.SetSize(self._large[0], self._bottom - self._top)
        self._viewpoint = scene.viewpoint
        if not window.SupportsOpenGL():
            raise SetupError(no_opengl())

    def _captions(self) -> tuple[Band, Band]:
        view = self._scene.view
        if not self._is_captioned:
            return Band(view, 0), Band(view, 0)
        return header(view), footer(view, fewest_rows=1)

    def picture(self, moment: Moment) -> Image.Image:
        shot, scene = self._shot, self._scene
        scene.moment, transparent = moment, shot.options.transparent
        if shot.options.turn:
            angle = TURN_DEGREES_PER_SECOND * moment.index / FRAMES_PER_SECOND
            scene.camera = turned(self._viewpoint, angle)
        scene.update()  # here, since VTK would only print an error in it
        with raising_vtk_errors():
            self._plotter.render()
            pixels = np.asarray(self._plotter.screenshot(transparent_background=transparent))
        # Over nothing, OpenGL's blending leaves colours multiplied by their opacity.
        mode = "RGBa" if transparent else "RGB"
        drawn = Image.frombytes(mode, pixels.shape[1::-1], pixels.tobytes()).convert(mode.upper())
        paper = shot.look.palette.background + ("00" if transparent else "")
        image = Image.new(drawn.mode, self._large, paper)
        image.paste(drawn, (0, self._top))
        for band, top in zip(self._captions(), (0, self._bottom), strict=True):
            image.paste(band.image, (0, top), None if transparent else band.image)
        return image.resize(self._size, Image.Resampling.BOX)
