"""The access resistance of many patches, each in the mean field of all the others.

This is the effective medium of Zwanzig (1990), in the form of the coherent potential approximation
(Soven 1967). A spot of the surface with the relative density ρ of receptor lies behind a local
resistance Γ, in a, and the mean of what such spots take must be what the uniform surface takes:

    1/(z + 4πA + Γ) = mean of 1/(z/ρ + Γ)

For patches that cover the share λ, this gives 4πA = Γ (1 - λ)/λ. Γ comes from the layout's
spectrum. The result is exact for slow binding, and for patches far apart.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.special import gammaln

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.receptors.cap import disc_radius, smooth_cap
from rxgui.theory.receptors.modes import admittance, band_edges, share_below

# These two have no closed form, and neither is fitted to a curve. They are computed anew, with
# nothing of theory, in tests/theory/receptors/test_access.py.
# Of a flat equilateral triangle, in its side; a disc has 2/π of its radius. It is known to 1e-5.
TRIANGLE_CAPACITANCE = 0.25086
# Over the pairs of M points of a triangular lattice on the unit sphere, in both orders, Σ 1/chord
# tends to M² - MADELUNG·M^(3/2). The Fibonacci lattice of `even` is within 1.5% of it at M = 20,
# and within 1% from M = 200.
MADELUNG = 1.106
_ANGLES = 300
_HIGHEST = 100.0  # ν times the size of a grain
# By how much the resistance of an absorbing patch lies below that of an even flux into it. A disc
# of radius 1 has 1/4 against 8/3π². An equilateral triangle of side 1, with the capacitance C, has
# 1/2πC against 2 ln 3/π.
_DISC_GAIN = 1 - 3 * math.pi**2 / 32
_TRIANGLE_GAIN = 1 - 1 / (4 * math.log(3) * TRIANGLE_CAPACITANCE)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The share p_n of the receptor density's variance in Legendre mode n, in bands of ν = n + ½.

    It follows from the layout's correlation: the chance that two points an angle apart are both on
    receptors.
    """

    edges: Floats  # of the bands; the last band has no end
    shares: Floats  # p

    @classmethod
    def of(cls, angles: Floats, covariance: Floats, grain: float) -> Self:
        edges = band_edges(_HIGHEST / grain)
        below = share_below(edges, angles, covariance / covariance[0])
        shares = np.append(np.diff(below), 1 - below[-1])
        shares[0] = 0.0  # the number of receptors does not vary
        return cls(edges, shares / shares.sum())

    def resistance(self, q: Complexes, screening: Complexes) -> Complexes:
        """Γ in a, from 1/(1/Γ + η) = Σ p/(μ + η), where the reactivity η screens each mode."""
        # Sharp edges leave a tail in 1/ν², whose mean 1/ν is half of that at its start.
        orders = np.append((self.edges[1:] + self.edges[:-1]) / 2, 2 * self.edges[-1])
        admittances = admittance(q, orders)
        weights = self.shares / (admittances + screening[:, None])
        resistance: Complexes = weights.sum(axis=1) / (weights * admittances).sum(axis=1)
        return resistance


@lru_cache(maxsize=8)
def _triangle_spectrum(triangles: int) -> Spectrum:
    """Chosen independently. A triangle that is shifted by r, at the angle φ ≤ 30° to its nearest
    height h, overlaps itself in (1 - r cos φ/h)² of its area."""
    height = math.sqrt(4 * math.pi / triangles * math.sqrt(3))
    angles = np.linspace(0, height * 2 / math.sqrt(3), _ANGLES)
    cosines = np.cos(np.pi / 6 * (np.arange(16) + 0.5) / 16)
    overlaps = np.maximum(1 - np.outer(angles / height, cosines), 0) ** 2
    return Spectrum.of(angles, overlaps.mean(axis=1), height / 2)


def _even_spectrum(triangles: int, cover: float) -> Spectrum:
    """M points that are spread evenly leave about the first M harmonics empty. Emptying those
    below ν = MADELUNG·√M gives them the energy of a lattice. Above a cover of a half, it is the
    inert triangles that are spread."""
    spectrum = _triangle_spectrum(triangles)
    lowest = MADELUNG * math.sqrt(triangles * min(cover, 1 - cover))
    kept = np.clip((spectrum.edges[1:] - lowest) / np.diff(spectrum.edges), 0, 1)
    shares = spectrum.shares * np.append(kept, 1)
    return Spectrum(spectrum.edges, shares / shares.sum())


@lru_cache(maxsize=16)
def _disc_spectrum(share: float, count: int) -> Spectrum:
    """Of the ground under independent discs, each with this share of the sphere."""
    radius = disc_radius(min(share, 1 - share))
    angles = 2 * radius * np.linspace(0, 1, _ANGLES) ** 2
    # Two points are both bare with the probability (1 - share - crescent)^count.
    both_bare = count * np.log(np.maximum(1 - share - _crescent(radius, angles), 1e-300))
    bare = count * math.log1p(-share)
    return Spectrum.of(angles, np.exp(both_bare - bare) - math.exp(bare), radius)


def _crescent(radius: float, shifts: Floats) -> Floats:
    """The share of the sphere that a disc leaves when it is shifted."""
    halves = np.minimum(shifts / 2, radius)
    outer = np.arcsin(np.minimum(np.sin(halves) / math.sin(radius), 1))
    inner = np.arcsin(np.minimum(np.tan(halves) / math.tan(radius), 1))
    return (outer - math.cos(radius) * inner) / np.pi


def scattered_triangles(
    z: Complexes, q: Complexes, triangles: int, cover: float, is_even: bool
) -> Complexes:
    """A, in 1/a."""
    spectrum = _even_spectrum(triangles, cover) if is_even else _triangle_spectrum(triangles)
    local = _screened(spectrum, z, q, cover, cover * triangles)
    return (1 / cover - 1) * local * _triangle_rim(z * cover, q, triangles) / (4 * np.pi)


def lone_triangle(own_length: float, triangles: int) -> float:
    """Γ₁, in a: the steady Γ of one triangle with this Robin length, on an inert sphere."""
    still = np.zeros(1, np.complex128)
    local = _triangle_spectrum(triangles).resistance(still, still)
    return float((local * _triangle_rim(still + own_length, still, triangles))[0].real)


def packed_discs(z: Complexes, q: Complexes, cover: float, clusters: int) -> Complexes:
    """A for clusters that each take the nearest unused triangles. They are taken as independent
    discs, so large that their union has the same cover."""
    spectrum = _disc_spectrum(-math.expm1(math.log1p(-cover) / clusters), clusters)
    local = _screened(spectrum, z, q, cover, clusters)
    local *= 1 - _rim_gain(z * cover, q, cover / clusters)
    return (1 / cover - 1) * local / (4 * np.pi)


def overlapping_discs(z: Complexes, q: Complexes, share: float, clusters: int) -> Complexes:
    """A for independent discs whose densities add. Each has this share of the sphere."""
    cover = -math.expm1(clusters * math.log1p(-share))
    local = _screened(_disc_spectrum(share, 1), z, q, cover, clusters)
    local *= 1 - _rim_gain(z * cover, q, share)
    densities, chances = _layers(share, clusters)
    # The equation above, rearranged so that nothing cancels.
    weights = chances * densities / (z[:, None] + local[:, None] * densities)
    access: Complexes = local * (weights @ (densities - 1)) / (4 * np.pi * weights.sum(axis=1))
    return access


def _layers(share: float, discs: int) -> tuple[Floats, Floats]:
    """ρ under each likely number of discs from 1 up, and its binomial probability."""
    mean = discs * share
    reach = 8 * math.sqrt(mean) + 8
    k = np.arange(max(math.floor(mean - reach), 1), min(math.ceil(mean + reach), discs) + 1)
    ways = gammaln(discs + 1) - gammaln(k + 1) - gammaln(discs - k + 1)
    return k / mean, np.exp(ways + k * math.log(share) + (discs - k) * math.log1p(-share))


def _screened(
    spectrum: Spectrum, z: Complexes, q: Complexes, cover: float, patches: float
) -> Complexes:
    """Γ for an even flux into each patch. The other patches screen it with their reactivity
    η = 1/(z + 4πA), for which A is taken without screening."""
    unscreened = spectrum.resistance(q, np.zeros_like(q))
    others = max(1 - 1 / patches, 0)
    return spectrum.resistance(q, others / (z + (1 / cover - 1) * unscreened + 1e-30))


def _triangle_rim(own_length: Complexes, q: Complexes, triangles: int) -> Complexes:
    """The factor on Γ: a triangle gains as a disc of its area does, but up to its own limit."""
    return 1 - _TRIANGLE_GAIN / _DISC_GAIN * _rim_gain(own_length, q, 1 / triangles)


def _rim_gain(own_length: Complexes, q: Complexes, share: float) -> Complexes:
    """The share by which flux that crowds at its rim lowers the resistance of one disc."""
    flux = smooth_cap(share).solve(own_length, q)
    return 1 - flux.access / flux.even_access
