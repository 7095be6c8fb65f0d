"""An absorbing sphere in uniform drift, by its series in mpmath, with no code of the product.

With θ from upstream, exp(-U r cos θ/2) times the transform obeys ∇²φ = (U²/4 + s) φ. Its terms
cancel to one part in exp(U), so the digits grow with U.
"""

import mpmath as mp


def _bessel_k(x, modes):
    """k_n(x) x exp(x), by the upward recurrence."""
    values = [mp.mpf(1), 1 + 1 / x]
    for n in range(1, modes - 1):
        values.append(values[n - 1] + (2 * n + 1) / x * values[n])
    return values


def absorbed(times, peclet, distance, angle):
    """The share of a pulse, by each time. `angle` is in degrees from upstream."""
    modes, digits = 16 + int(peclet), 20 + int(peclet * (distance + 2) / 6)
    with mp.workdps(digits):
        half, cosine = mp.mpf(peclet) / 2, mp.cos(mp.radians(angle))
        weights = [
            (-1) ** n * (2 * n + 1) * mp.besseli(n + 0.5, half) * mp.legendre(n, cosine)
            for n in range(modes)
        ]
        scale = mp.sqrt(mp.pi / 2 / half) * mp.exp(half * distance * cosine) / distance

        def transform(s):
            q = mp.sqrt(half**2 + s)
            terms = zip(weights, _bessel_k(q * distance, modes), _bessel_k(q, modes), strict=True)
            series = mp.fsum(weight * there / here for weight, there, here in terms)
            return scale * mp.exp(-q * (distance - 1)) * series / s

        return [float(mp.invertlaplace(transform, t, degree=digits)) for t in times]
