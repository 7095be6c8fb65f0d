"""A smooth cap, whose flux is a sum of rings that narrow toward its rim."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import j1

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.receptors.galerkin import Shapes, sharpness
from rxgui.theory.receptors.modes import EXACT_MODES, SOURCE_MODES, band_edges, legendre

_RINGS = 20
_HIGHEST = 60.0  # ν times the cap's radius
_GAUSS_POINTS = 48


@dataclass(frozen=True, eq=False)
class Cap:
    shapes: Shapes
    moments: Floats  # (SOURCE_MODES, rings): ∫ P_n of the angle from the cap's centre


def disc_radius(share: float) -> float:
    """Along the surface, of the disc with this share of the sphere."""
    return 2 * math.asin(math.sqrt(share))


def raggedness(z: Complexes, q: Complexes, size: float, receptor_radius: float) -> Complexes:
    """The share by which a disc of `size` triangles is easier to reach than a smooth one.

    It follows the mean over such discs by boundary elements; see tests/validation/access.py.
    """
    rim = 1 + (size / 7) ** 2
    fast, slow = 0.062 / rim**0.22, 0.042 / rim**0.36
    steady = slow + (fast - slow) * sharpness(z, receptor_radius)
    reach = q * receptor_radius / 2
    share: Complexes = steady * (1 + reach * math.sqrt(size)) / (1 + reach)
    return share


@lru_cache(maxsize=32)
def smooth_cap(radius: float) -> Cap:
    """`radius` is along the surface, in a."""
    rims = radius * (1 - np.linspace(1, 0, _RINGS + 1)[1:] ** 3)
    areas = np.diff(4 * np.pi * np.sin(rims / 2) ** 2, prepend=0)
    to_rings = np.diff(np.eye(_RINGS), axis=0, prepend=0).T / np.sqrt(areas)
    edges = band_edges(_HIGHEST / radius, widest=0.5 / radius)
    orders = (edges[1:] + edges[:-1]) / 2
    moments = _disc_moments(rims)
    beyond = orders[EXACT_MODES:, None]
    # Hilb's approximation. Where ν·rim is large the remainder of G is too small to mind its error.
    fine = 2 * np.pi * np.sqrt(rims * np.sin(rims)) * j1(beyond * rims) / beyond
    bands = np.vstack([moments[:EXACT_MODES], fine]) @ to_rings
    spectrum = np.einsum("n,na,nb->nab", np.diff(edges) * orders / (2 * np.pi), bands, bands)
    singular = to_rings.T @ _disc_energies(rims) @ to_rings
    return Cap(Shapes(np.sqrt(areas), singular, orders, spectrum), moments @ to_rings)


def _disc_moments(rims: Floats) -> Floats:
    """∫ P_n over each disc is 2π sin²θ P_n'/(n(n + 1))."""
    degrees = np.arange(1, SOURCE_MODES)
    terms = legendre(np.cos(rims), SOURCE_MODES - 1) * (2 * degrees - 1)
    slopes = np.empty_like(terms)  # by P_{n+1}' = P_{n-1}' + (2n + 1) P_n, which does not cancel
    for parity in (0, 1):
        slopes[:, parity::2] = terms[:, parity::2].cumsum(axis=1)
    higher = 2 * np.pi * np.sin(rims) ** 2 * (slopes / (degrees * (degrees + 1))).T
    return np.vstack([4 * np.pi * np.sin(rims / 2) ** 2, higher])


def _disc_energies(rims: Floats) -> Floats:
    """∫∫ 1/(2π·chord) over two discs is 8 ∫ √((cos t - cos α)(cos t - cos β)) dt, to the smaller.

    This follows from the Mehler-Dirichlet integral for P_n and Parseval's theorem.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    back = (nodes + 1) / 2  # t = α (1 - back²) takes the root out of the integrand
    smaller, larger = (f.outer(rims, rims)[..., None] for f in (np.minimum, np.maximum))
    t = smaller * (1 - back**2)

    def drop(rim: Floats) -> Floats:
        difference: Floats = 2 * np.sin((rim + t) / 2) * np.sin((rim - t) / 2)
        return difference

    energies: Floats = 8 * (np.sqrt(drop(smaller) * drop(larger)) * smaller * back) @ weights
    return energies
