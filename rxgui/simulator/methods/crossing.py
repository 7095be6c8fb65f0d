"""Crossing inert ground in one hop, so that the cost stays bounded as kf grows.

A hop is one step of walk on spheres (Muller 1956), from a point of the surface. Within a ball that
reaches nothing that could bind, the sphere only reflects. So a molecule leaves that ball through
its outer half, after ρ²/6δ on average for the radius ρ, and then comes back.
Lengths are in the radius of the cell.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.receivers import PatchyReceiver, Receiver
from rxgui.scenario.setup import Setup
from rxgui.simulator.bodies import in_space
from rxgui.simulator.molecule import AWAY, Molecule, is_walker, place, position
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.mesh import row_of
from rxgui.simulator.primitives.streams import Stream, exponential, normal, uniform
from rxgui.simulator.primitives.vectors import dot, length, moved, scaled, tangent
from rxgui.simulator.receptors.states import first_site, inert_until
from rxgui.simulator.sources import make_reactivities
from rxgui.simulator.world import World, direction_of, reactivity_at
from rxgui.system.arrays import Floats, Integers, Vector

HOPPING_REACTIVITY = 200.0  # K, above which hops pay
_LARGEST_HOP = 0.03  # a; the sphere must be nearly flat within it
_SMALLEST_HOP = 1e-10
_BREAK_EVEN = HOPPING_REACTIVITY * _LARGEST_HOP  # Kρ at which a hop costs what it spares


class Crossing(NamedTuple):
    clearance: Floats  # (kinds, triangles): no receptor is nearer than this to any of its points
    kinds: Integers  # of each cell
    edge_normals: Floats  # (3·triangles, 3)
    opposite_edges: Integers  # (3·triangles,)


def has_hops(setup: Setup) -> bool:
    is_fast = bool(make_reactivities(setup).max() > HOPPING_REACTIVITY)
    return is_fast and isinstance(setup.receiver, PatchyReceiver)


def make_crossing(setup: Setup) -> Crossing | None:
    if not has_hops(setup):
        return None
    surfaces = [cell.surface for cell in setup.unlike_cells]
    sphere = icosphere(surfaces[0].triangles)
    return Crossing(
        np.array([_clearance(surface) for surface in surfaces]),
        np.pad(np.arange(len(surfaces), dtype=np.int64), (0, len(setup.tissue))),
        sphere.edge_normals.reshape(-1, 3),
        sphere.opposite_edges.ravel(),
    )


@lru_cache(maxsize=32)
def _clearance(receiver: Receiver) -> Floats:
    sphere, fixed = icosphere(receiver.triangles), receiver.fixed_receptors
    if fixed is None or not 0 < len(fixed) < receiver.triangles:
        return np.zeros(receiver.triangles)
    reach = 2 * np.linalg.norm(sphere.corners - sphere.centres[:, None], axis=2).max()
    tree = scipy.spatial.KDTree(sphere.centres[fixed])
    apart, _ = tree.query(sphere.centres, distance_upper_bound=reach + _LARGEST_HOP)
    clearance: Floats = np.maximum(apart - reach, 0.0)
    return clearance


@inlined
def hop_radius(crossing: Crossing, world: World, molecule: Molecule, horizon: float) -> float:
    """The radius of a hop that is safe and worth making from here, or 0."""
    reactivity, cell = reactivity_at(world, molecule), molecule.cell
    if reactivity <= HOPPING_REACTIVITY or is_walker(molecule):
        return 0.0
    own = inert_until(world.receptors, world.stream, cell, molecule.site)
    time_left = min(own, horizon) - molecule.time
    radius = min(_radius_left_by(_diffusion_at(world, molecule) * time_left), _LARGEST_HOP)
    triangle = molecule.site - first_site(world.receptors, cell)
    clearance = crossing.clearance[crossing.kinds[cell], triangle]
    if radius > clearance:
        radius = min(radius, max(_room(crossing, world, molecule), clearance))
    if math.isinf(reactivity):
        return max(radius, _SMALLEST_HOP)
    return radius if reactivity * radius > _BREAK_EVEN else 0.0


@inlined
def _diffusion_at(world: World, molecule: Molecule) -> float:
    """δ, for lengths in the radius of its cell."""
    radius = world.bodies[molecule.cell].radius
    return float(world.emitters[molecule.source].diffusion / (radius * radius))


@inlined
def _radius_left_by(time: float) -> float:
    """A ball this large is left within `time`, but for a probability of 2 exp(-2π²) = 5e-9."""
    return math.sqrt(max(time, 0.0) / 2)


@inlined
def _room(crossing: Crossing, world: World, molecule: Molecule) -> float:
    """The distance to the edge of its triangle, or of that and the nearest one if that is inert."""
    point, first = direction_of(world, molecule), first_site(world.receptors, molecule.cell)
    nearest, gap = 0, math.inf
    for edge in range(3 * (molecule.site - first), 3 * (molecule.site - first) + 3):
        distance = _to_edge(crossing, edge, point)
        nearest = edge if distance < gap else nearest
        gap = min(distance, gap)
    shared = crossing.opposite_edges[nearest]
    beyond = inert_until(world.receptors, world.stream, molecule.cell, first + shared // 3)
    time_left = beyond - molecule.time
    if time_left <= 0:
        return gap
    pair = min(_to_other_edges(crossing, nearest, point), _to_other_edges(crossing, shared, point))
    return max(gap, min(pair, _radius_left_by(_diffusion_at(world, molecule) * time_left)))


@inlined
def _to_edge(crossing: Crossing, edge: int, point: Vector) -> float:
    """The distance to an edge's great circle, in a; positive on its triangle's side."""
    return dot(row_of(crossing.edge_normals, edge), point)


@inlined
def _to_other_edges(crossing: Crossing, edge: int, point: Vector) -> float:
    first = edge - edge % 3
    return min(
        _to_edge(crossing, first + (edge + 1) % 3, point),
        _to_edge(crossing, first + (edge + 2) % 3, point),
    )


@inlined
def hop(world: World, molecule: Molecule, radius: float, horizon: float) -> None:
    """Move from the sphere to the surface of a ball of radius ρ around the molecule.

    On a plane the cosine of the exit angle is uniform from 0 to 1. Starting at -ρ/3 instead gives
    the sphere's own quadrupole moment, to first order in ρ.
    """
    stream, up = world.stream, direction_of(world, molecule)
    cosine = 1 - uniform(stream) * (1 + radius / 3)
    u, v = normal(stream), normal(stream)
    sideways = radius * math.sqrt((1 - cosine * cosine) / (u * u + v * v))
    offset = moved(scaled(up, 1 + radius * cosine), tangent(up, u, v), sideways)
    place(molecule, in_space(world.bodies[molecule.cell], offset))
    time = radius * radius * _exit_time(stream) / _diffusion_at(world, molecule)
    molecule.time = min(molecule.time + time, horizon)
    molecule.site = AWAY


@inlined
def drift_through_hop(
    world: World, molecule: Molecule, up: Vector, radius: float, drift: Vector
) -> None:
    """To first order, the drift v/δ adds its way along the sphere, and half of its way across."""
    time = (radius * world.bodies[molecule.cell].radius) ** 2 / 6
    height = length(direction_of(world, molecule)) - 1
    lift = dot(drift, up) * (height / radius - 1)
    place(molecule, moved(position(molecule), moved(drift, up, lift), time))


@inlined
def _exit_time(stream: Stream) -> float:
    """The time to leave the unit ball is Σ E_k/(kπ)². Terms past the third enter by their mean."""
    drawn = exponential(stream) + exponential(stream) / 4 + exponential(stream) / 9
    return 1 / 6 + (drawn - (1 + 1 / 4 + 1 / 9)) / math.pi**2
