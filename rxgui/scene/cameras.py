"""Where the camera stands, and how it moves."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rxgui.scenario.setup import Point, Setup
from rxgui.scene.lens import Lens, axes_of
from rxgui.scene.look import Vector, Viewpoint
from rxgui.system.arrays import Floats

TURN_DEGREES_PER_SECOND = 9.0
_UP = (1.0, 0.0, 0.0)
_HALF_HEIGHTS = (0.08, 1e7)
_FITTING_ROUNDS = 4
_WAKE = 2.0  # how far downstream of the centre the view reaches, in a


def transmitter_places(setup: Setup) -> dict[int, Floats]:
    """The places of the sources that are points, by their numbers."""
    return {
        number: source.place.distance * np.array(source.place.direction)
        for number, source in enumerate(setup.sources)
        if isinstance(source.place, Point)
    }


def reach_of(setup: Setup) -> float:
    return max((math.hypot(*place) for place in transmitter_places(setup).values()), default=1.0)


@lru_cache(maxsize=4)
def preset(name: str, setup: Setup, size: tuple[int, int]) -> Viewpoint:
    """The transmitter is to the left, and a cap tilts upward."""
    # A far transmitter is seen almost along the axis, or the receiver would shrink to a dot.
    overview = math.asin(min(0.84, 3.0 / reach_of(setup)))
    tilts = {"Overview": overview, "Side": math.pi / 2, "Close-up": 0.5, "Far side": math.pi}
    tilt = tilts.get(name, 0.0)
    lean = 0.25 * math.sin(tilt) if name in ("Overview", "Close-up") else 0.0
    viewpoint = Viewpoint((0.0, 0.0, 0.0), (lean, -math.sin(tilt), math.cos(tilt)), _UP, 1.0)
    if name not in ("Overview", "Side"):
        return replace(viewpoint, half_height=1.22 * max(size[1] / size[0], 1))
    return _fitted(viewpoint, setup, size)


def _fitted(viewpoint: Viewpoint, setup: Setup, size: tuple[int, int]) -> Viewpoint:
    """Holds the receiver and each transmitter, with room around them for the molecules."""
    wake = [] if setup.medium.is_still else [_WAKE * np.array(setup.medium.direction)]
    places = np.array([np.zeros(3), *transmitter_places(setup).values(), *wake])
    spare = 0.06 * float(np.abs(places @ axes_of(viewpoint)[:2].T).max())
    room = spare + np.array([1.36] + [0.72] * (len(places) - 1))
    viewpoint = replace(viewpoint, half_height=reach_of(setup) + 1)
    for _ in range(_FITTING_ROUNDS):  # since the perspective changes with the fit
        lens = Lens(viewpoint, size, reach_of(setup))
        pixels, _, scales = lens.project(places)
        radii = (room * scales * lens.pixels_per_a)[:, None]
        low, high = (pixels - radii).min(axis=0), (pixels + radii).max(axis=0)
        viewpoint = moved(viewpoint, *(-(low + high) / 2 / size[1]))
        viewpoint = zoomed(viewpoint, float((size / (high - low)).min()))
    return viewpoint


def turned(viewpoint: Viewpoint, across: float, down: float = 0.0) -> Viewpoint:
    """The scene turned about the focus by so many degrees, as if dragged that way."""
    right, up, toward = axes_of(viewpoint)
    sideways, downward = math.radians(across), math.radians(down)
    toward = math.cos(sideways) * toward - math.sin(sideways) * right
    return replace(
        viewpoint,
        toward_camera=_vector(math.cos(downward) * toward + math.sin(downward) * up),
        up=_vector(math.cos(downward) * up - math.sin(downward) * toward),
    )


def moved(viewpoint: Viewpoint, rightward: float, upward: float) -> Viewpoint:
    """The scene moved by these shares of the view's height."""
    shift = 2 * viewpoint.half_height * np.array([rightward, upward]) @ axes_of(viewpoint)[:2]
    return replace(viewpoint, focus=_vector(viewpoint.focus - shift))


def zoomed(viewpoint: Viewpoint, factor: float) -> Viewpoint:
    half_height = np.clip(viewpoint.half_height / factor, *_HALF_HEIGHTS)
    return replace(viewpoint, half_height=float(half_height))


def _vector(values: Floats) -> Vector:
    x, y, z = values.tolist()
    return x, y, z
