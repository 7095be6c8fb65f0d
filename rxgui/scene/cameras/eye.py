"""VTK's camera at one instant, in the terms that the parts of the scene need."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pyvista as pv

from rxgui.geometry.icosphere import normalised
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats, Vector

LAMP = (-0.52, 0.62, 0.588)  # toward the key light, in the camera's axes


def axes_of(toward_camera: Vector | Floats, up: Vector) -> Floats:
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
        return axes_of(np.subtract(self.position, self.focus), self.up)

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
