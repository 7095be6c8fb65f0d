"""The impulse response and Green's function of Ahmadzadeh et al. (2016), for full cover.

Both have the denominator (s + kb)(1 + q) + Ks = (q + α)(q + β)(q + γ). They hold for
the paper's ligand, which has ki = 0 and δ = 1. Symbols and units are as in `transforms`, with r0
the distance of the source and d = r0 - 1.

Their transforms are R(q) exp(-qx), for a rational function R of q = √(s + kd).
Each simple pole q = -α of R gives one of the paper's terms, with n = x/√(4t):

    1/(q + α)  →  exp(-kd t) [ exp(-n²)/√(πt) - α W(n, α√t) ],   W(n, m) = exp(2nm + m²) erfc(n + m)

Where those terms cancel, as they do near repeated roots, a contour integral takes over.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import erfcx

from rxgui.scenario.setup import Ligand
from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.transforms import binding_response

_MOST_CANCELLATION = 1e5  # Σ|term| over their sum
_UNDERFLOW = 700.0  # exp(-700) is 0 for every purpose
_BLOCK = 200  # times whose integrands fit in the cache together
_STEP = 0.2
_HEIGHTS = np.arange(_STEP / 2, 6.2, _STEP)
_CLOSEST_ROOTS = 0.03  # apart, relative to their size
_SHORTEST_TIME = 1e-150  # shorter ones would overflow q³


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


def _invert(transform: Transform, x: Floats, t: Floats) -> Floats:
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


def is_irreversible(rates: Ligand) -> bool:
    """Whether a bound molecule stays. With kf = ∞ one that comes off binds again at once."""
    return rates.ki == 0 and (rates.kb == 0 or math.isinf(rates.kf))


def bound_fraction(t: Floats, rates: Ligand, distance: float) -> Floats:
    """The probability of being bound, from P(s) = K exp(-qd) / (r0 [(s + kb)(1 + q) + Ks])."""
    values = np.zeros(t.shape)
    if rates.kf == 0:
        return values
    running = (t > 0) & np.isfinite(t)
    times = np.maximum(t[running], _SHORTEST_TIME)
    with np.errstate(all="ignore"):
        gaps = np.full_like(times, distance - 1)
        values[running] = _invert(_bound_transform(rates), gaps, times) / distance
    values[t == math.inf] = final_bound_fraction(rates, distance)
    if math.isinf(rates.kf) and distance == 1:
        values[t >= 0] = 1.0
    return np.minimum(values, 1.0)


def final_bound_fraction(rates: Ligand, distance: float) -> float:
    """P(∞) = K exp(-√kd d) / (r0 (1 + K + √kd)) for irreversible binding, and 0 otherwise."""
    if rates.reactivity == 0 or not is_irreversible(rates):
        return 0.0
    q = math.sqrt(rates.kd)
    return math.exp(-q * (distance - 1)) / (distance * (1 + (1 + q) / rates.reactivity))


def free_density(r: Floats, t: Floats, rates: Ligand, distance: float) -> Floats:
    """The density of a free molecule in 1/a³, averaged over the shell of radius r.

    It is that around an absorbing sphere plus what the sphere gives back, whose transform is
    exp(-q(r + r0 - 2)) (s + kb) / (4π r r0 [(s + kb)(1 + q) + Ks]). This equals the paper's
    Theorem 1 with its η terms added, where the paper subtracts them.
    """
    r, t = np.broadcast_arrays(r, t)
    values = np.zeros(t.shape)
    running = (t > 0) & np.isfinite(t) & np.isfinite(r)
    radii, times = r[running], np.maximum(t[running], _SHORTEST_TIME)
    with np.errstate(all="ignore"):
        direct = np.exp(-rates.kd * times - ((radii - distance) / (2 * np.sqrt(times))) ** 2)
        missed = -np.expm1(-(radii - 1) / times * (distance - 1)) if distance > 1 else 0.0
        density = direct * missed / (2 * np.sqrt(np.pi) * np.sqrt(times))
        if not math.isinf(rates.kf):
            density += _invert(_returned_transform(rates), (radii - 1) + (distance - 1), times)
        values[running] = density / radii / (4 * np.pi * distance)
    return values


def _bound_transform(rates: Ligand) -> Transform:
    reactivity, kd = rates.reactivity, rates.kd

    def rational(q: Complexes) -> Complexes:
        return binding_response(q * q - kd, 1 + q, rates)

    if math.isinf(reactivity):
        root = math.sqrt(kd)
        state = BoundState(root, 0.0, 1.0) if kd > 0 else None
        return Transform(kd, rational, state, [(root, 0.5), (-root, 0.5)])
    if rates.kb == kd == 0:  # a double root at 0
        share = reactivity / (1 + reactivity)
        return Transform(kd, rational, None, [(0.0, share), (1 + reactivity, -share)])
    return _partial_fractions(rates, rational, lambda _: reactivity, direct=0.0)


def _returned_transform(rates: Ligand) -> Transform:
    reactivity, kb, kd = rates.reactivity, rates.kb, rates.kd
    if kb == 0 or reactivity == 0:
        root = 1 + reactivity
        return Transform(kd, lambda q: 1 / (q + root), None, [(root, -root)], direct=1.0)

    def rational(q: Complexes) -> Complexes:
        s = q * q - kd
        return 1 / (1 + q + reactivity * (s / (s + kb)))

    return _partial_fractions(rates, rational, lambda q: _s_plus_kb(q, rates), direct=1.0)


def _s_plus_kb(q: complex, rates: Ligand) -> complex:
    """At a root, by whichever of two equal expressions cancels less."""
    plain = q * q + (rates.kb - rates.kd)
    divisor = 1 + rates.reactivity + q
    if abs(divisor) * abs(q * q) > abs(plain) * (1 + rates.reactivity):
        return rates.reactivity * rates.kb / divisor
    return plain


def _partial_fractions(
    rates: Ligand,
    rational: Callable[[Complexes], Complexes],
    numerator: Callable[[complex], complex],
    direct: float,
) -> Transform:
    poles = _poles(rates)
    state = None
    if rates.kd * (1 + rates.reactivity) > rates.kb:
        q = _positive_pole(rates)
        poles[max(range(3), key=lambda k: poles[k].real)] = q
        slope = 2 * q * (1 + q + rates.reactivity) + _s_plus_kb(q, rates).real
        s = -rates.kb * (1 + q) / (1 + q + rates.reactivity)
        state = BoundState(q, s, 2 * q / slope * numerator(q).real)
    if any(abs(a - b) <= _CLOSEST_ROOTS * abs(a) + 1e-100 for a, b in combinations(poles, 2)):
        return Transform(rates.kd, rational, state, None)
    terms = [
        (-q, q * numerator(q) / math.prod(q - other for other in poles if other != q))
        for q in poles
    ]
    return Transform(rates.kd, rational, state, terms, direct)


def _cubic(rates: Ligand) -> tuple[float, float, float]:
    """The denominator is q³ + a q² + b q + c."""
    a = 1 + rates.reactivity
    return a, rates.kb - rates.kd, rates.kb - rates.kd * a


def _poles(rates: Ligand) -> list[complex]:
    """-α, -β and -γ, each to full relative precision, though they may differ by 10²⁰."""
    a, b, c = _cubic(rates)
    largest = complex(max(np.roots([1, a, b, c]), key=abs))
    if largest.imag != 0:
        return [largest, largest.conjugate(), -c / abs(largest) ** 2]
    # The other two solve q² - total·q + product = 0.
    product = -c / largest.real
    total = (b - product) / largest.real
    spread = complex(total * total - 4 * product) ** 0.5
    if total * total < 4 * product:
        pair = complex(total / 2, abs(spread) / 2)
        return [largest, pair, pair.conjugate()]
    second = (total + math.copysign(spread.real, total)) / 2
    return [largest, second, product / second if second else 0.0]


def _positive_pole(rates: Ligand) -> float:
    """Newton's method from √kd descends to it without overshoot, since the cubic is convex."""
    a, b, c = _cubic(rates)
    q = math.sqrt(rates.kd)
    while 0 < (lower := (q * q * (2 * q + a) - c) / (q * (3 * q + 2 * a) + b)) < q:
        q = lower
    return q
