"""A source as the flow sees it, in the units of a ligand that diffuses with D = 1."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rxgui.scenario.setup import Bath, Ligand, Medium, Point, Secretion, Source
from rxgui.system.arrays import Complexes


@dataclass(frozen=True)
class Journey:
    """The way from a source to the sphere."""

    peclet: float  # U
    is_stokes: bool
    distance: float = 1.0  # r0
    # sin²(θ/2), with θ the source's angle from upstream; None for one that is all round the sphere
    half_versine: float | None = None

    @classmethod
    def of(cls, medium: Medium, source: Source) -> Self:
        peclet = medium.velocity / source.ligand.diffusion
        match source.place:
            case Point() as point:
                return cls(peclet, medium.is_stokes, point.distance, medium.half_versine(point))
            case Secretion() | Bath():
                return cls(peclet, medium.is_stokes)

    @property
    def is_axial(self) -> bool:
        """Whether the source is the same all round the flow's axis, up to rounding."""
        return self.half_versine is None or not 1e-12 < self.half_versine < 1 - 1e-12

    @property
    def headwind(self) -> float:
        """In uniform drift, molecules arrive about exp(headwind) times less than from upstream."""
        return self.peclet * (self.distance - 1) * (self.half_versine or 0.0)

    @property
    def passing_time(self) -> float:
        """By then the pulse has gone by, or spread so far that it changes only slowly."""
        way = self.distance + 3
        return 4 * way / (self.peclet + 20 / way)

    def earliest(self, exponent: float) -> float:
        """When (r0 - 1 - Ut)²/4t has fallen to the exponent. No fluid is faster than U."""
        gap = self.distance - 1
        return (gap / (math.sqrt(exponent) + math.sqrt(exponent + self.peclet * gap))) ** 2

    def attenuation(self, s: Complexes) -> Complexes:
        """The root of p² + Up = s, in 1/a, where s includes kd."""
        p: Complexes = s / (self.peclet / 2 + np.sqrt(self.peclet**2 / 4 + s))
        return p

    def attenuation_of(self, s: Complexes, ligand: Ligand) -> Complexes:
        """The same for s in D/a², without kd."""
        return self.attenuation((s + ligand.kd) / ligand.diffusion)
