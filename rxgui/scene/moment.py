"""What a picture shows, and how."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rxgui.geometry.icosphere import normalised
from rxgui.reports.labels import Units
from rxgui.scenario.scenario import Scenario
from rxgui.scenario.setup import INTERNALISED, Setup
from rxgui.scene.lens import Flags, Lens
from rxgui.scene.look import Look
from rxgui.simulator.watching.frame import Frame, Points
from rxgui.simulator.watching.playback import Playback
from rxgui.system.arrays import Floats

_OPENING_OFFSET = (0.36, 0.26, 0.0)  # from the middle of the receiver, rightward and upward
_OPENING_RADIUS = 0.56  # radians


@dataclass(frozen=True, eq=False)
class Moment:
    scenario: Scenario
    playback: Playback
    frames: Sequence[Frame] = ()  # those computed so far
    index: int = 0
    densities: Floats | None = None  # per triangle, for the binding map
    waiting_for: str = ""  # why there is no frame yet

    @property
    def frame(self) -> Frame | None:
        return self.frames[self.index] if self.index < len(self.frames) else None

    @cached_property
    def setup(self) -> Setup:
        return self.playback.experiment.setup


@dataclass(frozen=True, eq=False)
class View:
    """All that a part of the scene needs to know."""

    moment: Moment
    look: Look
    lens: Lens
    rich: bool = False  # with the touches that software OpenGL cannot afford in motion

    @cached_property
    def units(self) -> Units:
        return Units(self.moment.scenario, self.look.physical)

    @cached_property
    def densities(self) -> Floats | None:
        return self.moment.densities if self.look.surface_map else None

    @cached_property
    def receptor_colour(self) -> str:
        palette = self.look.palette
        return palette.receptor if len(self.moment.setup.sources) == 1 else palette.vacant

    @cached_property
    def molecule_radius(self) -> float:
        """In pixels, at the focus. Molecules are points, and grow only a little with the zoom."""
        lens = self.lens
        closeness = min(max(lens.pixels_per_a / (150 * lens.zoom), 0.4), 5)
        return 2.9 * lens.zoom * math.pow(closeness, 0.4)

    @cached_property
    def is_opened(self) -> bool:
        """A cell that takes molecules in has an opening, which stays turned to the camera."""
        return self.densities is None and INTERNALISED in self.moment.setup.series

    @cached_property
    def opening(self) -> Floats:
        """Its direction in the camera's axes, and the cosine of its radius."""
        facing = self.lens.axes @ self.lens.horizon[0]
        direction = normalised(facing + _OPENING_OFFSET)
        return np.append(direction, np.cos(_OPENING_RADIUS) if self.is_opened else 2.0)

    def is_on_shell(self, points: Points | Floats, beyond: float = 0.0) -> Flags:
        """Whether points of the receiver are in sight, or at most so far beyond its edge."""
        (direction, height), opening = self.lens.horizon, self.opening
        is_cut_out = points @ (opening[:3] @ self.lens.axes) > opening[3] - 0.025
        is_shown: Flags = (points @ direction > height - beyond) & ~is_cut_out
        return is_shown

    def is_behind_opening(self, points: Floats) -> Flags:
        """Whether points inside the receiver may be seen."""
        lens = self.lens
        middle = lens.project(self.opening[3] * self.opening[None, :3] @ lens.axes)[0]
        apart: Floats = np.linalg.norm(lens.project(points)[0] - middle, axis=1)
        return apart < 1.25 * math.sin(_OPENING_RADIUS) * lens.disc[1]
