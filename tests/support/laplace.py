"""The model's transforms, inverted by mpmath: no closed form and no code of the product."""

import mpmath as mp

DIGITS = 50


def _inverted(transform, t):
    with mp.workdps(DIGITS):
        return float(mp.invertlaplace(transform, mp.mpf(t), method="talbot", degree=70))


def bound_fraction(t, kf, kb, kd, distance):
    def transform(s):
        q = mp.sqrt(s + kd)
        arrival = mp.exp(-q * (mp.mpf(distance) - 1)) / distance
        if kf == mp.inf:
            return arrival / s
        k = kf / (4 * mp.pi)
        return arrival * k / ((s + kb) * (1 + q) + k * s)

    return _inverted(transform, t)


def free_density(r, t, kf, kb, kd, distance):
    def transform(s):
        q = mp.sqrt(s + kd)
        h = 1 + kf / (4 * mp.pi) * s / (s + kb)
        reflection = -1 if kf == mp.inf else (q - h) / (q + h)
        direct = mp.exp(-q * abs(mp.mpf(r) - distance))
        image = reflection * mp.exp(-q * (mp.mpf(r) + distance - 2))
        return (direct + image) / (8 * mp.pi * r * distance * q)

    return _inverted(transform, t)


def _denominator(s, kf, kb, kd, ki, diffusion):
    q, k = mp.sqrt((s + kd) / diffusion), mp.mpf(kf) / (4 * mp.pi * diffusion)
    return q, k, (s + kb + ki) * (1 + q) + k * (s + ki)


def after_pulse(t, distance, integrals=0, **ligand):
    def transform(s):
        q, k, denominator = _denominator(s, **ligand)
        return k * mp.exp(-q * (mp.mpf(distance) - 1)) / (distance * denominator * s**integrals)

    return _inverted(transform, t) if t > 0 else 0.0


def in_bath(t, integrals=0, **ligand):
    def transform(s):
        q, _, denominator = _denominator(s, **ligand)
        return ligand["kf"] * (1 + q) / (denominator * s ** (1 + integrals))

    return _inverted(transform, t)


def staying(t, integrals=0, **ligand):
    def transform(s):
        q, k, denominator = _denominator(s, **ligand)
        return (1 + q + k) / (denominator * s**integrals)

    return _inverted(transform, t)
