"""Bound molecules, and the flashes with which they bind and come off."""

from functools import lru_cache

import numpy as np

from rxgui.scene.colours import by_source, rgb
from rxgui.scene.lens import Flags
from rxgui.scene.moment import View
from rxgui.scene.sprites import NO_SPRITES, Shape, Sprites, laid_flat, lifted, marks
from rxgui.simulator.watching.frame import Frame, Numbers
from rxgui.system.arrays import Floats, Integers

_EVENT_FRAMES = 9
_MOST_EVENTS = 3  # of each kind in a frame, or a busy cell would be all flashes
_MOST_DRAWN_RECEPTORS = 1500  # with more, the receptors' own marks show what is bound
_UNCROWDED = 200


def shows_bound_molecules(view: View) -> bool:
    receiver = view.moment.setup.receiver
    is_crowded = receiver.per_receptor and receiver.receptors > _MOST_DRAWN_RECEPTORS
    return view.densities is None and not is_crowded


def bound_molecules(view: View) -> Sprites:
    frame, lens = view.moment.frame, view.lens
    if frame is None or not shows_bound_molecules(view):
        return NO_SPRITES
    crowding = min(1.0, (_UNCROWDED / max(len(frame.bound_ids), 1)) ** 0.25)
    radius = 1.55 * view.molecule_radius * crowding
    shown = view.is_on_shell(frame.bound_positions, beyond=0.2)
    spots = frame.bound_positions[shown].astype(np.float64)
    colours = by_source(view.moment.setup, view.look.palette.bound)[frame.bound_sources[shown]]
    balls = marks(lens, Shape.BALL, spots * (1 + 0.6 * radius / lens.disc[1]), radius, colours)
    if len(spots) > _UNCROWDED and not view.rich:
        return balls
    spots = spots[view.is_on_shell(spots)]
    shadows = marks(lens, Shape.GLOW, spots, 2.6 * radius, np.zeros(3), 0.75)
    return np.concatenate([balls, lifted(laid_flat(lens, shadows, spots), -0.1)])


def events(view: View) -> Sprites:
    """A molecule that binds flares, and a ripple runs out. One that leaves wears a fading ring."""
    moment = view.moment
    is_looking_elsewhere = view.densities is not None or view.look.molecule is not None
    if moment.frame is None or moment.index == 0 or is_looking_elsewhere:
        return NO_SPRITES
    bindings, leavings = [], []
    for age in range(min(_EVENT_FRAMES, moment.index)):
        before, after = moment.frames[moment.index - age - 1], moment.frames[moment.index - age]
        arrived, left = _changes(before, after)
        progress = (age + 0.5) / _EVENT_FRAMES
        bindings += [
            (*after.bound_positions[row], progress, after.bound_sources[row]) for row in arrived
        ]
        leavings += [(before.bound_ids[row], progress) for row in left]
    return np.concatenate(
        [_flares(view, np.reshape(bindings, (-1, 5))), _departures(view, moment.frame, leavings)]
    )


@lru_cache(maxsize=2 * _EVENT_FRAMES)
def _changes(before: Frame, after: Frame) -> tuple[Integers, Integers]:
    """The rows of a few that have just bound, and of a few that were about to leave."""

    def only_in(frame: Frame, other: Frame) -> Integers:
        rows = np.flatnonzero(~_is_among(frame.bound_ids, other.bound_ids))
        return rows[:: max(-(-len(rows) // _MOST_EVENTS), 1)]

    return only_in(after, before), only_in(before, after)


def _is_among(ids: Numbers, others: Numbers) -> Flags:
    """Several times as fast as `np.isin` at these sizes."""
    ordered = np.sort(np.append(others, np.iinfo(np.int32).max))
    found: Flags = ordered[np.searchsorted(ordered, ids)] == ids
    return found


def _flares(view: View, bindings: Floats) -> Sprites:
    """For each binding, its place, how far its flash has gone from 0 to 1, and its source."""
    bindings = bindings[view.is_on_shell(bindings[:, :3])]
    spots, progress = bindings[:, :3], bindings[:, 3]
    lens, palette, radius = view.lens, view.look.palette, view.molecule_radius
    left, sizes = 1 - progress, radius * (2.5 + 5 * np.sqrt(progress))
    colours, tints = (
        by_source(view.moment.setup, alone)[bindings[:, 4].astype(np.int64)]
        for alone in (palette.ripple, palette.flash)
    )
    flash = (rgb(palette.flash) + tints) / 2
    ripples = marks(lens, Shape.RING, spots, sizes, colours, left**1.5, 1.1 * lens.zoom)
    glows = marks(lens, Shape.GLOW, spots, radius * (2.5 + 4 * left), flash, 1.6 * left**4)
    return lifted(np.concatenate([laid_flat(lens, ripples, spots), glows]), 0.08)


def _departures(view: View, frame: Frame, leavings: list[tuple[int, float]]) -> Sprites:
    progress_of = dict(leavings)
    rows = np.flatnonzero(_is_among(frame.free_ids, np.array(list(progress_of), np.int32)))
    left = 1 - np.array([progress_of[molecule] for molecule in frame.free_ids[rows]])
    lens, radius, points = view.lens, view.molecule_radius, frame.free_positions[rows]
    held, free = (
        by_source(view.moment.setup, colour)[frame.free_sources[rows]]
        for colour in (view.look.palette.bound, view.look.palette.free)
    )
    balls = marks(lens, Shape.BALL, points, radius * (1 + 0.4 * left), free, np.sqrt(left))
    rings = marks(lens, Shape.RING, points, radius * (2 + left), held, left, 0.9 * lens.zoom)
    return lifted(np.concatenate([balls, rings]), 0.02)
