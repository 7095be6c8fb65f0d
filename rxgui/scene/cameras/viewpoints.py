"""Where the camera stands, and how it moves."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyvista as pv

from rxgui.scene.cameras.eye import Eye, axes_of, depth_of
from rxgui.scene.cells import Stage
from rxgui.scene.look import Viewpoint
from rxgui.system.arrays import Floats, Vector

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
_STEEPEST = 88
_ON_THE_DISH = ((1.3, 0), (0, 1.3), (0, -1.3))  # x and z, in a
_WAKE = 2.0  # how far downstream of the centre the view reaches, in a
_ROOM_AROUND_CELL, _ROOM_AROUND_POINT = 0.36, 0.72  # in a


def aim(camera: pv.Camera, viewpoint: Viewpoint, stage: Stage, size: tuple[int, int]) -> None:
    """The camera stays outside every cell and behind every transmitter, and zooms from there."""
    _, up, toward = axes_of(viewpoint.toward_camera, viewpoint.up)
    nearest = float(((stage.centres - viewpoint.focus) @ toward + 2 * stage.radii).max())
    distance = max(_STANDOFF * depth_of(viewpoint.half_height, size, stage.reach), 1.3 * nearest)
    camera.focal_point, camera.position = viewpoint.focus, viewpoint.focus + distance * toward
    camera.up, camera.parallel_scale = up, viewpoint.half_height
    camera.view_angle = math.degrees(2 * math.atan(viewpoint.half_height / distance))


@lru_cache(maxsize=4)
def preset(name: str, stage: Stage, size: tuple[int, int]) -> Viewpoint:
    """The transmitter is to the left."""
    viewpoint = _level(*_LEVEL_CAMERAS[name]) if stage.is_level else _free(name, stage)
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
    room += 0.06 * float(np.abs(places @ _axes(viewpoint)[:2].T).max())
    viewpoint, camera = replace(viewpoint, half_height=stage.reach + 1), pv.Camera()
    for _ in range(_FITTING_ROUNDS):  # since the perspective changes with the fit
        aim(camera, viewpoint, stage, size)
        eye = Eye.of(camera, size)
        pixels = eye.on_screen(places) * size / 2
        radii = (room * eye.magnification(places) * eye.pixels_per_a)[:, None]
        low, high = (pixels - radii).min(axis=0), (pixels + radii).max(axis=0)
        viewpoint = moved(viewpoint, *(-(low + high) / 2 / size[1]))
        viewpoint = zoomed(viewpoint, float((size / (high - low)).min()))
    return viewpoint


def turned(viewpoint: Viewpoint, across: float, down: float = 0.0) -> Viewpoint:
    """The scene turned about the focus by so many degrees, as if dragged that way."""
    right, up, toward = _axes(viewpoint)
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
    shift = 2 * viewpoint.half_height * np.array([rightward, upward]) @ _axes(viewpoint)[:2]
    return replace(viewpoint, focus=_vector(viewpoint.focus - shift))


def zoomed(viewpoint: Viewpoint, factor: float) -> Viewpoint:
    half_height = np.clip(viewpoint.half_height / factor, *_HALF_HEIGHTS)
    return replace(viewpoint, half_height=float(half_height))


def _axes(viewpoint: Viewpoint) -> Floats:
    return axes_of(viewpoint.toward_camera, viewpoint.up)


def _vector(values: Floats) -> Vector:
    x, y, z = values.tolist()
    return x, y, z
