"""From the world to pixels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rxgui.geometry.icosphere import normalised
from rxgui.scene.look import Viewpoint
from rxgui.simulator.watching.frame import Points
from rxgui.system.arrays import Floats

Flags = NDArray[np.bool_]

_LIGHT = np.array([-0.52, 0.62, 0.588])  # toward the lamp, in the camera's axes; as in common.frag
_STANDOFF = 3.4  # in half the view's shorter side: an angle of view of 33°
_NEAREST = 0.15  # of the way from the eye to the focus; nothing nearer is drawn


def axes_of(viewpoint: Viewpoint) -> Floats:
    """Rows: to the right, up, and toward the camera."""
    toward = normalised(np.array(viewpoint.toward_camera, dtype=np.float64))
    right = normalised(np.cross(viewpoint.up, toward).astype(np.float64))
    return np.array([right, np.cross(toward, right), toward])


@dataclass(frozen=True)
class Lens:
    """Pixels count from the middle of the view, rightward and upward."""

    viewpoint: Viewpoint
    size: tuple[int, int]
    reach: float  # the distance of the farthest transmitter, which stays in front of the eye
    parallel: bool = False
    zoom: float = 1.0  # pixels in a point, the unit of the sizes of marks

    @cached_property
    def axes(self) -> Floats:
        return axes_of(self.viewpoint)

    @cached_property
    def lamp_axes(self) -> Floats:
        """Rows: toward the lamp, and two across its light."""
        light = _LIGHT @ self.axes
        across = normalised(np.cross(light, self.axes[2]).astype(np.float64))
        return np.array([light, across, np.cross(light, across)])

    @cached_property
    def centre(self) -> Floats:
        """Of the receiver, in the camera's axes and from its focus."""
        return -self.axes @ self.viewpoint.focus

    @cached_property
    def pixels_per_a(self) -> float:
        """At the focus."""
        return self.size[1] / (2 * self.viewpoint.half_height)

    @cached_property
    def depth(self) -> float:
        """The length over which things fade along the line of sight."""
        return max(min(self.size) / 2 / self.pixels_per_a, 0.75 * self.reach, 1.0)

    @cached_property
    def convergence(self) -> float:
        """One over the distance from the eye to the focus."""
        return 0.0 if self.parallel else 1 / max(_STANDOFF * self.depth, 1.3 * (self.centre[2] + 2))

    @cached_property
    def horizon(self) -> tuple[Floats, float]:
        """The direction from the receiver to the eye, and the height there of its visible edge."""
        to_eye = self.axes[2] + self.convergence * np.array(self.viewpoint.focus)
        length = float(np.linalg.norm(to_eye))
        return to_eye / length, self.convergence / length

    @cached_property
    def disc(self) -> tuple[Floats, float]:
        """The receiver's middle and radius in pixels."""
        places, _, scales = self.project(np.zeros((1, 3)))
        return places[0], float(scales[0] * self.pixels_per_a / np.sqrt(1 - self.horizon[1] ** 2))

    def seen(self, points: Points | Floats) -> Floats:
        """In the camera's axes and from its focus."""
        return (self.axes @ points.T + self.centre[:, None]).T  # by columns, as `Sprites` are

    def project(self, points: Points | Floats) -> tuple[Floats, Floats, Floats]:
        """Pixels, nearness in a, and magnification, which is 0 for what is too near to draw."""
        seen = self.seen(points)
        left = 1 - seen[:, 2] * self.convergence
        scales = (left > _NEAREST) / np.maximum(left, _NEAREST)
        return seen[:, :2] * (scales * self.pixels_per_a)[:, None], seen[:, 2], scales

    def clip_space(self, points: Floats) -> Floats:
        """OpenGL's x, y and w."""
        seen = self.seen(points)
        across = seen[:, :2] * 2 * self.pixels_per_a / self.size
        return np.column_stack([across, 1 - seen[:, 2] * self.convergence])

    def is_in_front(self, points: Points | Floats) -> Flags:
        """Whether points outside the receiver are drawn over it."""
        direction, height = self.horizon
        return points @ direction > height

    def surface_at(self, pixel: tuple[float, float]) -> Floats | None:
        """The point of the receiver that this pixel shows."""
        on_plane = np.array(pixel) / self.pixels_per_a
        ray = normalised(np.append(on_plane * self.convergence, -1))
        start = np.append(on_plane, 0) - self.centre
        closest = start - (start @ ray) * ray
        if closest @ closest >= 1:
            return None
        point: Floats = (closest - np.sqrt(1 - closest @ closest) * ray) @ self.axes
        return point
