"""Legendre modes of a flux into the sphere, from the uniform one down to the smallest receptor.

A unit flux in mode n lowers the density at the surface by 1/μ_n(q). Here ν = n + ½.
"""

import numpy as np
from scipy.special import j0

from rxgui.special.modes import scaled_arrival, surface_admittance
from rxgui.system.arrays import Complexes, Floats

EXACT_MODES = 48  # past these, expansions in 1/ν serve
SOURCE_MODES = 256
_GROWTH = 0.04


def band_edges(highest: float, widest: float = np.inf) -> Floats:
    """Of bands in ν: one mode each at first, and then growing up to the given width."""
    edges = list(map(float, range(EXACT_MODES + 1)))
    while edges[-1] < highest:
        edges.append(edges[-1] + max(min(_GROWTH * edges[-1], widest), 1.0))
    return np.array(edges)


def admittance(q: Complexes, orders: Floats) -> Complexes:
    """(len(q), len(orders)): μ at ascending ν, which begin with the modes 0, 1, 2, ..."""
    exact = surface_admittance(q, min(EXACT_MODES, len(orders))).T
    squares = (q * q)[:, None]
    total = squares + orders[EXACT_MODES:] ** 2
    return np.hstack([exact, 0.5 + np.sqrt(total) + squares / (2 * total)])


def legendre(cosines: Floats, modes: int) -> Floats:
    """P_n on a new last axis."""
    return np.polynomial.legendre.legvander(cosines, modes - 1).astype(np.float64)


def share_below(edges: Floats, angles: Floats, correlation: Floats) -> Floats:
    """The share of a pattern's variance in the modes below each band edge.

    By parts it is 1 + ∫ C'(θ) (P_n + P_{n+1})/2 dθ, for the edge n + 1 and the correlation C.
    """
    middles, falls = (angles[1:] + angles[:-1]) / 2, -np.diff(correlation)
    polynomials = legendre(np.cos(middles), EXACT_MODES + 1)
    exact = (polynomials[:, 1:] + polynomials[:, :-1]) / 2
    curving = np.sqrt(middles / 2 / np.tan(middles / 2))
    beyond = j0(np.outer(middles, edges[EXACT_MODES + 1 :])) * curving[:, None]
    return np.append(0.0, 1 - falls @ np.hstack([exact, beyond]))


def incident(q: Complexes, distance: float, screening: Complexes | float = 0.0) -> Complexes:
    """(len(q), SOURCE_MODES): a point source's density on the sphere, over its mean, by mode.

    That is (2n + 1)(g_n/g_0) μ_0/(μ_n + screening). A soft cut-off keeps the series from ringing
    when the source is on the surface.
    """
    degrees = np.arange(SOURCE_MODES, dtype=np.float64)
    weights = (2 * degrees + 1) * np.exp(-30 * (degrees / SOURCE_MODES) ** 8) * distance
    admittances = admittance(q, degrees + 0.5) + np.reshape(screening, (-1, 1))
    arrival = scaled_arrival(q, distance, SOURCE_MODES).T
    field: Complexes = weights * arrival * (1 + q)[:, None] / admittances
    return field
