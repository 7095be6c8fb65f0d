"""Legendre modes of diffusion outside the unit sphere, in the Laplace domain.

k_n is the modified spherical Bessel function of the second kind, and q = √(s + kd), in 1/a.
Both functions put the mode n = 0 .. modes - 1 on a new first axis.
"""

import numpy as np

from rxgui.system.arrays import Complexes


def _scaled_ratios(q: Complexes, modes: int) -> Complexes:
    """q k_{n+1}(q)/k_n(q), by the upward recurrence, which is stable for k_n."""
    ratios = np.empty((modes, *q.shape), dtype=np.complex128)
    ratios[0] = q + 1
    for n in range(1, modes):
        ratios[n] = q * q / ratios[n - 1] + (2 * n + 1)
    return ratios


def surface_admittance(q: Complexes, modes: int) -> Complexes:
    """μ_n = -q k_n'(q)/k_n(q): outward flux per unit density at the surface, in D/a."""
    order = np.arange(modes).reshape(-1, *(1,) * q.ndim)
    return _scaled_ratios(q, modes) - order


def scaled_arrival(q: Complexes, distance: float, modes: int) -> Complexes:
    """g_n exp(q (r0 - 1)), where g_n = k_n(q r0)/k_n(q) carries mode n from r0 to the surface.

    The exponential is left to the caller, who can fold it into exp(st) without overflow.
    """
    steps = _scaled_ratios(q * distance, modes) / (distance * _scaled_ratios(q, modes))
    factors = np.concatenate([np.full_like(steps[:1], 1 / distance), steps[:-1]])
    return np.cumprod(factors, axis=0, dtype=np.complex128)
