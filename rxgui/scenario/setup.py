"""The physical world of an experiment: a receiver, its sources and the medium between them.

All is dimensionless, in the receiver's radius a and the main ligand's diffusion coefficient D:
lengths in a, times in a²/D, rates in D/a², kf in D·a and concentrations in 1/a³.
"""

import math
from dataclasses import dataclass

import numpy as np

from rxgui.geometry.icosphere import icosphere
from rxgui.geometry.layouts import fixed_layout
from rxgui.system.arrays import Integers

MAIN = "main"
# The names of a run's series, beside those of its sources.
SIGNAL, INTERNALISED = "", "internalised"
_DRAWN_ANEW = ("random", "clusters")


@dataclass(frozen=True)
class Ligand:
    kf: float  # of the whole sphere if it were all receptor; with a rate per receptor, M·kon
    kb: float = 0.0
    kd: float = 0.0
    ki: float = 0.0
    diffusion: float = 1.0  # δ, in D

    @property
    def reactivity(self) -> float:
        """K = kf/(4πδ), the reactivity of a receptor's surface over diffusion, in 1/a."""
        return self.kf / (4 * math.pi * self.diffusion)


@dataclass(frozen=True)
class Point:
    distance: float
    molecules: int
    angle: float = 0.0  # degrees from +z toward +x

    @property
    def direction(self) -> tuple[float, float, float]:
        return math.sin(math.radians(self.angle)), 0.0, math.cos(math.radians(self.angle))


@dataclass(frozen=True)
class Bath:
    concentration: float


@dataclass(frozen=True)
class Schedule:
    """A point releases evenly from `start` to `stop`, and a bath lasts that long."""

    start: float = 0.0
    stop: float | None = None  # None: a point releases at once, and a bath stays


@dataclass(frozen=True)
class Source:
    ligand: Ligand
    place: Point | Bath
    schedule: Schedule = Schedule()
    name: str = MAIN
    signals: bool = True  # its molecules count in the signal
    # With a link, the schedule repeats in each symbol whose bit is 1. The main source sends the
    # message, and others random bits of their own. One that is not keyed follows it just once.
    keyed: bool = True

    @property
    def point(self) -> Point:
        assert isinstance(self.place, Point)
        return self.place


@dataclass(frozen=True)
class Receiver:
    triangles: int = 5120
    receptors: int = 5120
    layout: str = "random"
    layout_seed: int = 1
    cap_angle: float = 0.0
    occupancy: bool = False
    recycling: float = math.inf
    # With a rate per receptor, receptors are points on discs, and triangles are only drawn.
    per_receptor: bool = False
    clusters: int = 1
    cluster_radius: float = math.pi  # of those discs, along the surface; π is the whole sphere

    @property
    def is_uniform(self) -> bool:
        """Whether all of the surface binds alike, while no receptor is taken."""
        return self.cluster_radius == math.pi if self.per_receptor else self.cover == 1

    @property
    def disc_share(self) -> float:
        """The share of the surface in one disc."""
        return math.sin(self.cluster_radius / 2) ** 2

    @property
    def fixed_receptors(self) -> Integers | None:
        """The receptors' triangles; None where each release draws its own, or none are."""
        if self.per_receptor:
            return None
        if self.receptors in (0, self.triangles):
            return np.arange(self.receptors)
        if self.layout in _DRAWN_ANEW:
            return None
        return fixed_layout(
            self.layout, self.triangles, self.receptors, self.layout_seed, self.cap_angle
        )

    @property
    def cover(self) -> float:
        """λ, the share of the surface that is receptor; by true areas for a fixed layout.

        With a rate per receptor, it is the share that the discs cover on average.
        """
        if self.per_receptor:
            return 1 - (1 - self.disc_share) ** self.clusters
        if self.layout in _DRAWN_ANEW or self.receptors in (0, self.triangles):
            return self.receptors / self.triangles
        return float(icosphere(self.triangles).areas[self.fixed_receptors].sum() / (4 * math.pi))

    @property
    def receptor_radius(self) -> float:
        """rs = 2√(λ/M), the radius of a disc with a receptor's mean area, in a."""
        share = self.cover / self.receptors if self.receptors else 1 / self.triangles
        return 2 * math.sqrt(share)


@dataclass(frozen=True)
class Medium:
    """The fluid's flow, far from the receiver."""

    velocity: float = 0.0  # in D/a
    flow_angle: float = 0.0  # degrees: 0 along -z, 90 along +x
    flow: str = "stokes"

    @property
    def is_still(self) -> bool:
        return self.velocity == 0

    @property
    def is_stokes(self) -> bool:
        return self.flow == "stokes"

    @property
    def direction(self) -> tuple[float, float, float]:
        """Downstream."""
        angle = math.radians(self.flow_angle)
        return math.sin(angle), 0.0, -math.cos(angle)

    def half_versine(self, point: Point) -> float:
        """sin²(θ/2), where θ is the point's angle from upstream."""
        return math.sin(math.radians(self.flow_angle + point.angle) / 2) ** 2


@dataclass(frozen=True)
class Setup:
    receiver: Receiver
    sources: tuple[Source, ...]  # the transmitter first
    medium: Medium = Medium()

    @property
    def main(self) -> Source:
        return self.sources[0]

    @property
    def series(self) -> tuple[str, ...]:
        """The names of what a run counts, in the order of its columns."""
        internalised = [INTERNALISED] * any(source.ligand.ki > 0 for source in self.sources)
        shares = [source.name for source in self.sources] * (len(self.sources) > 1)
        return SIGNAL, *internalised, *shares
