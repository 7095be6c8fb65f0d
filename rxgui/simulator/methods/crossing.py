"""Crossing inert ground in one hop, so that the cost stays bounded as kf grows.

Within a ball that reaches nothing that could bind, the sphere only reflects. So a molecule leaves
that ball through its outer half, and then comes back to the sphere by tangent planes.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.setup import Setup
from rxgui.simulator.molecule import AWAY, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.mesh import edge_distance
from rxgui.simulator.primitives.streams import Stream, exponential, normal, uniform
from rxgui.simulator.primitives.vectors import moved, scaled, tangent
from rxgui.simulator.receptors import inert_until, receptor_mask
from rxgui.simulator.world import World
from rxgui.system.arrays import Floats

_LARGEST_HOP = 0.03  # a; the sphere must be nearly flat within it
_SMALLEST_HOP = 1e-10
_BREAK_EVEN = 6.0  # Kρ at which a hop costs as much as the contacts it spares


class Crossing(NamedTuple):
    reactivity: float
    clearance: Floats  # per triangle: no receptor is nearer than this to any of its points


@lru_cache(maxsize=4)
def make_crossing(setup: Setup) -> Crossing:
    is_receptor = receptor_mask(setup)
    clearance = np.zeros(setup.receiver.triangles)
    if setup.main.ligand.reactivity * _LARGEST_HOP > _BREAK_EVEN and 0 < is_receptor.sum() < len(
        clearance
    ):
        from scipy.spatial import KDTree  # slow to import

        sphere = icosphere(setup.receiver.triangles)
        reach = 2 * np.linalg.norm(sphere.corners - sphere.centres[:, None], axis=2).max()
        tree = KDTree(sphere.centres[is_receptor])
        apart, _ = tree.query(sphere.centres, distance_upper_bound=reach + _LARGEST_HOP)
        clearance = np.maximum(apart - reach, 0.0)
    return Crossing(setup.main.ligand.reactivity if setup.receiver.receptors else 0.0, clearance)


@inlined
def hop_radius(crossing: Crossing, world: World, molecule: Molecule, horizon: float) -> float:
    """The radius of a hop that is safe and worth making from here, or 0."""
    if crossing.reactivity * _LARGEST_HOP <= _BREAK_EVEN:
        return 0.0
    own = inert_until(world.receptors, world.stream, molecule.triangle)
    radius = min(_radius_left_by(min(own, horizon) - molecule.time), _LARGEST_HOP)
    clearance = crossing.clearance[molecule.triangle]
    if radius > clearance:
        radius = min(radius, max(_room(world, molecule), clearance))
    if math.isinf(crossing.reactivity):
        return max(radius, _SMALLEST_HOP)
    return radius if crossing.reactivity * radius > _BREAK_EVEN else 0.0


@inlined
def _radius_left_by(time: float) -> float:
    """A ball this large is left within `time`, but for a probability of 2 exp(-2π²) = 5e-9."""
    return math.sqrt(max(time, 0.0) / 2)


@inlined
def _room(world: World, molecule: Molecule) -> float:
    """The distance to the edge of its triangle, or of that and the nearest one if that is inert."""
    mesh, point = world.mesh, position(molecule)
    nearest, gap = 0, math.inf
    for edge in range(3 * molecule.triangle, 3 * molecule.triangle + 3):
        distance = edge_distance(mesh, edge, point)
        nearest = edge if distance < gap else nearest
        gap = min(distance, gap)
    shared = mesh.opposite_edges[nearest]
    neighbour = inert_until(world.receptors, world.stream, shared // 3)
    if neighbour <= molecule.time:
        return gap
    pair = min(_to_other_edges(world, nearest, molecule), _to_other_edges(world, shared, molecule))
    return max(gap, min(pair, _radius_left_by(neighbour - molecule.time)))


@inlined
def _to_other_edges(world: World, edge: int, molecule: Molecule) -> float:
    first, point = edge - edge % 3, position(molecule)
    return min(
        edge_distance(world.mesh, first + (edge + 1) % 3, point),
        edge_distance(world.mesh, first + (edge + 2) % 3, point),
    )


@inlined
def hop(stream: Stream, molecule: Molecule, radius: float, horizon: float) -> None:
    """Move from the sphere to the surface of a ball of radius ρ around the molecule.

    On a plane the cosine of the exit angle is uniform from 0 to 1. Starting at -ρ/3 instead gives
    the sphere's own quadrupole moment, to first order in ρ.
    """
    up = position(molecule)
    cosine = 1 - uniform(stream) * (1 + radius / 3)
    u, v = normal(stream), normal(stream)
    sideways = radius * math.sqrt((1 - cosine * cosine) / (u * u + v * v))
    place(molecule, moved(scaled(up, 1 + radius * cosine), tangent(up, u, v), sideways))
    molecule.time = min(molecule.time + radius * radius * _exit_time(stream), horizon)
    molecule.triangle = AWAY


@inlined
def _exit_time(stream: Stream) -> float:
    """The time to leave the unit ball is Σ E_k/(kπ)². Terms past the third enter by their mean."""
    drawn = exponential(stream) + exponential(stream) / 4 + exponential(stream) / 9
    return 1 / 6 + (drawn - (1 + 1 / 4 + 1 / 9)) / math.pi**2


@inlined
def negligible_gap(first_gap: float) -> float:
    """Tangent planes close the gap quadratically, so a tight limit costs about one step."""
    return max(min(1e-4 * first_gap, 1e-6), 1e-15)
