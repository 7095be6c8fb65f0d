"""The spectra of layouts that are drawn anew: how their variance is shared among the modes."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.receptors.cap import disc_radius
from rxgui.theory.receptors.modes import admittance, band_edges, share_below

_ANGLES = 300
_HIGHEST = 100.0  # ν times the size of a grain
_GROUPS = 12


@dataclass(frozen=True, eq=False)
class Pattern:
    orders: Floats  # ν
    shares: Floats  # p

    @classmethod
    def of(cls, angles: Floats, covariance: Floats, grain: float) -> Self:
        edges = band_edges(_HIGHEST / grain)
        below = share_below(edges, angles, covariance / covariance[0])
        shares = np.append(np.diff(below), 1 - below[-1])
        shares[0] = 0.0  # the number of receptors does not vary
        # Sharp edges leave a tail in 1/ν², whose mean 1/ν is half of that at its start.
        return cls(np.append((edges[1:] + edges[:-1]) / 2, 2 * edges[-1]), shares / shares.sum())

    def resistance(self, q: Complexes, screening: Complexes) -> Complexes:
        """Γ in a, from 1/(1/Γ + κ) = Σ p/(μ + κ), where the reactivity κ screens each mode."""
        admittances = admittance(q, self.orders)
        weights = self.shares / (admittances + screening[:, None])
        resistance: Complexes = weights.sum(axis=1) / (weights * admittances).sum(axis=1)
        return resistance


@lru_cache(maxsize=8)
def triangle_pattern(triangles: int) -> Pattern:
    """A triangle shifted by r overlaps itself in (1 - r cos φ/height)² of its area, φ ≤ 30°."""
    height = math.sqrt(4 * math.pi / triangles * math.sqrt(3))
    angles = np.linspace(0, height * 2 / math.sqrt(3), _ANGLES)
    cosines = np.cos(np.pi / 6 * (np.arange(16) + 0.5) / 16)
    overlaps = np.maximum(1 - np.outer(angles / height, cosines), 0) ** 2
    return Pattern.of(angles, overlaps.mean(axis=1), height / 2)


@lru_cache(maxsize=16)
def union_pattern(discs: tuple[tuple[float, float], ...]) -> Pattern:
    """Of the ground under independent discs, given as (share of the sphere, how many)."""
    radii = [disc_radius(min(share, 1 - share)) for share, _ in discs]
    angles = 2 * max(radii) * np.linspace(0, 1, _ANGLES) ** 2
    # Two points are both bare with the probability Π (1 - share - crescent).
    both_bare = sum(
        count * np.log(np.maximum(1 - share - _crescent(radius, angles), 1e-300))
        for (share, count), radius in zip(discs, radii, strict=True)
    )
    bare = sum(count * math.log1p(-share) for share, count in discs)
    return Pattern.of(angles, np.exp(both_bare - bare) - math.exp(bare), min(radii))


def packed_discs(cover: float, clusters: int) -> tuple[tuple[float, float], ...]:
    """Each cluster takes unused ground only, so it reaches further the more is used already."""
    done = np.unique(np.linspace(0, clusters, _GROUPS + 1).round())
    counts = np.diff(done)
    shares = -np.expm1(np.diff(np.log1p(-cover * done / clusters)) / counts)
    return tuple(zip(shares.tolist(), counts.tolist(), strict=True))


def _crescent(radius: float, shifts: Floats) -> Floats:
    """The share of the sphere that a disc leaves when it is shifted."""
    halves = np.minimum(shifts / 2, radius)
    outer = np.arcsin(np.minimum(np.sin(halves) / math.sin(radius), 1))
    inner = np.arcsin(np.minimum(np.tan(halves) / math.tan(radius), 1))
    return (outer - math.cos(radius) * inner) / np.pi
