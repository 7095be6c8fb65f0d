"""Molecules on a cell and inside it, and the flashes with which they bind and come off.

A molecule that binds flares, and a ripple runs out. One that leaves wears a fading ring.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.geometry.icosphere import normalised
from rxgui.scene.drawing.shapes import (
    NO_MARKS,
    NO_QUADS,
    Marks,
    Quads,
    all_of,
    decals,
    lifted,
    marks,
)
from rxgui.scene.look import blend, rgb
from rxgui.scene.moment import View, has_dots
from rxgui.scene.parts.cloud import cloud_of
from rxgui.scene.stage import Stage
from rxgui.simulator.watching.frame import Frame, Points
from rxgui.system.arrays import Floats, Integers

_UNCROWDED = 200  # bound molecules; more are drawn smaller
_EVENT_FRAMES = 9
_MOST_EVENTS = 3  # of each kind in a frame, or a busy cell would be all flashes
_MOST_DRAWN_RECEPTORS = 1500  # with more, the receptors' own marks show what is bound
_SINKING = 0.05  # of the duration, for an internalised molecule
_SCATTER = np.sqrt([2, 3, 5, 7]) % 1  # multiples of these fill a cube evenly
_SHADOW_REACH = 0.3  # in a: molecules this near to a cell darken it
_MOST_SHADOWS = 600  # of each kind
_BLACK = np.zeros(3)


def shows_bound_molecules(view: View) -> bool:
    receiver = view.moment.setup.receiver
    is_crowded = has_dots(receiver) and receiver.receptors > _MOST_DRAWN_RECEPTORS
    return not view.shows_map and not is_crowded and bool(view.detailed_cells)


def _bound_radius(view: View) -> float:
    count = 0 if view.moment.frame is None else len(view.moment.frame.bound_ids)
    crowding: float = min(1.0, (_UNCROWDED / max(count, 1)) ** 0.25)
    return 1.5 * view.molecule_radius * crowding


def bound_molecules(view: View) -> Marks:
    frame, radius = view.moment.frame, _bound_radius(view)
    if frame is None or not shows_bound_molecules(view):
        return NO_MARKS
    shown = ~view.is_cut_out(frame.bound_positions)
    colours = view.by_source(view.look.palette.bound)[frame.bound_sources[shown]]
    return lifted(view.eye, marks(frame.bound_positions[shown], radius, colours), 2 * radius)


class _Events(NamedTuple):
    points: Floats
    sources: Integers
    progress: Floats  # from 0 to 1, of the mark that each leaves


def flashes(view: View) -> Marks:
    if view.moment.setup.is_passive:  # those that count stay lit
        lit = bound_molecules(view)
        opacity = 0.3 * min(_UNCROWDED / max(len(lit.points), 1), 1)
        return marks(lit.points, 3 * lit.radii, lit.colours[:, :3] / 255, opacity)
    bindings, flash = _events(view)[0], view.look.palette.flash
    left = 1 - bindings.progress
    colours = (rgb(flash) + view.by_source(flash)[bindings.sources]) / 2
    radii = view.molecule_radius * (2.5 + 4 * left)
    return lifted(view.eye, marks(bindings.points, radii, colours, left**4), radii)


def ripples(view: View) -> Quads:
    bindings = _events(view)[0]
    radii = view.molecule_radius * (2.5 + 5 * np.sqrt(bindings.progress))
    colours = view.by_source(view.look.palette.ripple)[bindings.sources]
    feet, normals = view.moment.stage.feet(bindings.points)
    return decals(feet, normals, radii, colours, (1 - bindings.progress) ** 1.5)


def ripple_opacity(radii: Floats) -> Floats:
    return np.clip(1.3 - 1.3 * ((radii - 0.9) / 0.09) ** 2, 0, 1)


def leaving_molecules(view: View) -> Marks:
    leavings = _events(view)[1]
    left, colours = 1 - leavings.progress, view.by_source(view.look.palette.free)[leavings.sources]
    return marks(leavings.points, view.molecule_radius * (1 + 0.4 * left), colours, np.sqrt(left))


def leaving_rings(view: View) -> Marks:
    leavings = _events(view)[1]
    left, colours = 1 - leavings.progress, view.by_source(view.look.palette.bound)[leavings.sources]
    radii = view.molecule_radius * (2 + left)
    return lifted(view.eye, marks(leavings.points, radii, colours, left), radii)


@lru_cache(maxsize=1)
def _events(view: View) -> tuple[_Events, _Events]:
    """The recent bindings that are in sight, and the molecules that have just come off."""
    moment, frame = view.moment, view.moment.frame
    is_quiet = view.shows_map or view.look.molecule is not None or not view.surfaces
    if frame is None or is_quiet:
        none = _Events(np.zeros((0, 3)), np.zeros(0, np.int64), np.zeros(0))
        return none, none
    bindings = []
    progress_of: dict[int, float] = {}  # of the molecules that have come off
    for age in range(min(_EVENT_FRAMES, moment.index)):
        before, after = moment.frames[moment.index - age - 1], moment.frames[moment.index - age]
        arrived, left = _changes(before, after)
        progress = (age + 0.5) / _EVENT_FRAMES
        bindings += [(*after.bound_positions[k], after.bound_sources[k], progress) for k in arrived]
        progress_of |= dict.fromkeys(before.bound_ids[left].tolist(), progress)
    table = np.reshape(bindings, (-1, 5))
    table = table[~view.is_cut_out(table[:, :3])]
    rows = np.flatnonzero(np.isin(frame.free_ids, list(progress_of)))
    return _Events(table[:, :3], table[:, 3].astype(np.int64), table[:, 4]), _Events(
        frame.free_positions[rows].astype(np.float64),
        frame.free_sources[rows].astype(np.int64),
        np.array([progress_of[molecule] for molecule in frame.free_ids[rows].tolist()]),
    )


@lru_cache(maxsize=2 * _EVENT_FRAMES)
def _changes(before: Frame, after: Frame) -> tuple[Integers, Integers]:
    """The rows of a few that have just bound, and of a few that were about to leave."""

    def only_in(frame: Frame, other: Frame) -> Integers:
        rows = np.flatnonzero(~np.isin(frame.bound_ids, other.bound_ids, assume_unique=True))
        return rows[:: max(-(-len(rows) // _MOST_EVENTS), 1)]

    return only_in(after, before), only_in(before, after)


def inside_positions(stage: Stage, frame: Frame, duration: float) -> Floats:
    """The model gives internalised molecules no place, so theirs is only drawn. Each sinks from
    where it entered toward a place of its own."""
    chances = frame.internalised_ids[:, None] * _SCATTER % 1
    cells = stage.nearest(frame.internalised_positions)
    centres, radii = stage.centres[cells], stage.radii[cells, None]
    entries = (frame.internalised_positions - centres) / radii
    ages = frame.internalised_ages / (_SINKING * duration)
    drift = 0.25 * np.sin(2 * np.pi * chances[:, :3] + 0.4 * ages[:, None])
    homes = normalised(entries + drift) * 0.86 * np.cbrt(chances[:, 3:])
    inside = blend(0.97 * entries, homes, 1 - np.exp(-ages.astype(np.float64)))
    return centres + radii * inside


def internalised_molecules(view: View) -> Marks:
    """The deeper they lie behind the opening, the smaller and darker."""
    palette, frame = view.look.palette, view.moment.frame
    if frame is None or not view.is_opened:
        return NO_MARKS
    points = inside_positions(view.moment.stage, frame, view.moment.scenario.duration)
    in_receiver = (points * points).sum(axis=1) < 1
    points, sources = points[in_receiver], frame.internalised_sources[in_receiver]
    nearness = points @ view.eye.axes[2]
    colours = view.by_source(palette.bound)[sources]
    colours = blend(colours, rgb(palette.inside), 0.42 * (1 - nearness))
    radii = view.molecule_radius * (1.25 + 0.35 * nearness)
    # One that has only just entered must not stick out of the membrane.
    room = np.minimum((0.99 - radii) / np.linalg.norm(points, axis=1).clip(1e-9), 1)
    return marks(points * room[:, None], radii, colours)


def shadows(view: View) -> Quads:
    """That bound molecules, and free ones close by, leave on a cell."""
    if view.moment.frame is None or view.shows_map or not view.surfaces:
        return NO_QUADS
    of_bound = _shadows_of_bound(view, view.moment.frame.bound_positions)
    return all_of([of_bound, _shadows_of_free(view)]) if view.rich else of_bound


def shadow_opacity(radii: Floats) -> Floats:
    return np.maximum(1 - radii * radii, 0) ** 4


def _shadows_of_bound(view: View, points: Points) -> Quads:
    most = _MOST_SHADOWS if view.rich else _UNCROWDED
    if not shows_bound_molecules(view) or len(points) > most:
        return NO_QUADS
    feet, normals = view.moment.stage.feet(points[~view.is_cut_out(points)])
    return decals(feet, normals, 2.4 * _bound_radius(view), _BLACK, 0.55)


def _shadows_of_free(view: View) -> Quads:
    points = cloud_of(view).points
    points = points[(points * points).sum(axis=1) < (1 + _SHADOW_REACH) ** 2][:_MOST_SHADOWS]
    feet, normals = view.moment.stage.feet(points)
    softness = np.linalg.norm(points - feet, axis=1) / _SHADOW_REACH
    is_lit = (normals @ view.eye.lamp > 0) & ~view.is_cut_out(feet)
    radii = view.molecule_radius * (2 + 2 * softness)
    return decals(feet, normals, radii, _BLACK, 0.25 * (1 - softness) ** 2 * is_lit)
