"""How Stokes flow carries a molecule, between the steps in which it only diffuses."""

import math
from typing import NamedTuple

from rxgui.simulator.methods.sphere_steps import for_its_age
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.vectors import dot, length, moved, scaled
from rxgui.system.arrays import Vector

_STRIDE = 0.12  # the most that the fluid moves in a step, over the radius
_LEFT_BEHIND = 14.0  # exp(-14) = 8e-7


class Current(NamedTuple):
    """Stokes flow, as the molecules of one source feel it."""

    along: Vector  # the unit vector downstream
    speed: float  # U, of the far fluid
    diffusion: float  # δ


class SplitStep(NamedTuple):
    start: Vector
    until: float
    carried_until: float  # the time for which the flow has already moved the molecule


@inlined
def stokes_velocity(along: Vector, point: Vector) -> Vector:
    """Over U: (1 - 3/4r - 1/4r³) e - (3/4)(1/r - 1/r³)(e·n) n, with n = x/r and e = `along`."""
    inverse = 1 / length(point)
    squared = inverse * inverse
    outward = 0.75 * inverse * (squared - 1) * squared * dot(along, point)
    return moved(scaled(along, 1 - inverse * (3 + squared) / 4), point, outward)


@inlined
def carried(current: Current, point: Vector, since: float, until: float) -> tuple[Vector, float]:
    """By the midpoint rule, and until when: a way too long for that rule is left to the next."""
    duration = min(until - since, length(point) * (2 * _STRIDE / current.speed))
    way = current.speed * duration
    middle = moved(point, stokes_velocity(current.along, point), way / 2)
    return moved(point, stokes_velocity(current.along, middle), way), since + duration


@inlined
def step_duration(current: Current, radius: float) -> float:
    """In a²/D. The velocity changes over a length r, which neither flow nor diffusion may span."""
    mixing = 3 * math.sqrt(current.speed * current.diffusion)
    return _STRIDE * radius * radius / (current.speed * radius + mixing)


@inlined
def next_step(
    current: Current, point: Vector, time: float, age: float, carried_until: float, end: float
) -> SplitStep:
    """The flow carries the molecule to the middle of the step's time."""
    until = min(time + for_its_age(step_duration(current, length(point)), age), end)
    start, carried_until = carried(current, point, carried_until, (time + until) / 2)
    return SplitStep(start, until, carried_until)


@inlined
def is_left_behind(current: Current, point: Vector) -> bool:
    """In drift, a point is reached from x with a chance below exp(-U (r + e·x)/2).

    Past three radii, Stokes flow is at least half as fast as the far fluid.
    """
    downstream = (length(point) + dot(current.along, point)) / 2
    return current.speed / current.diffusion / 2 * (downstream - 3) > _LEFT_BEHIND
