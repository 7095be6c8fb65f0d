"""The free molecules: as a cloud of balls, and as their concentration in a slice.

The cloud is lit as one body, fades with distance, and is clear before a cell.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from rxgui.geometry.icosphere import normalised
from rxgui.scenario.setup import Bath, Point, Secretion, Source
from rxgui.scene.drawing.shapes import NO_MARKS, NO_QUADS, Marks, Quads, as_bytes, marks, quads
from rxgui.scene.look import blend, ramp, rgb
from rxgui.scene.moment import Flags, Moment, View
from rxgui.scene.stage import Stage
from rxgui.simulator.watching.frame import Points
from rxgui.simulator.watching.vicinity import REACH
from rxgui.system.arrays import Floats, Integers

_UNCROWDED = 3500  # molecules; more are drawn smaller
_SHADOW_GRID = (20, 20, 20)
_IN_SHADOW = np.array([0.42, 0.5, 0.6])  # what is left of each primary
_VEIL = 0.06  # the most of a cell that the cloud may hide
_GRID_STEP = 14  # points, of the grid on which the cloud's cover is measured
_FADED_OUT = (-3.5, 2.7)  # the nearness, in depths of the view, beyond which none is seen
DECADES = 2  # that the colours of the slice span
_HALF_THICKNESS = 0.3  # of the slice, in a
_SQUARES = 96  # along each side of the slice
_MIDDLES = (2 * np.arange(_SQUARES) + 1) / _SQUARES - 1
_SMOOTHING = 3.0  # squares
# The density of a point's molecules at distance r peaks at (3/2πe)^(3/2) N/r³.
_PEAK: float = (3 / (2 * math.pi * math.e)) ** 1.5


class Cloud:
    """The molecules that can be seen, with their radii in a and their opacities."""

    def __init__(self, view: View) -> None:
        self._view, frame = view, view.moment.frame
        self.points, self.ids = np.zeros((0, 3)), np.zeros(0, np.int32)
        self.sources = np.zeros(0, np.uint8)
        if frame is not None:
            kept = np.flatnonzero(self._is_seen(frame.free_positions.astype(np.float64)))
            self.points = frame.free_positions.take(kept, axis=0).astype(np.float64, order="F")
            self.sources, self.ids = frame.free_sources[kept], frame.free_ids[kept]
        playback, nearness = view.moment.playback, view.eye.nearness(self.points) / view.depth
        crowding = min(1.0, (_UNCROWDED * playback.stride / max(playback.molecules, 1)) ** 0.4)
        self._radius = view.molecule_radius * (0.6 if view.look.concentration else crowding)
        # More than perspective gives, so that depth also reads in a still and in parallel.
        self.radii = self._radius * (1 + 0.22 * np.clip(nearness, -1.5, 1.0))
        self._far, near = np.clip(0.2 - 0.85 * nearness, 0, 1), np.clip(nearness - 0.7, 0, 2)
        self.opacities = np.minimum(1.6 + 0.45 * nearness, 1) * (1 - 0.35 * self._far)
        self.opacities *= (1 - near / 2) ** 2 * (1 if view.look.molecule is None else 0.3)
        self._clear_the_cells()

    def _is_seen(self, points: Floats) -> Flags:
        view = self._view
        nearness = view.eye.nearness(points) / view.depth
        is_seen = (_FADED_OUT[0] < nearness) & (nearness < _FADED_OUT[1])
        return is_seen & _is_in_slice(view, points) if view.is_sliced else is_seen

    def _clear_the_cells(self) -> None:
        """Molecules before a cell keep their size, and are the clearer the more there are."""
        over = np.zeros(len(self.points))
        for cell in self._view.detailed_cells:
            over = np.maximum(over, self._before(np.array([cell.centre]), cell.radius))
        veiling = over > 0
        left = np.maximum(0.8 / (1 + self._cover(veiling) / _VEIL), 0.03)
        self.opacities[veiling] *= left ** over[veiling]

    def _before(self, centre: Floats, radius: float) -> Floats:
        """1 for a molecule between the camera and this sphere, falling to 0 at its outline."""
        eye, offsets = self._view.eye, self.points - centre
        along = offsets @ eye.toward(centre)[0]
        aside = np.sqrt(np.maximum((offsets * offsets).sum(axis=1) - along * along, 0))
        aside *= eye.magnification(self.points) / (eye.magnification(centre) * radius)
        shares: Floats = np.clip((1.06 - aside) / 0.16, 0, 1) * (along > 0)
        return shares

    def _cover(self, chosen: Flags) -> Floats:
        """How many times these molecules cover the screen, where each of them is."""
        eye, points, step = self._view.eye, self.points[chosen], _GRID_STEP * self._view.zoom
        shape = tuple(max(round(side / step), 2) for side in eye.size)
        areas = np.pi * eye.in_pixels(self.radii[chosen], points) ** 2 * self.opacities[chosen]
        grid, squares = _binned(eye.on_screen(points), areas / step**2, shape, 1.5)
        covers: Floats = grid.take(squares)
        return covers

    def balls(self) -> Marks:
        if not len(self.points):
            return NO_MARKS
        palette = self._view.look.palette
        colours = self._view.by_source(palette.free).T.take(self.sources, axis=1).T
        colours = blend(colours, colours * _IN_SHADOW, self._self_shadow())
        fog = blend(rgb(palette.background), rgb(palette.halo), 0.5)
        return marks(self.points, self.radii, blend(colours, fog, 0.6 * self._far), self.opacities)

    def _self_shadow(self) -> Floats:
        """How much light the molecules between each and the lamp keep from it, from 0 to 1."""
        eye = self._view.eye
        across = normalised(np.cross(eye.lamp, eye.axes[2]).astype(np.float64))
        places = -np.array([eye.lamp, across, np.cross(eye.lamp, across)]) @ self.points.T
        places -= places.mean(axis=1, keepdims=True)
        halves = np.maximum(3.2 * places.std(axis=1), self._radius)
        counts, boxes = _binned((places / halves[:, None]).T, 1.0, _SHADOW_GRID, 1.0)
        box_area = 4 * halves[1] * halves[2] / (_SHADOW_GRID[1] * _SHADOW_GRID[2])
        depths = (counts.cumsum(axis=0) - counts / 2) * np.pi * self._radius**2 / box_area
        # However dense the cloud, its lit side stays lit.
        own = depths.take(boxes)
        shadow: Floats = np.tanh((own / max(1.35 * float(own.mean()), 1.1)) ** 2)
        return shadow


cloud_of = lru_cache(maxsize=1)(Cloud)  # several parts of one picture ask for it


def balls(view: View) -> Marks:
    return cloud_of(view).balls()


def highest_concentration(moment: Moment) -> float:
    """The top of the colour scale, in 1/a³. It is the same in every frame."""

    def typical(source: Source) -> float:
        match source.place:
            case Bath(concentration):
                return 2 * concentration
            case Point() | Secretion():
                way = max(source.place.distance - 1, 1)
                return 4 * source.place.molecules * _highest_density(source, way)

    return sum(map(typical, moment.setup.sources)) or 1.0


def _highest_density(source: Source, distance: float) -> float:
    """For one molecule: a pulse's peak, or the steady 1/(4πδ r T) of a release that lasts T."""
    start, stop = source.schedule.start, source.schedule.stop
    spread = 4 * math.pi * source.ligand.diffusion * distance * ((stop or start) - start)
    return 1 / max(distance**3 / _PEAK, spread)


def half_width(moment: Moment) -> float:
    return REACH if moment.setup.baths else 1.5 * moment.stage.reach + 1.5


def concentrations(view: View) -> Floats:
    """Of all free molecules, in 1/a³, on a square of `half_width` around the receiver's centre:
    the smoothed count of those in the slice, over the smoothed volume of its fluid."""
    moment, half, shape = view.moment, half_width(view.moment), (_SQUARES, _SQUARES)
    if (frame := moment.frame) is None:
        return np.zeros(shape)
    stands_for = np.full(len(moment.setup.sources), float(moment.playback.stride))
    for source in moment.setup.baths:
        stands_for[source] = 1 / frame.bath_sample.get(source, 1)
    points, weights = frame.free_positions, stands_for[frame.free_sources]
    if moment.setup.is_passive:  # of a point's molecules inside it, all are drawn
        points = np.vstack([points, frame.bound_positions])
        weights = np.append(
            weights, np.where(frame.bound_ids < 0, stands_for[frame.bound_sources], 1)
        )
    kept = _is_in_slice(view, points)
    places = points[kept] @ view.slice_axes[1::-1].T / half
    counts, _ = _binned(places, weights[kept], shape, _SMOOTHING)
    depths = _fluid_depths(moment.stage, tuple(view.slice_axes.flat), half)
    volumes = depths * (2 * half / _SQUARES) ** 2
    return np.where(volumes > 0, counts / (_smoothed(volumes, _SMOOTHING) + 1e-12), 0.0)


@lru_cache(maxsize=1)
def _fluid_depths(stage: Stage, slice_axes: tuple[float, ...], half: float) -> Floats:
    """The slice's thickness at each square, less what lies in a cell or under the floor."""
    axes, middles = np.reshape(slice_axes, (3, 3)), half * _MIDDLES
    depths = np.full((_SQUARES, _SQUARES), 2 * _HALF_THICKNESS)
    if (floor := stage.setup.medium.floor) is not None:
        heights = middles * axes[0, 1] + middles[:, None] * axes[1, 1] + floor
        depths = np.clip(_HALF_THICKNESS + heights / (abs(axes[2, 1]) + 1e-9), 0, depths)
    for (x, y, off), radius in zip(stage.centres @ axes.T, stage.radii, strict=True):
        if abs(off) < radius + _HALF_THICKNESS and not stage.setup.is_passive:
            squares = radius**2 - (middles - x) ** 2 - (middles[:, None] - y) ** 2
            chord = np.sqrt(np.maximum(squares, 0))
            ends = np.clip([off - chord, off + chord], -_HALF_THICKNESS, _HALF_THICKNESS)
            depths -= ends[1] - ends[0]
    return depths.clip(0)


def concentration_sheet(view: View) -> Quads:
    if not view.look.concentration:
        return NO_QUADS
    relative = concentrations(view) / highest_concentration(view.moment)
    shares = np.clip(1 + np.log10(relative + 1e-30) / DECADES, 0, 1)
    radii = np.hypot(_MIDDLES, _MIDDLES[:, None])
    opacities = np.clip((0.92 - radii) / 0.06, 0, 1) * np.clip(12 * shares, 0, 1)
    image = as_bytes(np.dstack([ramp(view.look.palette.concentrations, shares), opacities]))
    across, up, _ = half_width(view.moment) * view.slice_axes
    return quads(np.zeros((1, 3)), across, up, np.ones(3))._replace(image=image)


def _is_in_slice(view: View, points: Points | Floats) -> Flags:
    heights: Floats = points @ view.slice_axes[2]
    return np.abs(heights) < _HALF_THICKNESS


def _binned(
    places: Floats, weights: Floats | float, shape: tuple[int, ...], width: float
) -> tuple[Floats, Integers]:
    """The smoothed totals on a grid that runs from -1 to 1, and the box nearest to each place."""
    steps = ((places.clip(-1, 1) + 1) / 2 * shape).astype(np.int64)
    boxes = np.ravel_multi_index(tuple(steps.T), shape, mode="clip")
    counted = np.where((np.abs(places) < 1).all(axis=1), weights, 0.0)
    totals = np.bincount(boxes, counted, math.prod(shape)).reshape(shape)
    return _smoothed(totals.astype(np.float64), width), boxes


def _smoothed(grid: Floats, width: float) -> Floats:
    """Over its last two axes, by a Gaussian so many boxes wide."""
    return scipy.ndimage.gaussian_filter(grid, width, axes=(-2, -1))
