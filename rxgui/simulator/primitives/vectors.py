"""Three-vectors as tuples, which kernels keep in registers."""

import math

from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.streams import Stream, normal
from rxgui.system.arrays import Vector


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def length(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@inlined
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def unit(a: Vector) -> Vector:
    return scaled(a, 1 / length(a))


@inlined
def moved(a: Vector, direction: Vector, by: float) -> Vector:
    return a[0] + by * direction[0], a[1] + by * direction[1], a[2] + by * direction[2]


@inlined
def gaussian(stream: Stream) -> Vector:
    return normal(stream), normal(stream), normal(stream)


@inlined
def tangent(up: Vector, u: float, v: float) -> Vector:
    """The vector (u, v) of an orthonormal basis across the unit vector `up`."""
    x, y, z = up
    side = math.copysign(1.0, z)
    # The reflection that takes the nearer pole to ∓`up`, applied to (u, v, 0).
    along = (u * x + v * y) / (1 + abs(z))
    return u - along * x, v - along * y, -along * (z + side)


@inlined
def turned(up: Vector, u: float, v: float, half_versine: float) -> Vector:
    """The surface point at the angle Θ from `up`, toward (u, v), where sin²(Θ/2) is given."""
    sideways = math.sqrt(4 * half_versine * (1 - half_versine) / (u * u + v * v))
    return moved(scaled(up, 1 - 2 * half_versine), tangent(up, u, v), sideways)


@inlined
def shifted_sideways(stream: Stream, up: Vector, time: float) -> Vector:
    """The surface point `up` after diffusing for `time` in its tangent plane."""
    return moved(up, tangent(up, normal(stream), normal(stream)), math.sqrt(2 * time))


@inlined
def slid(stream: Stream, point: Vector, up: Vector, drift: Vector, time: float) -> Vector:
    """The point after drifting and diffusing for `time` in the plane across `up`."""
    carried = moved(point, moved(drift, up, -dot(drift, up)), time)
    return moved(carried, tangent(up, normal(stream), normal(stream)), math.sqrt(2 * time))
