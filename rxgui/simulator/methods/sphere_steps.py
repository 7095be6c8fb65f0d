"""One step of diffusion beside a reflecting unit sphere up to a contact, or up to a plane. D = 1.

In still water the radius is drawn exactly, for a step of any duration, by the path decomposition of
Williams (1974), Proc. London Math. Soc. 28, 738. It moves as diffusion on a line until it has
fallen by a depth that is drawn beforehand, and from there as the length of a free path in space. It
would fall to a radius that is uniform between 0 and its start, and below 1 that stands for an
Exp(1) amount of boundary local time. A contact comes first if that amount is over E/K, with
E ~ Exp(1).

The direction diffuses on the sphere for the time ∫ dt/r², which is taken at its mean. Only that is
not exact: its error is of first order in the duration, and about 0.3% at 0.04.

Drift spoils that decomposition, so its steps must be so short that the sphere is nearly flat.
"""

import math
from typing import NamedTuple

from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.streams import Stream, exponential, normal, uniform
from rxgui.simulator.primitives.vectors import (
    dot,
    gaussian,
    length,
    moved,
    scaled,
    slid,
    tangent,
    unit,
)
from rxgui.system.arrays import Vector

_AGE_STEP = 0.125  # a step lasts at most this share of its molecule's age
_YOUNGEST = 0.125  # but at least this share of its full duration
TINY = 1e-150  # in place of a length of 0 that divides
ROUNDING = 1e-12  # a gap that counts as none
_SLOPE = math.pi / (math.pi - 2)  # A, below


class Step(NamedTuple):
    end: Vector
    time: float  # that it took
    ends_in_contact: bool


class _Path(NamedTuple):
    """Of the radius: first down, and then up."""

    fall: float  # what goes past the gap is the local time
    rise: float
    time: float
    ends_in_contact: bool


@inlined
def for_its_age(duration: float, age: float) -> float:
    """The duration of a step that is not exact, for a molecule that was released `age` ago.

    The first to arrive anywhere have come unusually fast. Within one step that is the far tail of
    its law, which is its least accurate part. Spread over many, it is an ordinary step in each.
    """
    return min(max(_AGE_STEP * age, _YOUNGEST * duration), duration)


@inlined
def gap_at(radius: float) -> float:
    """A point of the surface has none, whatever the rounding, and so can bind in no time."""
    return radius - 1 if radius > 1 + ROUNDING else 0.0


@inlined
def bridge_fall(shift: float, draw: float) -> float:
    """How far below its start a path on a line got, if it ends at `shift`. `draw` is τE."""
    return (math.sqrt(shift * shift + 4 * draw) - shift) / 2


@inlined
def touches_plane(first_gap: float, last_gap: float, draw: float) -> bool:
    """A path from the gap d0 to the gap d1 does with the chance exp(-d0 d1/τ). `draw` is τE."""
    return first_gap * last_gap < draw


@inlined
def meeting_time(stream: Stream, first_gap: float, last_gap: float, duration: float) -> float:
    """When a path that met a plane first did: τu/(1 + u), u ~ Wald(d0/|d1|, shape d0²/2τ).

    Drawn as 1/u by the method of Michael, Schucany and Haas (1976), so that d1 = 0 is no pole.
    """
    inverse_mean = abs(last_gap) / first_gap
    spread = duration * (normal(stream) / first_gap) ** 2
    inverse = inverse_mean + spread + math.sqrt(spread * (spread + 2 * inverse_mean))
    if uniform(stream) * (inverse + inverse_mean) > inverse:
        inverse = inverse_mean * inverse_mean / inverse
    return duration / (1 + inverse)


@inlined
def fly_to_plane(
    stream: Stream, start: Vector, gap: float, up: Vector, drift: Vector, duration: float
) -> Step:
    """Exactly, until the duration is over or the plane with the normal `up` is met."""
    time, last_gap = toward_plane(stream, gap, dot(drift, up), duration)
    return Step(slid(stream, moved(start, up, last_gap - gap), up, drift, time), time, False)


@inlined
def toward_plane(stream: Stream, gap: float, rising: float, duration: float) -> tuple[float, float]:
    """The time and the last gap of that flight, where the drift widens the gap at `rising`."""
    last_gap = gap + rising * duration + math.sqrt(2 * duration) * normal(stream)
    if touches_plane(gap, last_gap, duration * exponential(stream)):
        return meeting_time(stream, gap, last_gap, duration), 0.0
    return duration, last_gap


@inlined
def time_to_reach(gap: float, speed: float, rarity: float) -> float:
    """The τ with gap = speed·τ + 2√(rarity·τ). The gap is crossed sooner with a chance below
    exp(-rarity), even if the drift leads straight across it."""
    if math.isinf(gap):
        return math.inf
    return (gap / (math.sqrt(rarity) + math.sqrt(rarity + speed * max(gap, 0.0)))) ** 2


@inlined
def still_step(stream: Stream, start: Vector, duration: float, reactivity: float) -> Step:
    radius = length(start)
    up, first = scaled(start, 1 / radius), max(radius, 1.0)
    path = _radial_path(stream, first, duration, reactivity)
    lowest = max(first - path.fall, 1.0)
    last = lowest + path.rise
    end = scaled(_turned_for(stream, up, _angular_time(first, lowest, last, path)), last)
    return Step(end, path.time, path.ends_in_contact)


@inlined
def _radial_path(stream: Stream, radius: float, duration: float, reactivity: float) -> _Path:
    gap, lowest = gap_at(radius), uniform(stream) * radius
    turning = radius - lowest if lowest > 1 else gap + exponential(stream)
    # The budget has no memory, so each step may draw its own.
    budget = gap + exponential(stream) / reactivity
    depth, shift = min(turning, budget), math.sqrt(2 * duration) * normal(stream)
    fall = bridge_fall(shift, duration * exponential(stream))
    if fall < depth:
        return _Path(fall, fall + shift, duration, False)
    time = meeting_time(stream, max(depth, TINY), depth + shift, duration)
    if budget < turning:
        return _Path(depth, 0.0, time, True)
    return _Path(
        depth, math.sqrt(2 * (duration - time)) * length(gaussian(stream)), duration, False
    )


@inlined
def _angular_time(first: float, lowest: float, last: float, path: _Path) -> float:
    """∫ dt/r² along the straight way down and up, and then less for the height above that way.

    With Λ = fall + rise, that height is √(πt)/2 · erfcx(Λ/√(4t)) on average. Here
    erfcx(x) ≈ A/((A - 1)√π x + √(πx² + A²)), which has its value and slope at 0, and its tail.
    """
    way, local_time = path.fall + path.rise + TINY, path.fall - (first - lowest)
    weighed = (first - lowest) * last + path.rise * first + local_time * first * last
    root = math.sqrt(way * way + 4 * _SLOPE**2 / math.pi * path.time)
    height = _SLOPE * path.time / ((_SLOPE - 1) * way + root)
    middle = (first + last + 2 * lowest) / 4
    return path.time * weighed * middle / (way * first * last * lowest * (middle + 2 * height))


@inlined
def _turned_for(stream: Stream, up: Vector, time: float) -> Vector:
    """By an angle of the density Θ exp(-Θ²/4t - Θ²/12): the heat kernel's, into its tail.

    The step is made in the stereographic plane, where its length is tan(Θ/2).
    """
    spread = math.sqrt(1.5 * time / (3 + time))
    u, v = spread * normal(stream), spread * normal(stream)
    square = u * u + v * v
    stretch = 1 + square * (1 / 3 + square * (2 / 15))
    u, v = stretch * u, stretch * v
    square = u * u + v * v
    return scaled(moved(scaled(up, 1 - square), tangent(up, u, v), 2.0), 1 / (1 + square))


@inlined
def drifting_step(
    stream: Stream, start: Vector, drift: Vector, duration: float, reactivity: float
) -> Step:
    """Between the ends of a free step, its gap is a Brownian bridge whatever the drift.

    The lowest point of that below 0 is the local time that it spends.
    """
    radius = length(start)
    gap, up = gap_at(radius), scaled(start, 1 / radius)
    end = moved(moved(start, drift, duration), gaussian(stream), math.sqrt(2 * duration))
    last_gap, draw = length(end) - 1, duration * exponential(stream)
    if not touches_plane(gap, last_gap, draw):
        return Step(end, duration, False)
    local_time, budget = bridge_fall(last_gap - gap, draw) - gap, exponential(stream) / reactivity
    if local_time < budget:
        return Step(_pushed_out(up, gap, end, local_time), duration, False)
    time = meeting_time(stream, max(gap + budget, TINY), last_gap + budget, duration)
    height = gap / 2 + time / (gap + budget + math.sqrt(time) + TINY)  # on average
    return Step(unit(slid(stream, scaled(up, 1 + height), up, drift, time)), time, True)


@inlined
def _pushed_out(up: Vector, gap: float, end: Vector, local_time: float) -> Vector:
    """The sphere pushes along its normal at the time, which on average is part of the way there."""
    radius = length(end)
    last_gap = radius - 1 + local_time
    early = (last_gap + local_time / 2) / (gap + local_time + last_gap + TINY)
    pushed = moved(scaled(end, 1 + (1 - early) * local_time / radius), up, early * local_time)
    return scaled(pushed, (1 + last_gap) / length(pushed))
