"""The mean over layouts that are drawn anew: scattered triangles, and clusters.

Each spot of the surface, with its relative density ρ of receptor, lies behind a resistance Γ in the
mean field of all others (the coherent potential approximation):

    1/(z + 4πA + Γ) = mean of 1/(z/ρ + Γ)

Γ comes from the layout's spectrum, screened by the other receptors, and is lower where flux crowds
at their edges. This is exact for slow binding and for receptors far apart. In between,
tests/validation/access.py holds it to boundary elements, averaged over many draws.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.receptors.cap import disc_radius, raggedness, smooth_cap
from rxgui.theory.receptors.elements import TRIANGLE_GAIN
from rxgui.theory.receptors.galerkin import sharpness
from rxgui.theory.receptors.patterns import (
    Pattern,
    packed_discs,
    triangle_pattern,
    union_pattern,
)

_TOUCHING = (0.78, 0.55)


def _screened(
    pattern: Pattern, z: Complexes, q: Complexes, variance: Floats | float, grains: Floats | float
) -> Complexes:
    unscreened = pattern.resistance(q, np.zeros_like(q))
    others = np.maximum(1 - 1 / np.asarray(grains), 0)
    return pattern.resistance(q, others / (z + variance * unscreened + 1e-30))


def _touching(cover: Floats | float, sharp: Complexes) -> Complexes:
    """Receptors that touch gain this share more at their edges than the mean field has it."""
    return cover * sharp * (_TOUCHING[0] * sharp - _TOUCHING[1])


def scattered_access(
    z: Complexes, q: Complexes, triangles: int, cover: Floats | float
) -> Complexes:
    """A for triangles picked at random."""
    variance = (1 - cover) / cover
    resistance = _screened(triangle_pattern(triangles), z, q, variance, cover * triangles)
    radius = 2 / math.sqrt(triangles)
    sharp, x = sharpness(z * cover, radius), q * radius
    # One triangle's gain grows a little with x, and then falls as its perimeter over area·q.
    alone = TRIANGLE_GAIN * sharp * (1 + x) / (1 + 0.35 * x + 0.2 * x * x)
    gain = alone + _touching(cover, sharp) / (1 + x)
    return variance * resistance * (1 - gain) / (4 * np.pi)


def _rim_factor(z: Complexes, q: Complexes, cover: float, share: float, clusters: int) -> Complexes:
    """On Γ, for flux that crowds at the rims: that of one disc, and more where they touch."""
    radius = disc_radius(share)
    alone = smooth_cap(radius).shapes.solve(z * cover, q)
    touching = _touching(cover, sharpness(z * cover, radius))
    met = 1.2 * math.sqrt(cover) * (1 - 1 / clusters)  # discs touch less readily than triangles
    return alone.access / alone.flat_access * (1 - touching * met)


@dataclass(frozen=True)
class PackedClusters:
    """Each takes the nearest unused triangles."""

    cover: float
    clusters: int
    size: float  # triangles in each

    def access(self, z: Complexes, q: Complexes) -> Complexes:
        cover, variance, share = self.cover, 1 / self.cover - 1, self.cover / self.clusters
        pattern = union_pattern(packed_discs(cover, self.clusters))
        resistance = _screened(pattern, z, q, variance, self.clusters)
        resistance *= _rim_factor(z, q, cover, share, self.clusters)
        ragged = raggedness(z * cover, q, self.size, 2 * math.sqrt(share / self.size))
        ragged *= 1 - cover + share  # rims that touch are rims no more
        return variance * resistance * (1 - ragged) / (4 * np.pi)


@dataclass(frozen=True)
class OverlappingClusters:
    """Independent discs, whose densities add."""

    share: float  # of the sphere, in each
    clusters: int

    def access(self, z: Complexes, q: Complexes) -> Complexes:
        densities, chances = self._layers()
        cover = 1 - float(chances[0]) if densities[0] == 0 else 1.0
        resistance = self._resistance(z, q, cover)
        # Rearranged so that nothing cancels: A is Γ times the variance of ρ under these weights.
        weights = (chances * densities)[densities > 0] / (
            z[:, None] + resistance[:, None] * densities[densities > 0]
        )
        excess = weights @ (densities[densities > 0] - 1) / weights.sum(axis=1)
        access: Complexes = resistance * excess / (4 * np.pi)
        return access

    def _layers(self) -> tuple[Floats, Floats]:
        """ρ under each likely number of discs, and its binomial probability."""
        n, mean = self.clusters, self.clusters * self.share
        reach = 8 * math.sqrt(mean) + 8
        k = np.arange(max(math.floor(mean - reach), 0), min(math.ceil(mean + reach), n) + 1)
        ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
        return k / mean, np.exp(ways + k * math.log(self.share) + (n - k) * math.log1p(-self.share))

    def _resistance(self, z: Complexes, q: Complexes, cover: float) -> Complexes:
        """Fast binding feels only the ground that is covered, and slow binding each disc."""
        single = _screened(union_pattern(((self.share, 1),)), z, q, 1 / cover - 1, self.clusters)
        union = union_pattern(((self.share, self.clusters),))
        fast = 1 / (1 + 2 * z * cover / single)
        mixed = single + fast * (_screened(union, z, q, 1 / cover - 1, self.clusters) - single)
        return mixed * _rim_factor(z, q, cover, self.share, self.clusters)
