"""The cells of a scene, and the sites of a tissue. Lengths are in a, from the receiver's centre."""

import math
from dataclasses import dataclass

import numpy as np

from rxgui.scenario.receivers import PassiveReceiver, Receiver
from rxgui.system.arrays import Floats, Vector

RECEIVER, TISSUE = "receiver", "tissue"
ORIGIN: Vector = (0.0, 0.0, 0.0)
TOUCHING = 1e-9  # a gap that is no further below 0 than this comes from rounding

# Rows: the steps from a site to three of its nearest neighbours, for a spacing of 1.
_LATTICES = {
    "monolayer": np.array([(0, 0, 1), (math.sqrt(3) / 2, 0, 1 / 2)]),
    "spheroid": np.array([(0, 1, 1), (1, 0, 1), (1, 1, 0)]) / math.sqrt(2),
}
ARRANGEMENTS = tuple(_LATTICES)


@dataclass(frozen=True)
class Cell:
    name: str
    centre: Vector
    radius: float
    surface: Receiver  # as a unit sphere: the receiver's, but for the number of receptors
    signals: bool = False  # what it counts is in the signal

    @property
    def binds(self) -> bool:
        return self.surface.receptors > 0

    @property
    def counts(self) -> bool:
        """Molecules, bound or inside it. If not, it is an obstacle."""
        return self.binds or isinstance(self.surface, PassiveReceiver)

    @property
    def volume(self) -> float:
        return 4 * math.pi / 3 * self.radius**3


def tissue_name(number: int) -> str:
    """From 1, outward."""
    return f"{TISSUE}_{number}"


def rough_site_count(arrangement: str, spacing: float, extent: float) -> float:
    steps = _LATTICES[arrangement]
    ball = (math.pi, 4 * math.pi / 3)[len(steps) - 2] * (extent / spacing) ** len(steps)
    return ball / math.sqrt(np.linalg.det(steps @ steps.T))


def lattice_sites(arrangement: str, spacing: float, extent: float) -> Floats:
    """(sites, 3), outward from the origin, which is left out."""
    steps = _LATTICES[arrangement]
    most = math.ceil(1.3 * extent / spacing)  # neighbouring planes are over 0.8 of a spacing apart
    counts = np.indices((2 * most + 1,) * len(steps)).reshape(len(steps), -1).T - most
    # In both lattices the squared distances are whole multiples of the spacing's square.
    squares = np.rint(((counts @ steps) ** 2).sum(axis=1))
    within = np.flatnonzero((squares > 0) & (spacing * np.sqrt(squares) <= extent * (1 + TOUCHING)))
    outward = within[np.argsort(squares[within], kind="stable")]
    sites: Floats = spacing * (counts[outward, :, None] * steps).sum(axis=1) + 0.0
    return sites
