"""The molecules, their trails and the transmitter."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkPointGaussianMapper

from rxgui.scene.look import Look
from rxgui.simulator.watching.frame import Frame, Points
from rxgui.system.arrays import Floats

_NO_POINTS = np.zeros((0, 3), dtype=np.float32)
_SLICE = 0.3  # half the thickness of the cut-away, in a
_TRAILS, _TRAIL_FRAMES = 4, 40


class _Dots:
    def __init__(self, renderer: pv.Renderer, pixels: float) -> None:
        self._pixels, self._points = pixels, pv.PolyData()
        # Unlike the usual mapper, this one draws points that have no cells.
        mapper = vtkPointGaussianMapper()
        mapper.SetInputData(self._points)
        mapper.SetScaleFactor(0)
        mapper.EmissiveOff()
        self.actor = pv.Actor()
        self.actor.SetMapper(mapper)
        self.actor.prop.render_points_as_spheres = True
        self.actor.prop.ambient, self.actor.prop.diffuse = 0.55, 0.55
        renderer.AddActor(self.actor)

    def show(self, points: Points, colour: str, zoom: float) -> None:
        self.actor.visibility = len(points) > 0
        if len(points):
            self._points.SetPoints(pv.vtk_points(points))
            self.actor.prop.color = colour
            self.actor.prop.point_size = max(self._pixels * zoom, 1.0)


class Cloud:
    def __init__(self, renderer: pv.Renderer) -> None:
        self._free, self._in_front = _Dots(renderer, 5.4), _Dots(renderer, 2.0)
        self._bound, self._transmitter = _Dots(renderer, 7.5), _Dots(renderer, 19)
        self._paths = pv.PolyData()
        self._trails = pv.Actor(pv.DataSetMapper(self._paths))
        self._trails.prop.lighting = False
        renderer.AddActor(self._trails)

    def show(
        self, frame: Frame | None, distance: float, look: Look, sight: Floats, zoom: float
    ) -> None:
        """`sight` is the direction in which the camera looks."""
        free = _NO_POINTS if frame is None else frame.free_positions
        if look.cut_away:
            free = free[np.abs(free @ _slice_normal(sight)) < _SLICE]
        depth = free @ sight
        # Those that would hide the receiver are drawn as specks.
        hides = (depth < 0) & ((free * free).sum(axis=1) - depth * depth < 1)
        self._free.show(free[~hides], look.palette.free, zoom)
        self._in_front.show(free[hides], look.palette.free, zoom)
        bound = _NO_POINTS if frame is None or look.surface_map else frame.bound_positions
        crowding = min(1.0, (300 / max(len(bound), 1)) ** 0.25)
        self._bound.show(bound * np.float32(1.008), look.palette.bound, zoom * crowding)
        transmitter = np.array([[0, 0, max(distance, 1.02)]], dtype=np.float32)
        self._transmitter.show(transmitter, look.palette.transmitter, zoom)
        self._trails.prop.color, self._trails.prop.line_width = look.palette.text, 1.3 * zoom

    def show_trails(self, frames: Sequence[Frame], index: int | None) -> None:
        """The last stretch of a few molecules' paths up to frame `index`, or none."""
        recent = [] if index is None else frames[max(index - _TRAIL_FRAMES, 0) : index + 1]
        paths = [_path(recent, molecule) for molecule in _followed(frames)] if recent else []
        lines = [pv.lines_from_points(path) for path in paths if len(path) > 1]
        self._trails.visibility = bool(lines)
        if lines:
            self._paths.copy_from(pv.merge(lines, merge_points=False))


def _slice_normal(sight: Floats) -> Floats:
    """The slice holds the transmitter and faces the camera, unless that looks along the axis."""
    across = sight * (1, 1, 0)
    length = np.linalg.norm(across)
    return across / length if length > 0.05 else sight


def _followed(frames: Sequence[Frame]) -> list[int]:
    """Molecules that will bind make the best story."""
    drawn_stride = np.diff(frames[0].free_ids[:2]).max(initial=1)
    binders = (int(i) for frame in frames[::8] for i in frame.bound_ids if i % drawn_stride == 0)
    chosen: dict[int, None] = {}
    for molecule in binders:
        chosen[molecule] = None
        if len(chosen) == _TRAILS:
            return list(chosen)
    return list(islice(chosen | dict.fromkeys(frames[-1].free_ids.tolist()), _TRAILS))


def _path(frames: Sequence[Frame], molecule: int) -> Points:
    points = [
        positions[ids == molecule]
        for frame in frames
        for ids, positions in (
            (frame.free_ids, frame.free_positions),
            (frame.bound_ids, frame.bound_positions),
        )
    ]
    return np.concatenate(points)
