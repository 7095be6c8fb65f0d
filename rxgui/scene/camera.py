"""Where VTK's camera stands, how it moves, and what the parts of the scene read from it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import pyvista as pv

from rxgui.geometry.icosphere import normalised
from rxgui.scene.look import Viewpoint
from rxgui.scene.stage import Stage
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats, Vector

LAMP = (-0.52, 0.62, 0.588)  # toward the key light, in the camera's axes
TURN_DEGREES_PER_SECOND = 9.0
_UP = (1.0, 0.0, 0.0)
_HALF_HEIGHTS = (0.08, 1e7)
_STANDOFF = 3.4  # in half the view's shorter side: an angle of view of 33°
_FITTING_ROUNDS = 4
# Where y is up, in degrees: the camera's height above the level, and its turn from +x toward +z.
_LEVEL_CAMERAS = {
    "Overview": (50, 10),
    "Side": (4, 0),
    "From the transmitter": (8, 90),
    "Far side": (8, -90),
    "Close-up": (35, 50),
}
_BESIDE_A_CELL = (18, 10)  # from higher up, a lone cell hides where it touches its dish
_STEEPEST = 88
_ON_THE_DISH = ((1.3, 0), (0, 1.3), (0, -1.3))  # x and z, in a
_WAKE = 2.0  # how far downstream of the centre the view reaches, in a
_ROOM_AROUND_CELL, _ROOM_AROUND_POINT = 0.36, 0.72  # in a


def _axes(toward_camera: Vector | Floats, up: Vector) -> Floats:
    """Rows: to the right, up, and toward the camera."""
    toward = normalised(np.array(toward_camera, dtype=np.float64))
    right = normalised(np.cross(up, toward).astype(np.float64))
    return np.array([right, np.cross(toward, right), toward])


def depth_of(half_height: float, size: tuple[int, int], reach: float) -> float:
    """The length over which things fade along the line of sight."""
    return max(half_height * min(size) / size[1], 0.75 * reach, 1.0)


@dataclass(frozen=True)
class Eye:
    position: Vector
    focus: Vector
    up: Vector
    half_height: float  # of the view at its focus, in a
    parallel: bool
    size: tuple[int, int]  # in pixels
    projection: Floats = field(compare=False)  # VTK's, from the world to the screen

    @classmethod
    def of(cls, camera: pv.Camera, size: tuple[int, int]) -> Self:
        parallel = bool(camera.parallel_projection)
        in_perspective = camera.distance * math.tan(math.radians(camera.view_angle) / 2)
        matrix = camera.GetCompositeProjectionTransformMatrix(size[0] / size[1], -1, 1)
        return cls(
            tuple(camera.position),
            tuple(camera.focal_point),
            tuple(camera.up),
            camera.parallel_scale if parallel else in_perspective,
            parallel,
            size,
            pv.array_from_vtkmatrix(matrix),
        )

    @cached_property
    def axes(self) -> Floats:
        return _axes(np.subtract(self.position, self.focus), self.up)

    @cached_property
    def lamp(self) -> Floats:
        """Toward the key light, which moves with the camera."""
        direction: Floats = np.array(LAMP) @ self.axes
        return direction

    @cached_property
    def pixels_per_a(self) -> float:
        """At the focus."""
        return self.size[1] / (2 * self.half_height)

    @cached_property
    def half_sides(self) -> Floats:
        """From the focus to the right edge of the view, and to its top."""
        sides: Floats = self.axes[:2] * (np.array(self.size) / (2 * self.pixels_per_a))[:, None]
        return sides

    def nearness(self, points: Points | Floats) -> Floats:
        """How far points are before the focus, in a."""
        lengths: Floats = points @ self.axes[2] - float(self.axes[2] @ self.focus)
        return lengths

    def magnification(self, points: Points | Floats) -> Floats:
        """How much larger things look there than at the focus."""
        convergence = 0.0 if self.parallel else 1 / math.dist(self.position, self.focus)
        return 1 / np.maximum(1 - convergence * self.nearness(points), 0.01)

    def in_pixels(self, radii: Floats | float, points: Floats) -> Floats:
        """How long lengths look that lie across the view at these points."""
        return radii * self.magnification(points) * self.pixels_per_a

    def toward(self, points: Points | Floats) -> Floats:
        """The directions from points to the camera."""
        if self.parallel:
            return np.broadcast_to(self.axes[2], points.shape)
        return normalised(np.array(self.position) - points)

    def on_screen(self, points: Points | Floats) -> Floats:
        """Rightward and upward, from -1 to 1 across the view."""
        placed = self.projection[:, :3] @ points.T + self.projection[:, 3:]
        screen: Floats = (placed[:2] / np.maximum(placed[3], 1e-9)).T
        return screen


def aim(camera: pv.Camera, viewpoint: Viewpoint, stage: Stage, size: tuple[int, int]) -> None:
    """The camera stays outside every cell and behind every transmitter, and zooms from there."""
    _, up, toward = _axes(viewpoint.toward_camera, viewpoint.up)
    nearest = float(((stage.centres - viewpoint.focus) @ toward + 2 * stage.radii).max())
    distance = max(_STANDOFF * depth_of(viewpoint.half_height, size, stage.reach), 1.3 * nearest)
    camera.focal_point, camera.position = viewpoint.focus, viewpoint.focus + distance * toward
    camera.up, camera.parallel_scale = up, viewpoint.half_height
    camera.view_angle = math.degrees(2 * math.atan(viewpoint.half_height / distance))


@lru_cache(maxsize=4)
def preset(name: str, stage: Stage, size: tuple[int, int]) -> Viewpoint:
    """The transmitter is to the left."""
    viewpoint = _level(*_LEVEL_CAMERAS[name]) if stage.is_level else _free(name, stage)
    if name == "Overview" and stage.is_level and not stage.setup.has_neighbours:
        viewpoint = _level(*_BESIDE_A_CELL)
    if name == "Close-up" or not (stage.is_level or name in ("Overview", "Side")):
        room = 2.0 if stage.is_level else 1.22
        return replace(viewpoint, half_height=room * max(size[1] / size[0], 1))
    return _fitted(viewpoint, stage, size)


def _level(height: float, turn: float) -> Viewpoint:
    up, around = math.radians(height), math.radians(turn)
    toward = math.cos(up) * math.cos(around), math.sin(up), math.cos(up) * math.sin(around)
    return Viewpoint((0.0, 0.0, 0.0), toward, (0.0, 1.0, 0.0), 1.0, is_level=True)


def _free(name: str, stage: Stage) -> Viewpoint:
    # A far transmitter is seen almost along the axis, or the receiver would shrink to a dot.
    overview = math.asin(min(0.84, 3.0 / stage.reach))
    tilts = {"Overview": overview, "Side": math.pi / 2, "Close-up": 0.5, "Far side": math.pi}
    tilt = tilts.get(name, 0.0)
    lean = 0.25 * math.sin(tilt) if name in ("Overview", "Close-up") else 0.0
    return Viewpoint((0.0, 0.0, 0.0), (lean, -math.sin(tilt), math.cos(tilt)), _UP, 1.0)


def _fitted(viewpoint: Viewpoint, stage: Stage, size: tuple[int, int]) -> Viewpoint:
    """Holds each cell and each transmitter, with room around them for the molecules."""
    medium = stage.setup.medium
    wake = [] if medium.is_still else [_WAKE * np.array(medium.direction)]
    points = [*stage.transmitters.values(), *wake]
    if medium.floor is not None and not stage.setup.tissue:  # some of the dish
        points += [(x, -medium.floor, z) for x, z in _ON_THE_DISH]
    places = np.array([*stage.centres, *points])
    room = np.append(stage.radii + _ROOM_AROUND_CELL, [_ROOM_AROUND_POINT] * len(points))
    across_view = _axes(viewpoint.toward_camera, viewpoint.up)[:2]
    room += 0.06 * float(np.abs(places @ across_view.T).max())
    viewpoint, camera = replace(viewpoint, half_height=stage.reach + 1), pv.Camera()
    for _ in range(_FITTING_ROUNDS):  # since the perspective changes with the fit
        aim(camera, viewpoint, stage, size)
        eye = Eye.of(camera, size)
        pixels = eye.on_screen(places) * size / 2
        radii = eye.in_pixels(room, places)[:, None]
        low, high = (pixels - radii).min(axis=0), (pixels + radii).max(axis=0)
        viewpoint = moved(viewpoint, *(-(low + high) / 2 / size[1]))
        viewpoint = zoomed(viewpoint, float((size / (high - low)).min()))
    return viewpoint


def turned(viewpoint: Viewpoint, across: float, down: float = 0.0) -> Viewpoint:
    """The scene turned about the focus by so many degrees, as if dragged that way."""
    right, up, toward = _axes(viewpoint.toward_camera, viewpoint.up)
    if viewpoint.is_level:
        height = np.clip(math.degrees(math.asin(toward[1])) + down, -_STEEPEST, _STEEPEST)
        level = _level(height, math.degrees(math.atan2(toward[2], toward[0])) + across)
        return replace(viewpoint, toward_camera=level.toward_camera)
    sideways, downward = math.radians(across), math.radians(down)
    toward = math.cos(sideways) * toward - math.sin(sideways) * right
    return replace(
        viewpoint,
        toward_camera=_vector(math.cos(downward) * toward + math.sin(downward) * up),
        up=_vector(math.cos(downward) * up - math.sin(downward) * toward),
    )


def moved(viewpoint: Viewpoint, rightward: float, upward: float) -> Viewpoint:
    """The scene moved by these shares of the view's height."""
    right, up, _ = _axes(viewpoint.toward_camera, viewpoint.up)
    shift = 2 * viewpoint.half_height * (rightward * right + upward * up)
    return replace(viewpoint, focus=_vector(viewpoint.focus - shift))


def zoomed(viewpoint: Viewpoint, factor: float) -> Viewpoint:
    half_height = np.clip(viewpoint.half_height / factor, *_HALF_HEIGHTS)
    return replace(viewpoint, half_height=float(half_height))


def _vector(values: Floats) -> Vector:
    x, y, z = values.tolist()
    return x, y, z
