"""Paths of molecules, and the marks on what the user has picked."""

import numpy as np

from rxgui.geometry.icosphere import icosphere, normalised
from rxgui.scene.colours import blend, by_source, rgb
from rxgui.scene.histories import Histories, Life, State
from rxgui.scene.interior import inside_positions
from rxgui.scene.moment import View
from rxgui.scene.sprites import (
    IN_FRONT,
    NO_SPRITES,
    PLACE,
    SIDE,
    Shape,
    Sprites,
    lifted,
    marks,
    strokes,
)

_TRAILS, _TRAIL_FRAMES = 4, 40
_EDGE_PIECES = 6


def trails(view: View, histories: Histories) -> Sprites:
    """The last stretch of a few molecules' paths."""
    if not view.look.trails or view.moment.frame is None:
        return NO_SPRITES
    lives = map(histories.life, histories.worth_following(_TRAILS))
    return np.concatenate([NO_SPRITES, *(_path(view, life, _TRAIL_FRAMES, 0.0) for life in lives)])


def followed_molecule(view: View, histories: Histories) -> Sprites:
    """Its whole path so far, and a ring that stays in view wherever it has gone."""
    moment, lens, palette = view.moment, view.lens, view.look.palette
    if view.look.molecule is None or moment.frame is None:
        return NO_SPRITES
    life = histories.life(view.look.molecule)
    seen = np.flatnonzero(life.states[: moment.index + 1])
    if not len(seen):
        return NO_SPRITES
    state, point = life.states[moment.index], life.positions[seen[-1:]]
    if state == State.INSIDE:
        inside = inside_positions(moment.frame, moment.scenario.duration)
        point = inside[moment.frame.internalised_ids == view.look.molecule]
    colour = by_source(moment.setup, palette.free if state == State.FREE else palette.bound)
    radius, ink = view.molecule_radius, rgb(palette.text)
    ball = marks(lens, Shape.BALL, point, 1.9 * radius, colour[life.source], state != State.UNSEEN)
    ring = marks(lens, Shape.RING, point, 4.4 * radius, ink, 1.0, 1.2 * lens.zoom)
    room = np.array(lens.size) / 2 - 6 * radius
    ring[:, PLACE], ring[:, SIDE] = np.clip(ring[:, PLACE], -room, room), IN_FRONT
    if state == State.INSIDE:
        ball[:, SIDE] = IN_FRONT
    path = _path(view, life, 2 * _TRAIL_FRAMES, 0.3)
    return np.concatenate([path, lifted(ball, 0.1), lifted(ring, 10)])


def _path(view: View, life: Life, fading_frames: int, faintest: float) -> Sprites:
    points = life.positions[: view.moment.index + 1]
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    # A step across much of the view says nothing of the way between.
    steps = np.flatnonzero((lengths > 0) & (lengths < view.lens.depth))
    freshness = np.clip(1 - (view.moment.index - 1 - steps) / fading_frames, 0, 1)
    ink, width = rgb(view.look.palette.text), 1.6 * view.lens.zoom
    colours = blend(rgb(view.look.palette.faint_text), ink, freshness)
    opacities = faintest + (1 - faintest) * freshness
    return strokes(view.lens, points[steps], points[steps + 1], width, colours, opacities)


def picked_triangle(view: View) -> Sprites:
    if view.look.triangle is None:
        return NO_SPRITES
    lens, palette = view.lens, view.look.palette
    sphere = icosphere(view.moment.setup.receiver.triangles)
    corners = sphere.corners[view.look.triangle]
    along = np.linspace(0, 1, _EDGE_PIECES, endpoint=False)[:, None]
    starts = normalised(blend(corners, np.roll(corners, -1, axis=0), along).swapaxes(0, 1))
    starts = starts.reshape(-1, 3)
    ends, middle = np.roll(starts, -1, axis=0), sphere.centres[[view.look.triangle]]
    around = 2.2 * np.linalg.norm(corners[0] - middle) * lens.pixels_per_a
    ink, is_small = rgb(palette.text), around < 80 * lens.zoom
    radius = max(around, 14 * lens.zoom)
    ring = marks(lens, Shape.RING, middle, radius, ink, is_small, 1.4 * lens.zoom)
    return lifted(np.concatenate([strokes(lens, starts, ends, 1.8 * lens.zoom, ink), ring]), 0.1)
