"""Paths of molecules, and the marks on what the user has picked."""

import numpy as np

from rxgui.geometry.icosphere import icosphere, normalised
from rxgui.scene.drawing.shapes import NO_MARKS, Marks, Quads, all_of, lifted, marks, strokes
from rxgui.scene.histories import Life, State, life_of, worth_following
from rxgui.scene.look import blend, rgb
from rxgui.scene.moment import View
from rxgui.scene.parts.binding import inside_positions
from rxgui.system.arrays import Floats

_TRAILS, _TRAIL_FRAMES = 4, 40
_EDGE_PIECES = 6


def lines(view: View) -> Quads:
    """The last stretch of a few molecules' paths, the whole path of the one that is followed, and
    the outline of the picked triangle."""
    look, moment, parts = view.look, view.moment, []
    if look.trails and moment.frame is not None:
        lives = (life_of(moment, each) for each in worth_following(moment, _TRAILS))
        parts += [_path(view, life, _TRAIL_FRAMES, 0.0) for life in lives]
    if look.molecule is not None and moment.frame is not None:
        parts.append(_path(view, life_of(moment, look.molecule), 2 * _TRAIL_FRAMES, 0.3))
    if look.triangle is not None:
        parts.append(_outline(view, look.triangle))
    return all_of(parts)


def _path(view: View, life: Life, fading_frames: int, faintest: float) -> Quads:
    points = life.positions[: view.moment.index + 1]
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    # A step across much of the view says nothing of the way between.
    steps = np.flatnonzero((lengths > 0) & (lengths < view.depth))
    freshness = np.clip(1 - (view.moment.index - 1 - steps) / fading_frames, 0, 1)
    colours = blend(rgb(view.look.palette.faint_text), rgb(view.look.palette.text), freshness)
    opacities = faintest + (1 - faintest) * freshness
    return strokes(view.eye, points[steps], points[steps + 1], 1.8 * view.point, colours, opacities)


def _outline(view: View, triangle: int) -> Quads:
    corners = icosphere(view.moment.setup.receiver.triangles).corners[triangle]
    along = np.linspace(0, 1, _EDGE_PIECES, endpoint=False)[:, None]
    points = normalised(blend(corners, np.roll(corners, -1, axis=0), along).swapaxes(0, 1))
    points = points.reshape(-1, 3)
    points += 0.05 * view.eye.toward(points)
    ink = rgb(view.look.palette.text)
    return strokes(view.eye, points, np.roll(points, -1, axis=0), 2 * view.point, ink)


def _whereabouts(view: View) -> tuple[Floats, Life] | None:
    """Where the followed molecule was last seen."""
    moment, molecule = view.moment, view.look.molecule
    if molecule is None or moment.frame is None:
        return None
    life = life_of(moment, molecule)
    if life.states[moment.index] == State.INSIDE:
        inside = inside_positions(moment.stage, moment.frame, moment.scenario.duration)
        return inside[moment.frame.internalised_ids == molecule], life
    seen = np.flatnonzero(life.states[: moment.index + 1])
    return (life.positions[seen[-1:]], life) if len(seen) else None


def followed_molecule(view: View) -> Marks:
    if (found := _whereabouts(view)) is None:
        return NO_MARKS
    (point, life), palette, radius = found, view.look.palette, 1.9 * view.molecule_radius
    state = life.states[view.moment.index]
    colour = view.by_source(palette.free if state == State.FREE else palette.bound)
    ball = marks(point, radius, colour[life.source], state != State.UNSEEN)
    # Inside the cell, it shows through the membrane.
    return lifted(view.eye, ball, 2.0 if state == State.INSIDE else 2 * radius)


def pointers(view: View) -> Marks:
    """A ring around the followed molecule, which stays in view wherever that has gone, or around
    a picked triangle that is small."""
    eye, ink = view.eye, rgb(view.look.palette.text)
    if (found := _whereabouts(view)) is not None:
        room = 1 - 6 * view.molecule_radius / np.linalg.norm(eye.half_sides, axis=1)
        place = eye.focus + np.clip(eye.on_screen(found[0]), -room, room) @ eye.half_sides
        return marks(place, 4.4 * view.molecule_radius, ink)
    if view.look.triangle is None:
        return NO_MARKS
    sphere = icosphere(view.moment.setup.receiver.triangles)
    middle = sphere.centres[[view.look.triangle]]
    around = 2.2 * float(np.linalg.norm(sphere.corners[view.look.triangle, 0] - middle))
    is_shown = around < 80 * view.point and middle[0] @ eye.toward(middle)[0] > 0
    return marks(middle, max(around, 14 * view.point), ink, is_shown)
