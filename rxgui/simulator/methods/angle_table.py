"""The angle Θ between the ends of a flight, given the flight's time T.

    E[P_n(cos Θ) | T] = f_n(T)/f_0(T),   f_n the inverse transform of g_n K/(K + μ_n),  q = √s

With w = sin²(Θ/2), x² = T/(r0 + T) and E ~ Exp(1), a short flight has w = x²E as in flat space,
and an endless one has w = 1 - exp(-E). The table holds w/(x²E), which is smooth in x and E.
"""

import math
from functools import cache, lru_cache

import numpy as np

from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.special.modes import scaled_arrival, surface_admittance
from rxgui.system.arrays import Complexes, Floats

_MODES = 400  # those left out are below exp(-39) in the first row
_ROWS = 64
_COLUMNS_PER_UNIT = 16
_LARGEST_DRAW = 12  # of E; rarer draws keep the last column's ratio
# A transmitter this near changes the law by less than 1e-4, but cancels digits in the transform.
_TOUCHING = 1e-4


_DRAWS = np.arange(_LARGEST_DRAW * _COLUMNS_PER_UNIT + 1) / _COLUMNS_PER_UNIT
_DRAWS[0] = 1e-4  # the ratio at 0 is a limit
TABLE_SHAPE = (_ROWS + 1, len(_DRAWS))


@lru_cache(maxsize=40)
def make_angle_table(reactivity: float, start_radius: float) -> Floats:
    radius = start_radius if start_radius - 1 > _TOUCHING else 1.0
    squares = (np.arange(1, _ROWS) / _ROWS) ** 2
    survival = _survival(flight_moments(reactivity, radius, radius * squares / (1 - squares)))
    quantiles = [_quantiles(row) / square for row, square in zip(survival, squares, strict=True)]
    ratios: Floats = np.array([_DRAWS, *quantiles, -np.expm1(-_DRAWS)]) / _DRAWS
    return ratios


def flight_moments(reactivity: float, radius: float, times: Floats) -> Floats:
    """(times, modes): E[P_n(cos Θ) | T].

    Along q = (r0 - 1)/2T + (2 + iy)/√T, exp(sT - q(r0 - 1)) is a Gaussian in y times a factor that
    all modes share. So the trapezoid rule keeps its digits even for very unlikely times.
    """
    z = 2 + 1j * np.arange(0.2, 6.6, 0.4)
    q = ((radius - 1) / (2 * times))[:, None] + z / np.sqrt(times)[:, None]
    inverse = (_flight_transform(reactivity, radius, q) * q * np.exp(z * z)).real.sum(axis=2)
    moments: Floats = (inverse / inverse[0]).T
    return moments


def _flight_transform(reactivity: float, radius: float, q: Complexes) -> Complexes:
    """g_n K/(K + μ_n), up to a factor that all modes share and terms that invert to nothing."""
    admittance = surface_admittance(q, _MODES)
    inverse_total = 1 / (1 + reactivity)
    share = 1 - inverse_total

    def damping(mu: Complexes) -> Complexes:
        return 1 / (share + inverse_total * mu)

    if radius > 1:
        return scaled_arrival(q, radius, _MODES) * damping(admittance)
    # Less its value at q = 0, which would swamp the rest at large K.
    at_rest = surface_admittance(np.zeros((1, 1), dtype=np.complex128), _MODES)
    return (at_rest - admittance) * damping(admittance) * damping(at_rest)


@cache
def _angle_grid() -> tuple[Floats, Floats]:
    """w on a grid that is fine near Θ = 0, and each mode's share of P(W > w) there."""
    angles = np.pi * np.linspace(0, 1, 1201)[1:-1] ** 2
    cosines = np.cos(angles)
    legendre = np.polynomial.legendre.legvander(cosines, _MODES).T
    shares = np.vstack([1 + cosines, legendre[2:] - legendre[:-2]]) / 2
    return np.sin(angles / 2) ** 2, shares


def _survival(moments: Floats) -> Floats:
    # Not BLAS, whose rounding depends on the processor and on its threads.
    survival: Floats = np.einsum("tn,nw->tw", moments, _angle_grid()[1])
    return survival


def _quantiles(survival: Floats) -> Floats:
    """The w at which P(W > w) = exp(-E)."""
    exponents = -np.log(np.minimum.accumulate(np.clip(survival, 1e-300, 1)))
    return np.interp(_DRAWS, exponents, _angle_grid()[0])


@inlined
def flight_reach(start_radius: float, time: float) -> float:
    """x = √(T/(r0 + T))."""
    return math.sqrt(time / (start_radius + time))


@inlined
def half_versine(table: Floats, reach: float, draw: float) -> float:
    """w = sin²(Θ/2) for a flight of the given x, from an Exp(1) draw."""
    square, row = reach * reach, reach * (_ROWS - 1e-9)
    column = min(draw, _LARGEST_DRAW - 1e-9) * _COLUMNS_PER_UNIT
    below, above = _along(table, int(row), column), _along(table, int(row) + 1, column)
    return min((below + (row - int(row)) * (above - below)) * (draw * square), 1.0)


@inlined
def _along(table: Floats, row: int, column: float) -> float:
    left = int(column)
    value: float = table[unsigned(row), unsigned(left)]
    following: float = table[unsigned(row), unsigned(left + 1)]
    return value + (column - left) * (following - value)
