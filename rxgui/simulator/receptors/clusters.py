"""Clusters of triangles: each uniform centre in turn takes the nearest triangles left."""

from typing import NamedTuple

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.setup import Setup
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.mesh import locate, row_of
from rxgui.simulator.primitives.queue import Heap, insert, make_heap, take_lowest
from rxgui.simulator.primitives.streams import Stream
from rxgui.simulator.primitives.vectors import dot, gaussian, unit
from rxgui.simulator.receptors.states import EXCLUDED, Receptors, draw_of, first_site
from rxgui.system.arrays import Floats, Integers, Vector


class Clusters(NamedTuple):
    number: int  # on each cell that has any
    receptors: Integers  # per cell; 0 in other layouts
    members: Integers  # the present receptors of all cells
    centres: Floats  # of the triangles
    neighbours: Integers
    reached_by: Integers  # per triangle, the last cluster that came by
    frontier: Heap


def has_clusters(setup: Setup) -> bool:
    return any(draw_of(cell.surface).clusters for cell in setup.unlike_cells)


def make_clusters(setup: Setup) -> Clusters | None:
    if not has_clusters(setup):
        return None
    counts = {kind: draw_of(kind).clusters for kind in {cell.surface for cell in setup.cells}}
    receptors = np.array([c.surface.receptors if counts[c.surface] else 0 for c in setup.cells])
    sphere = icosphere(setup.receiver.triangles)
    return Clusters(
        max(counts.values()),
        receptors.astype(np.int64),
        np.full(receptors.sum(), -1, dtype=np.int64),
        sphere.centres,
        sphere.opposite_edges // 3,
        np.zeros(len(sphere.faces), dtype=np.int64),
        make_heap(len(sphere.faces) + 1),
    )


@inlined
def redraw_clusters(
    clusters: Clusters, receptors: Receptors, divisions: int, stream: Stream
) -> None:
    for site in clusters.members:
        if site >= 0:
            receptors.flags[site] = EXCLUDED
    filled = 0
    for cell in range(len(clusters.receptors)):
        if clusters.receptors[cell] > 0:
            _draw_on(clusters, receptors, divisions, stream, cell, filled)
            filled += clusters.receptors[cell]


@inlined
def _draw_on(
    clusters: Clusters, receptors: Receptors, divisions: int, stream: Stream, cell: int, before: int
) -> None:
    """`before` members belong to earlier cells."""
    clusters.reached_by[:] = -1
    first, filled = first_site(receptors, cell), 0
    for cluster in range(clusters.number):
        centre = unit(gaussian(stream))
        clusters.frontier.size[0] = 0
        _reach(clusters, cluster, centre, locate(divisions, centre))
        while filled < (cluster + 1) * clusters.receptors[cell] // clusters.number:
            triangle = take_lowest(clusters.frontier)
            if receptors.flags[first + triangle] == EXCLUDED:
                receptors.flags[first + triangle] = 0
                clusters.members[before + filled] = first + triangle
                filled += 1
            for side in range(3):
                _reach(clusters, cluster, centre, clusters.neighbours[triangle, side])


@inlined
def _reach(clusters: Clusters, cluster: int, centre: Vector, triangle: int) -> None:
    if clusters.reached_by[triangle] != cluster:
        clusters.reached_by[triangle] = cluster
        insert(clusters.frontier, -dot(row_of(clusters.centres, triangle), centre), triangle)
