"""From the keys of cells and a tissue to cells that have room, or to the reason why they do not."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from rxgui.scenario.cells import ORIGIN, RECEIVER, TOUCHING, Cell, lattice_sites, rough_site_count
from rxgui.scenario.dimensions import short
from rxgui.scenario.setup import MAIN, Point, Setup, Source
from rxgui.scenario.tables import Table
from rxgui.system.arrays import Vector
from rxgui.system.errors import InputError

MOST_CELLS = 2000
_MOST_SITES = 50 * MOST_CELLS  # that are tried, since large cells and a floor leave many empty


class NoRoom(InputError):
    """`cells` are those that overlap, or that hold a source or reach under the floor."""

    cells: Sequence[Cell] = ()


def with_cells(alone: Setup, top: Table) -> Setup:
    named = tuple(_named_cell(alone, cell) for cell in top.cells)
    setup = replace(alone, named_cells=named)
    _check_overlaps(setup)
    _check_floor(setup)
    for source in setup.sources:
        _check_outside(setup, source)
    if top.arrangement == "none":
        return setup
    return replace(setup, tissue=_tissue(setup, top))


def _named_cell(alone: Setup, cell: Table) -> Cell:
    surface = replace(alone.receiver, receptors=0 if alone.is_passive else cell.receptors)
    return Cell(cell.owner.name, (cell.x, cell.y, cell.z), cell.radius, surface, cell.signals)


def _called(cell: Cell) -> str:
    return "the receiver" if cell.name == RECEIVER else f"the cell {cell.name}"


def _refusal(message: str, key: str, *cells: Cell) -> NoRoom:
    error = NoRoom(message, key)
    error.cells = cells
    return error


def _check_overlaps(setup: Setup) -> None:
    for first, second in combinations(setup.cells, 2):
        apart, needed = math.dist(first.centre, second.centre), first.radius + second.radius
        if apart < needed * (1 - TOUCHING):
            raise _refusal(
                f"{_called(second)} overlaps {_called(first)}: their centres are {short(apart, 4)} "
                f"a apart, and their radii add up to {short(needed, 4)} a. Move it with "
                f"{second.name}.x, y or z, or make it smaller.",
                f"{second.name}.z",
                first,
                second,
            )


def _check_floor(setup: Setup) -> None:
    if (floor := setup.medium.floor) is None:
        return
    for cell in setup.cells:
        if (depth := cell.radius - cell.centre[1]) > floor + TOUCHING * cell.radius:
            remedy = "" if cell.centre == ORIGIN else f", or raise the cell with {cell.name}.y"
            raise _refusal(
                f"{_called(cell)} reaches under the floor, which is {short(floor, 4)} a below the "
                f"receiver's centre. Make floor at least {short(depth)} a{remedy}.",
                "floor",
                cell,
            )


def _check_outside(setup: Setup, source: Source) -> None:
    if not isinstance(source.place, Point):
        return
    for cell in setup.named_cells:
        if math.dist(source.place.position, cell.centre) < cell.radius * (1 - TOUCHING):
            is_main = source.name == MAIN
            who = "the transmitter" if is_main else f"the source {source.name}"
            prefix = "" if is_main else f"{source.name}."
            raise _refusal(
                f"{who} is inside {_called(cell)}. Move one of them, or set {prefix}cell = "
                f'"{cell.name}" in place of {prefix}distance, so that the cell secretes.',
                f"{prefix}distance",
                cell,
            )


def _tissue(setup: Setup, top: Table) -> tuple[Vector, ...]:
    lattice = top.arrangement, top.spacing, top.extent
    if (count := rough_site_count(*lattice)) > _MOST_SITES:
        raise _too_many(f"about {short(count, 2)}")
    sites = lattice_sites(*lattice)
    taken = [(cell.centre, cell.radius) for cell in setup.named_cells]
    for centre, radius in (*taken, *((point.position, 0.0) for point in setup.points)):
        sites = sites[np.linalg.norm(sites - centre, axis=1) >= (1 + radius) * (1 - TOUCHING)]
    if setup.medium.floor is not None:
        sites = sites[1 - sites[:, 1] <= setup.medium.floor + TOUCHING]
    if (count := len(sites) + len(setup.cells)) > MOST_CELLS:
        raise _too_many(str(count))
    return tuple((x, y, z) for x, y, z in sites.tolist())


def _too_many(count: str) -> InputError:
    return InputError(
        f"the tissue makes {count} cells, and {MOST_CELLS} is the most. Use a smaller extent or a "
        "larger spacing.",
        "extent",
    )
