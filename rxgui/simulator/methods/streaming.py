"""How Stokes flow carries a molecule. `along` is the unit vector downstream."""

import math

from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.vectors import Vector, dot, length, moved, scaled

_STRIDE = 0.12  # the most that the fluid moves in a step, over the radius
_LEFT_BEHIND = 14.0  # exp(-14) = 8e-7


@inlined
def stokes_velocity(along: Vector, point: Vector) -> Vector:
    """Over U: (1 - 3/4r - 1/4r³) e - (3/4)(1/r - 1/r³)(e·n) n, with n = x/r and e = `along`."""
    squared = 1 / dot(point, point)
    inverse = math.sqrt(squared)
    outward = 0.75 * inverse * (squared - 1) * squared * dot(along, point)
    return moved(scaled(along, 1 - inverse * (3 + squared) / 4), point, outward)


@inlined
def carried(along: Vector, point: Vector, distance: float) -> Vector:
    """By the midpoint rule, while the far fluid moves this distance."""
    while distance > 0:
        stride = min(distance, 2 * _STRIDE * length(point))
        middle = moved(point, stokes_velocity(along, point), stride / 2)
        point = moved(point, stokes_velocity(along, middle), stride)
        distance -= stride
    return point


@inlined
def step_duration(speed: float, diffusion: float, radius: float) -> float:
    """In a²/D. The velocity changes over a length r, which neither flow nor diffusion may span."""
    return _STRIDE * radius / (speed + 3 * math.sqrt(speed * diffusion) / radius)


@inlined
def is_left_behind(along: Vector, point: Vector, peclet: float) -> bool:
    """In drift, a point is reached from x with a chance below exp(-U (r + e·x)/2).

    Past three radii, Stokes flow is at least half as fast as the far fluid.
    """
    return peclet / 2 * ((length(point) + dot(along, point)) / 2 - 3) > _LEFT_BEHIND
