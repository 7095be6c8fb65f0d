"""The surfaces of all cells in zones, with the modes of diffusion along each cell."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rxgui.system.arrays import Floats, Integers

Matrix = Any  # dense, or sparse where several cells make it so


@dataclass(frozen=True, eq=False)
class Zones:
    """A cell has as many modes as zones, in the same places of each array.

    Of cells that are each other's mirror images only one has zones, and stands for them all.
    """

    cells: Integers  # the number of each zone's cell
    areas: Floats  # in a²
    eigenvalues: Floats  # of minus the angular Laplacian; they tend to n(n + 1)
    shapes: Matrix  # (zones, modes), orthonormal under `areas`
    to_cells: Floats  # (cells, zones): from densities to the molecules on every cell
    to_counts: Floats  # the same for the counts that a time step must get right
    lumps: Integers  # zones with the same number are one in the theory of noise
    are_apart: bool = False  # each is then a whole receiver, in a vessel of its own

    @cached_property
    def to_modes(self) -> Matrix:
        return self.shapes.T * self.areas

    @cached_property
    def own_shares(self) -> Matrix:
        """(zones, modes): how much of what a zone feels of itself goes through each mode."""
        return self.shapes * self.to_modes.T

    @cached_property
    def _dense(self) -> tuple[Floats, Floats]:
        identity = np.eye(len(self.areas))
        return self.shapes @ identity, self.to_modes @ identity

    def between_zones(self, by_mode: Floats) -> Floats:
        """(..., zones, zones): the matrix that multiplies each mode by `by_mode`."""
        shapes, to_modes = self._dense
        return (shapes * by_mode[..., None, :]) @ to_modes


def applied(matrix: Matrix, values: Floats) -> Floats:
    """`matrix @ values` for (sources, zones, stages), in one pass over the matrix."""
    sources, zones, stages = values.shape
    columns: Floats = matrix @ values.swapaxes(0, 1).reshape(zones, -1)
    return columns.reshape(-1, sources, stages).swapaxes(0, 1)


@lru_cache(maxsize=16)
def zones_apart(receivers: int) -> Zones:
    areas, each = np.full(receivers, 4 * np.pi), np.arange(receivers)
    whole = np.diag(areas)
    return Zones(0 * each, areas, 0 * areas, np.diag(areas**-0.5), whole, whole, each, True)
