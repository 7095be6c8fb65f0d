"""One moment of one release, as the 3D view needs it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rxgui.system.arrays import Integers

Points = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Frame:
    """Counts cover every molecule. Positions, in a, cover those within the drawing limit."""

    time: float
    released: int
    free: int
    bound: int
    degraded: int
    free_ids: NDArray[np.int32]  # ascending; a molecule keeps its number in every frame
    free_positions: Points
    bound_ids: NDArray[np.int32]
    bound_positions: Points
    occupied: NDArray[np.int32]  # the triangles that hold a molecule
    newly_bound: NDArray[np.int32]  # the triangles that bound one since the frame before
    shell_counts: Integers  # free molecules between the radii of `Playback.shell_edges`
