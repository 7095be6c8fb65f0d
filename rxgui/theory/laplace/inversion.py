"""Inverse Laplace transforms of R(q) exp(-qx), for a rational function R of q = √(s + kd).

Each simple pole q = -α of R gives one of the paper's terms, with n = x/√(4t):

    1/(q + α)  →  exp(-kd t) [ exp(-n²)/√(πt) - α W(n, α√t) ],   W(n, m) = exp(2nm + m²) erfc(n + m)

Where those terms cancel, as they do near repeated roots, a contour integral takes over.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop

_MOST_CANCELLATION = 1e5  # Σ|term| over their sum
_UNDERFLOW = 700.0  # exp(-700) is 0 for every purpose
_BLOCK = 200  # times whose integrands fit in the cache together
_STEP = 0.2
_HEIGHTS = np.arange(_STEP / 2, 6.2, _STEP)


@dataclass(frozen=True)
class BoundState:
    """The one pole with q > 0: molecules that outlive degradation by staying bound."""

    q: float
    s: float  # q² - kd, without the cancellation
    residue: float  # of R, in s


@dataclass(frozen=True)
class Transform:
    kd: float
    rational: Callable[[Complexes], Complexes]
    bound_state: BoundState | None
    terms: list[tuple[complex, complex]] | None  # (α, weight of W); None if roots are too close
    direct: float = 0.0  # the weight of exp(-n²)/√(πt)


def invert(transform: Transform, x: Floats, t: Floats) -> Floats:
    """At finite times t > 0 and distances x ≥ 0 of the same one-dimensional shape."""
    if transform.terms is None:
        return _by_contour(transform, x, t)
    values, magnitudes = _by_closed_form(transform, transform.terms, x, t)
    cancelled = ~(magnitudes <= _MOST_CANCELLATION * values)
    values[cancelled] = _by_contour(transform, x[cancelled], t[cancelled])
    return values


def _envelope(kd: float, n: Floats, t: Floats) -> Floats:
    exponent = n * n + kd * t
    return np.where(exponent < _UNDERFLOW, np.exp(-exponent), 0.0)


def _by_closed_form(
    transform: Transform, terms: list[tuple[complex, complex]], x: Floats, t: Floats
) -> tuple[Floats, Floats]:
    root_t = np.sqrt(t)
    n = x / (2 * root_t)
    envelope = _envelope(transform.kd, n, t)
    total = transform.direct * envelope / np.sqrt(np.pi * t)
    magnitudes = total.copy()
    for root, weight in terms:
        if root.imag == 0:
            root, weight = root.real, weight.real
        argument = n + root * root_t
        # erfcx(-z) = 2 exp(z²) - erfcx(z); the first part is the bound state, added below.
        side = np.where(argument.real < 0, -1.0, 1.0)
        term = weight * side * envelope * erfcx(side * argument)
        total += term.real
        magnitudes += np.abs(term)
    if state := transform.bound_state:
        staying = np.where(n - state.q * root_t < 0, _staying(state, x, t), 0.0)
        total, magnitudes = total + staying, magnitudes + staying
    return total, magnitudes


def _staying(state: BoundState, x: Floats, t: Floats) -> Floats:
    return state.residue * np.exp(state.s * t - state.q * x)


def _by_contour(transform: Transform, x: Floats, t: Floats) -> Floats:
    values = np.empty_like(t)
    for start in range(0, len(t), _BLOCK):
        check_thread_stop()
        block = slice(start, start + _BLOCK)
        values[block] = _contour_integrals(transform, x[block], t[block])
    return values


def _contour_integrals(transform: Transform, x: Floats, t: Floats) -> Floats:
    """The trapezoid rule along q = (n + z)/√t, z = c + iy, where the integrand is exp(z²) R q.

    The line stays 1 away from every pole, which makes the error exp(-2π/step) = 2e-14.
    """
    root_t = np.sqrt(t)
    n = x / (2 * root_t)
    envelope = _envelope(transform.kd, n, t)
    values, line = np.zeros_like(t), np.full_like(t, 1.5)
    if state := transform.bound_state:
        pole = state.q * root_t - n
        line = np.select([pole >= 2, pole > 0.5], [1.0, 3.0], 1.5)
        values = np.where(pole >= 2, _staying(state, x, t), 0.0)
    for c in np.unique(line):
        chosen = (line == c) & (envelope > 0)
        z = c + 1j * _HEIGHTS
        q = (n[chosen, None] + z) * (1 / root_t[chosen, None])
        integral = np.einsum("tz,z->t", transform.rational(q) * q, np.exp(z * z)).real
        values[chosen] += 2 * _STEP / np.pi * envelope[chosen] * (integral / root_t[chosen])
    return np.maximum(values, 0.0)
