"""The method of images, for a floor and for the planes of symmetry through the receiver.

Beyond a mirror, each cell's field is the mirror image of its twin's. So only the cells on one side
have unknowns, and one that a mirror cuts in half has only those harmonics that are even across it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.system.arrays import Floats, Integers, Vector

_DIGITS = 9  # of lengths that count as equal
_UP = 1  # the axis across a floor


class Image(NamedTuple):
    centres: Floats
    flipped: list[int]  # the axes
    is_new: NDArray[np.bool_]  # a cell that a mirror cuts in half is its own image


@dataclass(frozen=True, eq=False)
class Mirrors:
    centres: Floats  # of all cells
    traits: Floats  # a row for each cell, in which a cell and its twin are equal
    vectors: tuple[Vector, ...]  # the places of point sources, and the direction of a drift
    floor: float | None

    @cached_property
    def axes(self) -> list[int]:
        """Those across which the scene and its sources are symmetric."""
        possible = (axis for axis in range(3) if axis != _UP or self.floor is None)
        return [axis for axis in possible if self._is_symmetric(axis)]

    def _is_symmetric(self, axis: int) -> bool:
        if any(round(vector[axis], _DIGITS) for vector in self.vectors):
            return False
        mirrored = self.centres * np.where(np.arange(3) == axis, -1, 1)
        return set(self._rows(mirrored)) == set(self._rows(self.centres))

    def _rows(self, centres: Floats) -> Iterator[tuple[float, ...]]:
        return map(tuple, np.hstack([centres.round(_DIGITS), self.traits]).tolist())

    @cached_property
    def twins(self) -> Integers:
        """For each cell, the number of the one that stands for it, on the positive side."""
        numbers = {row: number for number, row in enumerate(self._rows(self.centres))}
        folded = np.where(np.isin(np.arange(3), self.axes), abs(self.centres), self.centres)
        return np.array([numbers[row] for row in self._rows(folded)])

    def cuts(self, cells: Integers) -> NDArray[np.bool_]:
        """(cells, 3): whether a mirror across that axis cuts the cell in half."""
        return self._is_on_plane(self.centres[cells]) & np.isin(np.arange(3), self.axes)

    def images(self, centres: Floats) -> Iterator[Image]:
        """The originals first."""
        axes = self.axes if self.floor is None else [*self.axes, _UP]
        for choice in product((False, True), repeat=len(axes)):
            flipped = [axis for axis, is_flipped in zip(axes, choice, strict=True) if is_flipped]
            imaged = np.where(np.isin(np.arange(3), flipped), -centres, centres)
            if self.floor is not None and _UP in flipped:
                imaged[:, _UP] -= 2 * self.floor
            cutting = [axis for axis in flipped if axis in self.axes]
            is_cut = self._is_on_plane(centres)[:, cutting].any(axis=1)
            yield Image(imaged, flipped, np.logical_not(is_cut))

    @staticmethod
    def _is_on_plane(centres: Floats) -> NDArray[np.bool_]:
        return np.equal(centres.round(_DIGITS), 0)
