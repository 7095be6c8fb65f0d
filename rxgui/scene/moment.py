"""What a picture shows, and how."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rxgui.charts.chart import source_colour
from rxgui.geometry.icosphere import normalised
from rxgui.reports.labels import Units
from rxgui.scenario.cells import RECEIVER, Cell
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.scenario import Scenario
from rxgui.scenario.setup import INTERNALISED, Setup
from rxgui.scene.camera import Eye, depth_of
from rxgui.scene.look import Look, rgb
from rxgui.scene.stage import Stage, stage_of
from rxgui.simulator.watching.frame import Frame, Numbers, Points
from rxgui.simulator.watching.playback import Playback
from rxgui.system.arrays import Floats

Flags = NDArray[np.bool_]

_OPENING_OFFSET = (0.36, 0.26, 0.0)  # from the middle of the receiver, rightward and upward
_OPENING_RADIUS = 0.56  # radians
_LEAST_DETAILED = 30  # the radius in points, among several cells, below which one is a plain sphere
CLOSED = np.array([0.0, 0.0, 1.0, 2.0])  # as an opening: no cosine reaches 2


@dataclass(frozen=True, eq=False)
class Surface:
    """The receptors on each triangle of the receiver or of a named cell."""

    cell: Cell
    capacities: Numbers  # how many there are
    occupants: Numbers  # (triangles, sources): how many hold a molecule
    absences: Numbers  # how many are inside the cell


def has_dots(receiver: Receiver) -> bool:
    """Whether a dot stands for all the receptors on a triangle, or the triangle is itself one."""
    match receiver:
        case PatchyReceiver():
            return False
        case ProteinReceiver() | PassiveReceiver():
            return True


@dataclass(frozen=True, eq=False)
class Moment:
    scenario: Scenario
    playback: Playback
    frames: Sequence[Frame] = ()  # those computed so far
    index: int = 0
    densities: Floats | None = None  # per triangle, for the binding map
    waiting_for: str = ""  # why there is no frame yet
    clash: Sequence[Cell] = ()  # those of a refused edit that had no room
    expected: Floats | None = None  # (times, cells): theory's counts, in place of any frames

    @property
    def is_theory(self) -> bool:
        return self.expected is not None

    @property
    def frame(self) -> Frame | None:
        return self.frames[self.index] if self.index < len(self.frames) else None

    @cached_property
    def setup(self) -> Setup:
        return self.playback.experiment.setup

    @cached_property
    def surfaces(self) -> list[Surface]:
        """Of the receiver and the named cells. Before the first frame, they have the receptors
        whose places are known."""
        cells, triangles = self.setup.unlike_cells, self.setup.receiver.triangles
        occupants = np.zeros((len(cells) * triangles, len(self.setup.sources)), np.int32)
        absences = np.zeros(len(occupants), np.int32)
        if (frame := self.frame) is None:
            known = [np.bincount(each, minlength=triangles) for each in self.playback.receptors]
            capacities = np.concatenate(known).astype(np.int32)
        else:
            capacities = frame.capacities
            occupants[frame.occupied], absences[frame.absent] = frame.occupants, frame.absences
        by_cell = (np.split(each, len(cells)) for each in (capacities, occupants, absences))
        return list(map(Surface, cells, *by_cell))

    @cached_property
    def highest_count(self) -> int:
        """On one cell, in any frame so far."""
        if self.expected is not None:
            return round(float(self.expected.max()))
        return max((frame.most_on_a_cell for frame in self.frames[:]), default=0)

    @property
    def has_log_scale(self) -> bool:
        """Counts fall by decades from a source, unless it is a bath or fills the receptors."""
        receiver = self.setup.receiver
        is_filled = receiver.occupancy and self.highest_count > receiver.receptors / 2
        return not (0 in self.setup.baths or is_filled)

    @cached_property
    def signals(self) -> Floats:
        """How far each of several cells is lit, from 0 to 1."""
        if self.expected is not None:
            counts = self.expected[self.index]
        elif self.frame is not None and self.setup.has_neighbours:
            counts = self.frame.bound_by_cell
        else:
            return np.zeros(len(self.setup.cells))
        most = max(self.highest_count, 1)
        shares = np.log1p(counts) / math.log1p(most) if self.has_log_scale else counts / most
        return np.asarray(np.minimum(shares, 1))

    @cached_property
    def stage(self) -> Stage:
        return stage_of(self.setup)


@dataclass(frozen=True, eq=False)
class View:
    """All that a part of the scene needs to know."""

    moment: Moment
    look: Look
    eye: Eye
    zoom: float = 1.0  # pixels in a point, the unit of the sizes of marks
    rich: bool = False  # with the touches that software OpenGL cannot afford in motion
    fades_at_margins: bool = True

    @cached_property
    def units(self) -> Units:
        return Units(self.moment.scenario, self.look.physical)

    @cached_property
    def shows_map(self) -> bool:
        """Of where molecules have bound, in place of the receptors."""
        moment = self.moment
        return (
            self.look.surface_map and moment.densities is not None and not moment.setup.is_passive
        )

    def by_source(self, of_transmitter: str) -> Floats:
        """A colour for each source. The transmitter's molecules have one for each state, and those
        of a further source have its one colour in all."""
        further = map(source_colour, range(1, len(self.moment.setup.sources)))
        return np.array([rgb(colour) for colour in (of_transmitter, *further)])

    @cached_property
    def depth(self) -> float:
        return depth_of(self.eye.half_height, self.eye.size, self.moment.stage.reach)

    @cached_property
    def point(self) -> float:
        """The length in a that looks one point long at the focus."""
        return self.zoom / self.eye.pixels_per_a

    @cached_property
    def molecule_radius(self) -> float:
        """As drawn, in a. Molecules have no size, and look only a little larger from close by."""
        closeness = min(max(1 / (150 * self.point), 0.4), 5)
        return 2.9 * self.point * math.pow(closeness, 0.4)

    @cached_property
    def surfaces(self) -> list[Surface]:
        """Of the cells that are drawn triangle by triangle. The others are plain spheres."""
        moment, stage = self.moment, self.moment.stage
        if moment.setup.is_passive:
            return []
        if self.shows_map or not moment.setup.has_neighbours:
            return moment.surfaces[:1]
        if moment.is_theory:  # which knows nothing of single receptors
            return []
        is_large = self.eye.in_pixels(stage.radii, stage.centres) > _LEAST_DETAILED * self.zoom
        return [each for k, each in enumerate(moment.surfaces) if each.cell.binds and is_large[k]]

    @cached_property
    def detailed_cells(self) -> Sequence[Cell]:
        """Those whose molecules show: with a surface, or of glass."""
        setup = self.moment.setup
        return setup.unlike_cells if setup.is_passive else [each.cell for each in self.surfaces]

    @cached_property
    def is_opened(self) -> bool:
        """A receiver that takes molecules in has an opening, which stays turned to the camera."""
        takes_in = INTERNALISED in self.moment.setup.series
        shows_receptors = any(each.cell.name == RECEIVER for each in self.surfaces)
        return takes_in and shows_receptors and not self.shows_map

    @cached_property
    def opening(self) -> Floats:
        """Its direction, and the cosine of its radius."""
        if not self.is_opened:
            return CLOSED
        direction = self.eye.toward(np.zeros((1, 3)))[0] + _OPENING_OFFSET @ self.eye.axes
        return np.append(normalised(direction), math.cos(_OPENING_RADIUS))

    def is_cut_out(self, points: Points | Floats) -> Flags:
        """Whether points on a cell lie in the receiver's opening, or would show through it."""
        if not self.is_opened:
            return np.zeros(len(points), np.bool_)
        is_on_receiver = (points * points).sum(axis=1) < 1.01
        is_far_side = points @ self.eye.toward(np.zeros((1, 3)))[0] < -0.1
        is_in_opening = points @ self.opening[:3] > self.opening[3] - 0.025  # or on its lip
        cut: Flags = is_on_receiver & (is_in_opening | is_far_side)
        return cut

    @property
    def is_sliced(self) -> bool:
        return self.look.cut_away or self.look.concentration

    @cached_property
    def slice_axes(self) -> Floats:
        """Two in the slice, and its normal. It faces the camera, and holds the transmitter unless
        the camera looks along the axis."""
        normal = self.eye.axes[2] * (1, 1, 0)
        if np.linalg.norm(normal) < 0.3:
            return self.eye.axes
        normal = normalised(normal)
        return np.array([(0, 0, 1), np.cross(normal, (0, 0, 1)), normal])

    @cached_property
    def cells_left(self) -> Flags:
        """A slice takes away the tissue between it and the camera."""
        stage = self.moment.stage
        is_in_front: Flags = stage.centres @ self.slice_axes[2] > stage.radii
        is_in_front[: len(stage.setup.unlike_cells)] = False
        return ~(is_in_front & self.is_sliced)
