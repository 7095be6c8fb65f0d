"""A sphere in zones round Gauss points, for a field that is smooth but has no axis of symmetry.

Few such zones carry many harmonics exactly. They are rings about an axis, times sectors. The rings
are spaced evenly in ln(w + focus), where w = sin²(θ/2): with focus = g²/4(1 + g), that is the
logarithm of the distance from a point at the gap g above the pole. The modes are those of the
Galerkin method on polynomials in that variable, with the zones as its quadrature.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from rxgui.system.arrays import Floats, Integers

_FAR = 2.0  # a gap from which on rings are not graded, in radii
_RINGS_PER_E_FOLD = 2.0


@dataclass(frozen=True, eq=False)
class GaussZones:
    """On the unit sphere. A zone is all the points that symmetry makes alike."""

    points: Floats  # (points, 3)
    to_zones: Floats  # (zones, points): the mean over each zone
    rings: Integers  # of each zone, from the pole
    areas: Floats
    eigenvalues: Floats
    shapes: Floats


def gauss_zones(
    degree: int, pole: Floats, gap: float, mirrors: list[int], is_axial: bool, more_rings: int = 0
) -> GaussZones:
    """For harmonics up to that degree, and a source at that gap above the pole.

    `mirrors` are the axes across which the field is symmetric. The pole must lie in their planes,
    or on an axis with no source near. An axial field is the same all round the pole.
    """
    focus = gap**2 / (4 * (1 + gap)) if gap < _FAR else math.inf
    rings = degree + 1 + more_rings + math.ceil(_RINGS_PER_E_FOLD * math.log1p(1 / focus))
    sectors = 2 * degree + 2
    across = np.eye(3)[min([*mirrors, *range(3)], key=lambda axis: abs(pole[axis]).round(9))]
    sideways = np.cross(pole, across) / np.linalg.norm(np.cross(pole, across))
    w, turns = _rings(rings, focus)[0], 2 * np.pi * (np.arange(sectors) + 0.5) / sectors
    around = np.outer(np.cos(turns), sideways) + np.outer(np.sin(turns), np.cross(pole, sideways))
    radii, heights = 2 * np.sqrt(w * (1 - w)), 1 - 2 * w
    points = (heights[:, None, None] * pole + radii[:, None, None] * around).reshape(-1, 3)
    ring_of = np.repeat(np.arange(rings), sectors)
    folded = np.where(np.isin(np.arange(3), mirrors), abs(points), points).round(11)
    traits = ring_of[:, None] if is_axial else folded
    _, first, zone_of = np.unique(traits, return_index=True, return_inverse=True, axis=0)
    members = np.equal.outer(np.arange(len(first)), zone_of.ravel())
    modes = _modes(rings, sectors, focus, tuple(zone_of.ravel().tolist()))
    return GaussZones(points, members / members.sum(axis=1, keepdims=True), ring_of[first], *modes)


@lru_cache(maxsize=64)
def _rings(rings: int, focus: float) -> tuple[Floats, Floats, Floats]:
    """w, the shares of the surface, and the matrix of d/dw."""
    x, weights = np.polynomial.legendre.leggauss(rings)
    apart = x[:, None] - x + np.eye(rings)
    products = apart.prod(axis=1)
    slope = products[:, None] / products / apart
    slope -= np.diag(slope.sum(axis=1))
    if math.isinf(focus):
        return (1 + x) / 2, weights / 2, 2 * slope
    e_folds = math.log1p(1 / focus)
    w = focus * np.expm1(e_folds * (1 + x) / 2)
    stretch = e_folds * (w + focus) / 2
    return w, weights * stretch, slope / stretch[:, None]


def _along_odd(rings: int, focus: float) -> Floats:
    """∫ w(1 - w) f'² for a mode of odd order, which is sin θ times a polynomial.

    On the rings alone, a sawtooth would pass for a smooth mode.
    """
    legendre, own = np.polynomial.legendre, _rings(rings, focus)[0]
    w, shares, slope = _rings(2 * rings, focus)
    coarse, fine = (legendre.legvander(legendre.leggauss(len(x))[0], rings - 1) for x in (own, w))
    values = fine @ np.linalg.inv(coarse) / np.sqrt(own * (1 - own))
    derivative = (w * (1 - w))[:, None] * (slope @ values) + (0.5 - w)[:, None] * values
    return np.asarray(derivative.T @ (shares[:, None] * derivative))


@lru_cache(maxsize=64)
def _modes(
    rings: int, sectors: int, focus: float, zone_of: tuple[int, ...]
) -> tuple[Floats, Floats, Floats]:
    """The areas, and what makes ∫ w(1 - w) f'² + m² f²/4w(1 - w) stationary, for each order m."""
    w, shares, slope = _rings(rings, focus)
    bell, orders = w * (1 - w), abs(np.fft.fftfreq(sectors, 1 / sectors))

    def around(by_order: Floats) -> Floats:
        return np.asarray(scipy.linalg.circulant(np.fft.ifft(by_order).real))

    energy = np.kron(np.diag(shares / (4 * bell)), around(orders**2))
    even = slope.T @ ((shares * bell)[:, None] * slope)
    for parity, along in enumerate((even, _along_odd(rings, focus))):
        energy += np.kron(along, around(1.0 * (orders % 2 == parity)))
    members = np.eye(max(zone_of) + 1)[list(zone_of)] * math.sqrt(4 * math.pi / sectors)
    areas = np.repeat(shares, sectors) @ members**2
    eigenvalues, shapes = scipy.linalg.eigh(members.T @ energy @ members, np.diag(areas))
    eigenvalues[0] = 0.0
    return areas, eigenvalues, shapes
