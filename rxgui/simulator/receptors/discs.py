"""Receptors that are given by their own rate: points, spread evenly over discs of the sphere.

A cap is one disc, clusters are many, and an even spread is two hemispheres. Each disc is cut into
tiles of equal area, 3(2i + 1) of them in ring i, and the receptors are dealt to the tiles in order.
A receptor may lie across two tiles, so that every tile binds exactly alike. A contact meets one
of its tile's receptors at random, which gives the reactivity kon·(free receptors)/area.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.scenario.layouts import Cap, Clustered
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Setup
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import first_above
from rxgui.simulator.primitives.streams import Stream, exponential, uniform
from rxgui.simulator.primitives.vectors import dot, tangent, turned
from rxgui.system.arrays import Floats, Integers, Vector

NO_RECEPTOR = -1
_LOST_SHARE = 1e-4  # of the reactivity, where more discs overlap than there are layers
_SHADE = 0.5  # the length over which other cells and a floor shade a cell, in its radius
_ACROSS = 2.0  # from the upstream side to the other
GOLDEN_FRACTION = (5**0.5 - 1) / 2


class Discs(NamedTuple):
    """Alike on all cells, but for the number of receptors and for centres that are redrawn."""

    number: int  # on one cell
    receptors: Integers  # per cell
    share: float  # of the surface in one disc: sin²(radius/2)
    rings: int
    layers: int  # a contact looks at one of so many overlapping discs
    are_redrawn: bool
    x: Floats  # of the centres
    y: Floats
    z: Floats  # ascending on each cell


def on_discs(receiver: Receiver) -> ProteinReceiver:
    """Those of its receptors that lie on discs."""
    match receiver:
        case PatchyReceiver() | PassiveReceiver():
            return ProteinReceiver(receptors=0)
        case ProteinReceiver():
            return receiver


def has_discs(setup: Setup) -> bool:
    return isinstance(setup.receiver, ProteinReceiver)


def make_discs(setup: Setup) -> Discs | None:
    if not has_discs(setup):
        return None
    receiver = on_discs(setup.receiver)
    match receiver.layout:
        case _ if receiver.group_share == 1:
            share, centres, are_redrawn = 0.5, [(0.0, 0.0, -1.0), (0.0, 0.0, 1.0)], False
        case Cap() as cap:
            share, centres, are_redrawn = receiver.group_share, [cap.centre], False
        case Clustered(clusters):
            share, centres, are_redrawn = receiver.group_share, [(0.0, 0.0, 1.0)] * clusters, True
    x, y, z = np.array(centres * (len(setup.cells) if are_redrawn else 1)).T.copy()
    receptors = np.array([max(cell.surface.receptors, 1) for cell in setup.cells], np.int64)
    rings = math.ceil(math.sqrt(4 * share / 3) / _tile_radius(setup, receiver)) or 1
    return Discs(len(centres), receptors, share, rings, _layers(receiver), are_redrawn, x, y, z)


def _tile_radius(setup: Setup, receiver: ProteinReceiver) -> float:
    """In a. Tiles of radius r blur what varies over a length L, by about 0.4 (r/L)².

    They also let a molecule feel the receptor that it has just left, by about 0.07 kon/(δr). This
    radius makes the sum least.
    """
    gaps = [
        math.dist(point.position, cell.centre) / cell.radius - 1
        for point in setup.points
        for cell in setup.cells
        if cell.binds
    ]
    if not setup.is_lone_receiver:
        gaps.append(_SHADE)
    if not setup.medium.is_still:  # the upstream side fills first, however far the source is
        peclet = setup.medium.velocity / min(source.ligand.diffusion for source in setup.sources)
        gaps.append(_ACROSS if setup.medium.is_stokes else min(_ACROSS, peclet**-0.5))
    length = max(
        min([*gaps, math.inf if receiver.group_share == 1 else receiver.group_radius]), 1e-4
    )
    kon = 4 * math.pi * max(s.ligand.reactivity for s in setup.sources) / max(receiver.receptors, 1)
    return float((0.09 * min(max(kon, 1e-9), 1e9) * length**2) ** (1 / 3))


@lru_cache(maxsize=16)
def _layers(receiver: ProteinReceiver) -> int:
    """Beside the disc that it lies on, a receptor lies on a binomial number of others."""
    others, share = receiver.groups - 1, receiver.group_share
    if others == 0 or share == 1:
        return 1
    depths = np.arange(1, others + 2)
    steps = np.log((others + 1 - depths[:-1]) / depths[:-1] * share / (1 - share))
    chances = np.exp(np.append(0.0, steps.cumsum()) + others * math.log1p(-share))
    beyond, per_depth = (each[::-1].cumsum()[::-1] for each in (chances, chances / depths))
    return int(depths[beyond - depths * per_depth < _LOST_SHARE][0])


def peak_density(receiver: Receiver) -> float:
    """Of the receptors at a contact's layers, over their mean density on the whole sphere."""
    receiver = on_discs(receiver)
    if receiver.group_share == 1:
        return 1.0
    return _layers(receiver) / (receiver.groups * receiver.group_share)


@inlined
def redraw_discs(discs: Discs, stream: Stream) -> None:
    """Uniform centres in ascending z, whose gaps are exponential."""
    if not discs.are_redrawn:
        return
    for first in range(0, len(discs.z), discs.number):
        total = 0.0
        for index in range(first, first + discs.number):
            total += exponential(stream)
            discs.z[index] = total
        total += exponential(stream)
        for index in range(first, first + discs.number):
            z, azimuth = 2 * discs.z[index] / total - 1, 2 * math.pi * uniform(stream)
            ring = math.sqrt(1 - z * z)
            discs.x[index], discs.y[index] = ring * math.cos(azimuth), ring * math.sin(azimuth)
            discs.z[index] = z


@inlined
def _first_disc(discs: Discs, cell: int) -> int:
    return cell * discs.number if discs.are_redrawn else 0


@inlined
def _centre(discs: Discs, disc: int) -> Vector:
    return discs.x[disc], discs.y[disc], discs.z[disc]


@inlined
def _tiles_per_receptor(discs: Discs, cell: int) -> float:
    return float(discs.number * 3 * discs.rings**2 / discs.receptors[unsigned(cell)])


@inlined
def receptor_under(discs: Discs, stream: Stream, cell: int, point: Vector) -> int:
    """The one of this cell that a contact in this direction meets, or NO_RECEPTOR."""
    layer = int(uniform(stream) * discs.layers) if discs.layers > 1 else 0
    reach, first = 2 * math.sqrt(discs.share), _first_disc(discs, cell)
    after = first + discs.number
    for disc in range(first_above(discs.z, first, after, point[2] - reach), after):
        if discs.z[disc] > point[2] + reach:
            break
        if 1 - dot(_centre(discs, disc), point) < 2 * discs.share:
            if layer == 0:
                tile = 3 * (disc - first) * discs.rings**2 + _tile_under(discs, disc, point)
                place = (tile + uniform(stream)) / _tiles_per_receptor(discs, cell)
                return int(min(int(place), discs.receptors[unsigned(cell)] - 1))
            layer -= 1
    return NO_RECEPTOR


@inlined
def _tile_under(discs: Discs, disc: int, point: Vector) -> int:
    centre = _centre(discs, disc)
    outward = math.sqrt(max(1 - dot(centre, point), 0.0) / (2 * discs.share))
    ring = min(int(discs.rings * outward), discs.rings - 1)
    u, v = dot(tangent(centre, 1.0, 0.0), point), dot(tangent(centre, 0.0, 1.0), point)
    turn = 0.5 + math.atan2(-v, -u) * ((1 - 1e-13) / (2 * math.pi))
    return 3 * ring * ring + int(3 * (2 * ring + 1) * turn)


@inlined
def _point_in_tile(discs: Discs, cell: int, tile: int, around: float, outward: float) -> Vector:
    """`around` and `outward` are shares of the tile's area, from 0 to 1."""
    per_disc = 3 * discs.rings**2
    disc = min(tile // per_disc, discs.number - 1)
    within = tile - disc * per_disc
    ring = min(int(math.sqrt(within / 3)), discs.rings - 1)
    azimuth = 2 * math.pi * (within - 3 * ring * ring + around) / (3 * (2 * ring + 1))
    half_versine = discs.share * (ring * ring + outward * (2 * ring + 1)) / discs.rings**2
    centre = _centre(discs, _first_disc(discs, cell) + disc)
    return turned(centre, math.cos(azimuth), math.sin(azimuth), half_versine)


@inlined
def contact_point(discs: Discs, stream: Stream, cell: int, receptor: int) -> Vector:
    """The direction of a contact that is known to have met this one of the cell's receptors."""
    tile = int((receptor + uniform(stream)) * _tiles_per_receptor(discs, cell))
    return _point_in_tile(discs, cell, tile, uniform(stream), uniform(stream))


@inlined
def drawn_point(discs: Discs, cell: int, receptor: int) -> Vector:
    """Where the receptor is shown and mapped: on a lattice within its ring."""
    place = (receptor + 0.5) * _tiles_per_receptor(discs, cell)
    outward = (receptor + 0.5) * GOLDEN_FRACTION % 1
    return _point_in_tile(discs, cell, int(place), place % 1, outward)
